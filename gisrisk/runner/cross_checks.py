"""What is checked and matched between the layers of a run, once each is loaded."""

from collections.abc import Mapping

import numpy as np
import shapely

from gisrisk.binding.asset_ids import respelled
from gisrisk.binding.codes import translation_key
from gisrisk.binding.datums import check_datums
from gisrisk.binding.overlap import check_overlap, check_raster_overlap, check_record_overlap
from gisrisk.catalog.errors import listing
from gisrisk.catalog.language import tr
from gisrisk.catalog.shared import FROM_NODE, NODE, TO_NODE
from gisrisk.geometry.rasters import Raster
from gisrisk.inputs.feedback import Feedback
from gisrisk.runner.loading import Loaded
from gisrisk.runner.request import RunConfig
from gisrisk.runner.streaming import Streamed


def check_places(
    assets: Loaded,
    loaded: Mapping[str, Loaded],
    rasters: Mapping[str, Raster],
    streamed: Mapping[str, Streamed],
    feedback: Feedback,
) -> None:
    label, problems = assets.dataset.label, assets.problems
    if assets.shapes is not None and not shapely.is_missing(assets.shapes).all():
        systems = {label: assets.dataset.crs}
        for other in loaded.values():
            if other is not assets and other.shapes is not None and not shapely.is_missing(other.shapes).all():
                check_overlap(assets.shapes, problems, other.shapes, other.dataset.label)
                systems[other.dataset.label] = other.dataset.crs
        for raster in rasters.values():
            check_raster_overlap(assets.shapes, label, raster)
            systems[raster.label] = raster.crs
        for found in streamed.values():
            check_record_overlap(assets.shapes, label, found.stream.places, found.stream.label)
            systems[found.stream.label] = found.stream.crs
        lon, lat = shapely.get_coordinates(assets.shapes[shapely.is_geometry(assets.shapes).argmax()])[0]
        check_datums({name: crs for name, crs in systems.items() if crs}, lon, lat, feedback)
    # A line that lacked one of its parts would get too few strikes.
    broken = np.isin(assets.leaders, assets.leaders[~problems.sound])
    problems.of_row(broken & problems.sound, tr("has the id of a row with a problem, so neither is scored."))


def match_ids(assets: Loaded, loaded: Mapping[str, Loaded], feedback: Feedback) -> None:
    """Where another table names assets, print its ids as theirs are printed."""
    if assets.problems.ids is None:
        return
    for other in loaded.values():
        values = other.binding.values
        for name in (spec.name for spec in other.layer.fields if spec.names_asset and spec.name in values):
            values[name] = respelled(values[name], assets.problems.ids, other.binding.feeds[name][0].named, feedback)


def match_nodes(loaded: Mapping[str, Loaded], feedback: Feedback) -> None:
    """Print each node as the first column that names it does. A column with gaps is often saved as 102.0."""
    known = np.zeros(0, dtype=object)
    for one in loaded.values():
        values = one.binding.values
        for name in (spec.name for spec in (FROM_NODE, TO_NODE, NODE) if spec.name in values):
            if len(known):
                values[name] = respelled(values[name], known, one.binding.feeds[name][0].named, feedback)
            known = np.r_[known, values[name]]


def check_codes_used(
    plan: RunConfig, loaded: Mapping[str, Loaded], streamed: Mapping[str, Streamed], feedback: Feedback
) -> None:
    first = plan.request.tool.layers[0].name
    used = {
        translation_key(feed.cells, name if layer == first else f"{layer}.{name}", plan.codes)
        for layer, one in loaded.items()
        for name, feeds in one.binding.feeds.items()
        for feed in feeds
    }
    for one in streamed.values():
        fed = {name for field, columns in one.columns.items() for name in (field, *columns)}
        used |= {name for name in plan.codes if name.rpartition(".")[2] in fed}
    idle = [name for name in plan.codes if name not in used]
    if idle:
        feedback.warn(
            tr(
                "{settings}: the codes for {idle} have no effect, since no such column feeds a field. "
                "Check the name, or name its field under [map].",
                settings=plan.settings.label,
                idle=listing(idle),
            )
        )
