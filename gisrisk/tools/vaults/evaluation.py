"""From a vault's fields and surroundings to its losses. Robustness and plan run this again and again."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from gisrisk.catalog.array_types import Floats, Mask
from gisrisk.catalog.language import tr, tr_count
from gisrisk.decision.preferences import Preferences
from gisrisk.inputs.feedback import Feedback
from gisrisk.inputs.rows import DERIVED, Rows
from gisrisk.tools.vaults import condition
from gisrisk.tools.vaults.cover_position import likely_positions
from gisrisk.tools.vaults.cross_section import Street
from gisrisk.tools.vaults.event_rates import chance_in_a_year
from gisrisk.tools.vaults.events import History
from gisrisk.tools.vaults.fields import CONDITION, default_of
from gisrisk.tools.vaults.hazard_radii import flash_boundary, hazard_radii
from gisrisk.tools.vaults.model import Assessment, assess
from gisrisk.tools.vaults.street_values import centreline_in_reach, resolve_doubt, resolve_flows, resolve_street
from gisrisk.tools.vaults.surroundings import Surroundings
from gisrisk.tools.vaults.zones import Zone, hazard_zones, sidewalk_overlap


@dataclass(frozen=True)
class Method:
    """The options that choose between formulas."""

    arc_model: str
    crowd: str


class Evaluation(NamedTuple):
    centreline: pd.DataFrame
    """What the layer of streets says at each vault, with the columns of ``Centrelines``."""
    flash_m: Floats
    zones: dict[str, Zone]
    """With each cover where the map puts it."""
    health_index: Floats
    assessment: Assessment


def evaluate(
    vaults: Rows,
    surroundings: Surroundings,
    history: History | None,
    method: Method,
    preferences: Preferences,
    feedback: Feedback,
) -> Evaluation:
    feedback.progress(0.3, tr("Sizing the hazard zones"))
    flash_m = flash_boundary(vaults, method.arc_model)
    radii = hazard_radii(vaults, flash_m, history.p_thrown if history else np.nan)

    on_sidewalk = surroundings.to_sidewalk_m == 0
    centreline = centreline_in_reach(vaults, surroundings.centrelines, np.max([*radii.values()], axis=0))
    street = resolve_street(vaults, centreline, on_sidewalk)
    doubt = resolve_doubt(vaults, street, on_sidewalk)
    resolve_flows(vaults, centreline, street, surroundings.footfall, surroundings.density_factor)
    overlap = sidewalk_overlap(vaults, street, radii, surroundings.sidewalks, surroundings.to_sidewalk_m)

    feedback.progress(0.6, tr("Scoring"))
    health_index = condition.health_of(vaults)
    _resolve_p_event(vaults, health_index, history, feedback)
    _resolve_consequences(vaults, has_lanes=street.lanes > 0)
    cover_m = vaults["cover_m"]
    positions = ((moved, hazard_zones(moved, radii, cover_m, overlap)) for moved in likely_positions(street, doubt))
    assessment = assess(vaults, positions, preferences, free_flow=method.crowd == "free")
    _note_doubts(vaults, street, assessment)

    zones = hazard_zones(street, radii, cover_m, overlap)
    return Evaluation(centreline, flash_m, zones, health_index, assessment)


def _resolve_p_event(vaults: Rows, health_index: Floats, history: History | None, feedback: Feedback) -> None:
    """Where no column gives the chance of an event, it follows from the log and from the vault's condition."""
    has_health = ~np.isnan(health_index)
    relative_rate = condition.relative_rate(health_index)
    vaults.resolve(
        "p_event",
        context=chance_in_a_year(history.sound_rate * relative_rate) if history else None,
        computed=np.where(has_health, default_of(vaults.layer, "p_event") * relative_rate, np.nan),
    )
    if not has_health.any():
        return
    is_derived = vaults.origins["p_event"] == DERIVED
    for spec in CONDITION:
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


def _resolve_consequences(vaults: Rows, has_lanes: Mask) -> None:
    """Only the fields whose default is a rule, or that count for some vaults alone. The model just reads the others."""
    hurts_riders = vaults.resolve("hurt_veh", used=has_lanes) > 0
    vaults.resolve("veh_ms", used=has_lanes & hurts_riders)
    vaults.resolve("down_sd_h", default=vaults["down_h"] / 2)
    usual_block_h = np.fmin(default_of(vaults.layer, "block_h"), vaults.stated("reopen_h"))
    block_h = vaults.resolve("block_h", default=usual_block_h, used=has_lanes)
    usual_reopen_h = np.maximum(default_of(vaults.layer, "reopen_h"), block_h)
    vaults.resolve("reopen_h", default=usual_reopen_h, used=has_lanes)


def _note_doubts(vaults: Rows, street: Street, assessment: Assessment) -> None:
    vaults.note(street.in_road & ~assessment.reaches_walkers, tr("in the road, out of reach of walkers"))
    vaults.note(assessment.jammed, tr("crowd queue unstable: zone taken as packed"))
    overloaded = vaults["veh_per_h"] >= street.lanes * vaults["lane_cap"]
    vaults.note(overloaded & (assessment.consequences["delay_vh"] > 0), tr("street at capacity: queue lasts 24 h"))
