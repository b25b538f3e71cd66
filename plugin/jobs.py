"""A filled-in dialog, as a job for the engine."""

from __future__ import annotations

import json
import os
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsRasterLayer,
)

from . import inputs
from . import parameters as boxes
from .bundled import catalog, column_names, language, planning, shared, tr, translatable
from .dialog_numbers import with_plain_numbers
from .field_boxes import Entry, entry_from
from .saved_dialogs import recipe_of

_TO_JOIN = catalog.Layer(shared.JOIN.name, translatable("Table to join"), "table", "")


def is_record(tool: catalog.Tool, layer: catalog.Layer, parameters: dict[str, Any]) -> bool:
    """Whether a layer with times is given as a path, for the engine to read. Only QGIS can fill a box, though."""
    value = parameters.get(layer.name.upper())
    if not (_is_timed(layer) and isinstance(value, str) and os.path.exists(value)):  # noqa: PTH110  It never raises.
        return False
    has_box = any(boxes.is_given(parameters.get(boxes.field_parameter(tool, layer, field))) for field in layer.fields)
    return not has_box or Path(value).suffix.lower() not in shared.FORMATS


class Job:
    """Made in the main thread, and written in the algorithm's."""

    def __init__(
        self,
        algorithm: QgsProcessingAlgorithm,
        tool: catalog.Tool,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        home: Path | None,
    ) -> None:
        """``home`` is the folder of the result."""
        parameters, self.lines = with_plain_numbers(tool, parameters)
        self._tool = tool
        self._parameters = parameters
        self.scratch: dict[str, str] = {}
        """The expression behind each column that is added to a copy."""
        self._copies: dict[str, Any] = {}
        options = {
            option.name: boxes.option_value(
                option, algorithm.parameterDefinition(option.name.upper()), parameters, context
            )
            for option in tool.options
            if not option.scripted
        }
        self._content: dict[str, Any] = {"tool": tool.name, "options": options, "scratch": self.scratch}
        self._content.update(originals=[], sources={}, map={}, set={}, crs={}, language=language.current().name)
        self._content["recipe"] = recipe_of(algorithm, parameters, context, home) if tool.scores else {}
        if boxes.is_given(parameters.get(boxes.SHOWN)):
            self._content["shown"] = json.loads(parameters[boxes.SHOWN])
        if tool.shaped:
            for name in boxes.BY_NAME:
                self._add_list(name, algorithm.parameterAsString(parameters, name, context))
        if boxes.is_given(parameters.get(boxes.CRS)):
            self._state_crs("", algorithm.parameterAsCrs(parameters, boxes.CRS, context))
        if boxes.is_given(parameters.get(boxes.JOIN_LAYER)):
            if options["join"]:
                raise QgsProcessingException(tr("Give the table to join in one way only: as a file, or as a layer."))
            self._add_features(_TO_JOIN, algorithm, context)
        for layer in tool.layers:
            self._add_layer(layer, algorithm, context)

    def write(
        self,
        folder: Path,
        outputs: dict[str, str],
        copy: str | None,
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback,
    ) -> Path:
        while self._copies and not feedback.isCanceled():
            name, (source, computed, scope, codes) = self._copies.popitem()
            layer = _TO_JOIN if name == _TO_JOIN.name else self._tool.layer(name)
            feedback.setProgressText(tr("Copying the {layer}", layer=boxes.layer_noun(layer)))
            path = folder / f"{name}.gpkg"
            inputs.copy_source(source, computed, path, scope, context, feedback, times_as_text=_is_timed(layer))
            self._content["sources"][name] = {"path": str(path), "name": source.sourceName() or name, **codes}
        path = folder / "job.json"
        path.write_text(json.dumps({**self._content, "outputs": outputs, "copy": copy}), encoding="utf-8")
        return path

    def _add_list(self, name: str, text: str) -> None:
        """The box MAP or SET, which holds FIELD=VALUE items."""
        for item in filter(str.strip, text.split(";")):
            key, sign, value = (part.strip() for part in item.partition("="))
            if not sign:
                title, example = boxes.BY_NAME[name]
                message = tr(
                    '"{title}" has "{item}"; expected a list such as {example}.',
                    title=tr(title),
                    item=key,
                    example=example,
                )
                raise QgsProcessingException(message)
            self._content[name.lower()][key] = value

    def _add_layer(
        self, layer: catalog.Layer, algorithm: QgsProcessingAlgorithm, context: QgsProcessingContext
    ) -> None:
        parameters = self._parameters
        own_box = layer.name.upper()
        filled = [name for name in (own_box, *boxes.path_parameters(layer)) if boxes.is_given(parameters.get(name))]
        if len(filled) > 1 or (layer.required and not filled):
            raise QgsProcessingException(_how_to_give(layer, is_given=bool(filled)))
        if not filled:
            return
        if layer.geometry == "result":
            file, _, inner = algorithm.parameterAsString(parameters, own_box, context).partition("::")
            self._content["sources"][layer.name] = {"path": file, "layer": inner or None, "name": Path(file).name}
        elif filled != [own_box] or is_record(self._tool, layer, parameters):
            self._add_record(layer, Path(algorithm.parameterAsString(parameters, filled[0], context)))
        elif layer.geometry == "raster" or (
            layer.geometry == "surface"
            and isinstance(algorithm.parameterAsLayer(parameters, own_box, context), QgsRasterLayer)
        ):
            self._add_raster(layer, algorithm, context)
        else:
            self._add_features(layer, algorithm, context)

    def _add_record(self, layer: catalog.Layer, path: Path) -> None:
        self._content["sources"][layer.name] = {"path": str(path.absolute()), "name": path.name}
        for key, entry in self._entries(layer, [], path.name, unseen=True).items():
            if entry.column is None:
                self._content["set"][key] = f"{inputs.constant(entry)} {entry.unit}".strip()
            self._content["map"][key] = "" if entry.column is None else f"{entry.column} {entry.unit}".strip()

    def _add_raster(
        self, layer: catalog.Layer, algorithm: QgsProcessingAlgorithm, context: QgsProcessingContext
    ) -> None:
        raster = algorithm.parameterAsRasterLayer(self._parameters, layer.name.upper(), context)
        if raster is None:
            raise QgsProcessingException(algorithm.invalidSourceError(self._parameters, layer.name.upper()))
        original = inputs.file_behind(raster, context)
        if original is None or "|" in raster.source() or not raster.source().endswith(Path(original).name):
            raise QgsProcessingException(
                tr("{layer} is not a plain raster file. Save it as a GeoTIFF.", layer=raster.name())
            )
        self._content["sources"][layer.name] = {"path": original, "name": raster.name()}
        self._state_crs(layer.name, raster.crs())

    def _add_features(
        self, layer: catalog.Layer, algorithm: QgsProcessingAlgorithm, context: QgsProcessingContext
    ) -> None:
        name = boxes.JOIN_LAYER if layer is _TO_JOIN else layer.name.upper()
        content = self._content
        source = algorithm.parameterAsSource(self._parameters, name, context)
        value = self._parameters[name]
        if source is None:
            raise QgsProcessingException(algorithm.invalidSourceError(self._parameters, name))
        content["originals"] += filter(None, [inputs.file_behind(value, context)])
        columns = source.fields().names()
        computed = {}
        has_more = any(boxes.is_given(self._parameters.get(box)) for box in ("JOIN", boxes.JOIN_LAYER, "SETTINGS"))
        entries = self._entries(layer, columns, source.sourceName(), unseen=has_more and layer is self._tool.assets)
        if self._tool.shaped and layer is self._tool.layers[0]:
            entries.update(self._expressions_by_name(columns, source.sourceName()))
        for key, entry in entries.items():
            column = entry.column or column_names.unused(f"{entry.title} from the dialog", columns)  # not translated
            if entry.column is None:
                computed[column] = entry
                self.scratch[column] = entry.text
            content["map"][key] = f"{column} {entry.unit}" if entry.unit else column
        codes = inputs.codes_behind(value, context)
        # QGIS cuts times to milliseconds, may drop their offsets, and reads a merged cell as empty. So the file itself
        # is better, unless a box names a column that only QGIS has.
        whole = None if computed else inputs.whole_file(value, context)
        is_sheet = whole and Path(whole["path"] or "").suffix.lower() in inputs.WORKBOOKS
        names_own_columns = any(re.match(r"Field\d+\b", column) for column in content["map"].values())
        if whole and (_is_timed(layer) or (is_sheet and not names_own_columns)):
            content["sources"][layer.name] = {**whole, **codes, "name": source.sourceName() or layer.name}
            self._state_crs(layer.name, source.sourceCrs())
        else:
            scope = algorithm.createExpressionContext(self._parameters, context, source)
            self._copies[layer.name] = source, computed, scope, codes

    def _entries(self, layer: catalog.Layer, columns: list[str], label: str, *, unseen: bool) -> dict[str, Entry]:
        entries = {}
        for field in layer.fields:
            value = self._parameters.get(boxes.field_parameter(self._tool, layer, field))
            if boxes.is_given(value) and str(value).strip():
                title = boxes.field_title(self._tool, layer, field)
                entries[f"{layer.name}.{field.name}"] = entry_from(value, field, title, columns, label, unseen=unseen)
        return entries

    def _expressions_by_name(self, columns: list[str], label: str) -> dict[str, Entry]:
        """The list of columns for a model's fields takes what a field's own box does. The engine reads the rest."""
        model = planning.MODELS.get(self._content["options"].get("model"))
        if model is None:
            return {}
        entries = {}
        for field in model.layers[0].fields:
            text = self._content["map"].get(field.name)
            if text:
                with suppress(QgsProcessingException):
                    entry = entry_from(text, field, field.title, columns, label, unseen=True)
                    if entry.expression or entry.text.startswith('"'):
                        entries[field.name] = entry
        return entries

    def _state_crs(self, name: str, crs: QgsCoordinateReferenceSystem) -> None:
        if crs.isValid():
            code = crs.authid()
            wkt = crs.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED)
            self._content["crs"][name] = code if code.startswith("EPSG:") else wkt


def _how_to_give(layer: catalog.Layer, *, is_given: bool) -> str:
    name = boxes.layer_noun(layer)
    if is_given:
        return tr("Give the {layer} in one way only.", layer=name)
    if boxes.path_parameters(layer):
        return tr("Give the {layer} as a layer, a file or a folder.", layer=name)
    return tr("Give the {layer} as a layer.", layer=name)


def _is_timed(layer: catalog.Layer) -> bool:
    return any(field.kind == "time" for field in layer.fields)
