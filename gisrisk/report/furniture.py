"""What every map has: a page with its title and credit, a plane in metres, labels and a scale bar."""

import geopandas as gpd
import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke
from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar

HALO = [withStroke(linewidth=3, foreground="white")]


def page(title: str, credit: str) -> Figure:
    figure = Figure(figsize=(10, 8), dpi=130)
    figure.text(0.02, 0.955, title, fontsize=17, weight="bold", parse_math=False)
    figure.text(0.02, 0.018, credit, fontsize=8, color="0.35", parse_math=False)
    return figure


def plane_at(layer: gpd.GeoDataFrame) -> str:
    """With its origin at the layer's first row, and north up there."""
    centre = layer.geometry.iloc[:1].to_crs(4326).iloc[0].centroid
    return f"+proj=stere +lat_0={centre.y} +lon_0={centre.x} +ellps=WGS84"


def scale_bar(axes: Axes, metres: float | None = None) -> None:
    metres = metres or 10 ** np.floor(np.log10(np.ptp(axes.get_xlim()) / 3)) * 2
    text = f"{metres / 1000:,g} km" if metres >= 1000 else f"{metres:,g} m"
    axes.add_artist(AnchoredSizeBar(axes.transData, metres, text, "lower right", pad=0.4, frameon=False))


def label_ranks(axes: Axes, assets: gpd.GeoDataFrame, offset: float = 5) -> None:
    """One label for each group of neighbours, whose own labels would cover each other."""
    xy = shapely.get_coordinates(assets.centroid.to_numpy())
    near = np.hypot(*(xy[:, None] - xy).transpose(2, 0, 1)) < np.ptp(axes.get_ylim()) / 45
    leader = near.argmax(axis=1)
    for first in np.unique(leader):
        text = ", ".join(str(rank) for rank in assets["rank"].to_numpy()[leader == first])
        axes.annotate(
            text, xy[first], (offset, offset), textcoords="offset points", weight="bold", fontsize=10, path_effects=HALO
        )
