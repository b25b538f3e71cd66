"""The tool cable-risk."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from gisrisk.catalog.array_types import Floats, Ints
from gisrisk.catalog.language import tr, tr_count
from gisrisk.decision.preferences import DEFAULT_SHARES
from gisrisk.decision.ranking import rank_and_class
from gisrisk.geometry.projections import WGS84, reproject
from gisrisk.inputs.frames import Frames
from gisrisk.inputs.id_lookup import written
from gisrisk.inputs.rows import Rows
from gisrisk.inputs.task import Task
from gisrisk.tools.cables import criticality, edp
from gisrisk.tools.cables.circuits import chain
from gisrisk.tools.cables.factors import as_of, resolve_age, resolve_length, today
from gisrisk.tools.cables.indices import Indices, indices
from gisrisk.tools.cables.underground import are_overhead, set_aside_overhead

_FAR_SHORTER = 0.5


def cable_risk(task: Task) -> Frames:
    rows, cells, when = task.layers["cables"], criticality.matrix_of(task), as_of(task, today())
    is_cable = ~np.r_[are_overhead(rows), are_overhead(rows.unsound or rows)]
    set_aside_overhead(task)
    length_km, age_y = resolve_length(task), resolve_age(rows, when, when)
    if not task.options["as_of"] and rows.is_stated("installed").any():
        task.feedback.remark(tr("Ages are as of today. --as-of fixes the date, so that a run can be repeated."))
    if task.preferences.shares != DEFAULT_SHARES:
        task.feedback.warn(
            tr("The shares under [classes] are not used here. Its limits would set those of fail_level.")
        )
    joints, of_all = chain(task, task.options["chain"], is_cable)
    found = indices(task, length_km, age_y, joints, int(when))
    severity, kept = criticality.resolve_severity(task, of_all[: rows.length]), np.flatnonzero(rows.accepted)
    if not len(kept):
        return {}
    lacking = np.isin(of_all[: rows.length], np.delete(of_all, kept)) & rows.accepted
    rows.note(lacking, tr("a segment of its circuit is not scored: the indices are too low"))

    circuit = pd.factorize(of_all[kept])[0]
    circuits = _by_circuit(task, found, kept, circuit, length_km, severity, cells)
    _check_lengths(task, circuits["circuit_km"].to_numpy())
    cables = circuits.iloc[circuit].set_axis(kept).assign(**{name: own[kept] for name, own in found.own.items()})
    frames = {"cables": cables, "matrix": criticality.counts(cells, circuits), "forecast": found.forecast}
    if len(circuits) < len(kept):
        task.feedback.remark(
            tr_count(
                "{segments:,} segments chain into {count:,} circuit.",
                "{segments:,} segments chain into {count:,} circuits.",
                len(circuits),
                segments=len(kept),
            )
        )
        frames["cables"] = cables.assign(circuit_no=circuit + 1, own_idx=found.fail[kept])
        frames["circuits"] = _drawn(rows, kept, circuit, circuits.assign(joints=np.bincount(circuit, joints[kept])))
    return frames


def _check_lengths(task: Task, circuit_km: Floats) -> None:
    """The index grows with length, so that any cable is acceptable if it is cut small enough."""
    median_km = np.median(circuit_km)
    if median_km < _FAR_SHORTER * edp.CIRCUIT_KM and len(circuit_km) > 1 and not task.preferences.limits:
        task.feedback.warn(
            tr(
                "{file}: half of the circuits are under {median:.0f} m, far shorter than the {usual:.0f} m that the "
                "limits of the levels were made for, so the verdicts are too mild. If the rows are segments, chain "
                "them: name columns as from_node and to_node or as circuit with --map, or give --joints or "
                "--chain ends.",
                file=task.layers["cables"].label,
                median=1000 * median_km,
                usual=1000 * edp.CIRCUIT_KM,
            )
        )


def _by_circuit(
    task: Task, found: Indices, kept: Ints, circuit: Ints, length_km: Floats, severity: Ints, cells: Ints
) -> pd.DataFrame:
    def total(values: Floats) -> Floats:
        return np.bincount(circuit, values[kept]).astype(float)

    def worst(values: Floats | Ints) -> np.ndarray:
        most = np.zeros(circuit.max() + 1, dtype=values.dtype)
        np.maximum.at(most, circuit, values[kept])
        return most

    fail, limits, severity = total(found.fail), task.preferences.limits or edp.FAIL_LIMITS, worst(severity)
    if not np.isfinite(fail).all():
        raise ArithmeticError("A failure index is not a number. No ranking is better than a wrong one.")
    level = edp.level(fail, limits)
    verdict = cells[severity - 1, level - 1]
    largest = np.argmax([total(part) for part in found.parts.values()], axis=0)
    columns = {
        "rank": rank_and_class(verdict.astype(float), fail, task.preferences)["rank"],
        "verdict": criticality.VERDICTS[verdict],
        "fail_idx": fail,
        "health_idx": worst(found.health) if task.options["model"] == "cnaim" else total(found.health),
        "fail_level": level,
        "priority": edp.priority(fail, limits),
        "severity": severity,
        "driver": np.array([*found.parts, None], dtype=object)[np.where(fail > 0, largest, -1)],
        "circuit_km": total(length_km),
    }
    if found.poisson:
        model, design = found.poisson
        gradient = np.column_stack([total(found.fail * term) for term in design.T])
        columns["fail_lo"], columns["fail_hi"] = model.interval(fail, gradient)
    return pd.DataFrame(columns)


def _drawn(rows: Rows, kept: Ints, circuit: Ints, table: pd.DataFrame) -> pd.DataFrame:
    names = pd.Series(rows.stated("circuit")[kept], dtype=object).groupby(circuit).first()
    first = kept[np.unique(circuit, return_index=True)[1]]
    names = np.where(names.isna(), np.array(written(rows.ids.iloc[first].tolist()), dtype=object), names)
    table = table.assign(circuit_no=table.index + 1, circuit=names, segments=np.bincount(circuit))
    table["joints"] = table["joints"].round(9)
    if rows.shapes is None:
        return table
    order = np.argsort(circuit, kind="stable")
    parts, owner = shapely.get_parts(reproject(rows.shapes[kept[order]], WGS84, rows.crs), return_index=True)
    return gpd.GeoDataFrame(
        table, geometry=shapely.multilinestrings(parts, indices=circuit[order][owner]), crs=rows.crs
    )
