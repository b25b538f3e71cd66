"""The tool cascade-risk."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from gisrisk.catalog.array_types import Array, Floats, Ints
from gisrisk.catalog.errors import InputError
from gisrisk.catalog.language import formatted, tr, tr_count
from gisrisk.catalog.shared import DISTINCT
from gisrisk.decision.ranking import rank_and_class
from gisrisk.geometry.globe import drawn_in
from gisrisk.inputs.frames import Frames
from gisrisk.inputs.rows import Rows
from gisrisk.inputs.task import Task
from gisrisk.tools.network.accidents import Accidents, accidents
from gisrisk.tools.network.components import cost_and_chance
from gisrisk.tools.network.graphs import Graph, colouring, groups
from gisrisk.tools.network.loads import Connections, connections
from gisrisk.tools.network.lost_supply import outage_risks
from gisrisk.tools.network.nodes import connects_by_nodes, from_nodes
from gisrisk.tools.network.risks import Risks, risks
from gisrisk.tools.network.sector_customers import Served, by_sector
from gisrisk.tools.network.snapping import NO_SOURCE, fixes, from_map
from gisrisk.tools.network.wiring import Wiring, from_links, names_of
from gisrisk.tools.network.wiring_checks import doubts_of, without_source

_LOOSE = 0.05  # A bound on r_total of more than this part of it.
_RESULTS = ("r_root", "r_total", "r_external", "err_root", "err_total")


def cascade_risk(task: Task) -> Frames:
    """It stops at any row with a wrong value, since without that row its neighbours' risks would be wrong."""
    rows = task.layers["components"]
    if "links" in task.layers and "breakers" in task.layers:
        raise InputError(tr("Give --links or --breakers, not both: each says how the components are connected."))
    if any(layer.unsound and layer.unsound.length for layer in task.layers.values()):
        return {}
    task.feedback.progress(0.0, tr("Finding the sectors"))
    if (wiring := _wiring(task)) is None:
        return {}
    connected = connections(task, wiring)
    sector, ends = _sectors(wiring, connected)
    cost, p_fault = _sums(task, wiring, sector)
    is_wired, stuck = (ends >= 0).all(axis=0), wiring.breakers["p_stuck"].to_numpy(dtype=float)
    graph, work = Graph(len(cost), ends[:, is_wired], stuck[is_wired]), 1e6 * task.options["effort"]
    served = by_sector(task, graph, wiring, connected, sector)
    task.feedback.progress(0.3, tr("Following the faults"))
    every, found = _risks(task, graph, p_fault, cost, served, work)

    table = pd.DataFrame(dict(zip(_RESULTS, found.risks[:5], strict=True))).assign(sector=np.arange(graph.count) + 1)
    first, then = found.risks.total, found.risks.root
    if task.options["rank_by"] == "r_root":
        first, then = then, first
    table = table.assign(**rank_and_class(first, then, task.preferences))
    table = table.assign(**served.columns)
    pieces = pd.DataFrame({"owner": wiring.owner, "at": sector})[wiring.share > 0].drop_duplicates()
    components = table.iloc[pieces["at"]].set_axis(pieces["owner"].to_numpy()).sort_values("rank", kind="stable")
    rows.note(np.bincount(pieces["owner"], minlength=rows.length) > 1, tr("split by a breaker: see the sectors"))
    components = components[~components.index.duplicated()].sort_index()

    ids, members = names_of(rows), pieces.groupby("at")["owner"]
    doubts = list(doubts_of(task, wiring, connected))
    unfed = _unfed(task, graph, served, pieces[(cost + p_fault + served.customers)[pieces["at"]] > 0], doubts)
    is_bypassed = is_wired & (ends[0] == ends[1])
    is_doubted = (
        bool(doubts)
        or (wiring.fixes is not None and is_bypassed.any())
        or any(layer.rejected for layer in task.layers.values())
    )
    _report(task, graph, found, components, is_doubted=is_doubted)
    for text in doubts:
        task.feedback.warn(text)

    neighbours = np.hstack([graph.ends, (opened := sector[wiring.opened])[:, (opened >= 0).all(axis=0)]])
    sectors = table.assign(
        first_id=pd.Series(ids[members.min()], members.min().index, dtype=object),
        components=members.size().reindex(table.index, fill_value=0),
        breakers=np.diff(graph.leaving[1])[:-1],
        cost=cost,
        p_fault=p_fault,
        colour=colouring(graph.count, neighbours, len(DISTINCT)),
    )
    removed = np.zeros(len(stuck))
    removed[is_wired] = every.removed
    frames = {
        "components": components,
        "sectors": _placed(sectors, _drawn(wiring.shapes, sector, graph.count), rows),
        "breakers": _breakers(task, wiring, ends, removed),
        "accidents": _listed(found.largest, wiring.breakers["id"].to_numpy()[is_wired]),
    }
    if "loads" in task.layers:
        placed = np.flatnonzero(connected.loads >= 0)
        placed = placed[sector[connected.loads[placed]] >= 0]
        frames["loads"] = table.iloc[sector[connected.loads[placed]]].set_axis(placed)
    if wiring.fixes is not None:
        bypassed = fixes("bypassed", *wiring.breakers.loc[is_bypassed, ["id", "geometry"]].to_numpy().T)
        places = pd.concat([bypassed, unfed, wiring.fixes])
        frames["fixes"] = _placed(places, places["geometry"].to_numpy(), rows)
        if len(places):
            task.feedback.warn(_to_check(places))
    return frames


