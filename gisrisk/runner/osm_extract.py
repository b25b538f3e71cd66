"""The layers that come out of an OpenStreetMap extract."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import shapely

from gisrisk.binding.overlap import describe_location
from gisrisk.catalog import Extract
from gisrisk.catalog.errors import InputError
from gisrisk.catalog.language import tr
from gisrisk.catalog.shared import OSM, WHERE_TO_GET_AN_EXTRACT
from gisrisk.geometry.bounding_boxes import boxes_around
from gisrisk.inputs.feedback import Feedback
from gisrisk.reading import osm
from gisrisk.reading.sources import source_from
from gisrisk.runner.loading import LoadedLayer, load
from gisrisk.runner.request import RunConfig


def load_extract(
    config: RunConfig, extract: Extract, loaded: Mapping[str, LoadedLayer], feedback: Feedback
) -> dict[str, LoadedLayer]:
    """The streets and places around the assets, unless they are given as layers."""
    tool = config.tool
    assets = loaded[tool.layers[0].name]
    source = source_from(config.options[OSM.name], tr("the extract"))
    points = np.asarray(assets.shapes)
    if shapely.is_missing(points).all():
        return {}
    extracted = {}
    if "streets" in loaded:
        feedback.remark(
            tr(
                "The streets are those of {file}, not of {other_file}.",
                file=loaded["streets"].dataset.label,
                other_file=source.label,
            )
        )
    else:
        feedback.progress(0.08, tr("Reading the streets of {file}", file=source.label))
        reach_m = max(extract.streets_m, config.options["reach_m"])
        extracted["streets"] = osm.read_streets(source, boxes_around(points, reach_m))
    if "places" in loaded:
        feedback.remark(
            tr(
                "The places are those of {file}, not of {other_file}.",
                file=loaded["places"].dataset.label,
                other_file=source.label,
            )
        )
    else:
        feedback.progress(0.15, tr("Reading the places of {file}", file=source.label))
        counted_at = loaded[extract.also_around].shapes if extract.also_around in loaded else points[:0]
        boxes = boxes_around(np.r_[points, counted_at], extract.places_m)
        extracted["places"] = osm.read_places(source, boxes, extract.amenities)

    needed = next(iter(extracted), None)
    if needed and extracted[needed].table.empty:
        lacking = tr("streets") if needed == "streets" else tr("places")
        raise InputError(
            tr(
                "{file} has no {lacking} around {other_file} ({place}). If that is not your city, check the layer's "
                "CRS, and that latitude and longitude are not swapped. If it is, the extract is of another place. "
                "{cure}.",
                file=source.label,
                lacking=lacking,
                other_file=assets.dataset.label,
                place=describe_location(points),
                cure=tr(WHERE_TO_GET_AN_EXTRACT),
            )
        )
    datasets = {name: dataset for name, dataset in extracted.items() if not dataset.table.empty}
    if len(datasets) < len(extracted):
        feedback.warn(
            tr(
                "{file} has no place to eat, drink or bank around {other_file}.",
                file=source.label,
                other_file=assets.dataset.label,
            )
        )
    # What the user says of her own layers' columns and CRS is not about the extract's.
    config = replace(config, mapping=config.mapping | {name: {} for name in datasets}, crs={}, datasets=dict(datasets))
    return {name: load(config, tool.layer(name), feedback) for name in datasets}
