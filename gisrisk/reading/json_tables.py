"""Rows in JSON: one object a line, or a list of objects at any depth."""

import json
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain, tee
from typing import Any

import geopandas as gpd
import pandas as pd
import shapely

from gisrisk.catalog.errors import InputError, listing
from gisrisk.catalog.language import tr

_LAYER_TYPE = re.compile(rb'"type"\s*:\s*"(?:FeatureCollection|Feature|Topology)"|"(?:geometryType|spatialReference)"')
_STRING = re.compile(rb'"(?:[^"\\]|\\.)*"')
_LIST_OF_FEATURES = re.compile(rb'"features"\s*:\s*\[')
_NOT_RECORDS = (ValueError, TypeError, RecursionError)


def is_layer(head: bytes) -> bool:
    """Whether GDAL should read the file: its outermost object says that it is GeoJSON, TopoJSON or Esri's JSON."""
    layer_type = _LAYER_TYPE.search(head)
    for match in filter(None, (layer_type, _LIST_OF_FEATURES.search(head))):
        before = _STRING.sub(b"", head[: match.start()])
        is_outermost = before.count(b"{") - before.count(b"}") == 1 and before.count(b"[") == before.count(b"]")
        if is_outermost:
            return bool(layer_type) or b'"geometry"' in head or b'"arcs"' in head
    return False


def records_in(lines: Iterator[str], label: str) -> Iterable[dict[str, Any]]:
    """The records of a file, whether it has one a line or a list of them."""
    is_json_lines, lines = peek(lines)
    return records_in_lines(lines, label) if is_json_lines else records_in_list("".join(lines), label)


def peek(lines: Iterator[str]) -> tuple[bool, Iterator[str]]:
    """Tell whether a file has one record a line, and give back its lines."""
    lines, lines_ahead = tee(lines)
    filled = filter(str.strip, lines_ahead)
    first = next(filled, "")
    second = next(filled, "")
    is_object = re.fullmatch(r"\s*\{.*\}\s*", first) is not None
    is_wrapped_list = not second and "[" in first
    return is_object and not is_wrapped_list, lines


def records_in_list(text: str, label: str) -> list[dict[str, Any]]:
    try:
        return [dict(record) for record in _the_list(json.loads(text), label)]
    except InputError:
        raise
    except _NOT_RECORDS as error:
        raise InputError(
            tr("{file} is not a JSON list of rows ({error}). Get it again.", file=label, error=error)
        ) from None


def records_in_lines(lines: Iterable[str], label: str, lines_before: int = 0) -> Iterator[dict[str, Any]]:
    for number, line in enumerate(lines, start=lines_before + 1):
        if not line.strip():
            continue
        try:
            yield dict(json.loads(line))
        except _NOT_RECORDS:
            raise InputError(
                tr(
                    "{file}: line {line} is not one whole JSON object. Mend or remove it, or get the file again.",
                    file=label,
                    line=number,
                )
            ) from None


def _lists(value: Any, path: str) -> Iterator[tuple[str, list[Any]]]:
    """Each list of objects at any depth, with the dotted path of keys that leads to it."""
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from _lists(inner, f"{path}.{key}".lstrip("."))
    elif isinstance(value, list) and (not path or any(isinstance(item, dict) for item in value[:1])):
        yield path, value


def _the_list(content: Any, label: str) -> list[Any]:
    lists = dict(_lists(content, ""))
    if len(lists) > 1:
        raise InputError(
            tr(
                "{file} holds several lists: {found}. Save the one that you need as its own file.",
                file=label,
                found=listing(lists),
            )
        )
    if '"crs"' in json.dumps(_without_lists(content)):
        raise InputError(
            tr("{file} names a CRS, and is not plain GeoJSON. Save it from QGIS as a GeoPackage.", file=label)
        )
    return next(iter(lists.values()), [])


def _without_lists(value: Any) -> Any:
    return {key: _without_lists(inner) for key, inner in value.items()} if isinstance(value, dict) else None


def frame_of(records: Iterable[dict[str, Any]]) -> pd.DataFrame:
    """Make a frame of records. Inner objects are flattened, and one named geometry is read as GeoJSON."""
    records = list(records)
    has_shapes = any(isinstance(record.get("geometry"), dict) for record in records[:100])
    shapes = [json.dumps(record.pop("geometry", None)) for record in records] if has_shapes else []
    if any(isinstance(value, dict) for record in records[:100] for value in record.values()):
        records = [dict(_flat(record, "")) for record in records]
    keys = dict.fromkeys(chain.from_iterable(records))
    columns = {key: _column([record.get(key) for record in records]) for key in keys}
    frame = with_short_names(pd.DataFrame(columns, index=range(len(records))))
    if not has_shapes:
        return frame
    return gpd.GeoDataFrame(frame, geometry=shapely.from_geojson(shapes, on_invalid="ignore"), crs=4326)


def _column(values: list[Any]) -> pd.Series:
    column = pd.Series(values, dtype=object)
    if pd.api.types.infer_dtype(column, skipna=True) != "integer":
        return column.convert_dtypes()
    # Beside a gap, pandas would take whole numbers through floats, and a long id would lose its last digits.
    try:
        return pd.Series(pd.array(values, dtype="Int64"))
    except (OverflowError, TypeError):
        return column


def with_short_names(frame: pd.DataFrame) -> pd.DataFrame:
    """Name the column "ellipse.angle" just "angle", unless another column ends in that name too."""
    last_keys = {name: name.rpartition(".")[2] for name in frame}
    uses = Counter(last_keys.values())
    return frame.rename(columns={name: key for name, key in last_keys.items() if uses[key] == 1})


def _flat(record: dict[str, Any], path: str) -> Iterator[tuple[str, Any]]:
    for key, value in record.items():
        if isinstance(value, dict):
            yield from _flat(value, f"{path}{key}.")
        else:
            yield path + key, value
