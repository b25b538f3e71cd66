"""The main job on one screen. Every other box is in the Processing dialog, one button away."""

from __future__ import annotations

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsMapLayerProxyModel,
    QgsProcessingFeatureSourceDefinition,
    QgsProject,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.gui import QgsFileWidget, QgsMapLayerComboBox
from qgis.PyQt.QtWidgets import (
    QCheckBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QGridLayout,
    QGroupBox,
    QHBoxLayout,
    QLabel,
    QLineEdit,
    QMessageBox,
    QVBoxLayout,
    QWidget,
)

from ..bundled import TOOLS, formatted, language, prices, tr
from ..dialog_numbers import AmbiguousBox, with_plain_numbers
from ..parameters import JOIN_LAYER
from ..result_files import new_file, runs_in
from ..typed_numbers import unmistakable
from .field_box import FieldBox
from .questionnaire import plain_label
from .results import Result
from .run_again import Then, run_into
from .tasks import Background

TOOL = TOOLS["vault-risk"]
_FIELDS = ("id", "volt_kv", "fault_ka", "clear_s", "customers", "cover_m", "age_y", "revenue")
_KINDS = QgsMapLayerProxyModel.Filter


class VaultDialog(QDialog):
    def __init__(
        self, parent: Any, background: Background, values: dict[str, Any], then: Then,
        open_advanced: Callable[[dict[str, Any]], object],
    ) -> None:  # fmt: skip
        super().__init__(parent)
        self.setObjectName("gisrisk_vaults")
        self.setWindowTitle(TOOL.title)
        self.setMinimumWidth(680)
        self._background = background
        self._then = then
        self._open_advanced = open_advanced
        self._layers = {
            "VAULTS": _layer_box(_KINDS.VectorLayer, required=True),
            "STREETS": _layer_box(_KINDS.LineLayer),
            "PLACES": _layer_box(_KINDS.PointLayer | _KINDS.PolygonLayer),
            JOIN_LAYER: _layer_box(_KINDS.VectorLayer),
        }
        self._files = {
            "OSM": _file_box("OpenStreetMap (*.pbf *.osm)"),
            "JOIN": _file_box(tr("Spreadsheets") + " (*.xlsx *.xls *.ods *.csv *.txt)"),
            "SETTINGS": _file_box(tr("Settings") + " (*.toml)"),
        }
        self._fields = {name.upper(): FieldBox(TOOL.layers[0], TOOL.layers[0].field(name)) for name in _FIELDS}
        self._prices = {name: QLineEdit() for name in (*(price.name for price in prices.PRICES), prices.CURRENCY)}
        self._selected = QCheckBox(tr("Selected only"))
        self._output = _file_box("GeoPackage (*.gpkg)")
        self._output.setStorageMode(QgsFileWidget.StorageMode.SaveFile)
        self._output.setFilePath(str(new_file(TOOL, QgsProject.instance())))
        self._status = plain_label()
        for name, widget in {
            **self._layers,
            **self._files,
            **self._fields,
            **self._prices,
            "OUT": self._output,
        }.items():
            widget.setObjectName(name)
        self._lay_out()
        self._others = self._fill_in(dict(values))
        if self._others:
            self._status.setText(tr("Also as in the last run: {boxes}.", boxes=", ".join(self._other_titles())))
        for name in ("VAULTS", JOIN_LAYER):
            self._layers[name].layerChanged.connect(self._offer_columns)
        self._files["JOIN"].fileChanged.connect(self._offer_columns)
        self._offer_columns()

    def _lay_out(self) -> None:
        data = QFormLayout()
        values = QFormLayout()
        rest = QGridLayout()
        data.addRow(tr("Vaults"), _row(self._layers["VAULTS"], self._selected, stretch=False))
        data.addRow(tr("OpenStreetMap extract"), self._files["OSM"])
        data.addRow(tr("Or streets, and places"), _row(self._layers["STREETS"], self._layers["PLACES"]))
        data.addRow(tr("Spreadsheet: a file, or a layer"), _row(self._files["JOIN"], self._layers[JOIN_LAYER]))
        for box in self._fields.values():
            values.addRow(box.field.title, box)
        titles = (tr("A serious injury"), tr("A customer-hour"), tr("A vehicle-hour"), tr("Currency"))
        for column, (title, box) in enumerate(zip(titles, self._prices.values())):
            rest.addWidget(QLabel(title), 0, column)
            rest.addWidget(box, 1, column)
        for price in prices.PRICES:
            self._prices[price.name].setPlaceholderText(formatted("{price:,.0f} GBP", price=price.default))
            self._prices[price.name].setToolTip(price.title)
        self._prices[prices.CURRENCY].setPlaceholderText(tr("Such as BRL"))
        files = QFormLayout()
        files.addRow(tr("Settings file"), self._files["SETTINGS"])
        files.addRow(tr("Save the result as"), self._output)

        buttons = QDialogButtonBox()
        buttons.addButton(tr("Close"), QDialogButtonBox.ButtonRole.RejectRole)
        self._run_button = buttons.addButton(tr("Run"), QDialogButtonBox.ButtonRole.AcceptRole)
        buttons.addButton(tr("Advanced..."), QDialogButtonBox.ButtonRole.ResetRole).clicked.connect(self._advanced)
        buttons.accepted.connect(self._run)
        buttons.rejected.connect(self.close)
        layout = QVBoxLayout(self)
        for title, form in (
            (tr("Data"), data),
            (tr("Values: a column, or one number for all"), values),
            (tr("Prices"), rest),
        ):
            group = QGroupBox(title)
            group.setLayout(form)
            form.setVerticalSpacing(3)
            layout.addWidget(group)
        layout.addLayout(files)
        layout.addWidget(self._status)
        layout.addWidget(buttons)

    def _fill_in(self, values: dict[str, Any]) -> dict[str, Any]:
        """It gives those that have no box here."""
        for name, box in self._layers.items():
            source = values.get(name)
            if isinstance(source, QgsProcessingFeatureSourceDefinition):
                box.setLayer(QgsProject.instance().mapLayer(source.source.staticValue()))
                is_plain = source.featureLimit == -1 and not getattr(source, "filterExpression", "")
                if name == "VAULTS":
                    self._selected.setChecked(source.selectedFeaturesOnly)
                if is_plain and (name == "VAULTS" or not source.selectedFeaturesOnly):
                    del values[name]
        for name in set(self._files) & set(values):
            self._files[name].setFilePath(str(values.pop(name)))
        for name in set(self._fields) & set(values):
            self._fields[name].set_text(str(values.pop(name)))
        items = dict(re.findall(r"(\w+)\s*=\s*([^;\s]+)", values.get("PRICES", "")))
        if set(items) <= set(self._prices):
            values.pop("PRICES", None)
            for name, text in items.items():
                self._prices[name].setText(text)
        return values

    def _other_titles(self) -> list[str]:
        algorithm = self._background.algorithm(TOOL.name)
        return [algorithm.parameterDefinition(name).description() for name in self._others]

    def _offer_columns(self, *_: object) -> None:
        vaults = self._layers["VAULTS"].currentLayer()
        joined = self._layers[JOIN_LAYER].currentLayer()
        sheet = self._files["JOIN"].filePath()
        if Path(sheet).is_file():
            joined = QgsVectorLayer(sheet, "", "ogr", QgsVectorLayer.LayerOptions(False))
        columns = [name for layer in (vaults, joined) if layer for name in layer.fields().names()]
        columns = [name for name in dict.fromkeys(columns) if not re.fullmatch(r"Field\d+", name)]
        for box in self._fields.values():
            box.offer(columns, is_open=bool(self._files["SETTINGS"].filePath()))

    def parameters(self) -> dict[str, Any]:
        found = dict(self._others)
        for name, box in self._layers.items():
            if box.currentLayer() and not _is_same_layer(found.get(name), box.currentLayer()):
                is_selected = name == "VAULTS" and self._selected.isChecked()
                found[name] = QgsProcessingFeatureSourceDefinition(box.currentLayer().id(), is_selected)
        found.update({name: box.filePath() for name, box in self._files.items() if box.filePath()})
        found.update({name: box.text() for name, box in self._fields.items() if box.text()})
        stated = [f"{name}={box.text().strip()}" for name, box in self._prices.items() if box.text().strip()]
        return {**found, "PRICES": "; ".join(stated)} if stated else found

    def _advanced(self) -> None:
        self.close()
        self._open_advanced({**self.parameters(), "OUT_VAULTS": self._output.filePath()})

    def _run(self) -> None:
        if not self._layers["VAULTS"].currentLayer():
            self._status.setText(tr("Add your layer of vaults to the project, and choose it here."))
            return
        file = Path(self._output.filePath() or new_file(TOOL, QgsProject.instance())).absolute()
        file = file if file.suffix.lower() == ".gpkg" else file.with_name(f"{file.name}.gpkg")
        if runs_in(file) and not self._may_replace(file):
            return
        if self._settle_numbers():
            self._run_button.setEnabled(False)
            self._status.setText(tr("Running..."))
            run_into(self._background, TOOL, self.parameters(), file, self._done, self._failed)

    def _may_replace(self, file: Path) -> bool:
        question = tr("{file} has an earlier result. Replace it?", file=file.name)
        return bool(QMessageBox.question(self, TOOL.title, question) == QMessageBox.StandardButton.Yes)

    def _settle_numbers(self) -> bool:
        """Ask about each that can be read two ways. False if she would rather not say."""
        while True:
            try:
                with_plain_numbers(TOOL, self.parameters())
                return True
            except AmbiguousBox as doubt:
                meant = self._ask_which(doubt)
                lines = (
                    [self._fields[doubt.parameter].line] if doubt.parameter in self._fields else self._prices.values()
                )
                line = next((one for one in lines if one.text().strip() in doubt.text and one.text().strip()), None)
                if meant is None or line is None:
                    self._status.setText(str(doubt))
                    return False
                line.setText(unmistakable(meant))

    def _ask_which(self, doubt: AmbiguousBox) -> float | None:
        text = tr('"{title}" has {text}. Which do you mean?', title=doubt.title, text=doubt.text)
        box = QMessageBox(QMessageBox.Icon.Question, TOOL.title, text, QMessageBox.StandardButton.Cancel, self)
        role = QMessageBox.ButtonRole.AcceptRole
        buttons = [(box.addButton(language.local(f"{one:.15g}"), role), one) for one in doubt.readings]
        box.exec()
        return next((number for button, number in buttons if button is box.clickedButton()), None)

    def _done(self, layer: Any, log: Any) -> None:
        self.close()
        self._then(layer, log)

    def _failed(self, reason: str) -> None:
        self._run_button.setEnabled(True)
        self._status.setText(reason)
        self.show()


def _is_same_layer(source: Any, layer: Any) -> bool:
    return isinstance(source, QgsProcessingFeatureSourceDefinition) and source.source.staticValue() == layer.id()


def _layer_box(kinds: Any, *, required: bool = False) -> QgsMapLayerComboBox:
    box = QgsMapLayerComboBox()
    box.setFilters(kinds)
    results = [layer for layer in QgsProject.instance().mapLayers().values() if Result.of(layer)]
    box.setExceptedLayerList(results)
    box.setAllowEmptyLayer(not required)
    points = (at for at in range(box.count()) if required and box.layer(at).isSpatial() and _is_points(box.layer(at)))
    box.setCurrentIndex(next(points, 0))
    return box


def _is_points(layer: Any) -> bool:
    return bool(QgsWkbTypes.wkbDimensions(layer.wkbType()) == 0)


def _file_box(kinds: str) -> QgsFileWidget:
    box = QgsFileWidget()
    box.setFilter(f"{kinds};;{tr('All files')} (*)")
    return box


def _row(first: QWidget, second: QWidget, *, stretch: bool = True) -> QHBoxLayout:
    row = QHBoxLayout()
    row.setSpacing(6)
    row.addWidget(first, 1)
    row.addWidget(second, int(stretch))
    return row
