"""The wiring of a map: lines that meet, split at the breakers on them."""

import numpy as np
import pandas as pd
import shapely

from gisrisk.catalog.array_types import Array, Floats, Ints, Mask
from gisrisk.catalog.errors import InputError
from gisrisk.catalog.language import tr, tr_count, translatable
from gisrisk.geometry.linear_referencing import Walk, as_drawn, numbered
from gisrisk.geometry.nearest import within_reach
from gisrisk.inputs.id_lookup import NONE, written
from gisrisk.inputs.rows import Rows
from gisrisk.inputs.task import Task
from gisrisk.tools.network.junctions import Junctions, junctions_of
from gisrisk.tools.network.wiring import Wiring, names_of, open_and_tripping

_SAME_M = 0.01

# The codes of the column kind.
_DANGLING = "dangling end"  # not translated
_PASSING = "passing line"  # not translated
_ON_NONE = "on no line"  # not translated
_ON_SEVERAL = "on several lines"  # not translated
_ON_BREAKER = "on another breaker"  # not translated
_NEAR_OTHERS = "near other lines"  # not translated
UNKNOWN_NODES = "unknown nodes"  # not translated
NO_SOURCE = "no source"  # not translated
CURES = {
    _DANGLING: translatable("If it should meet another line, move it there, or give a larger --snap-m."),
    _PASSING: translatable(
        "A line runs past this junction, and is not connected to it. If it should be, split it here."
    ),
    _ON_NONE: translatable("Move it onto its line, or give a larger --snap-m."),
    _ON_SEVERAL: translatable("Move it along the line that it protects, or name that in the field line."),
    _ON_BREAKER: translatable("Remove one, or name each one's line in the field line."),
    _NEAR_OTHERS: translatable(
        "It was put on the nearest. If that is wrong, move it, or name its line in the field line."
    ),
    "bypassed": translatable("Both its sides are in one sector. Is an open switch missing, or --snap-m too large?"),
    UNKNOWN_NODES: translatable("No component has its nodes. Correct them."),
    NO_SOURCE: translatable(
        "No source feeds this part. Is one missing, or a connection, or is a closed switch given as open?"
    ),
}
_ABSENT = {
    _ON_NONE: translatable("lies on no line, and is taken to be absent."),
    _ON_SEVERAL: translatable("lies on several lines, and is taken to be absent."),
    _ON_BREAKER: translatable("lies on another breaker, and is taken to be absent."),
}


def fixes(kind: str, ids: Array, places: Array) -> pd.DataFrame:
    return pd.DataFrame({"kind": kind, "id": pd.Series(ids, dtype=object), "cure": tr(CURES[kind]), "geometry": places})


def from_map(task: Task) -> Wiring | None:
    """None if a row is at fault."""
    rows, snap_m = task.layers["components"], task.options["snap_m"]
    if rows.shapes is None or not (shapely.get_dimensions(rows.shapes) == 1).any():
        raise InputError(
            tr("{file} has no lines that could be connected by their ends. Give --links.", file=rows.label)
        )
    switches = _switches(task)
    if switches is None:
        return None
    rows.reject(shapely.is_missing(rows.shapes), tr("has no location, and is left out of the network. Give it one."))
    shapes, ids = rows.shapes.copy(), names_of(rows)
    is_line = shapely.get_dimensions(shapes) == 1
    shapes[is_line] = as_drawn(shapes[is_line], rows.crs)
    net = junctions_of(shapes, switches["geometry"].to_numpy(), snap_m)
    placed, doubts = _placed(switches, net, ids, snap_m)
    for kind, at in doubts.items():
        if kind in _ABSENT and len(at):
            where = np.isin(np.arange(task.layers["breakers"].length), at)
            task.layers["breakers"].reject(where, f"{tr(_ABSENT[kind])} {tr(CURES[kind])}")

    tied = np.r_[net.taps["point"], net.inside[0]].astype(int)
    dangling = np.setdiff1d(np.flatnonzero(np.bincount(net.junction)[net.junction] == 1), tied)
    terminals = {_DANGLING: dangling, _PASSING: net.passed}
    tapping = net.owner[net.shape_of[net.taps["point"]]]
    rows.note(np.isin(np.arange(rows.length), tapping), tr("joined to a line that it touches in mid-span"))
    wiring = _split(net, placed, rows)
    wiring.fixes = pd.concat(
        [fixes(kind, switches["id"][at].to_numpy(), switches["geometry"][at].to_numpy()) for kind, at in doubts.items()]
        + [fixes(kind, ids[net.owner[net.shape_of[at]]], net.places[at]) for kind, at in terminals.items()]
    )
    return wiring


def _switches(task: Task) -> pd.DataFrame | None:
    """The breakers and the open switches, by their positions in the layer. ``p_stuck`` is -1 for an open one."""
    rows = task.layers.get("breakers")
    if rows is None:
        return pd.DataFrame({name: np.full(0, None) for name in ("id", "line", "geometry")}).assign(p_stuck=0.0)
    if rows.shapes is None:
        raise InputError(
            tr(
                "{file} has no geometry. Give it the columns lon and lat; or if it has links, use --links.",
                file=rows.label,
            )
        )
    is_open, trips = open_and_tripping(rows)
    if rows.rejected:
        return None
    if closed := int((~is_open & ~trips).sum()):
        task.feedback.remark(
            tr_count(
                "{file}: {count:,} row of closed switches, which never trip.",
                "{file}: {count:,} rows of closed switches, which never trip.",
                closed,
                file=rows.label,
            )
        )
    rows.reject(shapely.is_missing(rows.shapes) & (is_open | trips), tr("has no location, and is taken to be absent."))
    p_stuck = np.where(is_open, -1, rows.resolve("p_stuck", used=trips))
    table = pd.DataFrame(
        {"id": names_of(rows), "line": rows.resolve("line"), "p_stuck": p_stuck, "geometry": rows.shapes}
    )
    return table[(is_open | trips) & rows.accepted]


