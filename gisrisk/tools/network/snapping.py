"""The wiring that a map gives: lines that meet, split at the breakers on them."""

import numpy as np
import pandas as pd
import shapely

from gisrisk.catalog.array_types import Array, Floats, Ints, Mask
from gisrisk.catalog.errors import InputError
from gisrisk.catalog.language import tr, tr_count, translatable
from gisrisk.geometry.linear_referencing import Walk, as_drawn, numbered
from gisrisk.geometry.nearest import within_reach
from gisrisk.inputs.feedback import Feedback
from gisrisk.inputs.id_lookup import NONE, written
from gisrisk.inputs.rows import Rows
from gisrisk.tools.network import fixes
from gisrisk.tools.network.junctions import Junctions, find_junctions
from gisrisk.tools.network.wiring import Wiring, ids_as_text, open_and_tripping

_SAME_PLACE_M = 0.01
_REJECTIONS = {
    fixes.ON_NO_LINE: translatable("lies on no line, and is taken to be absent."),
    fixes.ON_SEVERAL_LINES: translatable("lies on several lines, and is taken to be absent."),
    fixes.ON_BREAKER: translatable("lies on another breaker, and is taken to be absent."),
}


def wiring_from_map(components: Rows, breakers: Rows | None, snap_m: float, feedback: Feedback) -> Wiring | None:
    """None if a switch contradicts itself. A row that only cannot be placed is rejected, and the rest go on."""
    if components.shapes is None or not (shapely.get_dimensions(components.shapes) == 1).any():
        raise InputError(
            tr("{file} has no lines that could be connected by their ends. Give --links.", file=components.label)
        )
    switches = _switch_table(breakers, feedback)
    if switches is None:
        return None
    components.reject(
        shapely.is_missing(components.shapes), tr("has no location, and is left out of the network. Give it one.")
    )
    shapes = components.shapes.copy()
    is_line = shapely.get_dimensions(shapes) == 1
    shapes[is_line] = as_drawn(shapes[is_line], components.crs)
    junctions = find_junctions(shapes, switches["geometry"].to_numpy(), snap_m)
    ids = ids_as_text(components)
    placed, doubtful = _place_switches(switches, junctions, ids, snap_m)
    if breakers:
        for kind, reason in _REJECTIONS.items():
            is_absent = np.isin(np.arange(breakers.length), doubtful[kind])
            breakers.reject(is_absent, f"{tr(reason)} {tr(fixes.CURES[kind])}")
    tapping = junctions.component_at(junctions.taps["point"].to_numpy())
    components.note(np.isin(np.arange(components.length), tapping), tr("joined to a line that it touches in mid-span"))

    places = [fixes.of_switches(kind, switches.loc[rows]) for kind, rows in doubtful.items()]
    for kind, terminals in ((fixes.DANGLING, junctions.dangling), (fixes.PASSING, junctions.passed)):
        places.append(fixes.table(kind, ids[junctions.component_at(terminals)], junctions.terminals[terminals]))
    wiring = _split_at_switches(junctions, placed, components.length)
    wiring.fixes = pd.concat(places)
    return wiring


def _switch_table(breakers: Rows | None, feedback: Feedback) -> pd.DataFrame | None:
    """The closed breakers and the open switches, by their rows. A closed switch that never trips is left out."""
    if breakers is None:
        empty = np.full(0, None)
        return pd.DataFrame({"id": empty, "line": empty, "geometry": empty}).assign(p_stuck=0.0, is_open=False)
    if breakers.shapes is None:
        raise InputError(
            tr(
                "{file} has no geometry. Give it the columns lon and lat; or if it has links, use --links.",
                file=breakers.label,
            )
        )
    is_open, trips = open_and_tripping(breakers)
    if breakers.rejected:
        return None
    matters = is_open | trips
    if not matters.all():
        feedback.remark(
            tr_count(
                "{file}: {count:,} row of closed switches, which never trip.",
                "{file}: {count:,} rows of closed switches, which never trip.",
                int((~matters).sum()),
                file=breakers.label,
            )
        )
    breakers.reject(shapely.is_missing(breakers.shapes) & matters, tr("has no location, and is taken to be absent."))
    table = pd.DataFrame(
        {
            "id": ids_as_text(breakers),
            "p_stuck": breakers.resolve("p_stuck", used=trips),
            "line": breakers.resolve("line"),
            "is_open": is_open,
            "geometry": breakers.shapes,
        }
    )
    return table[matters & breakers.accepted]


