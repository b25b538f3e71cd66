"""What each asset adds to a total."""

import numpy as np
import pandas as pd

from gisrisk.catalog.array_types import Floats, Mask
from gisrisk.catalog.errors import InputError, listing, row_count
from gisrisk.catalog.language import tr, tr_count
from gisrisk.catalog.prices import YEARLY
from gisrisk.inputs.rows import Rows
from gisrisk.inputs.task import Task
from gisrisk.tools.history.declaration import PARTS
from gisrisk.tools.history.ranked_assets import drawn_km, scored

_ROUNDING = 1e-4  # Of the largest amount: a shapefile or a spreadsheet may have cut the digits.


def amounts_of(task: Task) -> pd.DataFrame:
    """A row for each of ``ranking.with_unsound()``, and a column for each sum. An unscored asset has 0."""
    rows = task.layers["ranking"]
    every, amount = rows.with_unsound(), scored(rows, "summed")
    if not (known := ~np.isnan(amount)).any():
        if "summed" in rows.columns:
            raise InputError(
                tr(
                    "{file}: the column to add up is empty in every row. Name another with --map summed=COLUMN, such "
                    "as threat for a result of lightning-risk without outages.",
                    file=rows.label,
                )
            )
        raise InputError(
            tr(
                "{file} has no amount that is known to add up, such as loss, fail_idx or rate_y. Name one with --map "
                "summed=COLUMN. The risk of a vault or a pipeline is loss - 1, and is no such amount.",
                file=rows.label,
            )
        )
    weight = _once(task, every, amount)
    sums = {"total": amount} | _parts(task, every, amount) | _yearly(task, known)
    table = pd.DataFrame({name: np.where(known, values * weight, 0) for name, values in sums.items()})
    table = table.assign(assets=1.0, unscored=~known)
    if (top := _top_class(every, scored(rows, "rank"), known)) is not None:
        table["top_class"] = top & known
    if not known.all():
        task.feedback.warn(
            tr_count(
                "{file}: {lacking:,} of {count:,} asset have no amount, so the totals that hold them are too low. The "
                "column unscored counts them.",
                "{file}: {lacking:,} of {count:,} assets have no amount, so the totals that hold them are too low. "
                "The column unscored counts them.",
                len(known),
                file=rows.label,
                lacking=(~known).sum(),
            )
        )
    return table.astype(float)


def _once(task: Task, every: Rows, amount: Floats) -> Floats:
    """Each row's part of an amount that several repeat: by length if all of them are lines, and else equal."""
    key = pd.Series(every.stated("shared_by"), dtype=object).where(~np.isnan(amount))
    is_own = np.allclose(amount[key.notna()], every.stated("own_idx")[key.notna()], rtol=1e-9, atol=0)
    if is_own or not key.dropna().duplicated().any():
        return np.ones(len(amount))
    if (pd.Series(amount).groupby(key).nunique() > 1).any():
        task.feedback.warn(
            tr(
                "{file}: the amounts differ among rows with one shared_by, so each row counts in full. If rows repeat "
                "an amount, as where two results were merged, the totals are too high: roll up each by itself.",
                file=every.label,
            )
        )
        return np.ones(len(amount))
    length = pd.Series(drawn_km(every))
    size = length.where(length.notna().groupby(key).transform("mean") == 1, 1.0)
    task.feedback.warn(
        tr(
            "{file}: {rows} repeat the amounts of {groups:,} sectors, circuits or assets. Each amount counts once, "
            "shared among its rows. Their own layer is the surer one to roll up: a sector that is only part of a line "
            "has no row here. --map shared_by= counts every row in full.",
            file=every.label,
            rows=row_count(int(key.notna().sum())),
            groups=key.nunique(),
        )
    )
    return (size / size.groupby(key).transform("sum")).fillna(1.0).to_numpy()


def _parts(task: Task, every: Rows, amount: Floats) -> dict[str, Floats]:
    """Only where they make up the amount."""
    parts = {f"t_{name}": np.nan_to_num(every.stated(f"l_{name}")) for name in PARTS if f"l_{name}" in every.columns}
    if parts and np.nanmax(np.abs(sum(parts.values()) - amount)) > _ROUNDING * np.nanmax(amount):
        task.feedback.remark(
            tr("{file}: the l_ columns that are known do not make up the amount, so none is summed.", file=every.label)
        )
        return {}
    return parts


def _yearly(task: Task, known: Mask) -> dict[str, Floats]:
    """Only where every scored asset has them, which two results that were merged may not."""
    rows = task.layers["ranking"]
    found = {column.name: scored(rows, column.name) for column in YEARLY if column.name in rows.columns}
    partial = [name for name, values in found.items() if np.isnan(values[known]).any()]
    if partial:
        task.feedback.warn(
            tr(
                "{file}: some scored assets lack {columns}, so that is not added up.",
                file=rows.label,
                columns=listing(partial),
            )
        )
    return {name: values for name, values in found.items() if name not in partial}


def _top_class(every: Rows, rank: Floats, known: Mask) -> Mask | None:
    """A result of cable-risk has no class of ours, but may have the user's, which does not follow the rank."""
    level = pd.to_numeric(pd.Series(every.stated("class"), dtype=object), errors="coerce").to_numpy(dtype=float)
    verdict = every.stated("verdict")
    by_rank = level[known][np.argsort(rank[known], kind="stable")]
    has_verdicts = (verdict == "unacceptable").any() or (verdict == "moderate").any() or (verdict == "acceptable").any()
    follows = (np.diff(by_rank) <= 0).all() and np.ptp(by_rank) > 0
    if np.isin(by_rank, range(1, 6)).all() and (follows or not has_verdicts):
        return level == 5
    return verdict == "unacceptable" if has_verdicts else None
