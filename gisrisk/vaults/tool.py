"""``vault-risk``: from checked layers to the ranking and the zones."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from gisrisk.catalog.arrays import Array, Floats
from gisrisk.decision.ranking import rank_table, reasons
from gisrisk.job.task import Frames, Task
from gisrisk.vaults import zones
from gisrisk.vaults.evaluation import evaluate, survey_with_log
from gisrisk.vaults.model import Assessment


def vault_risk(task: Task) -> Frames:
    vaults, (near, history) = task.layers["vaults"], survey_with_log(task)
    flash_m, sized, found = evaluate(task, near)
    table = rank_table(found.losses, task.preferences).assign(
        why=reasons(found.losses, _details(found, vaults.values["down_h"])),
        near_st=near["name"].astype("string"),
        flash_m=flash_m,
        r_cover_m=sized["cover"].radius_m,
        r_burn_m=sized["burn"].radius_m,
        a_cover_m2=sized["cover"].walkable.area_m2,
        a_burn_m2=sized["burn"].walkable.area_m2,
        **found.consequences,
    )
    frames = {"vaults": table.join(history.vaults), "events": history.events} if history else {"vaults": table}
    if vaults.shapes is None:
        return frames
    task.feedback.progress(0.8, "Drawing the hazard zones")
    return frames | {"zones": zones.zone_layer(vaults, sized, table)}


def _details(found: Assessment, down_h: Floats) -> dict[str, Array]:
    def worded(values: Floats, decimals: int, phrase: Callable[[float], str]) -> Array:
        codes, distinct = pd.factorize(np.round(values, decimals))
        return np.array([phrase(value) for value in distinct], dtype=object)[codes]

    return {
        "human": worded(found.consequences["injuries"], 2, "{:,.2f} hurt".format),
        "money": worded(found.consequences["cost"], 0, "costs {:,.0f}".format),
        "outage": worded(down_h, 1, "{:g} h".format),
        "traffic": worded(found.consequences["delay_vh"], 0, "{:,.0f} vehicle-hours".format),
    }
