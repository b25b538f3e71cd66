"""Write a run's layers to their files."""

import json
import zipfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from gisrisk.catalog.errors import InputError, listing
from gisrisk.catalog.language import tr
from gisrisk.geometry.grids import Grid
from gisrisk.inputs.feedback import Feedback
from gisrisk.reading.paths import temporary_folder
from gisrisk.reading.toml_files import write_document
from gisrisk.writing import locked_files, output_paths
from gisrisk.writing.geopackage import write_geopackage
from gisrisk.writing.geotiff import write_geotiff
from gisrisk.writing.ogr import write_layer
from gisrisk.writing.output_layer import OutputLayer, crs_code, in_wgs84
from gisrisk.writing.parquet import write_parquet
from gisrisk.writing.parquet_parts import ParquetParts
from gisrisk.writing.shapefile import no_geometry_error, write_shapefile
from gisrisk.writing.staging import Stage
from gisrisk.writing.tables import write_csv, write_workbook
from gisrisk.writing.write_errors import write_errors

_WRITTEN_IN_BATCHES = (".gpkg", ".csv", ".parquet")


def write_outputs(
    layers: Sequence[OutputLayer], targets: Mapping[str, Path], record: dict[str, Any], feedback: Feedback
) -> dict[str, str]:
    """Write each layer that has a target, and tell where. A target with no layer loses any file of an earlier run."""
    by_file: dict[Path, list[OutputLayer]] = {}
    for layer in layers:
        if layer.name in targets:
            by_file.setdefault(targets[layer.name], []).append(layer)
    with Stage() as stage:
        path = next(iter(targets.values()))
        for number, path in enumerate(by_file):
            feedback.progress(number / len(by_file), tr("Writing {file}", file=path.name))
            with write_errors(path):
                _write_file(stage.path_for(path), path, by_file[path], record, feedback)
        with write_errors(path):
            record_file = output_paths.record_file(targets)
            if record_file:
                _write_record(stage.path_for(record_file), record)
            _commit(stage, targets)
    return {layer.name: str(path) for path in by_file for layer in by_file[path]}


def _commit(stage: Stage, targets: Mapping[str, Path]) -> None:
    """A file that was opened during the run does not cost the run."""
    files = output_paths.affected_files(targets)
    try:
        stage.commit(stale=[file for file in files if file.suffix.lower() != ".gpkg"])
    except PermissionError as error:
        named = {Path(name).name for name in (error.filename, error.filename2) if name}
        locked = next((file for file in files if file.name in named), files[0])
        kept = stage.keep_aside(f"{files[0].stem}_new")
        refusal = tr(
            "{file} cannot be written: it is locked by another program, such as Excel or QGIS. The earlier output "
            "is unchanged.",
            file=locked,
        )
        if kept:
            refusal += " " + tr("The new result is kept in {folders}.", folders=listing(kept))
        raise InputError(f"{refusal} {tr(locked_files.CURE)}") from None


def _write_file(path: Path, final: Path, layers: list[OutputLayer], record: dict[str, Any], feedback: Feedback) -> None:
    """Write to ``path`` the file that is to become ``final``."""
    content = layers[0].frame
    if isinstance(content, Grid):
        write_geotiff(path, content, record)
    elif isinstance(content, ParquetParts):
        content.move_to(path)
    elif isinstance(content, str):
        path.write_text(content, encoding="utf-8")
    elif isinstance(content, dict):
        write_document(path, content)
    else:
        _write_tables(path, final, layers, record, feedback)


def _write_tables(
    path: Path, final: Path, layers: list[OutputLayer], record: dict[str, Any], feedback: Feedback
) -> None:
    suffix = path.suffix.lower()
    if suffix not in _WRITTEN_IN_BATCHES:
        layers = [layer.in_memory() for layer in layers]
    first = layers[0]
    if first.encoding not in ("utf-8", "ascii") and suffix not in (".shp", ".zip", ".csv"):
        feedback.warn(
            tr(
                "{file} is not in {encoding}: only shapefiles and CSV have a choice of encoding.",
                file=path.name,
                encoding=first.encoding,
            )
        )
    if suffix == ".gpkg":
        write_geopackage(path, final, layers, record, feedback)
    elif suffix == ".zip":
        _write_zip(path, layers, record, feedback)
    else:
        _ONE_LAYER_WRITERS[suffix](path, first, feedback)


def _write_record(path: Path, record: dict[str, Any]) -> None:
    path.write_text(json.dumps(record, indent=1) + "\n", encoding="ascii")


def _write_zip(path: Path, layers: list[OutputLayer], record: dict[str, Any], feedback: Feedback) -> None:
    if layers[0].shapes is None:
        raise no_geometry_error(path)
    with temporary_folder() as name:
        folder = Path(name)
        for layer in layers:
            stem = path.stem if layer is layers[0] else f"{path.stem}_{layer.name}"
            if layer.shapes is None:
                write_csv(folder / f"{stem}.csv", layer, feedback)
            else:
                write_shapefile(folder / f"{stem}.shp", layer, feedback)
        _write_record(folder / f"{path.stem}_shp_run.json", record)
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            # GDAL opens the first shapefile in an archive, so the ranking goes first.
            for file in sorted(folder.iterdir(), key=lambda file: (file.stem != path.stem, file.name)):
                archive.write(file, file.name)


def _write_geojson(path: Path, layer: OutputLayer, feedback: Feedback) -> None:
    shapes = layer.shapes
    if shapes is not None and shapes.crs is not None and not (crs_code(shapes.crs) or "").startswith("EPSG:"):
        feedback.warn(tr("GeoJSON cannot name {crs}, so {file} is in WGS 84.", crs=shapes.crs.name, file=path.name))
        shapes = in_wgs84(shapes)
    options = {"SIGNIFICANT_FIGURES": "17"}
    write_layer(path, "GeoJSON", layer.name, layer.columns, shapes, feedback, layer_options=options)
    # GDAL does not report every failed write.
    with path.open("rb") as file:
        file.seek(max(path.stat().st_size - 8, 0))
        ending = b"".join(file.read().split())
    if not ending.endswith(b"]}"):
        raise OSError(0, tr("what was written is cut short"))


_ONE_LAYER_WRITERS = {
    ".shp": write_shapefile,
    ".csv": write_csv,
    ".xlsx": write_workbook,
    ".geojson": _write_geojson,
    ".parquet": write_parquet,
}
