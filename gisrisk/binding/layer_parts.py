"""One of a tool's inputs, put together from the layers of a file as the settings say."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd
import pyogrio

from gisrisk.binding.asset_ids import id_keys, match_spelling
from gisrisk.binding.codes import key_of
from gisrisk.binding.column_values import read_column
from gisrisk.binding.layer_settings import Filter, Join, Part
from gisrisk.binding.row_problems import Problems
from gisrisk.catalog import Field, Layer
from gisrisk.catalog.array_types import Array, Mask
from gisrisk.catalog.column_names import find, unused
from gisrisk.catalog.errors import InputError, listing
from gisrisk.catalog.language import formatted, tr, tr_count, translatable
from gisrisk.geometry.projections import reproject
from gisrisk.inputs.feedback import Feedback
from gisrisk.parsing.columns import cell_texts, map_cells
from gisrisk.reading import archives, vectors
from gisrisk.reading.dataset import Cells, Dataset
from gisrisk.reading.gdal_paths import gdal_safe_path
from gisrisk.reading.header_detection import ExpectedColumns
from gisrisk.reading.paths import temporary_folder
from gisrisk.reading.sources import READABLE, WORKBOOK, Source, is_folder, read_dataset
from gisrisk.reading.workbooks import filled_sheets

_TABLE = Layer("table", "Table", "table", "")
_AMOUNT = Field("amount", "Amount", low=-np.inf)
_SINGULAR_NAMES = {"cables": translatable("underground cable")}
_SEVERAL_LAYERS = (".gdb", ".gpkg")


@dataclass
class LayerCollection:
    """A geodatabase, a GeoPackage or a workbook; or a folder or a zip archive of files."""

    label: str
    layers: dict[str, Source]
    asked_by: str
    """The settings, for messages."""
    encoding: str | None
    decimal: str
    feedback: Feedback

    def read(
        self, name: str, role: Layer, expected: ExpectedColumns, columns: tuple[str, ...] | None = None
    ) -> Dataset:
        key = find(name, self.layers)
        if key is None:
            raise InputError(
                tr(
                    '{asked_by} needs the layer "{name}", and {file} has only {layers}. '
                    "Give the whole file, or name your own layer under [layers] in the settings.",
                    asked_by=self.asked_by,
                    name=name,
                    file=self.label,
                    layers=listing(self.layers, 20),
                )
            )
        dataset = read_dataset(replace(self.layers[key], columns=columns), role, expected, self.encoding, self.feedback)
        dataset.decimal = self.decimal
        return dataset


@contextmanager
def layers_in(path: Path, label: str) -> Iterator[dict[str, Source]]:
    """The layers of a file, folder or archive, by name. An archive is unpacked once, for all its layers."""
    if path.suffix.lower() != ".zip":
        yield _list_layers(path, label)
        return
    with temporary_folder() as folder:
        archives.unzip(path, Path(folder), label)
        yield _list_layers(Path(folder), label)


def _list_layers(path: Path, label: str) -> dict[str, Source]:
    files = [path]
    if is_folder(path):
        files = [file for file in sorted(path.rglob("[!.]*")) if file.suffix.lower() in READABLE]
        files = [file for file in files if file.suffix.lower() != ".dbf" or not file.with_suffix(".shp").exists()]
    sources: dict[str, Source] = {}
    for file in files:
        for name in _layer_names(file) or [None]:
            key = name or file.stem
            if key in sources:
                raise InputError(
                    tr('{file} holds the layer "{key}" twice. Give only the file that you mean.', file=label, key=key)
                )
            sources[key] = Source(file, name, f"{label}::{key}")
    return sources


def _layer_names(file: Path) -> list[str | None]:
    """Empty for a file of one table, and for one that cannot be read."""
    if file.suffix.lower() in WORKBOOK:
        return list(filled_sheets(file))
    if file.suffix.lower() in _SEVERAL_LAYERS:
        with suppress(*vectors.GDAL_ERRORS), gdal_safe_path(file) as plain:
            return [name for name, _ in pyogrio.list_layers(plain).tolist()]
    return []


def has_columns(path: Path) -> bool:
    with gdal_safe_path(path) as plain:
        return len(pyogrio.read_info(plain)["fields"]) > 0


def assemble_input(
    container: LayerCollection, parts: list[Part], role: Layer, expected: ExpectedColumns
) -> Dataset | None:
    """Read, filter and stack the parts of one input. None if no row is left and the tool can do without it."""
    datasets, layer_names = [], []
    reasons = []  # Why each of the other parts has no rows.
    for part in parts:
        if part.optional and find(part.layer, container.layers) is None:
            reasons.append(tr("It has no layer {layer}.", layer=part.layer))
            continue
        dataset = container.read(part.layer, role, expected)
        kept = _filter_rows(dataset, part.where, container.asked_by)
        if not kept.any():
            reasons.append(_why_empty(dataset, part, container.asked_by))
            continue
        if not kept.all():
            container.feedback.remark(
                tr(
                    "{file}: {kept:,} of {total:,} rows are {layer}, by {where}. The rest are left out.",
                    file=dataset.label,
                    kept=kept.sum(),
                    total=len(kept),
                    layer=role.name,
                    where=listing(part.where),
                )
            )
        datasets.append(_apply_part(container, dataset, part, kept))
        layer_names.append(part.layer)
    if not datasets and role.required:
        sought = tr(_SINGULAR_NAMES[role.name]) if role.name in _SINGULAR_NAMES else role.name
        raise InputError(
            tr(
                "{file} has no {sought} to score. {lacking}",
                file=container.label,
                sought=sought,
                lacking=" ".join(reasons),
            )
        )
    if not datasets:
        container.feedback.warn(
            tr(
                "{file} has no {title}. {lacking}",
                file=container.label,
                title=role.title.lower(),
                lacking=" ".join(reasons),
            )
        )
        return None
    return _stack(container.label, datasets, layer_names)


def _filter_rows(dataset: Dataset, where: Filter, asked_by: str) -> Mask:
    kept = np.ones(len(dataset.table), dtype=bool)
    if not len(kept):  # An empty layer may lack the columns too.
        return kept
    for column, values in where.items():
        codes = pd.Series(map_cells(dataset.require(column, asked_by).values, key_of, ""))
        kept &= codes.isin([key_of(value) for value in values]).to_numpy()
    return kept


def _why_empty(dataset: Dataset, part: Part, asked_by: str) -> str:
    if not len(dataset.table):
        return tr("{layer} has no rows.", layer=part.layer)
    sentences = []
    for column, values in part.where.items():
        counts = pd.Series(cell_texts(dataset.require(column, asked_by).values)).value_counts()
        each_code = (formatted("{code} ({count:,})", code=code, count=count) for code, count in counts.items())
        contents = listing(each_code, 6) or tr("nothing")
        sentences.append(
            tr(
                'In {layer}, "{column}" would have to be one of {values}, and it holds {held}.',
                layer=part.layer,
                column=column,
                values=listing(values),
                held=contents,
            )
        )
    return " ".join(sentences)


def _apply_part(container: LayerCollection, dataset: Dataset, part: Part, kept: Mask) -> Dataset:
    """Add, rename and filter as the part says.

    Rows are joined before they are filtered, so that a match with a row that is left out is not called missing.
    """
    added = {name: np.full(len(kept), value) for name, value in part.fill.items()}
    for join in part.joins:
        added |= _joined_columns(container, dataset.require(join.on[0], container.asked_by), join)
    renamed = {dataset.require(old, container.asked_by).name: new for old, new in part.rename.items()}
    table = dataset.table.rename(columns=renamed)
    for name in (*added, *renamed.values()):
        if [*table.columns, *added].count(name) > 1:
            raise InputError(
                tr(
                    '{asked_by} adds the column "{name}", which {file} has. Rename one.',
                    asked_by=container.asked_by,
                    name=name,
                    file=dataset.label,
                )
            )
    return replace(
        dataset,
        table=table.assign(**added)[kept].reset_index(drop=True),
        shapes=None if dataset.shapes is None else dataset.shapes[kept],
        unreadable=None if dataset.unreadable is None else dataset.unreadable[kept],
        first_rows=dataset.rows[kept],
        untyped={renamed.get(name, name) for name in dataset.untyped},
    )


def _joined_columns(container: LayerCollection, own_ids: Cells, join: Join) -> dict[str, Array]:
    """The columns that a join adds, with a value for each of ``own_ids``."""
    needed = (join.on[1], *join.where, *join.sum, *join.take)
    table = container.read(join.layer, _TABLE, ExpectedColumns((), needed), needed)
    kept = _filter_rows(table, join.where, container.asked_by)
    ours = id_keys(own_ids)
    theirs = id_keys(table.require(join.on[1], container.asked_by))
    theirs = match_spelling(
        theirs, ours, tr('"{column}" of {table}', column=join.on[1], table=table.label), container.feedback
    )
    matches = kept & pd.Series(theirs).isin(set(ours) - {None}).to_numpy()
    if kept.any() and not matches.any():
        raise InputError(
            tr(
                'No "{column}" of {table} matches a "{other_column}" of {file}. '
                "Name other columns for the join, under [layers] in the settings.",
                column=join.on[1],
                table=table.label,
                other_column=own_ids.name,
                file=own_ids.source.label,
            )
        )

    added: dict[str, Array] = {}
    amounts = {join.count: np.ones(len(kept))} if join.count else {}
    amounts |= {name: _amounts(table, name, kept, container) for name in join.sum}
    for name, values in amounts.items():
        sums = pd.Series(values[matches]).groupby(theirs[matches]).sum()
        # Of rows with one id the first takes it all, so that the total stays true.
        added[name] = np.where(pd.Series(ours).duplicated(), 0.0, sums.reindex(ours, fill_value=0))
    if join.count:
        added[join.count] = added[join.count].astype(np.int64)
    if amounts:
        container.feedback.remark(
            tr(
                "{table}: {matches:,} of {total:,} rows count toward {amounts}.",
                table=table.label,
                matches=matches.sum(),
                total=len(kept),
                amounts=listing(amounts),
            )
        )
        _warn_of_uncounted(table, kept, matches, own_ids.source.label, container.feedback)

    for name in join.take:
        pairs = pd.DataFrame({"key": theirs, "value": cell_texts(table.require(name, container.asked_by).values)})
        pairs = pairs[matches].drop_duplicates()
        conflicts = pairs["key"][pairs["key"].duplicated()]
        if len(conflicts):
            raise InputError(
                tr(
                    '{table}: "{column}" is {value} in several rows, whose "{name}" differs. Keep one of them.',
                    table=table.label,
                    column=join.on[1],
                    value=conflicts.iloc[0],
                    name=name,
                )
            )
        added[name] = pairs.set_index("key")["value"].reindex(ours).to_numpy(dtype=object, na_value=None)
    return added


def _warn_of_uncounted(table: Dataset, kept: Mask, matches: Mask, layer_label: str, feedback: Feedback) -> None:
    """Warn of rows that pass the filter and match nothing, or of a filter that no row passes."""
    unmatched = kept & ~matches
    if kept.any() and not unmatched.any():
        return
    count = int(unmatched.sum()) if kept.any() else len(kept)
    warning = tr_count(
        "{table}: {count:,} row not counted, for want of a match in {file} or of a value that the filter asks for.",
        "{table}: {count:,} rows not counted, for want of a match in {file} or of a value that the filter asks for.",
        count,
        table=table.label,
        file=layer_label,
    )
    if unmatched.any():
        warning += " " + tr("The first is row {number}.", number=table.rows[unmatched][0])
    feedback.warn(warning)


def _amounts(table: Dataset, name: str, kept: Mask, container: LayerCollection) -> Array:
    problems = Problems(table)
    cells = table.require(name, container.asked_by)
    values = read_column(_AMOUNT, cells, name, problems, container.feedback, needed=kept)
    if problems.by_row:
        raise InputError(problems.messages[0])
    empty = int((np.isnan(values) & kept).sum())
    if empty:
        container.feedback.warn(
            tr_count(
                '{table}: "{name}" is empty in {count:,} row, which add nothing.',
                '{table}: "{name}" is empty in {count:,} rows, which add nothing.',
                empty,
                table=table.label,
                name=name,
            )
        )
    return values


def _nullable(table: pd.DataFrame) -> pd.DataFrame:
    """So that whole numbers stay whole in a column that another layer lacks."""
    kinds = {"i": "Int64", "b": "boolean"}
    return table.astype({name: kinds[dtype.kind] for name, dtype in table.dtypes.items() if dtype.kind in kinds})


def _stack(label: str, datasets: list[Dataset], names: list[str]) -> Dataset:
    """Put datasets one under another. A new column names each row's layer, within which the row keeps its number."""
    if len(datasets) == 1:
        return datasets[0]
    crs = next((dataset.crs for dataset in datasets if dataset.crs), None)
    shapes, unreadable = [], []
    for dataset in datasets:
        own_shapes = np.full(len(dataset.table), None) if dataset.shapes is None else dataset.shapes
        if crs and dataset.crs and dataset.crs != crs:
            own_shapes = reproject(own_shapes, dataset.crs, crs)
        shapes.append(own_shapes)
        unreadable.append(np.zeros(len(own_shapes), dtype=bool) if dataset.unreadable is None else dataset.unreadable)
    table = pd.concat([_nullable(dataset.table) for dataset in datasets], ignore_index=True)
    table[unused("layer", table.columns)] = np.repeat(names, [len(dataset.table) for dataset in datasets])
    return replace(
        datasets[0],
        label=f"{label}::{'+'.join(names)}",
        table=table,
        shapes=None if all(dataset.shapes is None for dataset in datasets) else np.concatenate(shapes),
        crs=crs,
        first_rows=np.concatenate([dataset.rows for dataset in datasets]),
        unreadable=np.concatenate(unreadable),
        headers={name: header for dataset in datasets for name, header in dataset.headers.items()},
        untyped={name for dataset in datasets for name in dataset.untyped},
        domains={name: domain for dataset in datasets for name, domain in dataset.domains.items()},
    )
