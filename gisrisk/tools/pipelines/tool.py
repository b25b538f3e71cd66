"""The tool pipeline-risk."""

import geopandas as gpd
import numpy as np
import pandas as pd

from gisrisk.catalog.array_types import Array, Floats
from gisrisk.catalog.language import local, tr, tr_count
from gisrisk.catalog.prices import yearly_words
from gisrisk.decision.ranking import rank_table, reasons
from gisrisk.geometry.globe import drawn_in
from gisrisk.geometry.line_buffers import bands
from gisrisk.inputs.frames import Frames
from gisrisk.inputs.rows import ASSUMED, Rows
from gisrisk.inputs.task import Task
from gisrisk.tools.pipelines import fire, model
from gisrisk.tools.pipelines.checks import check_scale, explain_defaults
from gisrisk.tools.pipelines.route import resolve_route
from gisrisk.tools.pipelines.scenarios import pairs_of
from gisrisk.tools.pipelines.surroundings import high_consequence, resolve_surroundings

_PLAIN = ("p_exposed", "price_m3", "penalty_s", "damage_j", "vapour_pa", "rh_pct")
COSTS = ("rupt_cost", "punc_cost")
OF_SECTION = (*_PLAIN, *COSTS, "diam_m", "press_kpa", "length_m", "station_m", "people", "veg_frac", "flow_m3s")
OF_SCENARIO = ("hole_m2", "leak_m3s", "burn_ratio", "spread", "quench_hz", "repair_x")
FLAGS = ("burns", "is_puncture")
_MEANS = ("injuries", "cost", "burnt_m2")
_GAS_M_S, _ATMOSPHERE_KPA = 5, 101.325
_BATCH = 20_000  # Few enough to stay in the processor's cache.


def resolved(task: Task) -> tuple[dict[str, Floats], pd.DataFrame]:
    """Each section's radii, and a row for each section and scenario."""
    rows = task.layers["sections"]
    _resolve_pipe(task, rows)
    resolve_route(task)
    radii = {
        "danger": model.danger_radius(rows.values),
        "impact": fire.impact_radius(1000 * rows.values["press_kpa"], rows.values["diam_m"]),
    }
    resolve_surroundings(task, radii["danger"])
    explain_defaults(task)
    return radii, pairs_of(task)


def pipeline_risk(task: Task) -> Frames:
    rows, (radii, pairs) = task.layers["sections"], resolved(task)
    if not len(kept := np.flatnonzero(rows.accepted)):
        return {}

    pairs = _assessed(task, rows, pairs)
    names = list(task.preferences.weights)
    sums = pairs[[*names, *_MEANS]].mul(pairs["p"], axis=0).assign(p=pairs["p"]).groupby(pairs["at"]).sum()
    losses, means = {name: sums[name].to_numpy() for name in names}, sums.div(sums["p"], axis=0).fillna(0)
    check_scale(task, pairs, kept)
    table = rank_table(losses, task.preferences).set_axis(kept)
    table = table.join(means[list(_MEANS)]).assign(
        why=reasons(losses, _details(means)),
        loss_km=table["loss"] / rows.values["length_m"][kept] * 1000,
        cdr_m=radii["danger"][kept],
        pir_m=radii["impact"][kept],
        p_fail=sums["p"],
        **model.yearly(sums["p"].to_numpy(), means["injuries"].to_numpy(), means["cost"].to_numpy(), task.preferences),
        gr_edition=task.options["edition"],
        **({"part": rows.pieces.number[kept] + 1} if rows.pieces else {}),
    )
    together = yearly_words(table["inj_yr"].sum(), table["money_yr"].sum(), task.preferences.prices.currency)
    task.feedback.remark(
        tr_count(
            "Expected from {count:,} section in all: {harm}.",
            "Expected from {count:,} sections in all: {harm}.",
            len(table),
            harm=together,
        )
    )
    frames: Frames = {"sections": table}
    if "buildings" in task.layers:
        task.feedback.progress(0.7, tr("Counting buildings"))
        columns, frames["hca"] = high_consequence(task, radii["impact"])
        frames["sections"] = table.join(columns)
    if rows.shapes is not None:
        task.feedback.progress(0.8, tr("Drawing the zones"))
        frames["zones"] = _zones(rows, table, {kind: radius[kept] for kind, radius in radii.items()})
    if task.options["by_scenario"]:
        frames["outcomes"] = pairs.assign(loss=pairs["p"] * pairs[names].sum(axis=1)).set_index("at")
    return frames


