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

from gisrisk.reporting.map_frame import local_ticks
from gisrisk.reporting.markup import Html, tag

WIDTH_IN = 7.1  # A4 less its margins.
MOST_ROWS = 25  # Of a chart.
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
    """Whatever the user's own matplotlibrc says."""
    with _ONE_AT_A_TIME, style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


class Chart(NamedTuple):
    figure: Figure
    title: str
    caption: str


def new_figure(height_in: float) -> Figure:
    return Figure(figsize=(WIDTH_IN, height_in), layout="constrained")


def figure_for_rows(rows: int, more_in: float = 0.75) -> Figure:
    return new_figure(0.19 * max(rows, 2) + more_in)


def picture(figure: Figure, title: str, caption: str, *, headed: bool = True) -> Html:
    """What a figure marks as rasterized becomes pixels, so that its size does not grow with the rows."""
    local_ticks(figure)
    drawn = io.BytesIO()
    figure.savefig(drawn, format="svg", dpi=200, metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
    image = tag("img", src=f"data:image/svg+xml;base64,{base64.b64encode(drawn.getvalue()).decode()}", alt=title)
    return tag("figure", tag("h3", title) if headed else "", image, tag("figcaption", caption))
