"""From losses by dimension to ranks, classes and gaps."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from gisrisk.catalog.array_types import Array, Floats, Ints
from gisrisk.catalog.language import tr
from gisrisk.catalog.shared import harm_word
from gisrisk.decision.preferences import Preferences

TIE = 1e-9
"""Losses closer than this, relatively, differ only by rounding, which must not decide a rank."""


def rank_table(losses: Mapping[str, Floats], preferences: Preferences) -> pd.DataFrame:
    """The columns of a ranked layer, from each dimension's weighted loss.

    >>> table = rank_table({"money": np.array([1.0, 4.0, 4.0, 3.0])}, Preferences({}, {}))
    >>> table["rank"].tolist(), table["gap"].tolist()
    ([4, 1, 1, 3], [nan, 1.0, 1.0, 2.0])
    """
    names = np.array(list(losses), dtype=object)
    parts = np.column_stack(list(losses.values()))
    loss = parts.sum(axis=1)
    ordered, level, first = _levels(loss)
    rank = first[level] + 1

    gaps = np.r_[-np.diff(ordered[first]), np.nan, np.nan]
    # Tied assets can differ in their parts, so the next rank stands here as its mean, which no row order changes.
    means = pd.DataFrame(parts).groupby(level).mean().to_numpy()
    below = np.vstack([means[1:], np.full(len(names), np.nan)])[level]
    span = ordered[0] - ordered[first[-1]]
    return pd.DataFrame(
        {
            "rank": rank,
            "class": _classes(loss, rank, preferences),
            "score": 100 * (loss / ordered[0]) if ordered[0] > 0 else np.zeros_like(loss),
            "driver": np.where(loss > 0, names[parts.argmax(axis=1)], np.array(None)),
            "loss": loss,
            "risk": loss - 1,
            **{f"l_{name}": parts[:, i] for i, name in enumerate(names)},
            "gap": gaps[level],
            "gap_ratio": gaps[level] / gaps[level + 1],
            "gap_share": gaps[level] / span if span > 0 else gaps[level],
            **{f"g_{name}": parts[:, i] - below[:, i] for i, name in enumerate(names)},
        }
    )


def _levels(values: Floats) -> tuple[Floats, Ints, Ints]:
    """The values from the worst down; each one's level, which ties share; and where in that order each level starts."""
    order = np.argsort(-values, kind="stable")
    ordered = values[order]
    starts = np.r_[True, ordered[:-1] - ordered[1:] > TIE * ordered[:-1]]
    level = np.empty(len(values), dtype=np.int64)
    level[order] = np.cumsum(starts) - 1
    return ordered, level, np.flatnonzero(starts)


def ranks_of(losses: Floats) -> Ints:
    """The ranks within each row.

    >>> ranks_of(np.array([[1.0, 4.0, 4.0, 3.0]])).tolist()
    [[4, 1, 1, 3]]
    """
    order = np.argsort(-losses, axis=1)
    ordered = np.take_along_axis(losses, order, 1)
    ranks = np.empty(losses.shape, dtype=np.int64)
    starts = np.diff(ordered, axis=1, prepend=np.inf) < -TIE * np.roll(ordered, 1, axis=1)
    np.put_along_axis(ranks, order, np.maximum.accumulate(starts * np.arange(1, losses.shape[1] + 1), axis=1), 1)
    return ranks


def rank_and_class(amount: Floats, tie_breaker: Floats, preferences: Preferences) -> dict[str, Ints]:
    """Ranks and classes by one amount, and by another where that ties.

    >>> rank_and_class(np.array([0.0, 2.0, 0.0]), np.array([1.0, 0.0, 5.0]), Preferences({}, {}))["rank"].tolist()
    [3, 1, 2]
    """
    key = _levels(amount)[1] * len(amount) + _levels(tie_breaker)[1]
    rank = np.searchsorted(np.sort(key), key) + 1
    # By shares, only an asset with nothing of either amount is put in the lowest class whatever its rank.
    size = amount if preferences.limits else amount + tie_breaker
    return {"rank": rank, "class": _classes(size, rank, preferences)}


def _classes(loss: Floats, rank: Ints, preferences: Preferences) -> Ints:
    if preferences.limits:
        return np.searchsorted(preferences.limits, loss, side="right") + 1
    worse_percent = np.cumsum(preferences.shares[:0:-1])
    by_share = 5 - np.searchsorted(worse_percent * len(loss), (rank - 1) * 100, side="right")
    return np.where(loss > 0, by_share, 1)


def reasons(losses: Mapping[str, Floats], details: Mapping[str, Array] | None = None) -> Array:
    """The two largest parts of each loss in words, each with the tool's own detail.

    >>> parts = {"money": np.array([1.0]), "outage": np.array([3.0])}
    >>> reasons(parts, {"money": np.array(["75,000"]), "outage": np.array(["4 h"])})[0], reasons(parts)[0]
    ('outage 75% (4 h), money 25% (75,000)', 'outage 75%, money 25%')
    """
    parts = np.column_stack(list(losses.values()))
    total = parts.sum(axis=1, keepdims=True)
    percent = np.rint(100 * parts / np.where(total > 0, total, 1)).astype(np.int64)
    shares = np.array([[f"{word} {value}%" for value in range(101)] for word in map(harm_word, losses)], dtype=object)
    detail = np.column_stack([details[name].astype(object, copy=False) for name in losses]) if details else None
    rows = np.arange(len(parts))

    def worded(which: Ints) -> list[str]:
        texts = shares[which, percent[rows, which]].tolist()
        if detail is None:
            return texts
        return [f"{text} ({words})" for text, words in zip(texts, detail[rows, which].tolist(), strict=True)]

    first, *others = np.argsort(-parts, axis=1, kind="stable").T
    texts = worded(first)
    if others:
        second = others[0]
        choices = zip(texts, worded(second), percent[rows, second].tolist(), strict=True)
        texts = [f"{text}, {more}" if share else text for text, more, share in choices]
    return np.where(total[:, 0] > 0, np.array(texts, dtype=object), tr("no loss"))