def _to_check(places: pd.DataFrame) -> str:
    counts = places["kind"].value_counts().items()
    return tr_count(
        "The layer fixes has {count:,} place to check: {kinds}.",
        "The layer fixes has {count:,} places to check: {kinds}.",
        len(places),
        kinds=", ".join(formatted("{kind} ({count:,})", kind=kind, count=count) for kind, count in counts),
    )


def _wiring(task: Task) -> Wiring | None:
    if "links" in task.layers:
        return from_links(task)
    return from_nodes(task) if connects_by_nodes(task) else from_map(task)


def _sectors(wiring: Wiring, connected: Connections) -> tuple[Ints, Ints]:
    """The sector of each piece, and of both ends of each breaker. Beyond the end of the network it is -1."""
    group = groups(len(wiring.owner), wiring.solid)
    # A junction between breakers holds nothing, but carries a fault from one to the next.
    filled, passing = group[wiring.share > 0], np.bincount(group[wiring.ends].ravel()) > 1
    filled = filled[np.argsort(wiring.owner[wiring.share > 0], kind="stable")]
    order = pd.unique(np.r_[filled, np.flatnonzero(passing), group[connected.customers > 0]])
    sector = pd.Index(order).get_indexer(group)
    return sector, sector[wiring.ends]


def _sums(task: Task, wiring: Wiring, sector: Ints) -> tuple[Floats, Floats]:
    (cost, p_fault), real = cost_and_chance(task), wiring.share > 0
    at, owner, share, count = sector[real], wiring.owner[real], wiring.share[real], sector.max() + 1
    with np.errstate(divide="ignore"):
        no_fault = np.bincount(at, share * np.log1p(-p_fault[owner]), count)
    return np.bincount(at, share * cost[owner], count).astype(float), 0.0 - np.expm1(no_fault)


def _risks(
    task: Task, graph: Graph, p_fault: Floats, cost: Floats, served: Served, work: float
) -> tuple[Risks, Accidents]:
    """Of every accident, and of those that reach the threshold."""
    outage = served.outage
    if outage:
        cost = cost + outage.price * served.customers * ~outage.supply.is_fed
    every = risks(graph, p_fault, cost, work)
    if outage:
        of_supply = outage_risks(graph, outage.supply, p_fault, work)
        every = Risks(*(one + outage.price * other for one, other in zip(every, of_supply, strict=True)))
        if every.root.sum():
            share = outage.price * of_supply.root.sum() / every.root.sum()
            task.feedback.remark(
                tr("Lost supply is {share:.0%} of the network's risk, and the rest is equipment.", share=share)
            )
    threshold, listed = task.options["threshold"], int(task.options["top"])
    return every, accidents(graph, p_fault, cost, every, threshold, listed, work, outage)


def _unfed(task: Task, graph: Graph, served: Served, pieces: pd.DataFrame, doubts: list[str]) -> pd.DataFrame:
    """A place to check in each separate part that has no source, where others have one."""
    rows = task.layers["components"]
    pieces = pieces[served.is_unfed[pieces["at"]]]
    rows.note(np.isin(np.arange(rows.length), pieces["owner"]), tr("no source feeds it"))
    first = pieces["owner"].groupby(graph.island[pieces["at"]]).min().to_numpy(dtype=int)
    ids, customers = names_of(rows)[first], served.customers[served.is_unfed].sum()
    if len(first) or customers:
        named = ids.tolist() or [tr("sector {number}", number=at + 1) for at in np.flatnonzero(served.is_unfed)]
        doubts.append(without_source(named, max(len(first), 1), customers))
    shapes = np.full(len(first), None) if rows.shapes is None else shapely.point_on_surface(rows.shapes[first])
    return fixes(NO_SOURCE, ids, shapes)


