"""What the map says of each vault, and from there every value and loss. The second part can run again by itself."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from gisrisk.catalog.arrays import Array, Floats
from gisrisk.geometry.nearest import nearest
from gisrisk.job.rows import Rows
from gisrisk.job.task import Task
from gisrisk.vaults import context, events, hazards, reach, zones
from gisrisk.vaults.model import Assessment, Zone, assess

_PLAIN = ("walk_ms", "revenue", "f_supply", "f_quality", "f_repair", "f_public", "fixed_cost", "down_h")
_TREE = ("p_thrown", "p_gas", "p_light", "p_confined", "fire_m", "vapour_m")


class Evaluation(NamedTuple):
    flash_m: Floats
    zones: dict[str, Zone]
    found: Assessment


def survey(task: Task) -> pd.DataFrame:
    """Each vault's street and ``to_sidewalk``; ``density`` with a people raster; and ``p_event`` with events."""
    return survey_with_log(task)[0]


def survey_with_log(task: Task) -> tuple[pd.DataFrame, events.History | None]:
    """The same, and what was made of the events."""
    near, history = _surroundings(task), events.history_of(task)
    return near.assign(p_event=history.p_event) if history else near, history


def _surroundings(task: Task) -> pd.DataFrame:
    vaults, sidewalks = task.layers["vaults"], task.layers.get("sidewalks")
    task.feedback.progress(0.0, "Finding each vault's street")
    near = context.nearest_streets(task).assign(to_sidewalk=np.nan)
    if sidewalks:
        shapes = np.asarray(vaults.shapes), np.asarray(sidewalks.shapes)
        near["to_sidewalk"] = nearest(*shapes, task.options["reach_m"])[1]
    return near.assign(density=context.density_factor(task)) if "people" in task.rasters else near


def evaluate(task: Task, near: pd.DataFrame) -> Evaluation:
    vaults, sidewalks, to_sidewalk = task.layers["vaults"], task.layers.get("sidewalks"), near["to_sidewalk"].to_numpy()
    street = context.resolve_street(vaults, near, to_sidewalk == 0)
    context.resolve_flows(task, near, street)

    task.feedback.progress(0.3, "Sizing the hazard zones")
    cover_m, flash_m = vaults.resolve("cover_m"), reach.flash_boundary(vaults, task.options["arc_model"])
    radii = {
        "cover": reach.cover_reach(vaults, cover_m),
        "burn": hazards.burn_radius(flash_m, vaults.resolve("depth_m"), cover_m),
        **_resolve_event_tree(vaults),
    }
    if sidewalks:
        sized = zones.on_mapped_sidewalks(vaults, street, radii, np.asarray(sidewalks.shapes), to_sidewalk)
    else:
        sized = zones.on_straight_street(vaults, street, radii)

    task.feedback.progress(0.6, "Scoring")
    _resolve_consequences(vaults, street.lanes > 0)
    vaults.resolve("p_event", context=near["p_event"].to_numpy() if "p_event" in near else None)
    found = assess(vaults.values, street, sized, task.preferences, free=task.options["crowd"] == "free")
    walked = sum(zone.walkable.area_m2 for zone in sized.values())
    vaults.note(street.in_road & (walked == 0), "in the road, out of reach of walkers")
    vaults.note(found.jammed, "crowd queue unstable: zone taken as packed")
    overloaded = vaults.values["veh_per_h"] >= street.lanes * vaults.values["lane_cap"]
    vaults.note(overloaded & (found.consequences["delay_vh"] > 0), "street at capacity: queue lasts 24 h")
    return Evaluation(flash_m, sized, found)


def _resolve_event_tree(vaults: Rows) -> dict[str, Floats]:
    """The reach of a gas fire, if there can be one. A row that states nothing of the tree has the thesis's model."""
    branches = np.any([vaults.is_stated(name) for name in _TREE], axis=0)
    vaults.resolve("p_thrown", used=branches)
    gas = vaults.resolve("p_gas", used=branches) > 0
    escapes = gas & (vaults.resolve("p_confined", used=gas) < 1)
    light = vaults.resolve("p_light", used=escapes)
    fire_m = vaults.resolve("fire_m", used=escapes)
    vapour_m = vaults.resolve("vapour_m", default=fire_m, used=escapes)
    vaults.note(escapes & (fire_m + vapour_m == 0), "gas but no fire_m: no fire counted")
    vaults.note(~gas & (fire_m + vapour_m > 0) & ~vaults.is_stated("p_gas"), "fire_m but no p_gas: no fire counted")
    if not escapes.any():
        return {}
    return {"fire": np.where(escapes & (light > 0), fire_m, 0), "vapour": np.where(escapes & (light < 1), vapour_m, 0)}


def _resolve_consequences(vaults: Rows, has_lanes: Array) -> None:
    for name in _PLAIN:
        vaults.resolve(name)
    vaults.resolve("down_sd_h", default=vaults.values["down_h"] / 2)
    usual_block, usual_reopen = (np.asarray(vaults.layer.field(name).default) for name in ("block_h", "reopen_h"))
    block_h = vaults.resolve("block_h", default=np.fmin(usual_block, vaults.stated("reopen_h")), used=has_lanes)
    vaults.resolve("reopen_h", default=np.maximum(usual_reopen, block_h), used=has_lanes)
