"""Which files a run will write, and whether it may."""

from collections.abc import Collection, Iterable, Mapping
from pathlib import Path

from gisrisk.catalog import Output
from gisrisk.catalog.errors import InputError, listing
from gisrisk.catalog.language import tr
from gisrisk.catalog.shared import DOCUMENT_FORMATS, FORMATS, PAGE_FORMATS, RASTER_FORMATS
from gisrisk.reading.paths import user_path
from gisrisk.reading.run_records import is_database
from gisrisk.writing import geopackage, locked_files, shapefile
from gisrisk.writing.parquet_parts import is_folder_of_parts
from gisrisk.writing.wording import all_of

_CONTAINERS = (".gpkg", ".zip")  # These hold several layers.
_FORMATS_BY_GEOMETRY = {"raster": RASTER_FORMATS, "document": DOCUMENT_FORMATS, "page": PAGE_FORMATS}


def paths_by_layer(outputs: Iterable[Output], path: Path) -> dict[str, Path]:
    """Each layer's file for ``-o path``: all in it if it holds several; else the first in it and the rest beside it."""
    suffix = path.suffix.lower()
    wants_document = suffix in DOCUMENT_FORMATS
    first, *others = sorted(outputs, key=lambda output: (output.geometry == "document") != wants_document)
    paths = {first.name: path}
    for output in others:
        if suffix == ".gpkg" or not output.backdrop:
            paths[output.name] = _path_beside(path, output)
    return paths


def _path_beside(path: Path, output: Output) -> Path:
    suffix = path.suffix
    if output.geometry == "document":
        suffix = ".toml"
    elif suffix.lower() in DOCUMENT_FORMATS or (suffix.lower() == ".shp" and output.geometry == "table"):
        suffix = ".csv"
    return path if suffix.lower() in _CONTAINERS else path.with_name(f"{path.stem}_{output.name}{suffix}")


def normalised(path: Path) -> Path:
    """GDAL writes a shapefile's endings in lower case, whatever it is asked for."""
    path = user_path(path).absolute()
    return path.with_suffix(".shp") if path.suffix.lower() == ".shp" else path


def record_file(targets: Mapping[str, Path]) -> Path | None:
    """Where the record of the run goes, if the first layer's format has no room for it."""
    first = next(iter(targets.values()))
    suffix = first.suffix.lower()
    if suffix in (*_CONTAINERS, *RASTER_FORMATS, *PAGE_FORMATS):
        return None
    return first.with_name(f"{first.stem}_{suffix[1:]}_run.json")


def affected_files(targets: Mapping[str, Path]) -> list[Path]:
    """Every file that writing these replaces or removes."""
    files = []
    for path in dict.fromkeys(targets.values()):
        endings = (*shapefile.PARTS, *shapefile.INDEXES) if path.suffix == ".shp" else (path.suffix,)
        files += [path.with_name(path.stem + ending) for ending in endings]
        if path.suffix.lower() in RASTER_FORMATS:  # QGIS keeps the old raster's statistics and overviews there.
            files += [path.with_name(path.name + ending) for ending in (".aux.xml", ".ovr")]
    record = record_file(targets)
    return [*files, record] if record else files


def check_targets(
    outputs: Iterable[Output], targets: Mapping[str, Path], inputs: Collection[Path], *, overwrite: bool
) -> None:
    """Refuse what cannot or may not be written, before any work is done."""
    geometries = {output.name: output.geometry for output in outputs}
    layers_in: dict[Path, list[str]] = {}
    for name, path in targets.items():
        layers_in.setdefault(path, []).append(name)
    for path, layers in layers_in.items():
        _check_format(path, geometries[layers[0]])
        _check_folder(path, inputs)
        if len(layers) > 1 and path.suffix.lower() not in _CONTAINERS:
            raise InputError(
                tr(
                    "{file} can hold one layer, not {layers}. Give each its own file.",
                    file=path.name,
                    layers=all_of(layers),
                )
            )
    existing = [file for file in affected_files(targets) if file.exists()]
    for file in existing:
        if any(file.samefile(source) for source in inputs):
            raise InputError(
                tr("{file} is an input of this run, and is never overwritten. Choose another output name.", file=file)
            )
        if file.is_dir() and not _is_earlier_output(file, inputs):
            raise InputError(tr("{file} is a folder. Choose another output name.", file=file))
    for file in existing:
        if not overwrite:
            raise InputError(tr("{file} exists. Give --overwrite to replace it, or choose another name.", file=file))
        locked_files.check_no_lock_file(file)
        if file.suffix.lower() == ".gpkg" and is_database(file):
            geopackage.check_target(file, layers_in[file])
        else:
            locked_files.check_replaceable(file)


def _is_earlier_output(folder: Path, inputs: Collection[Path]) -> bool:
    """One of --in-parts, none of which this run reads."""
    has_input = any(folder.resolve() in source.resolve().parents for source in inputs)
    return folder.suffix.lower() == ".parquet" and is_folder_of_parts(folder) and not has_input


def _check_format(path: Path, geometry: str) -> None:
    formats = _FORMATS_BY_GEOMETRY.get(geometry, FORMATS)
    if path.suffix.lower() not in formats:
        raise InputError(
            tr(
                "{file} is not a kind of file that gisrisk writes here. End it in {endings}.",
                file=path.name,
                endings=listing(formats),
            )
        )


def _check_folder(path: Path, inputs: Collection[Path]) -> None:
    for source in inputs:
        if source.resolve() in path.resolve().parents:
            raise InputError(
                tr(
                    "{file} would be inside {folder}, which is an input of this run. Choose another folder.",
                    file=path.name,
                    folder=source,
                )
            )
    for folder in path.parents:
        if folder.is_file():
            raise InputError(
                tr(
                    "{file} cannot be written: {other} is a file, not a folder. Choose another name.",
                    file=path,
                    other=folder.name,
                )
            )
