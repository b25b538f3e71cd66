"""A column of the layer, made to fit a column of the profile."""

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
from gisrisk.parsing.columns import Kind, as_text, distinct, each, kind_of, texts
from gisrisk.reading.column_types import typed
from gisrisk.reading.dataset import Cells
from gisrisk.tools.export.casting import Unfit, caster
from gisrisk.tools.export.profile import Profile, Target

_DTYPES = {"integer": "Int64", "real": float, "boolean": "boolean"}


@dataclass(frozen=True)
class Fitting:
    cells: Cells
    target: Target
    profile: Profile
    problems: Problems
    feedback: Feedback

    def column(self) -> tuple[pd.Series, Kind]:
        target = self.target
        column = self.cells.values if target.type else typed(self.cells, is_id=self._is_id)
        if target.codes:
            column = _series(self._each(column, self._coded))
        if target.default is not None:
            column = _series(
                np.where(_blank(column), np.array(target.default, dtype=object), each(column, lambda x: x))
            )
        kind = target.type or kind_of(column)
        if target.type:
            cast = self._each(column, caster(kind, distinct(column)[1], self.cells.source, target.format))
            if (unknown := pd.isna(cast) & ~_blank(column)).any():
                self.feedback.remark(
                    tr("{cell}, which counts as unknown{in_all}.", cell=self._first(unknown), in_all=_in_all(unknown))
                )
                if target.default is not None:
                    cast[unknown] = self._each(_series([target.default]), caster(kind, [], self.cells.source, ""))[0]
            column = _series(cast).astype(_DTYPES.get(kind, object))
        column = self._sized(column, kind)
        self._check_presence(column)
        return column, kind

    @property
    def _is_id(self) -> bool:
        return self.target.unique or np.array_equal(texts(self.cells.values), np.asarray(self.problems.ids))

    def _first(self, where: Mask) -> str:
        index = int(where.argmax())
        cell = self.cells.values.iloc[[index]]
        file, row = self.cells.source.label, self.problems.row(index, self.cells)
        if _blank(cell)[0]:
            return tr('{file}: "{column}" is empty in {row}', file=file, column=self.cells.name, row=row)
        return tr(
            '{file}: "{column}" is "{value}" in {row}',
            file=file,
            column=self.cells.name,
            value=shortened(texts(cell)[0]),
            row=row,
        )

    def _refuse(self, where: Mask, reason: str) -> NoReturn:
        cell = self._first(where) + _in_all(where)
        if self.profile.columns:
            cell = tr(
                '{cell}, for "{column}" of {profile}', cell=cell, column=self.target.name, profile=self.profile.label
            )
        raise InputError(f"{cell}: {reason}")

    def _each(self, column: pd.Series, convert: Callable[[Any], Any]) -> Array:
        def attempt(cell: Any) -> Any:
            try:
                return convert(cell)
            except Unfit as unfit:
                return unfit

        found = each(column, attempt)
        if (failed := np.array([isinstance(value, Unfit) for value in found])).any():
            self._refuse(failed, str(found[failed.argmax()]))
        return found

    def _coded(self, cell: Any) -> Any:
        key = str(cell).lower() if isinstance(cell, bool) else as_text(cell).strip()
        code = self.target.codes.get(key, self.target.other if key else None)
        if code is None and key:
            raise Unfit(tr("codes does not list it. Add it there, or give a code for any other value with other."))
        return code

    def _sized(self, column: pd.Series, kind: Kind) -> pd.Series:
        target, encoding = self.target, self.profile.encoding
        if target.decimals is not None:
            rounded = pd.Series(each(column, lambda x: round(x, target.decimals) + 0.0, np.nan), dtype=float)
            if (vanished := ((rounded == 0) & (column != 0)).to_numpy()).any():
                self.feedback.warn(
                    tr(
                        '{cell}, which is 0 at the {decimals} decimals of "{column}". To keep it, leave decimals out '
                        "of {profile}.",
                        cell=self._first(vanished) + _in_all(vanished),
                        decimals=target.decimals,
                        column=target.name,
                        profile=self.profile.label,
                    )
                )
            column = rounded
        if not target.width and (kind != "text" or encoding == "utf-8"):
            return column

        def written(cell: Any) -> bytes:
            if kind == "real":
                return (repr(cell) if target.decimals is None else f"{cell:.{target.decimals}f}").encode()
            try:
                return as_text(cell).encode(encoding)
            except UnicodeEncodeError as error:
                letter = error.object[error.start]
                raise Unfit(
                    tr(
                        '{encoding} has no "{letter}". Change the text, or the encoding to utf-8.',
                        encoding=encoding,
                        letter=letter,
                    )
                ) from None

        stored = _series(self._each(column, written))
        long = each(stored, lambda cell: len(cell) > (target.width or len(cell)), False).astype(bool)
        if not long.any():
            return column
        if not target.cut:
            cure = tr("Widen the column, or allow cut = true.") if kind == "text" else tr("Widen the column.")
            self._refuse(long, tr("it does not fit the width of {width}. {cure}", width=target.width, cure=cure))
        self.feedback.warn(
            tr(
                '{cell}, and was cut to the {width} bytes of "{column}".',
                cell=self._first(long) + _in_all(long),
                width=target.width,
                column=target.name,
            )
        )
        return _series(each(stored, lambda cell: cell[: target.width].decode(encoding, errors="ignore")))

    def _check_presence(self, column: pd.Series) -> None:
        blank = _blank(column)
        if self.target.required and blank.any():
            self._refuse(blank, tr("a value is required. Fill it in, or give the column a default."))
        if self.target.unique:
            written = _series(texts(column)).str.strip()  # A shapefile pads with spaces, so they tell nothing apart.
            if (again := written.duplicated().to_numpy() & ~blank).any():
                first = int((written == written[again.argmax()]).argmax())
                self._refuse(
                    again, tr("it must be unique, but {row} has the same. Change one.", row=self.problems.row(first))
                )


def _series(values: Any) -> pd.Series:
    return pd.Series(values, dtype=object)


def _blank(column: pd.Series) -> Mask:
    return each(column, lambda cell: isinstance(cell, str) and not cell.strip(), True).astype(bool)


def _in_all(where: Mask) -> str:
    return " " + tr("(the first of {rows})", rows=row_count(int(where.sum()))) if where.sum() > 1 else ""
