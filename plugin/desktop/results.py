"""A result layer, with the other layers of its run."""

from __future__ import annotations

import json
import sqlite3
from contextlib import closing, suppress
from functools import cached_property
from pathlib import Path
from typing import Any

from qgis.core import QgsExpression, QgsFeature, QgsFeatureRequest, QgsProviderRegistry, QgsVectorLayer

from ..bundled import TOOLS, declarations, prices, shared
from ..compat import is_null
from ..styles import WHOLE

_LABELS = ("line", "sector", "circuit", "first_id", "stroke", "row")


def value(feature: QgsFeature, name: str | None) -> Any:
    at = feature.fields().indexOf(name or "")
    return None if at < 0 or is_null(feature[at]) else feature[at]


class Result:
    def __init__(self, layer: QgsVectorLayer, about: dict[str, Any]) -> None:
        self.layer, self.about, self.tool = layer, about, TOOLS[about["tool"]]
        self.output: declarations.Output = next(one for one in self.tool.outputs if one.name == about["output"])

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

    def label(self, feature: QgsFeature) -> str:
        if (own := value(feature, self.about["id"])) is not None:
            return str(own)
        ours = [column.name for column in self.output.columns if column.name in _LABELS]
        return " ".join(str(value(feature, name)) for name in ours[:2]) or f"Feature {feature.id()}"

    @cached_property
    def file(self) -> str | None:
        """A GeoPackage with the run that wrote this layer."""
        own = QgsProviderRegistry.instance().decodeUri(self.layer.providerType(), self.layer.source()).get("path")
        paths = (self.layer.customProperty(WHOLE, ""), own)
        return next((str(path) for path in paths if path and self._layers_in(Path(str(path)))), None)

    def _layers_in(self, path: Path) -> list[str]:
        if path.suffix.lower() != ".gpkg" or not path.is_file():
            return []
        with suppress(sqlite3.Error, ValueError, KeyError), closing(sqlite3.connect(path, timeout=1)) as database:
            for run in (json.loads(text) for (text,) in database.execute("SELECT record FROM gisrisk_run")):
                if run["tool"] == self.tool.name and self.output.name in run["layers"]:
                    return list(run["layers"])
        return []

    def other(self, name: str) -> QgsVectorLayer | None:
        if self.file is None or name not in self._layers_in(Path(self.file)):
            return None
        return QgsVectorLayer(f"{self.file}|layername={name}", name, "ogr", QgsVectorLayer.LayerOptions(False))

    def key(self, feature: QgsFeature, position: int) -> tuple[Any, int | None]:
        """The id by which the other layers know it; and its row, unless rows are filtered out, added or gone."""
        is_whole = self.layer.featureCount() == self.about["rows"] and not self.layer.subsetString()
        row = value(feature, "row") if not self.output.of else position + 1 if is_whole else None
        return (value(feature, self.about["id"]) if self.about["id"] else row), row

    def rows_of(self, name: str, key: tuple[Any, int | None], by: str = "id") -> list[QgsFeature]:
        """An asset's rows in another layer; none if they cannot be told from those of another with its id."""
        layer, (own, row) = self.other(name), key
        if layer is None or (own is None and row is None):
            return []
        test = QgsExpression.createFieldEqualityExpression(*((by, own) if own is not None else ("row", row)))
        found = list(layer.getFeatures(QgsFeatureRequest().setFilterExpression(test)))
        if len({value(feature, "row") for feature in found}) > 1:
            return [feature for feature in found if value(feature, "row") == row]
        return found
