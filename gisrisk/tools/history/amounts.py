"""What each asset adds to a total."""

import numpy as np
import pandas as pd

from gisrisk.catalog.array_types import Floats, Mask
from gisrisk.catalog.errors import InputError, listing, row_count
from gisrisk.catalog.language import tr, tr_count
from gisrisk.catalog.prices import YEARLY
from gisrisk.inputs.feedback import Feedback
from gisrisk.inputs.rows import Rows
from gisrisk.tools.history.declaration import PARTS
from gisrisk.tools.history.ranked_assets import drawn_km, result_column

_ROUNDING = 1e-4  # Of the largest amount: a shapefile or a spreadsheet may have cut the digits.


def amounts_of(ranking: Rows, feedback: Feedback) -> pd.DataFrame:
    """A row for each of ``ranking.with_unsound()``, and a column for each sum. An unscored asset has 0."""
    assets = ranking.with_unsound()
    amount = result_column(ranking, "summed")
    known = ~np.isnan(amount)
    if not known.any():
        if "summed" in ranking.columns:
            raise InputError(
                tr(
                    "{file}: the column to add up is empty in every row. Name another with --map summed=COLUMN, such "
                    "as threat for a result of lightning-risk without outages.",
                    file=ranking.label,
                )
            )
        raise InputError(
            tr(
                "{file} has no amount that is known to add up, such as loss, fail_idx or rate_y. Name one with --map "
                "summed=COLUMN. The risk of a vault or a pipeline is loss - 1, and is no such amount.",
                file=ranking.label,
            )
        )
    weight = _share_of_repeated(assets, amount, feedback)
    sums = {"total": amount} | _parts(assets, amount, feedback) | _yearly(ranking, known, feedback)
    table = pd.DataFrame({name: np.where(known, values * weight, 0) for name, values in sums.items()})
    table = table.assign(assets=1.0, unscored=~known)
    in_top_class = _top_class(assets, result_column(ranking, "rank"), known)
    if in_top_class is not None:
        table["top_class"] = in_top_class & known
    if not known.all():
        feedback.warn(
            tr_count(
                "{file}: {lacking:,} of {count:,} asset have no amount, so the totals that hold them are too low. The "
                "column unscored counts them.",
                "{file}: {lacking:,} of {count:,} assets have no amount, so the totals that hold them are too low. "
                "The column unscored counts them.",
                len(known),
                file=ranking.label,
                lacking=(~known).sum(),
            )
        )
    return table.astype(float)


def _share_of_repeated(assets: Rows, amount: Floats, feedback: Feedback) -> Floats:
    """Each row's part of an amount that several repeat: by length if all of them are lines, and else equal."""
    key = pd.Series(assets.stated("shared_by"), dtype=object).where(~np.isnan(amount))
    is_own = np.allclose(amount[key.notna()], assets.stated("own_idx")[key.notna()], rtol=1e-9, atol=0)
    if is_own or not key.dropna().duplicated().any():
        return np.ones(len(amount))
    if (pd.Series(amount).groupby(key).nunique() > 1).any():
        feedback.warn(
            tr(
                "{file}: the amounts differ among rows with one shared_by, so each row counts in full. If rows repeat "
                "an amount, as where two results were merged, the totals are too high: roll up each by itself.",
                file=assets.label,
            )
        )
        return np.ones(len(amount))
    length = pd.Series(drawn_km(assets))
    size = length.where(length.notna().groupby(key).transform("mean") == 1, 1.0)
    feedback.warn(
        tr(
            "{file}: {rows} repeat the amounts of {groups:,} sectors, circuits or assets. Each amount counts once, "
            "shared among its rows. Their own layer is the surer one to roll up: a sector that is only part of a line "
            "has no row here. --map shared_by= counts every row in full.",
            file=assets.label,
            rows=row_count(int(key.notna().sum())),
            groups=key.nunique(),
        )
    )
    return (size / size.groupby(key).transform("sum")).fillna(1.0).to_numpy()


def _parts(assets: Rows, amount: Floats, feedback: Feedback) -> dict[str, Floats]:
    """The losses by dimension, if they make up the amount."""
    parts = {f"t_{name}": np.nan_to_num(assets.stated(f"l_{name}")) for name in PARTS if f"l_{name}" in assets.columns}
    if parts and np.nanmax(np.abs(sum(parts.values()) - amount)) > _ROUNDING * np.nanmax(amount):
        feedback.remark(
            tr("{file}: the l_ columns that are known do not make up the amount, so none is summed.", file=assets.label)
        )
        return {}
    return parts


def _yearly(ranking: Rows, known: Mask, feedback: Feedback) -> dict[str, Floats]:
    """Injuries and money a year, if every scored asset has them. Two results that were merged may not."""
    yearly = {column.name: result_column(ranking, column.name) for column in YEARLY if column.name in ranking.columns}
    partial = [name for name, values in yearly.items() if np.isnan(values[known]).any()]
    if partial:
        feedback.warn(
            tr(
                "{file}: some scored assets lack {columns}, so that is not added up.",
                file=ranking.label,
                columns=listing(partial),
            )
        )
    return {name: values for name, values in yearly.items() if name not in partial}


def _top_class(assets: Rows, rank: Floats, known: Mask) -> Mask | None:
    """The assets in class 5, or else those with the verdict unacceptable. None if the result has neither.

    A result with verdicts may have a column class of the user's own, which does not follow the rank.
    """
    level = pd.to_numeric(pd.Series(assets.stated("class"), dtype=object), errors="coerce").to_numpy(dtype=float)
    verdict = assets.stated("verdict")
    by_rank = level[known][np.argsort(rank[known], kind="stable")]
    has_verdicts = pd.Series(verdict).isin(["unacceptable", "moderate", "acceptable"]).any()
    follows_rank = (np.diff(by_rank) <= 0).all() and np.ptp(by_rank) > 0
    if np.isin(by_rank, range(1, 6)).all() and (follows_rank or not has_verdicts):
        return level == 5
    return verdict == "unacceptable" if has_verdicts else None
