"""The tool cable-risk."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from gisrisk.catalog.array_types import Array, Floats, Ints
from gisrisk.catalog.language import tr, tr_count
from gisrisk.catalog.years import option_year
from gisrisk.decision.preferences import DEFAULT_SHARES, Preferences
from gisrisk.decision.ranking import rank_and_class
from gisrisk.geometry.projections import WGS84, reproject
from gisrisk.inputs.feedback import Feedback
from gisrisk.inputs.frames import Frames
from gisrisk.inputs.id_lookup import written
from gisrisk.inputs.log_period import today
from gisrisk.inputs.rows import Rows
from gisrisk.tools.cables import criticality, edp
from gisrisk.tools.cables.circuits import Chaining, chain_segments, unreadable
from gisrisk.tools.cables.factors import resolve_age, resolve_length
from gisrisk.tools.cables.indices import Indices, ModelChoice, segment_indices
from gisrisk.tools.cables.site import SiteSources
from gisrisk.tools.cables.underground import are_overhead, set_aside_overhead

_FAR_SHORTER = 0.5  # Of the circuit length that the published limits were made for.


def cable_risk(
    cables: Rows,
    chaining: Chaining,
    site: SiteSources,
    model_choice: ModelChoice,
    as_of: str | None,
    matrix: pd.DataFrame,
    preferences: Preferences,
    feedback: Feedback,
) -> Frames:
    """Score each segment, add the scores up by circuit, and place each circuit in the risk matrix."""
    verdicts = criticality.verdict_matrix(matrix, feedback)
    year = option_year(as_of, end=True) if as_of else today()
    is_cable = ~np.r_[are_overhead(cables), are_overhead(unreadable(cables))]
    set_aside_overhead(cables, feedback)
    length_km = resolve_length(cables, feedback)
    age_y = resolve_age(cables, year, latest_year=year)
    if not as_of and cables.is_stated("installed").any():
        feedback.remark(tr("Ages are as of today. --as-of fixes the date, so that a run can be repeated."))
    if preferences.shares != DEFAULT_SHARES:
        feedback.warn(tr("The shares under [classes] are not used here. Its limits would set those of fail_level."))

    joints, circuit_of_segment = chain_segments(cables, chaining, feedback, is_cable)
    circuit_of_row = circuit_of_segment[: cables.length]
    indices = segment_indices(cables, model_choice, site, length_km, age_y, joints, int(year), feedback)
    severity = criticality.resolve_severity(cables, circuit_of_row, feedback)
    scored = np.flatnonzero(cables.accepted)
    if not len(scored):
        return {}
    incomplete_circuits = np.delete(circuit_of_segment, scored)
    cables.note(
        np.isin(circuit_of_row, incomplete_circuits) & cables.accepted,
        tr("a segment of its circuit is not scored: the indices are too low"),
    )

    circuit, _ = pd.factorize(circuit_of_row[scored])
    circuits = _circuit_results(indices, length_km, severity, scored, circuit, verdicts, preferences)
    if not preferences.limits:
        _warn_of_short_circuits(circuits["circuit_km"].to_numpy(), cables.label, feedback)
    segments = circuits.iloc[circuit].set_axis(scored)
    if indices.pof is not None:
        segments = segments.assign(pof=indices.pof[scored])
    frames = {"cables": segments, "matrix": criticality.matrix_table(verdicts, circuits), "forecast": indices.forecast}
    if len(circuits) < len(scored):
        feedback.remark(
            tr_count(
                "{segments:,} segments chain into {count:,} circuit.",
                "{segments:,} segments chain into {count:,} circuits.",
                len(circuits),
                segments=len(scored),
            )
        )
        frames["cables"] = segments.assign(circuit_no=circuit + 1, own_idx=indices.fail[scored])
        circuits["joints"] = np.bincount(circuit, joints[scored]).round(9)
        frames["circuits"] = _circuit_layer(cables, scored, circuit, circuits)
    return frames


def _warn_of_short_circuits(circuit_km: Floats, label: str, feedback: Feedback) -> None:
    """The index grows with length, so that any cable is acceptable if it is cut small enough."""
    median_km = np.median(circuit_km)
    if median_km < _FAR_SHORTER * edp.CIRCUIT_KM and len(circuit_km) > 1:
        feedback.warn(
            tr(
                "{file}: half of the circuits are under {median:.0f} m, far shorter than the {usual:.0f} m that the "
                "limits of the levels were made for, so the verdicts are too mild. If the rows are segments, chain "
                "them: name columns as from_node and to_node or as circuit with --map, or give --joints or "
                "--chain ends.",
                file=label,
                median=1000 * median_km,
                usual=1000 * edp.CIRCUIT_KM,
            )
        )


def _circuit_results(
    indices: Indices,
    length_km: Floats,
    severity: Ints,
    scored: Ints,
    circuit: Ints,
    verdicts: Ints,
    preferences: Preferences,
) -> pd.DataFrame:
    """A row for each circuit. ``circuit`` holds the circuit number of each of the ``scored`` rows."""

    def total(values: Floats) -> Floats:
        return np.bincount(circuit, values[scored]).astype(float)

    def worst(values: Array) -> Array:
        largest = np.zeros(circuit.max() + 1, dtype=values.dtype)
        np.maximum.at(largest, circuit, values[scored])
        return largest

    fail_idx = total(indices.fail)
    if not np.isfinite(fail_idx).all():
        raise ArithmeticError("A failure index is not a number. No ranking is better than a wrong one.")
    limits = preferences.limits or edp.FAIL_LIMITS
    fail_level = edp.level(fail_idx, limits)
    circuit_severity = worst(severity)
    verdict = verdicts[circuit_severity - 1, fail_level - 1]
    largest_part = np.argmax([total(part) for part in indices.parts.values()], axis=0)
    driver = np.array(list(indices.parts), dtype=object)[largest_part]
    columns = {
        "rank": rank_and_class(verdict.astype(float), fail_idx, preferences)["rank"],
        "verdict": criticality.VERDICTS[verdict],
        "fail_idx": fail_idx,
        "health_idx": total(indices.health) if indices.health_adds_up else worst(indices.health),
        "fail_level": fail_level,
        "priority": edp.priority(fail_idx, limits),
        "severity": circuit_severity,
        "driver": np.where(fail_idx > 0, driver, np.array(None)),
        "circuit_km": total(length_km),
    }
    if indices.poisson:
        model, design = indices.poisson
        gradient = np.column_stack([total(indices.fail * term) for term in design.T])
        columns["fail_lo"], columns["fail_hi"] = model.interval(fail_idx, gradient)
    return pd.DataFrame(columns)


def _circuit_layer(cables: Rows, scored: Ints, circuit: Ints, results: pd.DataFrame) -> pd.DataFrame:
    """The circuits' results, with a name for each and the lines of its segments."""
    stated_names = pd.Series(cables.stated("circuit")[scored], dtype=object).groupby(circuit).first()
    first_segment = scored[np.unique(circuit, return_index=True)[1]]
    first_ids = np.array(written(cables.ids.iloc[first_segment].tolist()), dtype=object)
    table = results.assign(
        circuit_no=results.index + 1,
        circuit=np.where(stated_names.isna(), first_ids, stated_names),
        segments=np.bincount(circuit),
    )
    if cables.shapes is None:
        return table
    order = np.argsort(circuit, kind="stable")
    parts, segment = shapely.get_parts(reproject(cables.shapes[scored[order]], WGS84, cables.crs), return_index=True)
    lines = shapely.multilinestrings(parts, indices=circuit[order][segment])
    return gpd.GeoDataFrame(table, geometry=lines, crs=cables.crs)
