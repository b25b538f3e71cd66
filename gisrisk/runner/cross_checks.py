"""What is checked and matched between the layers of a run, once each is loaded."""

from collections.abc import Mapping

import numpy as np
import shapely

from gisrisk.binding.asset_ids import match_spelling
from gisrisk.binding.codes import translation_key
from gisrisk.binding.datums import check_datums
from gisrisk.binding.overlap import check_overlap, check_raster_overlap, check_record_overlap
from gisrisk.catalog.errors import listing
from gisrisk.catalog.language import tr
from gisrisk.catalog.shared import FROM_NODE, NODE, TO_NODE
from gisrisk.geometry.rasters import Raster
from gisrisk.inputs.feedback import Feedback
from gisrisk.runner.loading import LoadedLayer
from gisrisk.runner.request import RunConfig
from gisrisk.runner.streamed import Streamed


def check_places(
    assets: LoadedLayer,
    loaded: Mapping[str, LoadedLayer],
    rasters: Mapping[str, Raster],
    streamed: Mapping[str, Streamed],
    feedback: Feedback,
) -> None:
    """Refuse a layer that is nowhere near the assets, and warn where datums differ."""
    label = assets.dataset.label
    problems = assets.problems
    if assets.shapes is not None and not shapely.is_missing(assets.shapes).all():
        systems = {label: assets.dataset.crs}
        for other in loaded.values():
            if other is not assets and other.shapes is not None and not shapely.is_missing(other.shapes).all():
                check_overlap(assets.shapes, problems, other.shapes, other.dataset.label)
                systems[other.dataset.label] = other.dataset.crs
        for raster in rasters.values():
            check_raster_overlap(assets.shapes, label, raster)
            systems[raster.label] = raster.crs
        for record in streamed.values():
            check_record_overlap(assets.shapes, label, record.stream.places, record.stream.label)
            systems[record.stream.label] = record.stream.crs
        lon, lat = shapely.get_coordinates(assets.shapes[shapely.is_geometry(assets.shapes).argmax()])[0]
        check_datums({name: crs for name, crs in systems.items() if crs}, lon, lat, feedback)
    # A line that lacked one of its parts would get too few strikes.
    broken = np.isin(assets.first_row_of_asset, assets.first_row_of_asset[~problems.is_valid])
    problems.report(broken & problems.is_valid, tr("has the id of a row with a problem, so neither is scored."))


def match_ids(assets: LoadedLayer, loaded: Mapping[str, LoadedLayer], feedback: Feedback) -> None:
    """Where another table names assets, print its ids as theirs are printed."""
    if assets.problems.ids is None:
        return
    for other in loaded.values():
        values = other.values
        for name in (field.name for field in other.layer.fields if field.names_asset and field.name in values):
            values[name] = match_spelling(values[name], assets.problems.ids, other.sources[name][0].label, feedback)


def match_nodes(loaded: Mapping[str, LoadedLayer], feedback: Feedback) -> None:
    """Print each node as the first column that names it does. A column with gaps is often saved as 102.0."""
    known = np.zeros(0, dtype=object)
    for layer in loaded.values():
        values = layer.values
        for name in (field.name for field in (FROM_NODE, TO_NODE, NODE) if field.name in values):
            if len(known):
                values[name] = match_spelling(values[name], known, layer.sources[name][0].label, feedback)
            known = np.r_[known, values[name]]


def check_codes_used(
    config: RunConfig, loaded: Mapping[str, LoadedLayer], streamed: Mapping[str, Streamed], feedback: Feedback
) -> None:
    """Warn of codes in the settings that no column was translated by."""
    used = set()
    for layer_name, layer in loaded.items():
        prefix = "" if layer_name == config.tool.layers[0].name else f"{layer_name}."
        for field, columns in layer.sources.items():
            used |= {translation_key(cells, prefix + field, config.codes) for cells in columns}
    for record in streamed.values():
        read = {name for field, columns in record.columns.items() for name in (field, *columns)}
        used |= {name for name in config.codes if name.rpartition(".")[2] in read}
    idle = [name for name in config.codes if name not in used]
    if idle:
        feedback.warn(
            tr(
                "{settings}: the codes for {idle} have no effect, since no such column feeds a field. "
                "Check the name, or name its field under [map].",
                settings=config.settings.label,
                idle=listing(idle),
            )
        )
