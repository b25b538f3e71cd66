"""Write a run's layers to their files."""

import errno
import json
import re
import sqlite3
import zipfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from pyogrio import errors

from gisrisk.catalog.errors import InputError, MissingLibrary, listing
from gisrisk.catalog.language import tr
from gisrisk.geometry.grids import Grid
from gisrisk.geometry.projections import WGS84
from gisrisk.inputs.feedback import Feedback
from gisrisk.parsing.columns import kind_of, texts
from gisrisk.reading.paths import temporary_folder
from gisrisk.reading.toml_files import write_document
from gisrisk.writing import locked_files
from gisrisk.writing import output_paths as planning
from gisrisk.writing.geopackage import write_geopackage
from gisrisk.writing.geotiff import write_geotiff
from gisrisk.writing.ogr import write_layer
from gisrisk.writing.output_layer import OutputLayer, crs_code
from gisrisk.writing.shapefile import write_shapefile
from gisrisk.writing.staging import Stage
from gisrisk.writing.tables import write_csv, write_workbook

_FAILURES = (OSError, sqlite3.Error, errors.DataSourceError, errors.DataLayerError)
_TOO_WIDE = "too many columns"  # not translated


def write_outputs(
    sheets: Sequence[OutputLayer], targets: Mapping[str, Path], record: dict[str, Any], feedback: Feedback
) -> dict[str, str]:
    """Write each sheet that has a target, and tell where. A target with no sheet loses any file of an earlier run."""
    by_file: dict[Path, list[OutputLayer]] = {}
    for sheet in sheets:
        if sheet.name in targets:
            by_file.setdefault(targets[sheet.name], []).append(sheet)
    path = next(iter(targets.values()))
    try:
        with Stage() as stage:
            for number, (path, group) in enumerate(by_file.items()):
                feedback.progress(number / len(by_file), tr("Writing {file}", file=path.name))
                _write_file(stage.path_for(path), path, group, record, feedback)
            if record_file := planning.record_file(targets):
                _write_record(stage.path_for(record_file), record)
            _commit(stage, targets)
    except PermissionError:
        raise InputError(
            tr(
                "{file} cannot be written: it is locked by another program, or the folder is read-only. {cure}",
                file=path,
                cure=tr(locked_files.CURE),
            )
        ) from None
    except _FAILURES as error:
        reason = error.strerror if isinstance(error, OSError) and error.strerror else str(error).split("\n")[0][-120:]
        cure = _cure(error, path)
        raise InputError(
            tr(
                "{file} could not be written ({reason}). {cure} Any earlier output is unchanged.",
                file=path,
                reason=reason,
                cure=cure,
            )
        ) from None
    return {sheet.name: str(path) for path, group in by_file.items() for sheet in group}


def _commit(stage: Stage, targets: Mapping[str, Path]) -> None:
    """A file that was opened during the run does not cost the run."""
    files = planning.footprint(targets)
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
        where = tr("The new result is kept in {folders}.", folders=listing(kept)) if kept else ""
        raise InputError(" ".join(filter(None, (refusal, where, tr(locked_files.CURE))))) from None


def _cure(error: Exception, path: Path) -> str:
    number, text = getattr(error, "errno", None), str(error).lower()
    if _TOO_WIDE in text:
        return tr("It has more columns than the format holds: remove some from the input.")
    if number == errno.ENAMETOOLONG:
        return tr("Choose a shorter name, or a folder with a shorter path.")
    if number in (errno.EEXIST, errno.ENOTDIR, errno.ENOENT, errno.EISDIR, errno.EROFS):
        return tr("Check that its folder is one that you can write in.")
    is_cut_short = number in (0, errno.ENOSPC, errno.EFBIG, errno.EDQUOT) or re.search(
        "full|space|i/o|write|large", text
    )
    return tr("Is the disk full?") if is_cut_short else tr("Try another folder or format.")


