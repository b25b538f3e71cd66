"""What the pictures and tables of ``gisrisk demo`` share."""

from collections.abc import Sequence
from typing import NamedTuple

import geopandas as gpd
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from gisrisk.catalog.language import tr
from gisrisk.catalog.shared import CLASSES

WORST_SHOWN = 10


class TextTable(NamedTuple):
    """A table for the terminal."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[object]]


def worst_first(rows: pd.DataFrame) -> pd.DataFrame:
    """The ranked rows, in order."""
    return rows.dropna(subset="rank").sort_values("rank", kind="stable")


def sample_figure(title: str, credit: str) -> Figure:
    figure = Figure(figsize=(10, 8), dpi=130)
    figure.text(0.02, 0.955, title, fontsize=17, weight="bold", parse_math=False)
    figure.text(0.02, 0.018, credit, fontsize=8, color="0.35", parse_math=False)
    return figure


def plane_at(layer: gpd.GeoDataFrame) -> str:
    """A CRS in metres with its origin at the layer's first row, and north up there."""
    centre = layer.geometry.iloc[:1].to_crs(4326).iloc[0].centroid
    return f"+proj=stere +lat_0={centre.y} +lon_0={centre.x} +ellps=WGS84"


def hide_coordinates(axes: Axes) -> None:
    axes.set(xticks=[], yticks=[], xlabel="", ylabel="", facecolor="#fafafa")


def set_title(axes: Axes, title: str) -> None:
    axes.set_title(title, loc="left", fontsize=11)


def class_colours(rows: pd.DataFrame) -> list[str]:
    return [CLASSES[risk_class][1] for risk_class in rows["class"]]


def class_lines() -> list[Line2D]:
    """The keys of a legend of lines that are coloured by risk class."""
    return [Line2D([], [], color=colour, linewidth=4, label=tr(label)) for label, colour in CLASSES.values()]
