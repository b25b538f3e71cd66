"""One of a tool's inputs, put together from the layers of a file as the settings say."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd
import pyogrio

from gisrisk.binding.asset_ids import keys, respelled
from gisrisk.binding.codes import key_of
from gisrisk.binding.column_matching import ColumnMatch
from gisrisk.binding.column_values import read_feed
from gisrisk.binding.layer_settings import Filter, Join, Part
from gisrisk.binding.row_problems import Problems
from gisrisk.catalog import Field, Layer
from gisrisk.catalog.array_types import Array, Mask
from gisrisk.catalog.column_names import find, unused
from gisrisk.catalog.errors import InputError, listing
from gisrisk.catalog.language import formatted, tr, tr_count, translatable
from gisrisk.geometry.projections import reproject
from gisrisk.inputs.feedback import Feedback
from gisrisk.parsing.columns import each, texts
from gisrisk.reading import archives, vectors
from gisrisk.reading.dataset import Cells, Dataset
from gisrisk.reading.gdal_paths import plain_path
from gisrisk.reading.header_detection import Wanted
from gisrisk.reading.sources import READABLE, WORKBOOK, Source, is_folder, read_dataset
from gisrisk.reading.workbooks import filled_sheets

_TABLE = Layer("table", "Table", "table", "")
_AMOUNT = Field("amount", "Amount", low=-np.inf)
_SOUGHT = {"cables": translatable("underground cable")}
_SEVERAL_LAYERS = (".gdb", ".gpkg")


@dataclass
class Container:
    """A geodatabase, a GeoPackage or a workbook; or a folder or a zip archive of files."""

    label: str
    layers: dict[str, Source]
    asked_by: str
    """The settings, for messages."""
    encoding: str | None
    decimal: str
    feedback: Feedback

    def read(self, name: str, role: Layer, wanted: Wanted, columns: tuple[str, ...] | None = None) -> Dataset:
        found = find(name, self.layers)
        if found is None:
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
        dataset = read_dataset(replace(self.layers[found], columns=columns), role, wanted, self.encoding, self.feedback)
        dataset.decimal = self.decimal
        return dataset


@contextmanager
def layers_in(path: Path, label: str) -> Iterator[dict[str, Source]]:
    """An archive is unpacked once, for all its layers."""
    if path.suffix.lower() != ".zip":
        yield _listed(path, label)
        return
    with tempfile.TemporaryDirectory(prefix="gisrisk-") as folder:
        archives.unzip(path, Path(folder), label)
        yield _listed(Path(folder), label)


def _listed(path: Path, label: str) -> dict[str, Source]:
    files = [path]
    if is_folder(path):
        files = [file for file in sorted(path.rglob("[!.]*")) if file.suffix.lower() in READABLE]
        files = [file for file in files if file.suffix.lower() != ".dbf" or not file.with_suffix(".shp").exists()]
    found: dict[str, Source] = {}
    for file in files:
        for name in _names_in(file) or [None]:
            key = name or file.stem
            if key in found:
                raise InputError(
                    tr('{file} holds the layer "{key}" twice. Give only the file that you mean.', file=label, key=key)
                )
            found[key] = Source(file, name, f"{label}::{key}")
    return found


def _names_in(file: Path) -> list[str | None]:
    """Empty for a file of one table, and for one that cannot be read."""
    if file.suffix.lower() in WORKBOOK:
        return list(filled_sheets(file))
    if file.suffix.lower() in _SEVERAL_LAYERS:
        with suppress(*vectors.GDAL_ERRORS), plain_path(file) as plain:
            return [name for name, _ in pyogrio.list_layers(plain).tolist()]
    return []


def has_columns(path: Path) -> bool:
    with plain_path(path) as plain:
        return len(pyogrio.read_info(plain)["fields"]) > 0


def put_together(container: Container, parts: list[Part], role: Layer, wanted: Wanted) -> Dataset | None:
    """None if no row is left, which is an error for an input that the tool needs."""
    found, lacking = {}, []
    for number, part in enumerate(parts):
        if part.optional and find(part.layer, container.layers) is None:
            lacking.append(tr("It has no layer {layer}.", layer=part.layer))
            continue
        dataset = container.read(part.layer, role, wanted)
        kept = _kept(dataset, part.where, container.asked_by)
        if not kept.any():
            lacking.append(_why_empty(dataset, part, container.asked_by))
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
        found[number] = _completed(container, dataset, part, kept)
    if not found and role.required:
        sought = tr(_SOUGHT[role.name]) if role.name in _SOUGHT else role.name
        raise InputError(
            tr(
                "{file} has no {sought} to score. {lacking}",
                file=container.label,
                sought=sought,
                lacking=" ".join(lacking),
            )
        )
    if not found:
        container.feedback.warn(
            tr(
                "{file} has no {title}. {lacking}",
                file=container.label,
                title=role.title.lower(),
                lacking=" ".join(lacking),
            )
        )
        return None
    return _stacked(container.label, list(found.values()), [parts[number].layer for number in found])


def _kept(dataset: Dataset, where: Filter, asked_by: str) -> Mask:
    kept = np.ones(len(dataset.table), dtype=bool)
    for column, values in where.items() if len(kept) else ():
        codes = pd.Series(each(dataset.require(column, asked_by).values, key_of, ""))
        kept &= codes.isin([key_of(value) for value in values]).to_numpy()
    return kept


def _why_empty(dataset: Dataset, part: Part, asked_by: str) -> str:
    if not len(dataset.table):
        return tr("{layer} has no rows.", layer=part.layer)
    sentences = []
    for column, values in part.where.items():
        counts = pd.Series(texts(dataset.require(column, asked_by).values)).value_counts()
        each_code = (formatted("{code} ({count:,})", code=code, count=count) for code, count in counts.items())
        held = listing(each_code, 6) or tr("nothing")
        sentences.append(
            tr(
                'In {layer}, "{column}" would have to be one of {values}, and it holds {held}.',
                layer=part.layer,
                column=column,
                values=listing(values),
                held=held,
            )
        )
    return " ".join(sentences)


def _completed(container: Container, dataset: Dataset, part: Part, kept: Mask) -> Dataset:
    """Rows are joined before they are filtered, so that a match with a row that is left out is not called missing."""
    added = {name: np.full(len(kept), value) for name, value in part.fill.items()}
    for join in part.joins:
        added |= _joined(container, dataset.require(join.on[0], container.asked_by), join)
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


def _joined(container: Container, own_key: Cells, join: Join) -> dict[str, Array]:
    feedback, asked_by = container.feedback, container.asked_by
    needed = (join.on[1], *join.where, *join.sum, *join.take)
    table = container.read(join.layer, _TABLE, Wanted((), needed), needed)
    kept = _kept(table, join.where, asked_by)
    ours = keys(own_key)
    theirs = respelled(
        keys(table.require(join.on[1], asked_by)),
        ours,
        tr('"{column}" of {table}', column=join.on[1], table=table.label),
        feedback,
    )
    matches = kept & pd.Series(theirs).isin(set(ours) - {None}).to_numpy()
    if kept.any() and not matches.any():
        raise InputError(
            tr(
                'No "{column}" of {table} matches a "{other_column}" of {file}. '
                "Name other columns for the join, under [layers] in the settings.",
                column=join.on[1],
                table=table.label,
                other_column=own_key.name,
                file=own_key.source.label,
            )
        )

    added: dict[str, Array] = {}
    amounts = {join.count: np.ones(len(kept))} if join.count else {}
    amounts |= {name: _amounts(table, name, kept, container) for name in join.sum}
    for name, values in amounts.items():
        sums = pd.Series(values[matches]).groupby(theirs[matches]).sum()
        # Rows with one id share nothing: the first takes it all, so that the total stays true.
        added[name] = sums.reindex(ours, fill_value=0).to_numpy() * ~pd.Series(ours).duplicated().to_numpy()
    if join.count:
        added[join.count] = added[join.count].astype(int)
    if amounts:
        feedback.remark(
            tr(
                "{table}: {matches:,} of {total:,} rows count toward {amounts}.",
                table=table.label,
                matches=matches.sum(),
                total=len(kept),
                amounts=listing(amounts),
            )
        )
        if (strays := kept & ~matches).any() or not kept.any():
            lost = int(strays.sum() if kept.any() else len(kept))
            told = tr_count(
                "{table}: {count:,} row not counted, for want of a match in {file} or of a value that the filter asks "
                "for.",
                "{table}: {count:,} rows not counted, for want of a match in {file} or of a value that the filter asks "
                "for.",
                lost,
                table=table.label,
                file=own_key.source.label,
            )
            if strays.any():
                told += " " + tr("The first is row {number}.", number=table.rows[strays][0])
            feedback.warn(told)

    for name in join.take:
        values = pd.DataFrame({"key": theirs, "value": texts(table.require(name, asked_by).values)})[matches]
        values = values.drop_duplicates()
        if (torn := values["key"].duplicated()).any():
            raise InputError(
                tr(
                    '{table}: "{column}" is {value} in several rows, whose "{name}" differs. Keep one of them.',
                    table=table.label,
                    column=join.on[1],
                    value=values["key"][torn].iloc[0],
                    name=name,
                )
            )
        added[name] = values.set_index("key")["value"].reindex(ours).to_numpy(dtype=object, na_value=None)
    return added


def _amounts(table: Dataset, name: str, kept: Mask, container: Container) -> Array:
    problems = Problems(table)
    feed = ColumnMatch(table.require(name, container.asked_by), None)
    values = read_feed(_AMOUNT, feed, name, problems, container.feedback, rows=kept)
    if problems.by_row:
        raise InputError(problems.messages[0])
    if empty := int((np.isnan(values) & kept).sum()):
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


def _stacked(label: str, datasets: list[Dataset], names: list[str]) -> Dataset:
    """A further column tells each row's layer, within which it keeps its number."""
    if len(datasets) == 1:
        return datasets[0]
    crs = next((one.crs for one in datasets if one.crs), None)
    shapes, unreadable = [], []
    for one in datasets:
        drawn = np.full(len(one.table), None) if one.shapes is None else one.shapes
        shapes.append(reproject(drawn, one.crs, crs) if crs and one.crs and one.crs != crs else drawn)
        unreadable.append(np.zeros(len(drawn), dtype=bool) if one.unreadable is None else one.unreadable)
    table = pd.concat([_nullable(one.table) for one in datasets], ignore_index=True)
    table[unused("layer", table.columns)] = np.repeat(names, [len(one.table) for one in datasets])
    return replace(
        datasets[0],
        label=f"{label}::{'+'.join(names)}",
        table=table,
        shapes=None if all(one.shapes is None for one in datasets) else np.concatenate(shapes),
        crs=crs,
        first_rows=np.concatenate([one.rows for one in datasets]),
        unreadable=np.concatenate(unreadable),
        headers={name: header for one in datasets for name, header in one.headers.items()},
        untyped={name for one in datasets for name in one.untyped},
        domains={name: domain for one in datasets for name, domain in one.domains.items()},
    )
