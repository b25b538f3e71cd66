"""Whether any Python here can run the engine: the offer to set one up, and the diagnostics view."""

from __future__ import annotations

import platform
from collections.abc import Callable
from typing import Any

from qgis.core import Qgis, QgsApplication, QgsProcessingFeedback, QgsSettings, QgsTask
from qgis.PyQt import sip
from qgis.PyQt.QtWidgets import QDialog, QDialogButtonBox, QFileDialog, QPlainTextEdit, QVBoxLayout

from .. import engine
from ..bundled import VERSION, tr
from ..engine_process import attempt
from ..set_up import FIRST_MB
from .tasks import LEVEL, Background, Log

_OFFERED = "gisrisk/set_up_offered"


class Probe(QgsTask):
    def __init__(self, then: Callable[[bool, str], object], *, every: bool) -> None:
        super().__init__(tr("Looking for the gisrisk engine"))
        self._then = then
        self._every = every
        self._interpreters = engine.interpreters()
        self.feedback = QgsProcessingFeedback(False)
        self._is_ready = False
        self._lines = [f"gisrisk {VERSION}, QGIS {Qgis.QGIS_VERSION}, {platform.platform()}"]  # not translated

    def run(self) -> bool:
        for interpreter in self._interpreters:
            events = attempt(interpreter, None, self.feedback)
            found = events.get("ready") or events["unfit"]
            state = tr("Ready, but not needed.") if self._is_ready else tr("In use.")
            self._lines += ["", f"{interpreter.role}: {interpreter.path}"]
            if interpreter.libraries:
                self._lines.append(tr("In {folder}", folder=interpreter.libraries.folder))
            self._lines += [state if "ready" in events else tr("Cannot be used: {reason}", reason=found["text"])]
            self._lines += [f"    {name} {version}" for name, version in found.get("versions", {}).items()]
            self._is_ready |= "ready" in events
            if self._is_ready and not self._every:
                break
        return True

    def finished(self, succeeded: bool) -> None:
        if succeeded and not self.feedback.isCanceled():
            self._then(self._is_ready, "\n".join(self._lines))


class EngineStatus:
    def __init__(self, background: Background, window: Any) -> None:
        self._background = background
        self._window = window
        self._probes: list[Probe] = []
        self._offer: Any = None
        self._setting_up: Log | None = None
        self._then: Callable[[], object] | None = None
        self.is_ready: bool | None = None

    def _probe(self, then: Callable[[bool, str], object], *, every: bool) -> None:
        self._probes.append(Probe(then, every=every))
        QgsApplication.taskManager().addTask(self._probes[-1])

    def offer_at_first_start(self) -> None:
        """Later, only what needs the engine brings the offer back."""
        if not QgsSettings().value(_OFFERED, False, type=bool):
            QgsSettings().setValue(_OFFERED, True)
            self.check()

    def check(self, then: Callable[[], object] | None = None) -> None:
        """Go on once the engine can run: at once, or after it is set up."""
        self._then = then or self._then
        if self.is_ready:
            self._found(True)
        elif not self._background.is_running(self._setting_up):
            self._probe(self._found, every=False)

    def _found(self, is_ready: bool, _diagnostics: str = "") -> None:
        self.is_ready = is_ready
        self._background.withdraw(self._offer)
        if is_ready:
            then = self._then
            self._then = None
            if then:
                then()
        elif not self._background.is_running(self._setting_up):
            text = tr("Some libraries are needed first. They take up to {megabytes} MB.", megabytes=FIRST_MB)
            self._offer_with(text, LEVEL.Warning)

    def _offer_with(self, text: str, level: Any) -> None:
        self._offer = self._background.say(
            text, level, (tr("Set up"), self.set_up), (tr("From a folder..."), self._ask_folder)
        )

    def _ask_folder(self) -> None:
        folder = QFileDialog.getExistingDirectory(self._window, tr('The folder of libraries from "make bundle"'))
        if folder:
            self.set_up(folder)

    def set_up(self, bundle: str = "") -> None:
        def done(*_: object) -> None:
            self._background.say(tr("The engine is ready."), LEVEL.Success)
            self._found(True)

        def failed(reason: str) -> None:
            if not (self._setting_up and self._setting_up.isCanceled()):
                self._offer_with(reason, LEVEL.Critical)

        if not self._background.is_running(self._setting_up):
            title = tr("Installing the libraries") if bundle else tr("Downloading and installing the libraries")
            self._setting_up = self._background.run("setupengine", {"BUNDLE": bundle}, title, done, failed)

    def show_diagnostics(self) -> None:
        dialog = QDialog(self._window)
        view = QPlainTextEdit(tr("Asking each Python..."))
        dialog.setObjectName("gisrisk_diagnostics")
        dialog.setWindowTitle(tr("gisrisk diagnostics"))
        dialog.resize(620, 520)
        view.setReadOnly(True)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        buttons.rejected.connect(dialog.close)
        set_up = buttons.addButton(tr("Set up engine"), QDialogButtonBox.ButtonRole.ActionRole)
        set_up.clicked.connect(dialog.close)
        set_up.clicked.connect(lambda: self.set_up())
        layout = QVBoxLayout(dialog)
        layout.addWidget(view)
        layout.addWidget(buttons)
        dialog.show()
        self._probe(lambda _, text: sip.isdeleted(view) or view.setPlainText(text), every=True)

    def stop(self) -> None:
        self._background.withdraw(self._offer)
        for probe in self._probes:
            if not sip.isdeleted(probe):
                probe.feedback.cancel()
                probe.waitForFinished(5000)
