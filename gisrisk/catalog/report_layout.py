"""What a tool's report shows. Every part has a default, so a tool need declare none of this."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from .language import translated


@translated("singular", "plural")
@dataclass(frozen=True)
class Noun:
    """What is ranked. Its gender varies, so the translation of a sentence around it must do without one."""

    singular: str
    plural: str

    def for_count(self, count: int) -> str:
        return self.singular if count == 1 else self.plural


ASSETS = Noun("asset", "assets")
ROWS = Noun("row", "rows")


@dataclass(frozen=True)
class ReportTable:
    """An output that the report lists under "Further results"."""

    output: str
    columns: tuple[str, ...] = ()
    """By default, as many of its columns as fit the page."""
    select: str = ""
    """The dotted path of a function that takes the ``Ranking`` and returns an ``Excerpt``. By default, the first
    rows are listed."""


@dataclass(frozen=True)
class ReportLayout:
    ranked: Mapping[str, Noun] = field(default_factory=dict)
    """The outputs that the report may lead with, each with its noun. It takes the first that the result has.
    By default it is the first layer with a column rank, and its rows are called assets."""
    ranked_by: tuple[str, ...] = ("loss",)
    """The columns that decide the order, the strongest first. A larger value is worse."""
    columns: tuple[str, ...] = ()
    """The columns in the table of the worst. By default, the first few."""
    tables: tuple[ReportTable, ...] | None = None
    """By default, every other output."""
    findings: str = ""
    """The dotted path of a function that takes the ``Ranking`` and yields sentences for the summary."""
    charts: str = ""
    """The dotted path of a function that takes the ``Ranking`` and yields a ``Chart`` at a time."""
    member_column: str = ""
    """Where a ranked row is made of several of the user's rows: the column that they share."""
    nouns_by_input: Mapping[str, Noun] = field(default_factory=dict)
    """Another noun for what is ranked, in runs that were given this input layer."""
    ranking_is_known: bool = False
    """The tool studies another tool's ranking. So its findings come first, and the ranking gets no bar chart."""
    leading_remarks: str = ""
    """For a tool whose remarks are its findings: a regular expression for those that come first, in any language."""
