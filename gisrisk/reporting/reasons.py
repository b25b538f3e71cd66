"""Say why an asset ranks above the next."""

import math
from typing import Any

import pandas as pd

from gisrisk.catalog import Column
from gisrisk.catalog.errors import listing
from gisrisk.catalog.language import tr, tr_count
from gisrisk.decision.ranking import TIE
from gisrisk.reporting.number_formats import is_share, lowered, percent, told_apart, with_unit
from gisrisk.reporting.ranking import Ranking
from gisrisk.writing.wording import sentences


def why_above_next(ranking: Ranking, asset: pd.Series) -> str:
    if ranking.order != "rank":
        return ""
    peers = ranking.count_at(asset["rank"]) - 1
    tie = ""
    if peers:
        tie = tr_count("It shares its rank with {count:,} other.", "It shares its rank with {count:,} others.", peers)
    below = ranking.rows[ranking.rows["rank"] > asset["rank"]]
    if below.empty:
        return sentences(tie, tr("Nothing ranks below it."))

    following = ranking.labelled(below.head(1)).iloc[0]
    rank = following["rank"]
    its_peers = ranking.count_at(rank) - 1
    if its_peers:
        other = tr("{name} and {more:,} more (rank {rank:,.0f})", name=following["label"], more=its_peers, rank=rank)
    else:
        other = tr("{name} (rank {rank:,.0f})", name=following["label"], rank=rank)
    difference = _deciding_difference(ranking, asset, following, other)
    return sentences(tie, difference, _largest_lead(ranking, asset, next_is_tied=its_peers > 0))


def _deciding_difference(ranking: Ranking, asset: pd.Series, following: pd.Series, other: str) -> str:
    """Compare the two in the first of the ranking's columns in which they differ."""
    same = ""
    for name in ranking.ranked_by:
        own = asset[name]
        theirs = following[name]
        if pd.isna(own) or pd.isna(theirs):
            continue
        column = ranking.column(name)
        measure = lowered(column.title)
        is_number = not isinstance(own, str)
        if own == theirs or (is_number and math.isclose(own, theirs, rel_tol=TIE)):
            same = measure
            continue
        if is_number and own < theirs:
            break
        own, theirs = _side_by_side(own, theirs, column)
        places = {"other": other, "measure": measure, "own": own, "theirs": theirs}
        if same:
            return tr(
                "It ranks above {other} because, with the same {same}, its {measure} is {own}, against {theirs}.",
                same=same,
                **places,
            )
        return tr("It ranks above {other} because its {measure} is {own}, against {theirs}.", **places)
    return tr("It ranks above {other}.", other=other)


def _side_by_side(own: Any, theirs: Any, column: Column) -> tuple[str, str]:
    """Two values as texts that differ. The first has the unit."""
    if isinstance(own, str):
        return tr(own), tr(theirs)
    if not is_share(column):
        first, second = told_apart(own, theirs)
    elif percent(own) != percent(theirs):
        first, second = percent(own), percent(theirs)
    else:
        first, second = (f"{text}%" for text in told_apart(100 * own, 100 * theirs))
    return with_unit(first, column), second


def _largest_lead(ranking: Ranking, asset: pd.Series, *, next_is_tied: bool) -> str:
    """Name the dimension in which the asset leads the next rank the most, and those in which it trails."""
    gaps = pd.Series({title: asset.get(f"g_{name}") for name, title in ranking.dimensions.items()}, dtype=float)
    # After rows are deleted, the stored gap may be to a rank that is gone.
    if len(gaps) < 2 or gaps.isna().any() or ranking.result.is_edited(ranking.output):
        return ""
    tolerance = TIE * asset["loss"]
    if not gaps.max() > tolerance:
        return ""
    if next_is_tied:
        lead = tr("Its largest lead over their mean is in {part}", part=gaps.idxmax())
    else:
        lead = tr("Its largest lead is in {part}", part=gaps.idxmax())
    trailing = gaps[gaps < -tolerance].sort_values(kind="stable")
    if trailing.empty:
        return f"{lead}."
    return tr("{lead}; it loses less in {parts}.", lead=lead, parts=listing(trailing.index))
