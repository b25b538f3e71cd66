"""Convert a column of the layer to a column of the profile: its codes, default, type, decimals and width."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NoReturn

import numpy as np
import pandas as pd

from gisrisk.binding.row_problems import Problems, shortened
from gisrisk.catalog.array_types import Array, Mask
from gisrisk.catalog.errors import InputError, row_count
from gisrisk.catalog.language import tr
from gisrisk.inputs.feedback import Feedback
from gisrisk.parsing.columns import Kind, as_text, cell_texts, distinct, kind_of, map_cells
from gisrisk.reading.column_types import with_inferred_type
from gisrisk.reading.dataset import Cells
from gisrisk.tools.export.casting import CastError, cast_function
from gisrisk.tools.export.profile import Profile, ProfileColumn

_DTYPES = {"integer": "Int64", "real": float, "boolean": "boolean"}


@dataclass(frozen=True)
class ColumnConverter:
    cells: Cells
    target: ProfileColumn
    profile: Profile
    problems: Problems
    feedback: Feedback

    def convert(self) -> tuple[pd.Series, Kind]:
        target = self.target
        column = self.cells.values if target.type else with_inferred_type(self.cells, is_id=self._is_id)
        if target.codes:
            column = _series(self._convert_cells(column, self._recode))
        if target.default is not None:
            values = map_cells(column, lambda cell: cell)
            column = _series(np.where(_blank(column), np.array(target.default, dtype=object), values))
        kind = target.type or kind_of(column)
        if target.type:
            column = self._cast(column, kind)
        if target.decimals is not None:
            column = self._round(column, target.decimals)
        if target.width or (kind == "text" and self.profile.encoding != "utf-8"):
            column = self._fit_width_and_encoding(column, kind)
        self._check_required_and_unique(column)
        return column, kind

    def _cast(self, column: pd.Series, kind: Kind) -> pd.Series:
        source = self.cells.source
        values = self._convert_cells(column, cast_function(kind, distinct(column)[1], source, self.target.format))
        is_unknown = pd.isna(values) & ~_blank(column)
        if is_unknown.any():
            cell = self._describe_first(is_unknown)
            self.feedback.remark(
                tr("{cell}, which counts as unknown{in_all}.", cell=cell, in_all=_how_many(is_unknown))
            )
            if self.target.default is not None:
                default = self._convert_cells(_series([self.target.default]), cast_function(kind, [], source, ""))
                values[is_unknown] = default[0]
        return _series(values).astype(_DTYPES.get(kind, object))

    @property
    def _is_id(self) -> bool:
        return self.target.unique or np.array_equal(cell_texts(self.cells.values), np.asarray(self.problems.ids))

    def _describe_first(self, where: Mask) -> str:
        index = int(where.argmax())
        cell = self.cells.values.iloc[[index]]
        file = self.cells.source.label
        row = self.problems.row_label(index, self.cells)
        if _blank(cell)[0]:
            return tr('{file}: "{column}" is empty in {row}', file=file, column=self.cells.name, row=row)
        return tr(
            '{file}: "{column}" is "{value}" in {row}',
            file=file,
            column=self.cells.name,
            value=shortened(cell_texts(cell)[0]),
            row=row,
        )

    def _refuse(self, where: Mask, reason: str) -> NoReturn:
        cell = self._describe_first(where) + _how_many(where)
        if self.profile.columns:
            cell = tr(
                '{cell}, for "{column}" of {profile}', cell=cell, column=self.target.name, profile=self.profile.label
            )
        raise InputError(f"{cell}: {reason}")

    def _convert_cells(self, column: pd.Series, convert: Callable[[Any], Any]) -> Array:
        def attempt(cell: Any) -> Any:
            try:
                return convert(cell)
            except CastError as error:
                return error

        converted = map_cells(column, attempt)
        failed = np.array([isinstance(value, CastError) for value in converted])
        if failed.any():
            self._refuse(failed, str(converted[failed.argmax()]))
        return converted

    def _recode(self, cell: Any) -> Any:
        key = str(cell).lower() if isinstance(cell, bool) else as_text(cell).strip()
        code = self.target.codes.get(key, self.target.other if key else None)
        if code is None and key:
            raise CastError(tr("codes does not list it. Add it there, or give a code for any other value with other."))
        return code

    def _round(self, column: pd.Series, decimals: int) -> pd.Series:
        # Adding 0.0 turns -0.0 into 0.0.
        rounded = pd.Series(map_cells(column, lambda number: round(number, decimals) + 0.0, np.nan), dtype=float)
        vanished = ((rounded == 0) & (column != 0)).to_numpy()
        if vanished.any():
            self.feedback.warn(
                tr(
                    '{cell}, which is 0 at the {decimals} decimals of "{column}". To keep it, leave decimals out '
                    "of {profile}.",
                    cell=self._describe_first(vanished) + _how_many(vanished),
                    decimals=decimals,
                    column=self.target.name,
                    profile=self.profile.label,
                )
            )
        return rounded

    def _fit_width_and_encoding(self, column: pd.Series, kind: Kind) -> pd.Series:
        target = self.target
        encoding = self.profile.encoding

        def as_bytes(cell: Any) -> bytes:
            if kind == "real":
                return (repr(cell) if target.decimals is None else f"{cell:.{target.decimals}f}").encode()
            try:
                return as_text(cell).encode(encoding)
            except UnicodeEncodeError as error:
                letter = error.object[error.start]
                raise CastError(
                    tr(
                        '{encoding} has no "{letter}". Change the text, or the encoding to utf-8.',
                        encoding=encoding,
                        letter=letter,
                    )
                ) from None

        stored = _series(self._convert_cells(column, as_bytes))
        width = target.width or math.inf
        too_long = map_cells(stored, lambda cell: len(cell) > width, False).astype(bool)
        if not too_long.any():
            return column
        if not target.cut:
            cure = tr("Widen the column, or allow cut = true.") if kind == "text" else tr("Widen the column.")
            self._refuse(too_long, tr("it does not fit the width of {width}. {cure}", width=target.width, cure=cure))
        self.feedback.warn(
            tr(
                '{cell}, and was cut to the {width} bytes of "{column}".',
                cell=self._describe_first(too_long) + _how_many(too_long),
                width=target.width,
                column=target.name,
            )
        )
        return _series(map_cells(stored, lambda cell: cell[: target.width].decode(encoding, errors="ignore")))

    def _check_required_and_unique(self, column: pd.Series) -> None:
        blank = _blank(column)
        if self.target.required and blank.any():
            self._refuse(blank, tr("a value is required. Fill it in, or give the column a default."))
        if self.target.unique:
            written = _series(
                cell_texts(column)
            ).str.strip()  # A shapefile pads with spaces, so they tell nothing apart.
            is_repeat = written.duplicated().to_numpy() & ~blank
            if is_repeat.any():
                first = int((written == written[is_repeat.argmax()]).argmax())
                self._refuse(
                    is_repeat,
                    tr("it must be unique, but {row} has the same. Change one.", row=self.problems.row_label(first)),
                )


def _series(values: Any) -> pd.Series:
    return pd.Series(values, dtype=object)


def _blank(column: pd.Series) -> Mask:
    return map_cells(column, lambda cell: isinstance(cell, str) and not cell.strip(), True).astype(bool)


def _how_many(where: Mask) -> str:
    return " " + tr("(the first of {rows})", rows=row_count(int(where.sum()))) if where.sum() > 1 else ""
