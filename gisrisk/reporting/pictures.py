"""Matplotlib figures as images inside a page."""

import base64
import io
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from matplotlib import style
from matplotlib.figure import Figure

from gisrisk.reporting.axes import local_ticks

WIDTH_IN = 7.1  # A4 less its margins.
MOST_ROWS = 25  # Of a bar chart.
_STYLE = {
    "svg.fonttype": "none",  # The browser sets the text, so a name in any script shows.
    "svg.hashsalt": "gisrisk",
    "text.parse_math": False,
    "font.size": 8.5,
    "font.sans-serif": ["Arial", "Liberation Sans", "Helvetica", "DejaVu Sans"],
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": "0.45",
    "axes.titlesize": 9,
    "axes.formatter.useoffset": False,
    "legend.frameon": False,
}
_ONE_AT_A_TIME = threading.Lock()  # Matplotlib's settings are the whole process's.


@contextmanager
def house_style() -> Iterator[None]:
    """Draw in the report's style, whatever the user's own matplotlibrc says."""
    with _ONE_AT_A_TIME, style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


class Chart(NamedTuple):
    figure: Figure
    title: str
    caption: str


class Image(NamedTuple):
    url: str
    title: str
    caption: str


def new_figure(height_in: float) -> Figure:
    """A figure as wide as the page."""
    return Figure(figsize=(WIDTH_IN, height_in), layout="constrained")


def figure_for_rows(rows: int, margins_in: float = 0.75) -> Figure:
    """A figure that is tall enough for so many horizontal bars."""
    return new_figure(0.19 * max(rows, 2) + margins_in)


def to_image(chart: Chart) -> Image:
    """Draw a chart as SVG. What it marks as rasterized becomes pixels, so that its size does not grow with the rows."""
    local_ticks(chart.figure)
    svg = io.BytesIO()
    no_metadata = dict.fromkeys(("Date", "Creator", "Format", "Type"))
    chart.figure.savefig(svg, format="svg", dpi=200, metadata=no_metadata)
    return Image(f"data:image/svg+xml;base64,{base64.b64encode(svg.getvalue()).decode()}", chart.title, chart.caption)
