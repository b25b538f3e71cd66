"""A pandapower network, as components and links: from its JSON file, its workbook, or a folder of its tables."""

import json
from collections.abc import Iterator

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
from gisrisk.reading.header_detection import ExpectedColumns
from gisrisk.reading.sources import WORKBOOK, Source, from_frame, read_dataset
from gisrisk.reading.text_encoding import read_text
from gisrisk.reading.workbooks import filled_sheets

_ENDS = {  # For each table, the columns that name what it connects.
    "bus": (),
    "line": ("from_bus", "to_bus"),
    "trafo": ("hv_bus", "lv_bus"),
    "trafo3w": ("hv_bus", "mv_bus", "lv_bus"),
    "impedance": ("from_bus", "to_bus"),
    "switch": ("bus", "element"),
}
_AT_A_BUS = ("load", "asymmetric_load", "ext_grid", "gen")
_NOT_MODELLED = ("dcline", "tcsc", "line_dc", "vsc")
_TABLE_NAMES = (*_ENDS, *_AT_A_BUS, *_NOT_MODELLED, *GEODATA)
_ELEMENTS = {"b": "bus", "l": "line", "t": "trafo", "t3": "trafo3w"}
_KINDS = {"trafo3w": "trafo", "impedance": "other"}
_RISK_COLUMNS = ("cost", "cost_km", "p_fault", "rate_y", "rate_km")  # Ours, which a user may add to the tables.
_FIELDS = (
    *(Field(name, name, "text") for name in ("name", "type", "geo")),
    Field("id", "id", "integer", aliases=("index", "column_1", "unnamed_0")),
    *(Field(name, name, "integer") for name in dict.fromkeys(end for ends in _ENDS.values() for end in ends)),
    Field("et", "et", "choice", choices=dict.fromkeys(_ELEMENTS, ())),
    *(Field(name, name, "flag") for name in ("closed", "in_service", "slack")),
    *(
        Field(name, name, high=1 if name[:2] == "p_" else np.inf)
        for name in ("length_km", "parallel", "p_stuck", "customers", *_RISK_COLUMNS)
    ),
)
_TABLE = Layer("table", "Table", "table", "", _FIELDS)


def is_network(source: Source) -> bool:
    path = source.path
    if path.is_dir():
        return (path / "bus.csv").is_file()
    if path.suffix.lower() in WORKBOOK:
        sheets = [] if source.layer else filled_sheets(path)
        return "bus" in sheets and ("line" in sheets or "switch" in sheets)
    if path.suffix.lower() != ".json":
        return False
    with path.open("rb") as file:
        return b"pandapowerNet" in file.read(500)


