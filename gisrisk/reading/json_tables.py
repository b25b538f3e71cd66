"""Rows in JSON: one object a line, or a list of objects at any depth."""

import json
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any

import geopandas as gpd
import pandas as pd
import shapely

from gisrisk.catalog.errors import InputError, listing
from gisrisk.catalog.language import tr

_LAYER_TYPE = re.compile(rb'"type"\s*:\s*"(?:FeatureCollection|Feature|Topology)"|"(?:geometryType|spatialReference)"')
_STRING = re.compile(rb'"(?:[^"\\]|\\.)*"')
_LIST_OF_FEATURES = re.compile(rb'"features"\s*:\s*\[')


def is_layer(head: bytes) -> bool:
    """Whether GDAL should read the file: its outermost object says that it is GeoJSON, TopoJSON or Esri's JSON."""
    for found in (_LAYER_TYPE.search(head), _LIST_OF_FEATURES.search(head)):
        before = _STRING.sub(b"", head[: found.start()]) if found else b""
        if before.count(b"{") - before.count(b"}") == 1 and before.count(b"[") == before.count(b"]"):
            return b'"geometry"' in head or b'"arcs"' in head or bool(_LAYER_TYPE.search(head))
    return False


def records_in(lines: Iterator[str], label: str) -> Iterator[dict[str, Any]]:
    try:
        first = next((line for line in lines if line.strip()), "")
        second = next((line for line in lines if line.strip()), "")
        lines = chain([first, second], lines)
        is_line_each = re.fullmatch(r"\s*\{.*\}\s*", first) and (second or "[" not in first)
        found = (
            (json.loads(line) for line in lines if line.strip())
            if is_line_each
            else _the_list(json.loads("".join(lines)), label)
        )
        yield from map(dict, found)
    except InputError:
        raise
    except (ValueError, TypeError, RecursionError) as error:
        raise InputError(
            tr("{file} is not a JSON list of rows ({error}). Get it again.", file=label, error=error)
        ) from None


def _lists(value: Any, path: str) -> Iterator[tuple[str, list[Any]]]:
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from _lists(inner, f"{path}.{key}".lstrip("."))
    elif isinstance(value, list) and (not path or any(isinstance(item, dict) for item in value[:1])):
        yield path, value


def _the_list(content: Any, label: str) -> list[Any]:
    found = dict(_lists(content, ""))
    if len(found) > 1:
        raise InputError(
            tr(
                "{file} holds several lists: {found}. Save the one that you need as its own file.",
                file=label,
                found=listing(found),
            )
        )
    if '"crs"' in json.dumps(_without_lists(content)):
        raise InputError(
            tr("{file} names a CRS, and is not plain GeoJSON. Save it from QGIS as a GeoPackage.", file=label)
        )
    return next(iter(found.values()), [])


def _without_lists(value: Any) -> Any:
    return {key: _without_lists(inner) for key, inner in value.items()} if isinstance(value, dict) else None


def frame_of(records: Iterable[dict[str, Any]]) -> pd.DataFrame:
    """A value in an inner object takes its own key for a name, unless that is taken."""
    records = list(records)
    has_shapes = any(isinstance(record.get("geometry"), dict) for record in records[:100])
    shapes = [json.dumps(record.pop("geometry", None)) for record in records] if has_shapes else []
    if any(isinstance(value, dict) for record in records[:100] for value in record.values()):
        records = [dict(_flat(record, "")) for record in records]
    frame = pd.DataFrame(records, dtype=object).convert_dtypes()
    uses = Counter(name.rpartition(".")[2] for name in frame)
    frame = frame.rename(columns=lambda name: name.rpartition(".")[2] if uses[name.rpartition(".")[2]] == 1 else name)
    if not has_shapes:
        return frame
    return gpd.GeoDataFrame(frame, geometry=shapely.from_geojson(shapes, on_invalid="ignore"), crs=4326)


def _flat(record: dict[str, Any], path: str) -> Iterator[tuple[str, Any]]:
    for key, value in record.items():
        if isinstance(value, dict):
            yield from _flat(value, f"{path}{key}.")
        else:
            yield path + key, value
