"""Which rows are underground cable. The models know nothing of overhead lines."""

import re

import numpy as np

from gisrisk.catalog.array_types import Mask
from gisrisk.catalog.column_names import plain
from gisrisk.catalog.errors import InputError
from gisrisk.catalog.language import tr, tr_count
from gisrisk.inputs.feedback import Feedback
from gisrisk.inputs.rows import Rows

# pandapower has ol and cs, and the BDGD has RD_AER_URB and RD_SUBT_URB.
_OVERHEAD = re.compile(r"(?:^|_)(?:over_?head|overground|aer|aere[oa]s?|aerial|ol|ohl?|freileitung)(?:_|$)")
_UNDERGROUND = re.compile(r"(?:^|_)(?:under|sub|buried|enterrad|duct|(?:ug|cs)(?:_|$))")


def _laying_matches(cables: Rows, words: re.Pattern[str]) -> Mask:
    stated = cables.stated("laying")
    matching = [text for text in set(stated) if text and words.search(plain(text))]
    return np.isin(stated, np.array(matching, dtype=object))


def are_overhead(cables: Rows) -> Mask:
    """A row is overhead if it says so or has a bare conductor, unless it also says that it is underground."""
    is_bare = cables.stated("insulation") == "bare"
    return (_laying_matches(cables, _OVERHEAD) | is_bare) & ~_laying_matches(cables, _UNDERGROUND)


def set_aside_overhead(cables: Rows, feedback: Feedback) -> None:
    """Reject the overhead lines. An underground cable that is said to be bare gets an unknown insulation."""
    is_overhead = are_overhead(cables)
    is_underground = _laying_matches(cables, _UNDERGROUND)
    if is_overhead.all() and are_overhead(cables.unsound or cables).all():
        raise InputError(
            tr(
                "{file} has no underground cable: every row is an overhead line, which the models of cables do not "
                "cover. If that is wrong, name another column with --map laying=COLUMN.",
                file=cables.label,
            )
        )
    count = 0
    for rows in filter(None, (cables, cables.unsound)):
        overhead = are_overhead(rows)
        rows.reject(overhead, tr("is an overhead line, and is set aside. The models are for underground cable."))
        count += int(overhead.sum())
    if count:
        feedback.warn(
            tr_count(
                "{file} has {count:,} row of overhead line, which get no score.",
                "{file} has {count:,} rows of overhead line, which get no score.",
                count,
                file=cables.label,
            )
        )
    if (is_overhead | is_underground).any():
        cables.resolve("laying")
        cables.note(~is_overhead & ~is_underground, tr("not known to be underground"))

    is_bare = cables.stated("insulation") == "bare"
    if cables.constants.get("insulation") == "bare":
        raise InputError(tr("The insulation is set to bare, which no underground cable is. Set it to dry or paper."))
    if (is_bare & is_underground).any():
        cables.note(is_bare & is_underground, tr("underground, but its conductor is given as bare"))
        feedback.warn(
            tr_count(
                "{file} gives a bare conductor for {count:,} row of underground cable. "
                "Their insulation was taken as unknown. Check whether they are overhead.",
                "{file} gives a bare conductor for {count:,} rows of underground cable. "
                "Their insulation was taken as unknown. Check whether they are overhead.",
                int((is_bare & is_underground).sum()),
                file=cables.label,
            )
        )
    if "insulation" in cables.columns:
        cables.columns["insulation"] = np.where(is_bare, np.array(None), cables.columns["insulation"])
