"""A pandapower network, as components and links: from its JSON file, its workbook, or a folder of its tables."""

import json
from collections.abc import Iterator
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from gisrisk.binding.fields import bind_fields
from gisrisk.binding.pandapower_map import GEODATA, crs_of, from_geo, from_geodata, with_straight_lines
from gisrisk.binding.row_problems import Problems
from gisrisk.catalog import Field, Layer
from gisrisk.catalog.array_types import Array
from gisrisk.catalog.errors import InputError, listing
from gisrisk.catalog.language import formatted, tr, tr_count
from gisrisk.inputs.feedback import Feedback
from gisrisk.reading.dataset import Dataset
from gisrisk.reading.header_detection import Wanted
from gisrisk.reading.sources import WORKBOOK, Source, from_frame, read_dataset
from gisrisk.reading.text_encoding import read_text
from gisrisk.reading.workbooks import filled_sheets

_ENDS = {
    "bus": (),
    "line": ("from_bus", "to_bus"),
    "trafo": ("hv_bus", "lv_bus"),
    "trafo3w": ("hv_bus", "mv_bus", "lv_bus"),
    "impedance": ("from_bus", "to_bus"),
    "switch": ("bus", "element"),
}
_AT_A_BUS = ("load", "asymmetric_load", "ext_grid", "gen")
_NOT_MODELLED = ("dcline", "tcsc", "line_dc", "vsc")
_READ = (*_ENDS, *_AT_A_BUS, *_NOT_MODELLED, *GEODATA)
_ELEMENTS = {"b": "bus", "l": "line", "t": "trafo", "t3": "trafo3w"}
_KINDS = {"trafo3w": "trafo", "impedance": "other"}
_OURS = ("cost", "cost_km", "p_fault", "rate_y", "rate_km")
_FIELDS = (
    *(Field(name, name, "text") for name in ("name", "type", "geo")),
    Field("id", "id", "integer", aliases=("index", "column_1", "unnamed_0")),
    *(Field(name, name, "integer") for name in dict.fromkeys(end for ends in _ENDS.values() for end in ends)),
    Field("et", "et", "choice", choices=dict.fromkeys(_ELEMENTS, ())),
    *(Field(name, name, "flag") for name in ("closed", "in_service", "slack")),
    *(
        Field(name, name, high=1 if name[:2] == "p_" else np.inf)
        for name in ("length_km", "parallel", "p_stuck", "customers", *_OURS)
    ),
)
_TABLE = Layer("table", "Table", "table", "", _FIELDS)


def is_network(source: Source) -> bool:
    path = source.path
    if path.is_dir():
        return (path / "bus.csv").is_file()
    if path.suffix.lower() in WORKBOOK:
        return not source.layer and "bus" in (sheets := filled_sheets(path)) and bool({"line", "switch"} & {*sheets})
    if path.suffix.lower() != ".json":
        return False
    with path.open("rb") as file:
        return b"pandapowerNet" in file.read(500)