def _candidate_lines(switches: pd.DataFrame, junctions: Junctions, ids: Array, snap_m: float) -> pd.DataFrame:
    """A row for each switch (``point``) and each line (``shape``) that it may be on.

    ``at_m`` is its place along the line. If that is an end where just two lines meet, ``joint`` is that junction.
    """
    near = within_reach(switches["geometry"].to_numpy(), junctions.lines, snap_m)
    near["point"] = switches.index.to_numpy()[near["point"]]
    stated = switches["line"].dropna()
    stated_id = pd.Series(written(stated), stated.index, dtype=object).reindex(near["point"]).to_numpy()
    near = near[pd.isna(stated_id) | (stated_id == ids[junctions.component[near["shape"]]])]

    length_m = junctions.length_m[near["shape"]]
    share = near["share"].to_numpy()
    is_at_end = np.minimum(share, 1 - share) * length_m <= snap_m
    nearer_end = share > 0.5
    terminal = near["shape"].to_numpy() + len(junctions.lines) * nearer_end
    junction = junctions.junction[terminal]
    is_at_joint = is_at_end & (junctions.lines_meeting[terminal] == 2)
    return near.assign(
        at_m=np.where(is_at_end, nearer_end, share) * length_m,
        joint=np.where(is_at_joint, junction, NONE),
        joint_has_point=is_at_joint & (np.bincount(junctions.junction)[junction] > 2),
        is_nearest=near["away_m"] <= near.groupby("point")["away_m"].transform("min") + _SAME_PLACE_M,
    )


def _place_switches(
    switches: pd.DataFrame, junctions: Junctions, ids: Array, snap_m: float
) -> tuple[pd.DataFrame, dict[str, pd.Index]]:
    """The switches that have a place, in order of ``shape`` and ``at_m``; and the doubtful rows, by kind of fix."""
    candidates = _candidate_lines(switches, junctions, ids, snap_m)
    by_switch = candidates.groupby("point")
    # Where just two lines meet, a switch is between them whichever of them it is on.
    first_joint = by_switch["joint"].min()
    is_at_one_joint = (first_joint != NONE) & (first_joint == by_switch["joint"].max())
    is_clear = (by_switch.size() == 1) | is_at_one_joint
    is_ambiguous = ~is_clear & (by_switch["is_nearest"].sum() > 1)
    nearest = candidates[candidates["is_nearest"]].sort_values("shape", kind="stable").groupby("point").first()
    placed = nearest[~is_ambiguous].join(switches).sort_values(["shape", "at_m"], kind="stable")

    # Two breakers in series would hardly ever both stick, so a point that was entered twice would hide most of the
    # risk. Each spot therefore keeps one switch: an open one if there is any, and else the likeliest to stick.
    is_new_spot = (placed["shape"].diff() != 0) | (placed["at_m"].diff() > _SAME_PLACE_M)
    spot = is_new_spot.cumsum()
    kept = placed["p_stuck"].mask(placed["is_open"], np.inf).groupby(spot).idxmax()
    at_open_spot = placed.index[placed["is_open"].groupby(spot).transform("any")]
    is_guessed = ~is_clear[placed.index] | (placed["joint_has_point"] & placed["line"].isna())
    doubtful = {
        fixes.ON_NO_LINE: switches.index.difference(is_clear.index),
        fixes.ON_SEVERAL_LINES: is_ambiguous.index[is_ambiguous],
        fixes.ON_BREAKER: placed.index.difference(kept).difference(at_open_spot),
        fixes.NEAR_OTHER_LINES: placed.index[is_guessed],
    }
    return placed.loc[kept], doubtful