def _placed(switches: pd.DataFrame, net: Junctions, ids: Array, snap_m: float) -> tuple[pd.DataFrame, dict[str, Ints]]:
    """Those that have a place, in order of ``shape`` and ``at_m``; and the others, by what is wrong."""
    near = within_reach(switches["geometry"].to_numpy(), net.lines, snap_m)
    near["point"] = switches.index.to_numpy()[near["point"]]
    named = switches["line"].dropna()
    named = pd.Series(written(named), named.index, dtype=object).reindex(near["point"]).to_numpy()
    near = near[pd.isna(named) | (named == ids[net.owner[near["shape"]]])]

    length_m, share = net.length_m[near["shape"]], near["share"].to_numpy()
    at_end = np.minimum(share, 1 - share) * length_m <= snap_m
    terminal = near["shape"].to_numpy() + len(net.lines) * (share > 0.5)
    is_joint = at_end & (net.line_ends[terminal] == 2)
    near = near.assign(
        at_m=np.where(at_end, share > 0.5, share) * length_m,
        joint=np.where(is_joint, net.junction[terminal], NONE),
        shared=is_joint & (np.bincount(net.junction)[net.junction[terminal]] > 2),
        tied=near["away_m"] <= near.groupby("point")["away_m"].transform("min") + _SAME_M,
    )
    each = near.groupby("point")
    # Where just two lines meet, it is between them whichever of them it is on.
    is_clear = (each.size() == 1) | ((each["joint"].min() == each["joint"].max()) & (each["joint"].min() != NONE))
    is_lost = ~is_clear & (each["tied"].sum() > 1)
    best = near[near["tied"]].sort_values("shape", kind="stable").groupby("point").first()[~is_lost].join(switches)

    best = best.sort_values(["shape", "at_m"], kind="stable")
    spot = ((best["shape"].diff() != 0) | (best["at_m"].diff() > _SAME_M)).cumsum()
    # Two in series would hardly ever both stick, so a point that was entered twice would hide most of the risk.
    kept = best["p_stuck"].mask(best["p_stuck"] < 0, 2).groupby(spot).idxmax()
    twice = best.index.difference(kept).difference(best.index[best["p_stuck"].groupby(spot).transform("min") < 0])
    doubts = {
        _ON_NONE: switches.index.difference(is_lost.index),
        _ON_SEVERAL: is_lost.index[is_lost],
        _ON_BREAKER: twice,
        _NEAR_OTHERS: best.index[~is_clear[best.index] | (best["shared"] & best["line"].isna())],
    }
    return best.loc[kept], {kind: at.to_numpy(dtype=int) for kind, at in doubts.items()}


def _split(net: Junctions, placed: pd.DataFrame, rows: Rows) -> Wiring:
    count, on, at_m = len(net.lines), placed["shape"].to_numpy(dtype=int), placed["at_m"].to_numpy(dtype=float)
    cuts = np.bincount(on, minlength=len(net.owner))
    shape, number = numbered(cuts + 1)
    first, before = np.flatnonzero(number == 0), on + np.arange(len(on))
    from_m, to_m = np.zeros(len(shape)), np.r_[net.length_m, np.zeros(len(net.others))][shape]
    to_m[before], from_m[before + 1] = at_m, at_m
    owner, piece_m, shapes = net.owner[shape], to_m - from_m, np.r_[net.lines, net.others][shape]
    shapes[cuts[shape] > 0] = None
    if (is_cut := (cuts[shape] > 0) & (piece_m > 0)).any():
        shapes[is_cut] = Walk(net.lines).stretches(shape[is_cut], from_m[is_cut], to_m[is_cut])

    at_terminal = first[net.shape_of]
    at_terminal[count : 2 * count] += cuts[:count]
    tap_on, tap_share = net.taps["shape"].to_numpy(), net.taps["share"].to_numpy()
    tapped = tap_on + np.searchsorted(2 * on + at_m / net.length_m[on], 2 * tap_on + tap_share)
    # The parts of a multipart row are one conductor, unless a breaker on it says otherwise.
    whole = np.flatnonzero(np.bincount(net.owner, cuts)[owner] == 0)
    solid: list[Array] = [
        _tied(at_terminal, net.junction),
        _tied(whole, owner[whole]),
        np.array([at_terminal[net.taps["point"]], tapped]),
        np.array([at_terminal[net.inside[0]], first[net.inside[1]]]),
    ]
    ends, trips = np.array([before, before + 1]), (placed["p_stuck"] >= 0).to_numpy()
    breakers = placed.loc[trips, ["id", "p_stuck", "geometry"]].sort_index()
    ends, opened = ends[:, trips][:, np.argsort(placed.index[trips])], ends[:, ~trips]
    share = _shares(owner, piece_m, shape >= count, rows.length)
    return Wiring(owner, share, shapes, np.hstack(solid), opened, ends, breakers.reset_index(drop=True))


def _tied(item: Ints, key: Ints) -> Ints:
    return np.array([item, pd.Series(item).groupby(key).transform("first")])


def _shares(owner: Ints, piece_m: Floats, is_other: Mask, count: int) -> Floats:
    size = np.where(is_other & (np.bincount(owner, piece_m, count)[owner] == 0), 1, piece_m)
    return size / np.bincount(owner, size, count)[owner]