def read_network(
    source: Source, options: dict[str, Any], crs: CRS | None, feedback: Feedback
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A component's id is its table and index, as in "line 12". ``crs`` is the one that the user states."""
    datasets = {name: dataset for name, dataset in _datasets(source, options, feedback) if len(dataset.table)}
    tables = {name: _checked(name, datasets[name], options, feedback) for name in _ENDS if name in datasets}
    if skipped := [_so_many(name, datasets[name].table) for name in _NOT_MODELLED if name in datasets]:
        feedback.warn(
            tr(
                "{file}: left out {skipped}. Neither a fault nor supply passes them here, and their own faults are not "
                "counted. Where one feeds a bus, put an ext_grid there.",
                file=source.label,
                skipped=listing(skipped),
            )
        )
    switches = tables.pop("switch") if "switch" in tables else _checked("switch", None, options, feedback)
    if "bus" not in tables:
        raise InputError(tr("{file} has no buses. Save the network again from pandapower.", file=source.label))
    parts = pd.concat([table.assign(kind=_KINDS.get(name, name)) for name, table in tables.items()], ignore_index=True)
    idle = parts["in_service"] == 0
    parts.loc[idle, ["p_fault", "cost"]] = 0.0
    route_km = parts["length_km"].to_numpy(dtype=float, copy=True)
    parts["length_km"] *= parts["parallel"].fillna(1)
    links = _links(tables, switches, source.label)
    links["open"] |= links["from_id"].isin(parts["id"][idle]) | links["to_id"].isin(parts["id"][idle])
    held = listing(_so_many(name, table) for name, table in tables.items() if len(table))
    feedback.remark(
        tr("{file} is a pandapower network of {held}. Only switches of type CB trip.", file=source.label, held=held)
    )
    if idle.any():
        feedback.remark(
            tr_count(
                "{file}: {count:,} row out of service, cut off and at no cost.",
                "{file}: {count:,} rows out of service, cut off and at no cost.",
                int(idle.sum()),
                file=source.label,
            )
        )
    if hidden := len(switches) - int(links["id"].isin(switches["id"]).sum()):
        feedback.remark(
            tr(
                "{file}: left out {hidden:,} switches that share the end of a branch with another.",
                file=source.label,
                hidden=hidden,
            )
        )
    components = parts[["id", "name", "kind", "length_km", *_OURS]].dropna(axis=1, how="all")
    if options["edition"] > 1:
        components = components.assign(**_supply(source.label, datasets, parts, options, feedback))
    shapes = _shapes(source, datasets, parts, feedback)
    is_line = shapely.get_dimensions(shapes) == 1
    crs = crs_of(shapes[is_line], route_km[is_line], crs, source.label, feedback) if is_line.any() else None
    if crs is None:
        return components, links
    places = pd.Series(shapely.centroid(np.where(is_line, np.array(None), shapes)), parts["id"])[links["from_id"]]
    return (
        gpd.GeoDataFrame(components, geometry=np.where(is_line, shapes, np.array(None)), crs=crs),
        gpd.GeoDataFrame(links, geometry=places.to_numpy(), crs=crs) if places.notna().any() else links,
    )


def _so_many(name: str, table: pd.DataFrame) -> str:
    return formatted("{count:,} {name}", count=len(table), name=name)


def _supply(
    label: str, datasets: dict[str, Dataset], parts: pd.DataFrame, options: dict[str, Any], feedback: Feedback
) -> dict[str, Array]:
    """The columns customers and is_source, from what is in service at the buses that are."""
    tables = [_checked(name, datasets[name], options, feedback) for name in _AT_A_BUS if name in datasets]
    if not tables:
        return {}
    rows = pd.concat(tables, ignore_index=True)
    rows["bus"] = _ids("bus", rows["bus"])
    _refuse_strangers(rows, "bus", parts["id"], label)
    rows = rows[(rows["in_service"] != 0) & rows["bus"].isin(parts["id"][parts["in_service"] != 0])]
    loads = rows[rows["table"].str.endswith("load")]
    sources = rows[(rows["table"] == "ext_grid") | (rows["slack"] == 1)]
    columns = {"is_source": parts["id"].isin(sources["bus"]).to_numpy()} if len(sources) else {}
    if len(loads):
        by_bus = loads["customers"].fillna(1).groupby(loads["bus"]).sum()
        columns["customers"] = by_bus.reindex(parts["id"], fill_value=0).to_numpy()
    if bare := int(loads["customers"].isna().sum()):
        feedback.warn(
            tr_count(
                "{file} gives no number of customers for {count:,} load, so each counts as one. "
                "If a load stands for many, add the column customers to the table load.",
                "{file} gives no number of customers for {count:,} loads, so each counts as one. "
                "If a load stands for many, add the column customers to the table load.",
                bare,
                file=label,
            )
        )
    return columns


def _datasets(source: Source, options: dict[str, Any], feedback: Feedback) -> Iterator[tuple[str, Dataset]]:
    path = source.path
    if path.is_file() and path.suffix.lower() == ".json":
        try:
            stored = json.loads(read_text(path, source.label, None, feedback))["_object"]
            found = {name: json.loads(stored[name]["_object"]) for name in _READ if name in stored}
            frames = {
                name: pd.DataFrame(table["data"], columns=table["columns"]).assign(id=table["index"])
                for name, table in found.items()
            }
        except (KeyError, TypeError, ValueError):
            raise InputError(
                tr("{file} is not as pandapower's to_json writes it. Save it again.", file=source.label)
            ) from None
        yield from ((name, from_frame(frame, f"{source.label}::{name}", feedback)) for name, frame in frames.items())
        return
    sheets = [] if path.is_dir() else filled_sheets(path)
    for name in _READ:
        table = Source(path / f"{name}.csv") if path.is_dir() else Source(path, name)
        if name in sheets or (path.is_dir() and table.path.is_file()):
            yield name, read_dataset(table, _TABLE, Wanted(_FIELDS, ()), options["encoding"], feedback)


def _checked(name: str, dataset: Dataset | None, options: dict[str, Any], feedback: Feedback) -> pd.DataFrame:
    values: dict[str, Array] = {}
    if dataset is not None and len(dataset.table):
        dataset.decimal, problems = options["decimal"], Problems(dataset)
        quiet = Feedback(remarks=feedback.remarks)  # It would take pandapower's other columns for misspelt ones.
        values = bind_fields(dataset, _TABLE, {}, problems, quiet, tags=False).values
        for needed in ("id", *_ENDS.get(name, ("bus",)), *(("et", "closed") if name == "switch" else ())):
            if needed not in values:
                raise InputError(
                    tr(
                        "{file} has no column {needed}. Export the table again, with its index.",
                        file=dataset.label,
                        needed=needed,
                    )
                )
            problems.of_row(
                pd.isna(values[needed]) & problems.sound, tr("has no {needed}. Give it one.", needed=needed)
            )
        problems.of_row(
            pd.Series(values["id"]).duplicated().to_numpy(), tr("has the id of an earlier row. Change one.")
        )
        if problems.by_row:
            raise InputError(problems.messages[0])
    table = pd.DataFrame(values).reindex(columns=[spec.name for spec in _FIELDS])
    return table.assign(id=_ids(name, table["id"]), index=table["id"], table=name).astype(
        {"geo": object, "name": object}
    )


def _ids(table: str | Array, index: pd.Series) -> Array:
    return table + (" " + index.to_numpy(dtype=int).astype(str).astype(object))


def _links(tables: dict[str, pd.DataFrame], switches: pd.DataFrame, label: str) -> pd.DataFrame:
    """A switch stands between its bus and its element. Where a branch has none, it is tied to its bus."""
    wires = [
        pd.DataFrame({"from_id": _ids("bus", table[end]), "to_id": table["id"], "id": table["id"] + f" {end}"})
        for name, table in tables.items()
        for end in _ENDS[name]
    ]
    wired = pd.concat([pd.DataFrame(columns=["from_id", "to_id", "id"]), *wires], ignore_index=True)
    trips = switches["type"].astype(object).map(lambda kind: str(kind).upper() == "CB").to_numpy(dtype=bool)
    links = switches[["id", "p_stuck"]].assign(
        from_id=_ids("bus", switches["bus"]),
        to_id=_ids(switches["et"].astype(object).map(_ELEMENTS).to_numpy(dtype=object), switches["element"]),
        kind=np.where(trips, "breaker", "switch"),
        open=switches["closed"] == 0,
    )
    known, keys = pd.concat(table["id"] for table in tables.values()), ["from_id", "to_id"]
    on_branch, pairs = (switches["et"] != "b").to_numpy(), pd.MultiIndex.from_frame(wired[keys])
    for table in (wired, links):
        for key in keys:
            _refuse_strangers(table, key, known, label)
    for row in links[on_branch & ~links.set_index(keys).index.isin(pairs)].head(1).to_dict("records"):
        raise InputError(
            tr(
                "{file}: {id} is at {bus}, which is no end of {branch}. Correct it, or remove it.",
                file=label,
                id=row["id"],
                bus=row["from_id"],
                branch=row["to_id"],
            )
        )
    # Of switches in series at one end of a branch, an open one decides, and else a breaker.
    series = (
        links[on_branch].sort_values(["open", "kind"], ascending=[False, True], kind="stable").drop_duplicates(keys)
    )
    bare = wired[~pairs.isin(series.set_index(keys).index)].assign(kind="switch", open=False)
    links = pd.concat([pd.concat([links[~on_branch], series]).sort_index(), bare], ignore_index=True)
    return links.astype({"open": bool, "p_stuck": float})


def _refuse_strangers(table: pd.DataFrame, column: str, known: pd.Series, label: str) -> None:
    for row in table[~table[column].isin(known)].head(1).to_dict("records"):
        raise InputError(
            tr(
                "{file}: {id} names {other}, which the network does not have. Correct it, or remove it.",
                file=label,
                id=row["id"],
                other=row[column],
            )
        )


def _shapes(source: Source, datasets: dict[str, Dataset], parts: pd.DataFrame, feedback: Feedback) -> Array:
    """From the column geo, from version 2's tables, or from bus.geojson and line.geojson."""
    shapes = pd.Series(from_geo(parts["geo"]), parts["id"], dtype=object)
    for name in (name for name in GEODATA if name in datasets):
        table = datasets[name].table
        index = pd.to_numeric(table["id"] if "id" in table else table.iloc[:, 0], errors="coerce").fillna(-1)
        drawn = pd.Series(from_geodata(table, GEODATA[name]), _ids(GEODATA[name], index), dtype=object)
        shapes.update(drawn[~drawn.index.duplicated()])
    for name in ("bus", "line"):
        if (path := source.path / f"{name}.geojson").is_file():
            layer = read_dataset(Source(path), _TABLE, Wanted(_FIELDS, ()), None, feedback)
            drawn = pd.Series(layer.shapes, _ids(name, layer.require("id", tr("its geometry")).values), dtype=object)
            shapes.update(drawn[~drawn.index.duplicated()])
    lines = parts[parts["table"] == "line"]
    ends = {"id": lines["id"].to_numpy(), "from": _ids("bus", lines["from_bus"]), "to": _ids("bus", lines["to_bus"])}
    return with_straight_lines(shapes, ends, source.label, feedback).to_numpy(dtype=object, na_value=None)
