"""Ticks and labels that read as the report's tables do."""

import textwrap
from collections.abc import Iterable

from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator, ScalarFormatter

from gisrisk.catalog.language import local
from gisrisk.reporting.number_formats import trimmed


def shortened(text: object, most: int = 28, wrap: int = 0) -> str:
    """A user's text as a label. It keeps both ends, since ids often differ only in their last characters.

    >>> shortened("Substation North, feeder 12", 15)
    'Substat…eder 12'
    """
    line = "".join(letter if letter.isprintable() else " " for letter in str(text))
    if len(line) > most:
        head = most // 2
        tail = most - head - 1
        line = f"{line[:head]}…{line[-tail:]}"
    if line.startswith("_"):  # A legend would hide the label, so a space of no width goes first.
        line = "\u200b" + line
    return textwrap.fill(line, wrap) if wrap else line


def plain_ticks(axis: Axis, most: int = 5) -> None:
    """Write numbers as the tables do, with no power of ten in a corner to overlook."""
    axis.set_major_locator(MaxNLocator(most, steps=[1, 2, 5, 10]))
    axis.set_major_formatter(FuncFormatter(lambda value, _: trimmed(value)))


class _LocalTicks(ScalarFormatter):
    def __call__(self, x: float, pos: int | None = None) -> str:
        return local(super().__call__(x, pos))


def local_ticks(figure: Figure) -> None:
    """Give the language's decimal mark to every axis whose numbers are left to Matplotlib."""
    for axes in figure.axes:
        for axis in (axes.xaxis, axes.yaxis):
            if type(axis.get_major_formatter()) is ScalarFormatter:
                axis.set_major_formatter(_LocalTicks())


def name_rows(axes: Axes, names: Iterable[object], most: int = 28) -> None:
    """Write a name beside each row of a chart, from the top down."""
    labels = [shortened(name, most) for name in names]
    axes.set_yticks(range(len(labels)), labels, parse_math=False)
    axes.set_ylim(len(labels) - 0.4, -0.6)
    axes.tick_params(axis="y", length=0)
