"""Severity, and the risk matrix."""

import numpy as np
import pandas as pd

from gisrisk.catalog.array_types import Array, Ints
from gisrisk.catalog.errors import InputError, unknown
from gisrisk.catalog.language import tr
from gisrisk.inputs.task import Task
from gisrisk.tools.cables import edp

VERDICTS = np.array(["acceptable", "moderate", "unacceptable"], dtype=object)
_LEVELS = ("safety", "environ", "society")
_AMOUNTS = {"tiepi_min": edp.SUPPLY_LIMITS_MIN, "cost_k": edp.MONEY_LIMITS_K}
_UNKNOWN = 3  # At 1 the matrix would call every cable acceptable.


def resolve_severity(task: Task, circuit: Ints) -> Ints:
    """Each row's worst level. It is a guess only where no row of its circuit states one."""
    rows = task.layers["cables"]
    is_told = (
        np.bincount(circuit, np.any([rows.is_stated(name) for name in (*_LEVELS, *_AMOUNTS)], axis=0))[circuit] > 0
    )
    if is_told.any():
        rows.note(~is_told, tr("severity unknown: taken as {level}", level=_UNKNOWN))
    else:
        task.feedback.warn(
            tr(
                "{file} has none of safety, environ, society, tiepi_min and cost_k, so each verdict rests on a "
                "severity of {level}.",
                file=rows.label,
                level=_UNKNOWN,
            )
        )
    levels = [rows.resolve(name, default=np.where(is_told, 1, _UNKNOWN)).astype(int) for name in _LEVELS]
    return np.max([*levels, *(edp.level(rows.resolve(name), limits) for name, limits in _AMOUNTS.items())], axis=0)


def matrix_of(task: Task) -> Ints:
    """Positions in ``VERDICTS``, by severity and level, each from 0."""
    table, names = task.lookups["matrix"], [f"severity_{level}" for level in range(1, 6)]
    for name in table.index.difference(names):
        raise InputError(tr("In the settings' [matrix] {fault}", fault=unknown(tr("row"), name, names)))
    cells: Array = np.argmax(table.loc[names].to_numpy()[..., None] == VERDICTS, axis=-1)
    if (np.diff(cells, axis=0) < 0).any() or (np.diff(cells, axis=1) < 0).any():
        task.feedback.warn(
            tr("In the settings' [matrix] a verdict gets better as severity or level rises. Is it reversed?")
        )
    return cells


def counts(cells: Ints, circuits: pd.DataFrame) -> pd.DataFrame:
    cell = ((circuits["severity"] - 1) * 5 + circuits["fail_level"] - 1).to_numpy()
    severity, level = np.indices((5, 5)).reshape(2, -1) + 1
    table = pd.DataFrame({"severity": severity, "fail_level": level, "verdict": VERDICTS[cells.ravel()]})
    table = table.assign(cables=np.bincount(cell, minlength=25), km=np.bincount(cell, circuits["circuit_km"], 25))
    return table.sort_values("severity", ascending=False, kind="stable")
