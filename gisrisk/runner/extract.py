"""The layers that come out of an OpenStreetMap extract."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import shapely

from gisrisk.catalog.errors import InputError
from gisrisk.catalog.vault_context import BUSY_PLACES, COUNTS, OSM, PLACE_REACH_M, STREET_MAP_M, WHERE_TO_GET
from gisrisk.geometry.surroundings import boxes_around
from gisrisk.io.bind.overlap import whereabouts
from gisrisk.io.read import osm
from gisrisk.io.read.sources import source_from
from gisrisk.job.feedback import Feedback
from gisrisk.runner.loading import Loaded, load
from gisrisk.runner.request import Plan


def load_extract(plan: Plan, loaded: Mapping[str, Loaded], feedback: Feedback) -> dict[str, Loaded]:
    """The streets and places around the assets, unless they are given as layers."""
    tool = plan.request.tool
    assets, source = loaded[tool.layers[0].name], source_from(plan.options[OSM.name], "the extract")
    points = np.asarray(assets.shapes)
    if shapely.is_missing(points).all():
        return {}
    found = {}
    if "streets" in loaded:
        feedback.remark(f"The streets are those of {loaded['streets'].dataset.label}, not of {source.label}.")
    else:
        feedback.progress(0.08, f"Reading the streets of {source.label}")
        found["streets"] = osm.read_streets(source, boxes_around(points, max(STREET_MAP_M, plan.options["reach_m"])))
    if "places" in loaded:
        feedback.remark(f"The places are those of {loaded['places'].dataset.label}, not of {source.label}.")
    else:
        feedback.progress(0.15, f"Reading the places of {source.label}")
        counted_at = loaded[COUNTS.name].shapes if COUNTS.name in loaded else points[:0]
        found["places"] = osm.read_places(source, boxes_around(np.r_[points, counted_at], PLACE_REACH_M), BUSY_PLACES)

    needed = next(iter(found), None)
    if needed and found[needed].table.empty:
        raise InputError(
            f"{source.label} has no {needed} around {assets.dataset.label} ({whereabouts(points)}). If that is not "
            f"your city, check the layer's CRS, and that latitude and longitude are not swapped. If it is, the extract "
            f"is of another place. {WHERE_TO_GET}."
        )
    datasets = {name: dataset for name, dataset in found.items() if not dataset.table.empty}
    if len(datasets) < len(found):
        feedback.warn(f"{source.label} has no place to eat, drink or bank around {assets.dataset.label}.")
    # What the user says of her own layers' columns and CRS is not about the extract's.
    plan = replace(plan, mapping=plan.mapping | {name: {} for name in datasets}, crs={}, datasets=dict(datasets))
    return {name: load(plan, tool.layer(name), feedback) for name in datasets}
