"""``vault-risk``: from checked layers to the ranking and the zones."""

import numpy as np
import pandas as pd

from gisrisk.catalog.array_types import Array, Floats
from gisrisk.catalog.language import local, tr, tr_count
from gisrisk.catalog.prices import yearly_words
from gisrisk.decision.ranking import rank_table, reasons
from gisrisk.inputs.frames import Frames
from gisrisk.inputs.rows import Rows
from gisrisk.inputs.task import Task
from gisrisk.tools.vaults import centrelines, zones
from gisrisk.tools.vaults.declaration import MANY_VAULTS
from gisrisk.tools.vaults.evaluation import evaluate
from gisrisk.tools.vaults.fields import CUSTOMERS
from gisrisk.tools.vaults.hotspots import hotspots
from gisrisk.tools.vaults.model import Assessment
from gisrisk.tools.vaults.simulation import model_with
from gisrisk.tools.vaults.surroundings import survey
from gisrisk.tools.vaults.values_to_ask import enquiries


def vault_risk(task: Task) -> Frames:
    vaults = task.layers["vaults"]
    surveyed, history = survey(task)
    street, flash_m, sized, health, found = evaluate(task, surveyed)
    table = rank_table(found.losses, task.preferences).assign(
        why=reasons(found.losses, _details(found, vaults)),
        near_st=street["name"].astype("string"),
        flash_m=flash_m,
        r_cover_m=sized["cover"].radius_m,
        r_burn_m=sized["burn"].radius_m,
        a_cover_m2=sized["cover"].walkable.area_m2,
        a_burn_m2=sized["burn"].walkable.area_m2,
        **found.consequences,
        **found.yearly,
        gr_edition=task.options["edition"],
    )
    if not np.isnan(health).all():
        table["health_idx"] = health
    together = yearly_words(table["inj_yr"].sum(), table["money_yr"].sum(), task.preferences.prices.currency)
    task.feedback.remark(
        tr_count(
            "Expected from {count:,} vault in all: {harm}.",
            "Expected from {count:,} vaults in all: {harm}.",
            len(table),
            harm=together,
        )
    )

    _check_curves(task, found)

    frames = {"vaults": table.join(history.vaults), "events": history.events} if history else {"vaults": table}
    to_ask = enquiries(model_with(task, surveyed, is_resolved=True), task.preferences, table["loss"].to_numpy())
    if len(to_ask):
        frames["to_ask"] = to_ask
    if vaults.shapes is None:
        return frames
    if vaults.length >= MANY_VAULTS:
        frames["hotspots"] = hotspots(vaults.shapes, table, vaults.crs)
    task.feedback.progress(0.8, tr("Drawing the hazard zones"))
    frames["zones"] = zones.zone_layer(vaults, sized, table)
    if "streets" in task.layers:
        frames["street_map"] = centrelines.street_map(vaults, task.layers["streets"], task.lookups["street_classes"])
    return frames


def _check_curves(task: Task, found: Assessment) -> None:
    """A curve that ends at a worst level cannot tell larger harms apart."""
    vaults = task.layers["vaults"]
    harms = {
        "money": found.consequences["cost"],
        "outage": vaults.values["down_h"] * vaults.values["customers"] / CUSTOMERS,
        "traffic": found.consequences["delay_vh"],
    }
    for name, amounts in harms.items():
        worst = task.preferences.curves[name].worst
        beyond = int((amounts > worst).sum())
        if beyond:
            end = local(f"{worst:,.10g}")
            if name == "outage":
                end = tr("{hours} h for {customers} customers", hours=end, customers=CUSTOMERS)
            task.feedback.warn(
                tr_count(
                    "The {name} curve ends at {end}. That is less than the harm at {count:,} vault, which it cannot "
                    "tell apart. Raise its worst in the settings.",
                    "The {name} curve ends at {end}. That is less than the harm at {count:,} vaults, which it cannot "
                    "tell apart. Raise its worst in the settings.",
                    beyond,
                    name=name,
                    end=end,
                )
            )


def _details(found: Assessment, vaults: Rows) -> dict[str, Array]:
    def worded(values: Floats, decimals: int, spec: str, phrase: str) -> Array:
        codes, distinct = pd.factorize(np.round(values, decimals))
        texts = [phrase.format(amount=local(format(value, spec))) for value in distinct.tolist()]
        return np.array(texts, dtype=object)[codes]

    injuries = found.consequences["injuries"]
    hurt = worded(injuries, 2, ",.2f", tr("{amount} hurt"))
    hurt[np.round(injuries, 2) == 0] = tr("under 0.01 hurt")
    outage = worded(vaults.values["down_h"], 1, "g", "{amount} h")
    if vaults.is_known("customers"):
        outage = outage + worded(vaults.values["customers"], 0, ",.0f", " " + tr("for {amount} customers"))
    return {
        "human": hurt,
        "money": worded(found.consequences["cost"], 0, ",.0f", tr("costs {amount}")),
        "outage": outage,
        "traffic": worded(found.consequences["delay_vh"], 0, ",.0f", tr("{amount} vehicle-hours")),
    }
