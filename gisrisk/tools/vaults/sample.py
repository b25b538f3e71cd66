"""How ``gisrisk demo vaults`` shows its result."""

import geopandas as gpd
import pandas as pd
import shapely
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from gisrisk.catalog.language import tr
from gisrisk.catalog.prices import rounded
from gisrisk.catalog.shared import CLASSES, ZONES
from gisrisk.reporting.map_frame import label_ranks, scale_bar, street_names
from gisrisk.reporting.sample_pages import (
    WORST_SHOWN,
    TextTable,
    hide_coordinates,
    plane_at,
    sample_figure,
    set_title,
    worst_first,
)
from gisrisk.reporting.streets import draw_streets, name_streets, names_near

_DOT_AREA_PT2 = {1: 14, 2: 18, 3: 26, 4: 42, 5: 70}  # By risk class. Size repeats what colour says.
_CLOSE_VIEW_M = 22  # From its middle to its edge.


def table(vaults: pd.DataFrame) -> TextTable:
    header = (tr("rank"), "id", tr("street"), tr("one injury in"), tr("GBP a year"), tr("why"))
    rows = []
    for row in worst_first(vaults).head(WORST_SHOWN).fillna({"near_st": ""}).itertuples():
        years = tr("{years} years", years=rounded(1 / row.inj_yr))
        rows.append((row.rank, row.id, row.near_st, years, rounded(row.money_yr), row.why))
    return TextTable(tr("The ten worst vaults"), header, rows)


def picture(vaults: gpd.GeoDataFrame, zones: gpd.GeoDataFrame, street_map: gpd.GeoDataFrame, credit: str) -> Figure:
    """A map of the ranked vaults, with a close view of the worst one's zones."""
    vaults = worst_first(vaults)
    plane = plane_at(vaults)
    vaults = vaults.to_crs(plane)
    streets = street_map.to_crs(plane)
    figure = sample_figure(tr("Vault risk in central Helsinki"), credit)
    _draw_city(figure.add_axes((0.02, 0.05, 0.55, 0.88)), vaults, streets)
    _draw_close_view(figure.add_axes((0.6, 0.05, 0.38, 0.475)), vaults, zones.to_crs(plane), streets)
    _add_legends(figure, vaults, zones)

    share = vaults["inj_yr"].head(WORST_SHOWN).sum() / vaults["inj_yr"].sum()
    lines = (
        tr("Numbers mark the {count} worst. North is up.", count=WORST_SHOWN),
        tr("They carry {share:.0%} of the injuries expected from all {count:,}.", share=share, count=len(vaults)),
    )
    figure.text(0.605, 0.66, "\n".join(lines), fontsize=10, color="0.25", linespacing=1.5)
    return figure


def _draw_vaults(axes: Axes, vaults: gpd.GeoDataFrame) -> None:
    for risk_class, (_, colour) in sorted(CLASSES.items()):
        points = vaults[vaults["class"] == risk_class].centroid
        axes.scatter(points.x, points.y, _DOT_AREA_PT2[risk_class], colour, edgecolors="0.2", linewidths=0.5, zorder=3)
    hide_coordinates(axes)


def _draw_city(axes: Axes, vaults: gpd.GeoDataFrame, streets: gpd.GeoDataFrame) -> None:
    _draw_vaults(axes, vaults)
    axes.set_aspect("equal", adjustable="datalim")
    axes.apply_aspect()
    draw_streets(axes, streets, 1.1)
    worst = vaults.head(WORST_SHOWN)
    label_ranks(axes, worst, names=street_names(worst))
    scale_bar(axes)


def _draw_close_view(axes: Axes, vaults: gpd.GeoDataFrame, zones: gpd.GeoDataFrame, streets: gpd.GeoDataFrame) -> None:
    """The worst vault is at the origin of the plane."""
    origin = shapely.Point(0, 0)
    _draw_vaults(axes, vaults)
    nearby = zones[zones.distance(origin) < 2 * _CLOSE_VIEW_M]
    for kind, (_, colour) in ZONES.items():
        for disc in nearby[nearby["kind"] == kind].geometry:
            axes.fill(*disc.exterior.xy, facecolor=colour + "40", edgecolor=colour, linewidth=1, zorder=2)
    axes.set(xlim=(-_CLOSE_VIEW_M, _CLOSE_VIEW_M), ylim=(-_CLOSE_VIEW_M, _CLOSE_VIEW_M), aspect="equal")
    set_title(axes, tr("Hazard zones around rank 1"))
    label_ranks(axes, vaults.head(1), 4)
    draw_streets(axes, streets, 2.5)
    name_streets(axes, streets, names_near(streets, origin, _CLOSE_VIEW_M), vaults.geometry.to_numpy())
    scale_bar(axes, 10)


def _add_legends(figure: Figure, vaults: pd.DataFrame, zones: pd.DataFrame) -> None:
    counts = vaults["class"].value_counts()
    dots = []
    for risk_class, (name, colour) in CLASSES.items():
        label = f"{tr(name)} ({counts.get(risk_class, 0)})"
        size_pt = _DOT_AREA_PT2[risk_class] ** 0.5
        dots.append(Line2D([], [], ls="", marker="o", ms=size_pt, mfc=colour, mec="0.2", mew=0.5, label=label))
    kinds = set(zones["kind"])
    discs = [
        Patch(fc=colour + "40", ec=colour, label=tr(name)) for kind, (name, colour) in ZONES.items() if kind in kinds
    ]
    for keys, title, left in ((dots, tr("Risk class (count)"), 0.595), (discs, tr("Hazard zone"), 0.8)):
        figure.legend(
            handles=keys, title=title, loc="upper left", bbox_to_anchor=(left, 0.935), frameon=False, alignment="left"
        )
