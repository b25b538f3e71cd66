"""From the survey of each vault to its every value and loss. A study runs this again and again."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from gisrisk.catalog.array_types import Array, Floats
from gisrisk.catalog.language import tr, tr_count
from gisrisk.inputs.feedback import Feedback
from gisrisk.inputs.rows import DERIVED, Rows
from gisrisk.inputs.task import Task
from gisrisk.tools.vaults import condition, events, hazard_radii, hazards, street_values, zones
from gisrisk.tools.vaults.cover_position import likely_positions
from gisrisk.tools.vaults.fields import CONDITION
from gisrisk.tools.vaults.model import Assessment, Zone, assess
from gisrisk.tools.vaults.surroundings import Survey

_PLAIN = ("walk_ms", "revenue", "f_supply", "f_quality", "f_repair", "f_public", "fixed_cost", "down_h", "customers")
_TREE = ("p_thrown", "p_gas", "p_light", "p_confined", "fire_m", "vapour_m")


class Evaluation(NamedTuple):
    street: pd.DataFrame
    """What the map says of it."""
    flash_m: Floats
    zones: dict[str, Zone]
    """Where the point is."""
    health: Floats
    found: Assessment


def evaluate(task: Task, survey: Survey) -> Evaluation:
    vaults = task.layers["vaults"]
    task.feedback.progress(0.3, tr("Sizing the hazard zones"))
    cover_m, flash_m = vaults.resolve("cover_m"), hazard_radii.flash_boundary(vaults, task.options["arc_model"])
    radii = {
        "cover": hazard_radii.cover_reach(vaults, cover_m),
        "burn": hazards.burn_radius(flash_m, vaults.resolve("depth_m"), cover_m),
        **_resolve_event_tree(vaults, survey.p_thrown),
    }

    on_sidewalk = np.zeros(vaults.length, dtype=bool) if survey.to_sidewalk is None else survey.to_sidewalk == 0
    near = street_values.street_in_reach(vaults, survey.streets, np.max([*radii.values()], axis=0))
    street = street_values.resolve_street(vaults, near, on_sidewalk)
    doubt = street_values.resolve_doubt(vaults, street, on_sidewalk)
    street_values.resolve_flows(vaults, near, street, survey.footfall, survey.density)
    if survey.to_sidewalk is None:
        mapped = None
        vaults.note(street.off_model, tr("off the modelled sidewalk: walkers centred on the cover"))
    else:
        sidewalks = np.asarray(task.layers["sidewalks"].shapes)
        mapped = zones.on_mapped_sidewalks(vaults, street, radii, sidewalks, survey.to_sidewalk)

    task.feedback.progress(0.6, tr("Scoring"))
    _resolve_consequences(vaults, street.lanes > 0)
    health = _resolve_chance(vaults, survey.sound_rate, task.feedback)
    positions = ((one, zones.zones_at(one, radii, cover_m, mapped)) for one in likely_positions(street, doubt))
    found = assess(vaults.values, positions, task.preferences, free=task.options["crowd"] == "free")
    vaults.note(street.in_road & ~found.reaches_walkers, tr("in the road, out of reach of walkers"))
    vaults.note(found.jammed, tr("crowd queue unstable: zone taken as packed"))
    overloaded = vaults.values["veh_per_h"] >= street.lanes * vaults.values["lane_cap"]
    vaults.note(overloaded & (found.consequences["delay_vh"] > 0), tr("street at capacity: queue lasts 24 h"))
    return Evaluation(near, flash_m, zones.zones_at(street, radii, cover_m, mapped), health, found)


def _resolve_chance(vaults: Rows, sound_rate: Floats | None, feedback: Feedback) -> Floats:
    """Resolve p_event, and give the health index."""
    health = condition.health_of(vaults)
    ratio, has_health = condition.times_sound(health), ~np.isnan(health)
    vaults.resolve(
        "p_event",
        context=None if sound_rate is None else events.chance_in_a_year(sound_rate * ratio),
        computed=np.where(has_health, np.asarray(vaults.layer.field("p_event").default) * ratio, np.nan),
    )
    is_derived = vaults.origins["p_event"] == DERIVED
    for spec in CONDITION if has_health.any() else ():
        vaults.resolve(spec.name, used=is_derived)
    overruled = has_health & ~is_derived
    if overruled.any():
        feedback.warn(
            tr_count(
                "Age and condition do not count for {count:,} vault whose p_event is given. To use them, set no "
                "p_event, and give --map p_event= with no column.",
                "Age and condition do not count for {count:,} vaults whose p_event is given. To use them, set no "
                "p_event, and give --map p_event= with no column.",
                int(overruled.sum()),
            )
        )
    return health


def _resolve_event_tree(vaults: Rows, explosions: Floats | None) -> dict[str, Floats]:
    """The reach of a gas fire, if there can be one. A row that states nothing of the tree has the thesis's model."""
    branches = np.any([vaults.is_stated(name) for name in _TREE], axis=0)
    by_log = False if explosions is None else ~np.isnan(explosions)
    vaults.resolve("p_thrown", context=explosions, used=branches | by_log)
    gas = vaults.resolve("p_gas", used=branches) > 0
    escapes = gas & (vaults.resolve("p_confined", used=gas) < 1)
    light = vaults.resolve("p_light", used=escapes)
    fire_m = vaults.resolve("fire_m", used=escapes)
    vapour_m = vaults.resolve("vapour_m", default=fire_m, used=escapes)
    vaults.note(escapes & (fire_m + vapour_m == 0), tr("gas but no fire_m: no fire counted"))
    vaults.note(~gas & (fire_m + vapour_m > 0) & ~vaults.is_stated("p_gas"), tr("fire_m but no p_gas: no fire counted"))
    if not escapes.any():
        return {}
    return {"fire": np.where(escapes & (light > 0), fire_m, 0), "vapour": np.where(escapes & (light < 1), vapour_m, 0)}


def _resolve_consequences(vaults: Rows, has_lanes: Array) -> None:
    for name in _PLAIN:
        vaults.resolve(name)
    hurts = vaults.resolve("hurt_veh", used=has_lanes) > 0
    vaults.resolve("veh_ms", used=has_lanes & hurts)
    vaults.resolve("down_sd_h", default=vaults.values["down_h"] / 2)
    usual_block, usual_reopen = (np.asarray(vaults.layer.field(name).default) for name in ("block_h", "reopen_h"))
    block_h = vaults.resolve("block_h", default=np.fmin(usual_block, vaults.stated("reopen_h")), used=has_lanes)
    vaults.resolve("reopen_h", default=np.maximum(usual_reopen, block_h), used=has_lanes)
