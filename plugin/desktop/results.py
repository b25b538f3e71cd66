"""A result layer, with the other layers of its run."""

from __future__ import annotations

import json
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any, Optional

from qgis.core import QgsExpression, QgsFeature, QgsFeatureRequest, QgsProject, QgsProviderRegistry, QgsVectorLayer

from ..bundled import TOOLS, catalog, planning, prices, shared, tr
from ..compat import is_null
from ..result_files import runs_in
from ..styles import WHOLE

_LABELS = ("line", "sector", "circuit", "first_id", "stroke", "row")
Key = tuple[Any, Optional[int]]


def value(feature: QgsFeature, name: str | None) -> Any:
    index = feature.fields().indexOf(name or "")
    return None if index < 0 or is_null(feature[index]) else feature[index]


class Result:
    def __init__(self, layer: QgsVectorLayer, about: dict[str, Any]) -> None:
        self.layer = layer
        self.about = about
        self.tool = TOOLS[about["tool"]]
        self.output: catalog.Output = next(one for one in self.tool.outputs if one.name == about["output"])

    @staticmethod
    def of(layer: Any) -> Result | None:
        with suppress(ValueError, KeyError, TypeError, StopIteration):
            if isinstance(layer, QgsVectorLayer) and layer.isValid():
                return Result(layer, json.loads(layer.customProperty(shared.ABOUT, "")))
        return None

    def has(self, name: str) -> bool:
        return bool(self.layer.fields().indexOf(name) >= 0)

    @property
    def weights(self) -> dict[str, float]:
        """Those of the run, if this layer has the loss of each dimension."""
        weights = self.about.get("weights", {})
        return dict(weights) if all(self.has(f"l_{name}") for name in weights) else {}

    @property
    def currency(self) -> str:
        return str(self.about.get("prices", {}).get("currency", ""))

    def implied(self, weights: dict[str, float]) -> str:
        """What an injury is worth under these weights; empty for a run that did not record its curves' slopes."""
        unit_losses = self.about.get("unit_losses")
        return prices.implied_words(weights or self.about["weights"], unit_losses) if unit_losses else ""

    @property
    def fields(self) -> dict[str, catalog.Field]:
        """Also those of the models that a study runs."""
        tools = (*planning.MODELS.values(), self.tool) if self.tool.shaped else (self.tool,)
        return {field.name: field for tool in tools for layer in tool.layers[::-1] for field in layer.fields}

    @property
    def label_columns(self) -> list[str]:
        if self.about["id"] and self.has(self.about["id"]):
            return [self.about["id"]]
        return [column.name for column in self.output.columns if column.name in _LABELS and self.has(column.name)][:2]

    @staticmethod
    def label_from(fid: int, cells: list[Any]) -> str:
        return " ".join(str(cell) for cell in cells if cell is not None) or tr("Feature {number}", number=str(fid))

    def ranking(self) -> Result | None:
        """Itself, if it is worth listing; else the first layer of its run, if that is loaded."""
        output = self.output
        is_minor = output.backdrop or output.style == "zones" or (output.geometry == "table" and not output.of)
        if not is_minor or output is self.tool.outputs[0]:
            return self
        others = filter(None, map(Result.of, QgsProject.instance().mapLayers().values()))
        return next((one for one in others if one.output is self.tool.outputs[0] and one.file == self.file), None)

    @cached_property
    def file(self) -> str | None:
        """A GeoPackage with the run that wrote this layer."""
        paths = [Path(str(path)) for path in (self._source_path, self.layer.customProperty(WHOLE, "")) if path]
        # Its own, if that has the whole run: the two may have been moved.
        best = max(paths, key=lambda path: len(self._layers_in(path)), default=None)
        return str(best) if best and self._layers_in(best) else None

    @property
    def own_file(self) -> Path | None:
        """That GeoPackage, if the layer is loaded from it."""
        return Path(self.file) if self.file and Path(self.file) == Path(self._source_path) else None

    @property
    def home(self) -> Path | None:
        path = self.file or self._source_path
        return Path(path).parent if path else None

    @property
    def _source_path(self) -> str:
        parts = QgsProviderRegistry.instance().decodeUri(self.layer.providerType(), self.layer.source())
        return str(parts.get("path") or "")

    def _layers_in(self, path: Path) -> list[str]:
        """None of another run, whose rows would be other assets'."""
        for run in runs_in(path):
            is_same = self.about.get("time") in (None, run["time"]) or path == Path(self._source_path)
            if is_same and run["tool"] == self.tool.name and self.output.name in run["layers"]:
                return list(run["layers"])
        return []

    def other(self, name: str) -> QgsVectorLayer | None:
        if self.file is None or name not in self._layers_in(Path(self.file)):
            return None
        return QgsVectorLayer(f"{self.file}|layername={name}", name, "ogr", QgsVectorLayer.LayerOptions(False))

    def key(self, feature: QgsFeature, position: int) -> Key:
        """The id by which the other layers know it; and its row, unless rows are filtered out, added or gone."""
        is_whole = self.layer.featureCount() == self.about["rows"] and not self.layer.subsetString()
        row = value(feature, "row")
        if self.output.of:
            row = position + 1 if is_whole else None
        asset_id = value(feature, self.about["id"]) if self.about["id"] else row
        return asset_id, row

    def rows_of(self, name: str, key: Key, by: str = "id") -> list[QgsFeature]:
        """An asset's rows in another layer; none if they cannot be told from those of another with its id."""
        layer = self.other(name)
        asset_id, row = key
        if layer is None or (asset_id is None and row is None):
            return []
        if asset_id is None:
            test = QgsExpression.createFieldEqualityExpression("row", row)
        else:
            test = QgsExpression.createFieldEqualityExpression(by, asset_id)
        features = list(layer.getFeatures(QgsFeatureRequest().setFilterExpression(test)))
        if len({value(feature, "row") for feature in features}) > 1:
            return [feature for feature in features if value(feature, "row") == row]
        return features
