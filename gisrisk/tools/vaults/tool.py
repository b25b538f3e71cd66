"""The tool vault-risk: from checked layers to the ranking and the zones."""

import numpy as np
import pandas as pd

from gisrisk.catalog.language import tr
from gisrisk.decision.preferences import Preferences
from gisrisk.decision.ranking import rank_table, reasons
from gisrisk.inputs.feedback import Feedback
from gisrisk.inputs.frames import Frames
from gisrisk.inputs.rows import Rows
from gisrisk.tools.vaults import wording
from gisrisk.tools.vaults.centrelines import StreetData, street_map
from gisrisk.tools.vaults.declaration import MANY_VAULTS
from gisrisk.tools.vaults.evaluation import Evaluation, Method, evaluate
from gisrisk.tools.vaults.events import EventData, event_history
from gisrisk.tools.vaults.hotspots import hotspots
from gisrisk.tools.vaults.pedestrians import PedestrianData
from gisrisk.tools.vaults.simulation import repeatable_model
from gisrisk.tools.vaults.surroundings import survey
from gisrisk.tools.vaults.values_to_ask import values_to_ask
from gisrisk.tools.vaults.zones import zone_layer


def vault_risk(
    vaults: Rows,
    street_data: StreetData,
    sidewalks: Rows | None,
    pedestrian_data: PedestrianData,
    event_data: EventData,
    method: Method,
    edition: int,
    preferences: Preferences,
    feedback: Feedback,
) -> Frames:
    """Rank the vaults by expected loss. The runner fills each ``Data`` and ``Method`` from the layers and options."""
    surroundings = survey(vaults, street_data, sidewalks, pedestrian_data, feedback)
    history = event_history(vaults, event_data, feedback)
    evaluation = evaluate(vaults, surroundings, history, method, preferences, feedback)
    street_names = surroundings.centrelines.names_of(evaluation.centreline)
    ranking = _ranking(vaults, evaluation, street_names, preferences, edition)
    wording.report_total(ranking, preferences, feedback)
    wording.warn_of_short_curves(vaults, ranking, preferences, feedback)

    frames: Frames = {"vaults": ranking}
    if history:
        frames["vaults"] = ranking.join(history.vault_columns)
        frames["events"] = history.matched_events

    model = repeatable_model(vaults, surroundings, history, method)
    to_ask = values_to_ask(model, preferences, ranking["loss"].to_numpy())
    if len(to_ask):
        frames["to_ask"] = to_ask

    if vaults.shapes is not None:
        if vaults.length >= MANY_VAULTS:
            frames["hotspots"] = hotspots(vaults.shapes, ranking, vaults.crs)
        feedback.progress(0.8, tr("Drawing the hazard zones"))
        frames["zones"] = zone_layer(vaults, evaluation.zones, ranking)
        if street_data.streets:
            frames["street_map"] = street_map(vaults, street_data.streets, street_data.street_classes)
    return frames


def _ranking(
    vaults: Rows, evaluation: Evaluation, street_names: pd.Series, preferences: Preferences, edition: int
) -> pd.DataFrame:
    """The result columns of the layer vaults."""
    assessment = evaluation.assessment
    cover, burn = evaluation.zones["cover"], evaluation.zones["burn"]
    ranking = rank_table(assessment.losses, preferences).assign(
        why=reasons(assessment.losses, wording.harms_in_words(vaults, assessment)),
        near_st=street_names,
        flash_m=evaluation.flash_m,
        r_cover_m=cover.radius_m,
        r_burn_m=burn.radius_m,
        a_cover_m2=cover.walkable.area_m2,
        a_burn_m2=burn.walkable.area_m2,
        **assessment.consequences,
        **assessment.yearly,
        gr_edition=edition,
    )
    if not np.isnan(evaluation.health_index).all():
        ranking["health_idx"] = evaluation.health_index
    return ranking
