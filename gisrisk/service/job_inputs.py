"""Give a job its own file for each input: inline content, a data set, or an earlier job's result."""

import json
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from gisrisk.catalog.errors import InputError
from gisrisk.service.archive_checks import check_archive
from gisrisk.service.components import Components
from gisrisk.service.descriptions import INLINE_TEXT, Json
from gisrisk.service.errors import Problem
from gisrisk.service.filters import parse_period
from gisrisk.service.store import link_or_copy
from gisrisk.service.strict_json import parse_json
from gisrisk.service.value_encodings import input_bytes

_FORMS = '{"href": "/datasets/NAME"}, {"href": "/jobs/ID/results/OUTPUT"} or a GeoJSON FeatureCollection'
_DATASET = re.compile(r"/datasets/(?P<name>[\w.-]+)(?:::(?P<layer>[^\0]{1,200})|\?around=(?P<period>.{1,100}))?")
_RESULT = re.compile(r"/jobs/(?P<job>\w+)/results/(?P<output>[\w.]+)")


@dataclass(frozen=True)
class JobInputs:
    service: Components
    job_folder: Path
    base_url: str
    """The service's own address, with which a link that it gave out begins."""

    def stage(self, name: str, given: Any) -> Json:
        """Put one input in the job's folder, and return where it is."""
        folder = self.job_folder / "in" / name
        folder.mkdir(parents=True)
        if isinstance(given, dict) and isinstance(given.get("href"), str):
            try:
                path, layer = self._link(name, given["href"].removeprefix(self.base_url), folder)
            except Problem as problem:
                raise InputError(f"{name}: {problem.detail}") from None
            except FileNotFoundError:
                raise InputError(f"{name}: it has just been removed.") from None
        else:
            path = _save_inline(name, given, folder)
            check_archive(path, name, self.service.config.unpacked_bytes)  # Base64 can hold gzip.
            layer = None
        return {"path": path.relative_to(self.job_folder).as_posix(), "layer": layer, "inline": "href" not in given}

    def _link(self, name: str, href: str, folder: Path) -> tuple[Path, str | None]:
        """Returns the job's own name for what ``href`` refers to, and the layer in it."""
        dataset = _DATASET.fullmatch(unquote(href))
        if dataset:
            period = parse_period(dataset["period"], f"{name}: around") if dataset["period"] else None
            self.service.datasets.snapshot(dataset["name"], folder / dataset["name"], period)
            return folder / dataset["name"], dataset["layer"]
        result = _RESULT.fullmatch(href)
        if result:
            path, layer = self.service.results.stored(result["job"], result["output"])
            link_or_copy(path, folder / path.name)
            return folder / path.name, layer
        raise InputError(f"{name} links outside this service, which opens no path and fetches no URL. Give {_FORMS}.")


def _save_inline(name: str, given: Any, folder: Path) -> Path:
    if not isinstance(given, dict) or "href" in given or not ("value" in given or "features" in given):
        raise InputError(f"{name} must be {_FORMS}. The service opens no path.")
    suffix, content = _inline_file(name, given) if "value" in given else _json_file(given)
    path = folder / f"{name}{suffix}"
    path.write_bytes(content)
    return path


def _inline_file(name: str, qualified_value: Json) -> tuple[str, bytes]:
    """The ending and the content of the file for a value that comes with its format."""
    if isinstance(qualified_value.get("format"), dict):  # Some clients nest the format, as it is for an output.
        qualified_value = qualified_value["format"] | qualified_value
    value = qualified_value["value"]
    media_type = str(qualified_value.get("mediaType")).partition(";")[0]
    decoded = input_bytes(name, qualified_value)
    if isinstance(value, str) and media_type in INLINE_TEXT:
        return INLINE_TEXT[media_type], value.encode() if decoded is None else decoded
    if decoded is not None and media_type.endswith("json"):
        value = parse_json(decoded, f"The value of {name}")
    if isinstance(value, dict):
        return _json_file(value)
    raise InputError(f"The value of {name} must be an object, or text with the mediaType {' or '.join(INLINE_TEXT)}.")


def _json_file(value: Json) -> tuple[str, bytes]:
    suffix = ".json"
    if value.get("type") == "FeatureCollection":
        suffix = ".geojson"
        value = {"type": value["type"]} | value  # GDAL looks for the type near the start only.
    return suffix, json.dumps(value, ensure_ascii=False).encode()