def _report(task: Task, graph: Graph, found: Accidents, components: pd.DataFrame, *, is_doubted: bool) -> None:
    rows, (root, total, _, root_error, total_error, _) = task.layers["components"], found.risks
    if is_doubted:
        risk = tr(
            "Their risk adds up to {risk:,.6g}, if the network was read rightly, which the warnings put in doubt.",
            risk=root.sum(),
        )
    elif root_error.sum() <= 1e-12 * root.sum():
        risk = tr("Their risk adds up to {risk:,.6g}, which is exact.", risk=root.sum())
    else:
        risk = tr(
            "Their risk adds up to {risk:,.6g}, and the cases that were cut off add at most {error:,.3g}.",
            risk=root.sum(),
            error=root_error.sum(),
        )
    size = tr(
        "{sectors} in {parts}, with {breakers} between them.",
        sectors=tr_count("{count:,} sector", "{count:,} sectors", graph.count),
        parts=tr_count("{count:,} separate part", "{count:,} separate parts", graph.island.max() + 1),
        breakers=tr_count("{count:,} breaker", "{count:,} breakers", len(graph.stuck)),
    )
    task.feedback.remark(f"{size} {risk}")
    if not len(graph.stuck):
        doubt = tr("The network has no breaker, so a fault takes all that is connected.")
        cure = (
            tr("Does the table have the column p_stuck?")
            if "links" in task.layers
            else tr("Give them with --breakers.")
        )
        task.feedback.warn(f"{doubt} {cure}")
    if (loose := total_error > _LOOSE * total).any():
        where = components.index[loose[components["sector"] - 1]]
        rows.note(np.isin(np.arange(rows.length), where), tr("its risk may be much higher: see err_total"))
        task.feedback.warn(
            tr_count(
                "In {count:,} sector the true r_total may be over {share:.0%} higher, since too many cases "
                "were cut off. Do not rely on their ranks: see err_total, and give a larger --effort.",
                "In {count:,} sectors the true r_total may be over {share:.0%} higher, since too many cases "
                "were cut off. Do not rely on their ranks: see err_total, and give a larger --effort.",
                int(loose.sum()),
                share=_LOOSE,
            )
        )
    if found.missed:
        task.feedback.warn(
            tr(
                "Accidents of up to {risk:,.3g} may be missing from the list. Give a larger --effort.",
                risk=found.missed,
            )
        )


def _breakers(task: Task, wiring: Wiring, ends: Ints, removed: Floats) -> pd.DataFrame:
    rows, sides = task.layers["components"], {}
    owners = np.r_[names_of(rows), [None]][wiring.owner[_beyond(wiring)]]
    for side, (named, numbered) in enumerate((("from_id", "sector_a"), ("to_id", "sector_b"))):
        sides[named] = np.where(ends[side] < 0, np.array(None), owners[side])
        sides[numbered] = pd.Series(ends[side] + 1, dtype="Int64").mask(ends[side] < 0)
    note = np.where(ends[0] == ends[1], tr("both sides are in one sector"), np.array(None))
    table = wiring.breakers.assign(
        **sides,
        **rank_and_class(removed, removed, task.preferences),
        r_removed=removed,
        note=np.where((ends < 0).any(axis=0), tr("at an end of the network"), note),
    )
    return _placed(table, table["geometry"].to_numpy(), rows)


def _beyond(wiring: Wiring) -> Ints:
    """The pieces on both sides of each breaker. For one at the end of its line, a piece that it meets there."""
    a, b = np.hstack([wiring.solid, wiring.solid[::-1]])
    pieces, step = np.arange(len(wiring.owner)), (wiring.share[a] == 0) & (a != b) & (wiring.owner[b] >= 0)
    pieces[a[step]] = b[step]
    return pieces[wiring.ends]


def _listed(largest: pd.DataFrame, breakers: Array) -> pd.DataFrame:
    return largest.assign(
        rank=np.arange(len(largest)) + 1,
        root=largest["root"] + 1,
        stuck=pd.Series(["; ".join(breakers[stuck]) or None for stuck in largest["stuck"]], dtype=object),
        lost=pd.Series(["; ".join(str(sector + 1) for sector in lost) for lost in largest["lost"]], dtype=object),
    )


def _drawn(shapes: Array, sector: Ints, count: int) -> Array:
    """A layer has one kind of geometry, so each sector is drawn by its lines, if the network has any."""
    parts, piece = shapely.get_parts(shapes, return_index=True)
    kinds, drawn = shapely.get_type_id(parts), np.full(count, None)
    for kind, collect in ((1, shapely.multilinestrings), (3, shapely.multipolygons), (0, shapely.multipoints)):
        if len(chosen := np.flatnonzero(kinds == kind)):
            chosen = chosen[np.argsort(sector[piece[chosen]], kind="stable")]
            return collect(parts[chosen], indices=sector[piece[chosen]], out=drawn)
    return drawn


def _placed(table: pd.DataFrame, shapes: Array, rows: Rows) -> pd.DataFrame:
    table = table.drop(columns="geometry", errors="ignore")
    if rows.shapes is None:
        return table
    return gpd.GeoDataFrame(table, geometry=drawn_in(shapes.astype(object), rows.crs), crs=rows.crs)
