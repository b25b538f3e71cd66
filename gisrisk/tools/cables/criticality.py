"""The severity of a failure, and the risk matrix."""

import numpy as np
import pandas as pd

from gisrisk.catalog.array_types import Ints
from gisrisk.catalog.errors import InputError, unknown
from gisrisk.catalog.language import tr
from gisrisk.inputs.feedback import Feedback
from gisrisk.inputs.rows import Rows
from gisrisk.tools.cables import edp

VERDICTS = np.array(["acceptable", "moderate", "unacceptable"], dtype=object)
_LEVEL_FIELDS = ("safety", "environ", "society")
_LIMITS_BY_FIELD = {"tiepi_min": edp.SUPPLY_LIMITS_MIN, "cost_k": edp.MONEY_LIMITS_K}
_UNKNOWN_SEVERITY = 3  # At 1 the matrix would call every cable acceptable.


def resolve_severity(cables: Rows, circuit: Ints, feedback: Feedback) -> Ints:
    """Each row's worst level, from 1 to 5. It is a guess only where no row of its circuit states one."""
    row_states_any = np.any([cables.is_stated(name) for name in (*_LEVEL_FIELDS, *_LIMITS_BY_FIELD)], axis=0)
    is_known = np.bincount(circuit, row_states_any)[circuit] > 0
    if is_known.any():
        cables.note(~is_known, tr("severity unknown: taken as {level}", level=_UNKNOWN_SEVERITY))
    else:
        feedback.warn(
            tr(
                "{file} has none of safety, environ, society, tiepi_min and cost_k, so each verdict rests on a "
                "severity of {level}.",
                file=cables.label,
                level=_UNKNOWN_SEVERITY,
            )
        )
    default = np.where(is_known, 1, _UNKNOWN_SEVERITY)
    levels: list[Ints] = [cables.resolve(name, default=default).astype(np.int64) for name in _LEVEL_FIELDS]
    levels += [edp.level(cables.resolve(name), limits) for name, limits in _LIMITS_BY_FIELD.items()]
    return np.max(levels, axis=0)


def verdict_matrix(table: pd.DataFrame, feedback: Feedback) -> Ints:
    """The lookup ``matrix`` as positions in ``VERDICTS``: a row for each severity, a column for each failure level."""
    names = [f"severity_{level}" for level in range(1, 6)]
    misnamed = table.index.difference(names)
    if len(misnamed):
        raise InputError(tr("In the settings' [matrix] {fault}", fault=unknown(tr("row"), misnamed[0], names)))
    verdicts = np.argmax(table.loc[names].to_numpy()[..., None] == VERDICTS, axis=-1)
    if (np.diff(verdicts, axis=0) < 0).any() or (np.diff(verdicts, axis=1) < 0).any():
        feedback.warn(tr("In the settings' [matrix] a verdict gets better as severity or level rises. Is it reversed?"))
    return verdicts


def matrix_table(verdicts: Ints, circuits: pd.DataFrame) -> pd.DataFrame:
    """The number and the length of the circuits in each cell of the matrix."""
    cell = np.ravel_multi_index((circuits["severity"] - 1, circuits["fail_level"] - 1), verdicts.shape)
    severity, fail_level = np.indices(verdicts.shape).reshape(2, -1) + 1
    table = pd.DataFrame(
        {
            "severity": severity,
            "fail_level": fail_level,
            "verdict": VERDICTS[verdicts.ravel()],
            "cables": np.bincount(cell, minlength=verdicts.size),
            "km": np.bincount(cell, circuits["circuit_km"], verdicts.size),
        }
    )
    return table.sort_values("severity", ascending=False, kind="stable")
