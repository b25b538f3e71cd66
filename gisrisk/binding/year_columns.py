"""A column of years, some or all of which are written as dates."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from gisrisk.binding.row_problems import Problems
from gisrisk.catalog.errors import InputError
from gisrisk.catalog.language import tr
from gisrisk.catalog.years import year_of
from gisrisk.inputs.feedback import Feedback
from gisrisk.parsing import dates
from gisrisk.parsing.columns import as_text, distinct
from gisrisk.reading.dataset import Cells


def with_years(cells: Cells, problems: Problems, feedback: Feedback) -> Cells:
    """Replace each date with its year and a fraction. Any other cell stays as it is."""
    if cells.values.dtype.kind in "iuf" and not (cells.values >= 10_000).any():
        return cells
    codes, values = distinct(cells.values)
    texts = [as_text(value).strip() for value in values]
    column_label = f'{cells.source.label}: "{cells.name}"'
    order = dates.settled_order(texts, cells.source.date_order)
    for number, text in enumerate(texts):
        if order == "auto" and dates.is_ambiguous(text):
            raise InputError(
                tr(
                    '{named} is "{text}" in {row}, where the day or the month may come first, and the other dates do '
                    "not settle it. Give --date-order dmy or --date-order mdy.",
                    named=column_label,
                    text=text,
                    row=problems.row_label(int((codes == number).argmax()), cells),
                )
            )
    day_numbers = set(filter(dates.is_day_number, texts))
    # Among as many plain years, five digits are a typing error and not one of Excel's day numbers.
    plain_years = sum(bool(re.fullmatch(r"\d{4}", text)) for text in texts)
    typos = day_numbers if len(day_numbers) <= plain_years else set()
    if day_numbers and not typos:
        feedback.remark(
            tr("{named} was read as Excel's day numbers, in which 43831 is 1 January 2020.", named=column_label)
        )
    years = [None if text in typos else _year(text, order) for text in texts]
    replaced = np.array([*(year or value for year, value in zip(years, values, strict=True)), None], object)
    return replace(cells, values=pd.Series(replaced[codes]).infer_objects())


def _year(text: str, order: str) -> float | None:
    """Only the day counts, so a zone's name after the clock does no harm."""
    moment = dates.read(text, order) or dates.read(re.split(r"[T ,]+\d\d?[:h]", text)[0], order)
    day = moment.day if moment else dates.read_period(text)
    return year_of(day) if day else None
