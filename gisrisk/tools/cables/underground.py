"""Which rows are underground cable. The models know nothing of overhead lines."""

import re

import numpy as np

from gisrisk.catalog.array_types import Mask
from gisrisk.catalog.column_names import plain
from gisrisk.catalog.errors import InputError
from gisrisk.catalog.language import tr, tr_count
from gisrisk.inputs.rows import Rows
from gisrisk.inputs.task import Task

# pandapower has ol and cs, and the BDGD has RD_AER_URB and RD_SUBT_URB.
_OVERHEAD = re.compile(r"(?:^|_)(?:over_?head|overground|aer|aere[oa]s?|aerial|ol|ohl?|freileitung)(?:_|$)")
_UNDERGROUND = re.compile(r"(?:^|_)(?:under|sub|buried|enterrad|duct|(?:ug|cs)(?:_|$))")


def _says(rows: Rows, words: re.Pattern[str]) -> Mask:
    stated = rows.stated("laying")
    matching = [text for text in set(stated) if text and words.search(plain(text))]
    return np.isin(stated, np.array(matching, dtype=object))


def are_overhead(rows: Rows) -> Mask:
    """A bare conductor is too, unless its row says otherwise. A row that says both is taken as cable."""
    return (_says(rows, _OVERHEAD) | (rows.stated("insulation") == "bare")) & ~_says(rows, _UNDERGROUND)


def set_aside_overhead(task: Task) -> None:
    rows = task.layers["cables"]
    is_overhead, is_underground = are_overhead(rows), _says(rows, _UNDERGROUND)
    if is_overhead.all() and are_overhead(rows.unsound or rows).all():
        raise InputError(
            tr(
                "{file} has no underground cable: every row is an overhead line, which the models of cables do not "
                "cover. If that is wrong, name another column with --map laying=COLUMN.",
                file=rows.label,
            )
        )
    count = 0
    for some in filter(None, (rows, rows.unsound)):
        some.reject(
            are_overhead(some), tr("is an overhead line, and is set aside. The models are for underground cable.")
        )
        count += int(are_overhead(some).sum())
    if count:
        task.feedback.warn(
            tr_count(
                "{file} has {count:,} row of overhead line, which get no score.",
                "{file} has {count:,} rows of overhead line, which get no score.",
                count,
                file=rows.label,
            )
        )
    if (is_overhead | is_underground).any():
        rows.resolve("laying")
        rows.note(~is_overhead & ~is_underground, tr("not known to be underground"))

    is_bare = rows.stated("insulation") == "bare"
    if rows.constants.get("insulation") == "bare":
        raise InputError(tr("The insulation is set to bare, which no underground cable is. Set it to dry or paper."))
    if (is_bare & is_underground).any():
        rows.note(is_bare & is_underground, tr("underground, but its conductor is given as bare"))
        task.feedback.warn(
            tr_count(
                "{file} gives a bare conductor for {count:,} row of underground cable. "
                "Their insulation was taken as unknown. Check whether they are overhead.",
                "{file} gives a bare conductor for {count:,} rows of underground cable. "
                "Their insulation was taken as unknown. Check whether they are overhead.",
                int((is_bare & is_underground).sum()),
                file=rows.label,
            )
        )
    if "insulation" in rows.columns:
        rows.columns["insulation"] = np.where(is_bare, np.array(None), rows.columns["insulation"])
