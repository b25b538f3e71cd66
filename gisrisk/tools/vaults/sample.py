"""A map of a ranked layer, with a close view of the worst asset's zones."""

import geopandas as gpd
import shapely
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from gisrisk.catalog.language import tr
from gisrisk.catalog.shared import CLASSES, ZONES
from gisrisk.reporting.map_frame import label_ranks, page, plane_at, scale_bar, street_names
from gisrisk.reporting.streets import draw_streets, name_streets, names_near

_DOT_AREA = {1: 14, 2: 18, 3: 26, 4: 42, 5: 70}  # Points squared: size repeats what colour says.
_CLOSE_M = 22
_LABELLED = 10


def draw_map(
    assets: gpd.GeoDataFrame, zones: gpd.GeoDataFrame, streets: gpd.GeoDataFrame, title: str, credit: str
) -> Figure:
    worst = assets.dropna(subset="rank").sort_values("rank", kind="stable")
    plane = plane_at(worst)
    worst, zones, streets = (layer.to_crs(plane) for layer in (worst, zones, streets))

    figure = page(title, credit)
    city, close = figure.add_axes((0.02, 0.05, 0.55, 0.88)), figure.add_axes((0.6, 0.05, 0.38, 0.475))
    for axes in (city, close):
        for number in sorted(CLASSES):
            points = worst[worst["class"] == number].centroid
            axes.scatter(
                points.x, points.y, _DOT_AREA[number], CLASSES[number][1], edgecolors="0.2", linewidths=0.5, zorder=3
            )
        axes.set(xticks=[], yticks=[], facecolor="#fafafa")
    city.set_aspect("equal", adjustable="datalim")
    city.apply_aspect()
    labelled = worst.head(_LABELLED)
    draw_streets(city, streets, 1.1)
    label_ranks(city, labelled, names=street_names(labelled))
    scale_bar(city)

    for kind, (_, colour) in ZONES.items():
        for disc in zones[(zones["kind"] == kind) & (zones.distance(shapely.Point(0, 0)) < 2 * _CLOSE_M)].geometry:
            close.fill(*disc.exterior.xy, facecolor=colour + "40", edgecolor=colour, linewidth=1, zorder=2)
    close.set(xlim=(-_CLOSE_M, _CLOSE_M), ylim=(-_CLOSE_M, _CLOSE_M), aspect="equal")
    close.set_title(tr("Hazard zones around rank 1"), loc="left", fontsize=11)
    label_ranks(close, worst.head(1), offset=4)
    draw_streets(close, streets, 2.5)
    name_streets(close, streets, names_near(streets, shapely.Point(0, 0), _CLOSE_M), worst.geometry.to_numpy())
    scale_bar(close, 10)

    counts = worst["class"].value_counts()
    dots = [
        Line2D(
            [],
            [],
            ls="",
            marker="o",
            ms=_DOT_AREA[n] ** 0.5,
            mfc=colour,
            mec="0.2",
            mew=0.5,
            label=f"{tr(label)} ({counts.get(n, 0)})",
        )
        for n, (label, colour) in CLASSES.items()
    ]
    discs = [
        Patch(fc=colour + "40", ec=colour, label=tr(label))
        for kind, (label, colour) in ZONES.items()
        if kind in set(zones["kind"])
    ]
    for handles, heading, left in ((dots, tr("Risk class (count)"), 0.595), (discs, tr("Hazard zone"), 0.8)):
        figure.legend(
            handles=handles,
            title=heading,
            loc="upper left",  # not translated
            bbox_to_anchor=(left, 0.935),
            frameon=False,
            alignment="left",
        )
    share = labelled["inj_yr"].sum() / worst["inj_yr"].sum()
    lines = (
        tr("Numbers mark the {count} worst. North is up.", count=_LABELLED),
        tr("They carry {share:.0%} of the injuries expected from all {count:,}.", share=share, count=len(worst)),
    )
    figure.text(0.605, 0.66, "\n".join(lines), fontsize=10, color="0.25", linespacing=1.5)
    return figure
