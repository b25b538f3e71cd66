"""Give a job its own file for each input: inline content, a data set, or an earlier job's result."""

import json
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from gisrisk.catalog.errors import InputError
from gisrisk.service.datasets import Datasets
from gisrisk.service.descriptions import INLINE_TEXT, Json
from gisrisk.service.errors import Problem
from gisrisk.service.results import Results
from gisrisk.service.store import link

_FORMS = '{"href": "/datasets/NAME"}, {"href": "/jobs/ID/results/OUTPUT"} or a GeoJSON FeatureCollection'


@dataclass(frozen=True)
class Staging:
    datasets: Datasets
    results: Results
    folder: Path
    base: str
    """The service's own address, with which a link that it gave out begins."""

    def __call__(self, name: str, given: Any) -> Json:
        (folder := self.folder / "in" / name).mkdir(parents=True)
        if isinstance(given, dict) and isinstance(given.get("href"), str):
            try:
                path, layer = self._referred(name, given["href"].removeprefix(self.base), folder)
            except (Problem, FileNotFoundError) as error:
                raise InputError(f"{name}: {getattr(error, 'detail', 'it has just been removed.')}") from None
        else:
            path, layer = _inline(name, given, folder), None
        return {"path": path.relative_to(self.folder).as_posix(), "layer": layer, "inline": "href" not in given}

    def _referred(self, name: str, href: str, folder: Path) -> tuple[Path, str | None]:
        if found := re.fullmatch(r"/datasets/([\w.-]+)(?:::([^\0]{1,200}))?", unquote(href)):
            self.datasets.snapshot(found[1], folder / found[1])
            return folder / found[1], found[2]
        if found := re.fullmatch(r"/jobs/(\w+)/results/([\w.]+)", href):
            path, layer = self.results.stored(found[1], found[2])
            link(path, folder / path.name)
            return folder / path.name, layer
        raise InputError(f"{name} links outside this service, which opens no path and fetches no URL. Give {_FORMS}.")


def _inline(name: str, given: Any, folder: Path) -> Path:
    if not isinstance(given, dict) or "href" in given or not ("value" in given or "features" in given):
        raise InputError(f"{name} must be {_FORMS}. The service opens no path.")
    value, media = given.get("value", given), str(given.get("mediaType")).partition(";")[0]
    if isinstance(value, str) and media in INLINE_TEXT:
        path, text = folder / f"{name}{INLINE_TEXT[media]}", value
    elif isinstance(value, dict):
        is_layer = value.get("type") == "FeatureCollection"
        if is_layer:  # GDAL looks for the type near the start only.
            value = {"type": value["type"]} | value
        path, text = folder / f"{name}{'.geojson' if is_layer else '.json'}", json.dumps(value, ensure_ascii=False)
    else:
        raise InputError(
            f"The value of {name} must be an object, or text with the mediaType {' or '.join(INLINE_TEXT)}."
        )
    path.write_bytes(text.encode())
    return path