def read_network(
    source: Source, crs: CRS | None, encoding: str | None, decimal: str, edition: int, feedback: Feedback
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the components and the links between them. ``crs`` is the one that the user states.

    A component's id is its table and its index, as in "line 12".
    """
    datasets = {name: dataset for name, dataset in _read_tables(source, encoding, feedback) if len(dataset.table)}
    for dataset in datasets.values():
        dataset.decimal = decimal
    tables = {name: _checked_table(name, datasets[name], feedback) for name in _ENDS if name in datasets}
    skipped = [_count_of(name, datasets[name].table) for name in _NOT_MODELLED if name in datasets]
    if skipped:
        feedback.warn(
            tr(
                "{file}: left out {skipped}. Neither a fault nor supply passes them here, and their own faults are not "
                "counted. Where one feeds a bus, put an ext_grid there.",
                file=source.label,
                skipped=listing(skipped),
            )
        )
    switches = tables.pop("switch") if "switch" in tables else _with_all_columns("switch", {})
    if "bus" not in tables:
        raise InputError(tr("{file} has no buses. Save the network again from pandapower.", file=source.label))

    elements = pd.concat(
        [table.assign(kind=_KINDS.get(name, name)) for name, table in tables.items()], ignore_index=True
    )
    idle = elements["in_service"] == 0
    elements.loc[idle, ["p_fault", "cost"]] = 0.0
    route_km = elements["length_km"].to_numpy(dtype=float, copy=True)
    elements["length_km"] *= elements["parallel"].fillna(1)  # Each of several parallel lines can fail.
    links = _links(tables, switches, source.label)
    links["open"] |= links["from_id"].isin(elements["id"][idle]) | links["to_id"].isin(elements["id"][idle])

    contents = listing(_count_of(name, table) for name, table in tables.items() if len(table))
    feedback.remark(
        tr("{file} is a pandapower network of {held}. Only switches of type CB trip.", file=source.label, held=contents)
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
    hidden = len(switches) - int(links["id"].isin(switches["id"]).sum())
    if hidden:
        feedback.remark(
            tr(
                "{file}: left out {hidden:,} switches that share the end of a branch with another.",
                file=source.label,
                hidden=hidden,
            )
        )

    components = elements[["id", "name", "kind", "length_km", *_RISK_COLUMNS]].dropna(axis=1, how="all")
    if edition > 1:
        components = components.assign(**_supply(source.label, datasets, elements, feedback))
    shapes = _shapes(source, datasets, elements, feedback)
    is_line = shapely.get_dimensions(shapes) == 1
    crs = crs_of(shapes[is_line], route_km[is_line], crs, source.label, feedback) if is_line.any() else None
    if crs is None:
        return components, links
    bus_points = pd.Series(shapely.centroid(np.where(is_line, np.array(None), shapes)), elements["id"])
    link_points = bus_points[links["from_id"]]
    if link_points.notna().any():
        links = gpd.GeoDataFrame(links, geometry=link_points.to_numpy(), crs=crs)
    return gpd.GeoDataFrame(components, geometry=np.where(is_line, shapes, np.array(None)), crs=crs), links


def _count_of(name: str, table: pd.DataFrame) -> str:
    return formatted("{count:,} {name}", count=len(table), name=name)


def _supply(label: str, datasets: dict[str, Dataset], elements: pd.DataFrame, feedback: Feedback) -> dict[str, Array]:
    """The columns customers and is_source, from the loads and grids that are in service, at buses that are too."""
    tables = [_checked_table(name, datasets[name], feedback) for name in _AT_A_BUS if name in datasets]
    if not tables:
        return {}
    rows = pd.concat(tables, ignore_index=True)
    rows["bus"] = _ids("bus", rows["bus"])
    _check_references(rows, "bus", elements["id"], label)
    rows = rows[(rows["in_service"] != 0) & rows["bus"].isin(elements["id"][elements["in_service"] != 0])]
    loads = rows[rows["table"].str.endswith("load")]
    sources = rows[(rows["table"] == "ext_grid") | (rows["slack"] == 1)]
    columns = {"is_source": elements["id"].isin(sources["bus"]).to_numpy()} if len(sources) else {}
    if len(loads):
        by_bus = loads["customers"].fillna(1).groupby(loads["bus"]).sum()
        columns["customers"] = by_bus.reindex(elements["id"], fill_value=0).to_numpy()
    without_customers = int(loads["customers"].isna().sum())
    if without_customers:
        feedback.warn(
            tr_count(
                "{file} gives no number of customers for {count:,} load, so each counts as one. "
                "If a load stands for many, add the column customers to the table load.",
                "{file} gives no number of customers for {count:,} loads, so each counts as one. "
                "If a load stands for many, add the column customers to the table load.",
                without_customers,
                file=label,
            )
        )
    return columns


def _read_tables(source: Source, encoding: str | None, feedback: Feedback) -> Iterator[tuple[str, Dataset]]:
    path = source.path
    if path.is_file() and path.suffix.lower() == ".json":
        try:
            stored = json.loads(read_text(path, source.label, None, feedback))["_object"]
            tables = {name: json.loads(stored[name]["_object"]) for name in _TABLE_NAMES if name in stored}
            frames = {
                name: pd.DataFrame(table["data"], columns=table["columns"]).assign(id=table["index"])
                for name, table in tables.items()
            }
        except (KeyError, TypeError, ValueError):
            raise InputError(
                tr("{file} is not as pandapower's to_json writes it. Save it again.", file=source.label)
            ) from None
        yield from ((name, from_frame(frame, f"{source.label}::{name}", feedback)) for name, frame in frames.items())
        return
    sheets = [] if path.is_dir() else filled_sheets(path)
    for name in _TABLE_NAMES:
        table = Source(path / f"{name}.csv") if path.is_dir() else Source(path, name)
        if name in sheets or (path.is_dir() and table.path.is_file()):
            yield name, read_dataset(table, _TABLE, ExpectedColumns(_FIELDS, ()), encoding, feedback)


def _checked_table(name: str, dataset: Dataset, feedback: Feedback) -> pd.DataFrame:
    """Parse one of the network's tables. Any problem is an error, since a missing element would change the topology."""
    problems = Problems(dataset)
    without_warnings = Feedback(remarks=feedback.remarks)  # They would take pandapower's other columns for misspelt.
    values, _ = bind_fields(dataset, _TABLE, {}, problems, without_warnings)
    required = ["id", *_ENDS.get(name, ("bus",))]
    if name == "switch":
        required += ["et", "closed"]
    for needed in required:
        if needed not in values:
            raise InputError(
                tr(
                    "{file} has no column {needed}. Export the table again, with its index.",
                    file=dataset.label,
                    needed=needed,
                )
            )
        problems.report(pd.isna(values[needed]) & problems.is_valid, tr("has no {needed}. Give it one.", needed=needed))
    problems.report(pd.Series(values["id"]).duplicated().to_numpy(), tr("has the id of an earlier row. Change one."))
    if problems.by_row:
        raise InputError(problems.messages[0])
    return _with_all_columns(name, values)


def _with_all_columns(name: str, values: dict[str, Array]) -> pd.DataFrame:
    table = pd.DataFrame(values).reindex(columns=[field.name for field in _FIELDS])
    table = table.assign(id=_ids(name, table["id"]), index=table["id"], table=name)
    return table.astype({"geo": object, "name": object})


def _ids(table: str | Array, index: pd.Series) -> Array:
    return table + (" " + index.to_numpy(dtype=np.int64).astype(str).astype(object))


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
    known = pd.concat(table["id"] for table in tables.values())
    keys = ["from_id", "to_id"]
    on_branch = (switches["et"] != "b").to_numpy()
    branch_ends = pd.MultiIndex.from_frame(wired[keys])
    for table in (wired, links):
        for key in keys:
            _check_references(table, key, known, label)
    misplaced = links[on_branch & ~links.set_index(keys).index.isin(branch_ends)]
    if len(misplaced):
        row = misplaced.iloc[0]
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
    decisive = (
        links[on_branch].sort_values(["open", "kind"], ascending=[False, True], kind="stable").drop_duplicates(keys)
    )
    unswitched = wired[~branch_ends.isin(decisive.set_index(keys).index)].assign(kind="switch", open=False)
    links = pd.concat([pd.concat([links[~on_branch], decisive]).sort_index(), unswitched], ignore_index=True)
    return links.astype({"open": bool, "p_stuck": float})


def _check_references(table: pd.DataFrame, column: str, known: pd.Series, label: str) -> None:
    dangling = table[~table[column].isin(known)]
    if len(dangling):
        row = dangling.iloc[0]
        raise InputError(
            tr(
                "{file}: {id} names {other}, which the network does not have. Correct it, or remove it.",
                file=label,
                id=row["id"],
                other=row[column],
            )
        )


def _shapes(source: Source, datasets: dict[str, Dataset], elements: pd.DataFrame, feedback: Feedback) -> Array:
    """From the column geo, from version 2's tables, or from bus.geojson and line.geojson."""
    shapes = pd.Series(from_geo(elements["geo"]), elements["id"], dtype=object)
    for name in (name for name in GEODATA if name in datasets):
        table = datasets[name].table
        index = pd.to_numeric(table["id"] if "id" in table else table.iloc[:, 0], errors="coerce").fillna(-1)
        geometries = pd.Series(from_geodata(table, GEODATA[name]), _ids(GEODATA[name], index), dtype=object)
        shapes.update(geometries[~geometries.index.duplicated()])
    for name in ("bus", "line"):
        path = source.path / f"{name}.geojson"
        if path.is_file():
            layer = read_dataset(Source(path), _TABLE, ExpectedColumns(_FIELDS, ()), None, feedback)
            geometries = pd.Series(
                layer.shapes, _ids(name, layer.require("id", tr("its geometry")).values), dtype=object
            )
            shapes.update(geometries[~geometries.index.duplicated()])
    lines = elements[elements["table"] == "line"]
    ends = (_ids("bus", lines["from_bus"]), _ids("bus", lines["to_bus"]))
    shapes = with_straight_lines(shapes, lines["id"].to_numpy(), *ends, source.label, feedback)
    return shapes.to_numpy(dtype=object, na_value=None)