def _split_at_switches(junctions: Junctions, switches: pd.DataFrame, component_count: int) -> Wiring:
    """Cut each line into pieces at its switches. The pieces are numbered along each line, and line after line."""
    line_count = len(junctions.lines)
    line = switches["shape"].to_numpy(dtype=np.int64)
    at_m = switches["at_m"].to_numpy(dtype=float)
    cuts = np.bincount(line, minlength=len(junctions.component))
    shape, number_in_shape = numbered(cuts + 1)
    component = junctions.component[shape]
    first_piece = np.flatnonzero(number_in_shape == 0)
    piece_before = line + np.arange(len(line))
    piece_after = piece_before + 1

    from_m = np.zeros(len(shape))
    from_m[piece_after] = at_m
    to_m = np.r_[junctions.length_m, np.zeros(len(junctions.others))][shape]
    to_m[piece_before] = at_m
    piece_m = to_m - from_m
    shapes = np.r_[junctions.lines, junctions.others][shape]
    shapes[cuts[shape] > 0] = None
    is_stretch = (cuts[shape] > 0) & (piece_m > 0)
    if is_stretch.any():
        shapes[is_stretch] = Walk(junctions.lines).stretches(shape[is_stretch], from_m[is_stretch], to_m[is_stretch])

    piece_at_terminal = first_piece[junctions.shape_of_terminal]
    piece_at_terminal[line_count : 2 * line_count] += cuts[:line_count]  # The end of a line is on its last piece.
    # Twice a line's number, plus a share of its length, puts the places on all lines in one order.
    tapped_line = junctions.taps["shape"].to_numpy()
    switch_order = 2 * line + at_m / junctions.length_m[line]
    tapped_piece = tapped_line + np.searchsorted(switch_order, 2 * tapped_line + junctions.taps["share"].to_numpy())
    touching_terminal, touched_polygon = junctions.on_polygons
    # The parts of a multipart row are one conductor, unless a switch on it says otherwise.
    uncut = np.flatnonzero(np.bincount(junctions.component, cuts)[component] == 0)
    solid_links: list[Array] = [
        _links_to_first(piece_at_terminal, junctions.junction),
        _links_to_first(uncut, component[uncut]),
        np.array([piece_at_terminal[junctions.taps["point"]], tapped_piece]),
        np.array([piece_at_terminal[touching_terminal], first_piece[touched_polygon]]),
    ]

    switch_links = np.array([piece_before, piece_after])
    is_open = switches["is_open"].to_numpy(dtype=bool)
    breakers = switches.loc[~is_open, ["id", "p_stuck", "geometry"]]
    row_order = np.argsort(breakers.index)
    return Wiring(
        component=component,
        share=_shares(component, piece_m, shape >= line_count, component_count),
        shapes=shapes,
        solid_links=np.hstack(solid_links),
        open_links=switch_links[:, is_open],
        breaker_links=switch_links[:, ~is_open][:, row_order],
        breakers=breakers.iloc[row_order].reset_index(drop=True),
    )


def _links_to_first(pieces: Ints, key: Ints) -> Ints:
    """Link each piece to the first one that has the same key."""
    return np.array([pieces, pd.Series(pieces).groupby(key).transform("first")])


def _shares(component: Ints, piece_m: Floats, is_point_or_polygon: Mask, component_count: int) -> Floats:
    """Each piece's part of its component: by length, or in equal parts for a component that has no line."""
    has_no_line = np.bincount(component, piece_m, component_count)[component] == 0
    size = np.where(is_point_or_polygon & has_no_line, 1, piece_m)
    return size / np.bincount(component, size, component_count)[component]