def _resolve_pipe(task: Task, rows: Rows) -> None:
    for name in ("diam_m", "press_kpa"):
        rows.resolve(name)
        spec, is_assumed = rows.layer.field(name), rows.origins[name] == ASSUMED
        rows.note(is_assumed, tr("{name} unknown: taken as {default}", name=name, default=spec.default_text))
        if is_assumed.any():
            task.feedback.warn(
                tr_count(
                    "{file} has no {name} in {count:,} row, whose zones are then those of the paper's small line. If "
                    'it has such a column, use --map "{name}=COLUMN UNIT".',
                    "{file} has no {name} in {count:,} rows, whose zones are then those of the paper's small line. "
                    'If it has such a column, use --map "{name}=COLUMN UNIT".',
                    int(is_assumed.sum()),
                    file=rows.label,
                    name=name,
                )
            )
    rows.resolve("flow_m3s", default=usual_flow(rows, rows.values["diam_m"], rows.values["press_kpa"]))
    for name in COSTS:
        rows.resolve(name, used=rows.is_stated(name) | bool(rows.layer.field(name).default))
    for name in _PLAIN:
        rows.resolve(name)


def usual_flow(rows: Rows, diam_m: Floats, press_kpa: Floats) -> Floats:
    """The edition's default, or else what the pipe would carry."""
    default = rows.layer.field("flow_m3s").default
    if default is not None:
        return np.full(np.shape(diam_m), float(default))
    return _GAS_M_S * fire.bore_area(diam_m) * (1 + press_kpa / _ATMOSPHERE_KPA)


def is_over_disc(task: Task) -> bool:
    over_disc = task.options["flux"] == "disc" or (task.options["flux"] == "auto" and "scenarios" not in task.layers)
    if over_disc:
        task.feedback.remark(tr("The heat on people is taken at each one's distance. --flux changes that."))
    else:
        task.feedback.remark(tr("The heat on people is taken at the zone's edge. --flux changes that."))
    return bool(over_disc)


def _assessed(task: Task, rows: Rows, pairs: pd.DataFrame) -> pd.DataFrame:
    at, found, over_disc = pairs["at"].to_numpy(), [], is_over_disc(task)
    for start in range(0, len(pairs), _BATCH):
        task.feedback.progress(0.3 + 0.4 * start / len(pairs), tr("Scoring"))
        some = slice(start, start + _BATCH)
        values = {name: rows.values[name][at[some]] for name in OF_SECTION}
        values |= {name: pairs[name].to_numpy(dtype=float)[some] for name in (*OF_SCENARIO, *FLAGS)}
        losses, figures = model.assess(values, task.preferences, over_disc=over_disc)
        found.append(pd.DataFrame(losses | figures))
    table = pd.concat(found, ignore_index=True)
    if not np.isfinite(table.to_numpy()).all():
        raise ArithmeticError("A consequence is not a number. No ranking is better than a wrong one.")
    return pairs.join(table)


def _details(means: pd.DataFrame) -> dict[str, Array]:
    def worded(column: str, spec: str, phrase: str) -> Array:
        texts = [phrase.format(amount=local(format(value, spec))) for value in means[column].tolist()]
        return np.array(texts, dtype=object)

    return {
        "human": worded("injuries", ".2g", tr("{amount} hurt")),
        "money": worded("cost", ",.0f", "{amount}"),
        "nature": worded("burnt_m2", ",.0f", "{amount} m2"),
    }


def _zones(rows: Rows, table: pd.DataFrame, radii: dict[str, Floats]) -> gpd.GeoDataFrame:
    columns = [table[["rank", "class", "loss"]].assign(kind=kind, radius_m=radius) for kind, radius in radii.items()]
    zones = pd.concat(columns).sort_index(kind="stable")
    lines, radius_m = np.asarray(rows.shapes)[zones.index], zones["radius_m"].to_numpy()
    starts = range(0, len(zones), _BATCH // 20)
    shapes = [
        drawn_in(bands(lines[at : at + _BATCH // 20], radius_m[at : at + _BATCH // 20]), rows.crs) for at in starts
    ]
    return gpd.GeoDataFrame(zones, geometry=np.concatenate(shapes), crs=rows.crs)
