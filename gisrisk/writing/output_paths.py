"""Which files a run will write, and whether it may."""

from collections.abc import Collection, Iterable, Mapping
from pathlib import Path

from gisrisk.catalog import Output
from gisrisk.catalog.errors import InputError, listing
from gisrisk.catalog.language import tr
from gisrisk.catalog.shared import DOCUMENT_FORMATS, FORMATS, PAGE_FORMATS, RASTER_FORMATS
from gisrisk.reading.paths import usable
from gisrisk.reading.run_records import is_database
from gisrisk.writing import geopackage, locked_files, shapefile
from gisrisk.writing.wording import all_of

CONTAINERS = (".gpkg", ".zip")


def spread(outputs: Iterable[Output], path: Path) -> dict[str, Path]:
    """Each layer's file for ``-o path``: all in it if it holds several; else the first in it and the rest beside it."""
    kind = path.suffix.lower()
    first, *others = sorted(outputs, key=lambda output: (output.geometry == "document") != (kind in DOCUMENT_FORMATS))
    found = {first.name: path}
    for output in (output for output in others if kind == ".gpkg" or not output.backdrop):
        is_csv = kind in DOCUMENT_FORMATS or (kind == ".shp" and output.geometry == "table")
        suffix = ".toml" if output.geometry == "document" else ".csv" if is_csv else path.suffix
        found[output.name] = (
            path if suffix.lower() in CONTAINERS else path.with_name(f"{path.stem}_{output.name}{suffix}")
        )
    return found


def normal(path: Path) -> Path:
    """GDAL writes a shapefile's endings in lower case, whatever it is asked for."""
    path = usable(path).absolute()
    return path.with_suffix(".shp") if path.suffix.lower() == ".shp" else path


def record_file(targets: Mapping[str, Path]) -> Path | None:
    """Where the record of the run goes, if the first layer's format has no room for it."""
    first = next(iter(targets.values()))
    return (
        None
        if first.suffix.lower() in (*CONTAINERS, *RASTER_FORMATS, *PAGE_FORMATS)
        else first.with_name(f"{first.stem}_{first.suffix[1:].lower()}_run.json")
    )


def footprint(targets: Mapping[str, Path]) -> list[Path]:
    """Every file that writing these replaces or removes."""
    files = []
    for path in dict.fromkeys(targets.values()):
        endings = (*shapefile.PARTS, *shapefile.INDEXES) if path.suffix == ".shp" else (path.suffix,)
        files += [path.with_name(path.stem + ending) for ending in endings]
        if path.suffix.lower() in RASTER_FORMATS:  # QGIS keeps the old raster's statistics and overviews there.
            files += [path.with_name(path.name + ending) for ending in (".aux.xml", ".ovr")]
    return [*files, *filter(None, [record_file(targets)])]


def check(outputs: Iterable[Output], targets: Mapping[str, Path], inputs: Collection[Path], *, overwrite: bool) -> None:
    """Refuse before any work is done."""
    for path in dict.fromkeys(targets.values()):
        layers = [name for name, other in targets.items() if other == path]
        geometry = next(output.geometry for output in outputs if output.name == layers[0])
        formats = {"raster": RASTER_FORMATS, "document": DOCUMENT_FORMATS, "page": PAGE_FORMATS}.get(geometry, FORMATS)
        if path.suffix.lower() not in formats:
            raise InputError(
                tr(
                    "{file} is not a kind of file that gisrisk writes here. End it in {endings}.",
                    file=path.name,
                    endings=listing(formats),
                )
            )
        if folder := next((source for source in inputs if source.resolve() in path.resolve().parents), None):
            raise InputError(
                tr(
                    "{file} would be inside {folder}, which is an input of this run. Choose another folder.",
                    file=path.name,
                    folder=folder,
                )
            )
        if blocking := next((folder for folder in path.parents if folder.is_file()), None):
            raise InputError(
                tr(
                    "{file} cannot be written: {other} is a file, not a folder. Choose another name.",
                    file=path,
                    other=blocking.name,
                )
            )
        if len(layers) > 1 and path.suffix.lower() not in CONTAINERS:
            raise InputError(
                tr(
                    "{file} can hold one layer, not {layers}. Give each its own file.",
                    file=path.name,
                    layers=all_of(layers),
                )
            )
    existing = [file for file in footprint(targets) if file.exists()]
    for file in existing:
        if any(file.samefile(source) for source in inputs):
            raise InputError(
                tr("{file} is an input of this run, and is never overwritten. Choose another output name.", file=file)
            )
        if file.is_dir():
            raise InputError(tr("{file} is a folder. Choose another output name.", file=file))
    for file in existing:
        if not overwrite:
            raise InputError(tr("{file} exists. Give --overwrite to replace it, or choose another name.", file=file))
        locked_files.check_no_lock_file(file)
        if file.suffix.lower() == ".gpkg" and is_database(file):
            geopackage.check_target(file, [name for name, path in targets.items() if path == file])
        else:
            locked_files.check_replaceable(file)