def _write_file(path: Path, final: Path, sheets: list[OutputLayer], record: dict[str, Any], feedback: Feedback) -> None:
    suffix = path.suffix.lower()
    sheets = sheets if suffix in (".gpkg", ".shp") else [sheet.drawn() for sheet in sheets]
    sheet = sheets[0]
    if isinstance(sheet.frame, Grid):
        write_geotiff(path, sheet.frame, record)
        return
    if isinstance(sheet.frame, str):
        path.write_text(sheet.frame, encoding="utf-8")
        return
    if isinstance(sheet.frame, dict):
        write_document(path, sheet.frame)
        return
    if suffix in (".shp", ".zip") and sheet.shapes is None and sheet.discs is None:
        raise InputError(
            tr(
                "{file}: a shapefile needs geometry, and these rows have none. Write .csv or .gpkg, or give the table "
                "columns lon and lat.",
                file=path.name,
            )
        )
    if sheet.encoding not in ("utf-8", "ascii") and suffix not in (".shp", ".zip", ".csv"):
        feedback.warn(
            tr(
                "{file} is not in {encoding}: only shapefiles and CSV have a choice of encoding.",
                file=path.name,
                encoding=sheet.encoding,
            )
        )
    if suffix == ".gpkg":
        write_geopackage(path, final, sheets, record, feedback)
    elif suffix == ".zip":
        _write_archive(path, sheets, record, feedback)
    else:
        writers = {".shp": write_shapefile, ".csv": write_csv, ".xlsx": write_workbook, ".geojson": _write_geojson,
                   ".parquet": _write_parquet}  # fmt: skip
        writers[suffix](path, sheet, feedback)


def _write_record(path: Path, record: dict[str, Any]) -> None:
    path.write_text(json.dumps(record, indent=1) + "\n", encoding="ascii")


def _write_archive(path: Path, sheets: list[OutputLayer], record: dict[str, Any], feedback: Feedback) -> None:
    with temporary_folder() as name:
        folder = Path(name)
        for sheet in sheets:
            stem = path.stem if sheet is sheets[0] else f"{path.stem}_{sheet.name}"
            if sheet.shapes is None:
                write_csv(folder / f"{stem}.csv", sheet, feedback)
            else:
                write_shapefile(folder / f"{stem}.shp", sheet, feedback)
        _write_record(folder / f"{path.stem}_shp_run.json", record)
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            # GDAL opens the first shapefile in an archive, so the ranking goes first.
            for file in sorted(folder.iterdir(), key=lambda file: (file.stem != path.stem, file.name)):
                archive.write(file, file.name)


def _write_geojson(path: Path, sheet: OutputLayer, feedback: Feedback) -> None:
    shapes, crs = sheet.shapes, None if sheet.shapes is None else sheet.crs
    if crs is not None and not (crs_code(crs) or "").startswith("EPSG:"):
        feedback.warn(tr("GeoJSON cannot name {crs}, so {file} is in WGS 84.", crs=crs.name, file=path.name))
        shapes, crs = np.asarray(sheet.frame.geometry.to_crs(WGS84).array), WGS84
    options = {"SIGNIFICANT_FIGURES": "17"}
    write_layer(path, "GeoJSON", sheet.name, sheet.columns, shapes, crs, feedback, layer_options=options)
    with path.open("rb") as file:
        file.seek(max(path.stat().st_size - 8, 0))
        if not b"".join(file.read().split()).endswith(b"]}") or path.stat().st_size < 8:
            raise OSError(0, tr("what was written is cut short"))


def _write_parquet(path: Path, sheet: OutputLayer, feedback: Feedback) -> None:
    frame = sheet.frame.copy()
    for name, column in sheet.columns.items():
        kind = kind_of(column)
        # Parquet has one type and one time zone for a column.
        zones = kind == "datetime" and column.dtype == object and len({m.utcoffset() for m in column.dropna()}) > 1
        if zones or (kind == "text" and column.dtype == object):
            frame[name] = pd.Series(texts(column), index=frame.index, dtype="string")
        if zones:
            feedback.remark(
                tr(
                    '"{column}" has times at several offsets, so {file} holds it as ISO text.',
                    column=name,
                    file=path.name,
                )
            )
    try:
        frame.to_parquet(path, index=False)
    except ImportError:
        raise MissingLibrary(path.name, "pyarrow") from None
