"""Every use of Processing's private Python code, which may change in any release. Each does without, if it must."""

from __future__ import annotations

import importlib
from contextlib import suppress
from typing import Any

import qgis.gui
from qgis.PyQt.QtWidgets import QApplication

_CHANGED = (ImportError, AttributeError, KeyError, TypeError)
# From QGIS 4.2, and before it.
_DIALOGS = (("algorithm_widget", "AlgorithmWidget"), ("AlgorithmDialog", "AlgorithmDialog"))


def plain_dialog(algorithm: Any, parent: Any) -> Any:
    """The dialog that QGIS would make; None if it cannot be had."""
    for module, name in _DIALOGS:
        with suppress(*_CHANGED):
            dialog_class = getattr(importlib.import_module(f"processing.gui.{module}"), name)
            return dialog_class(algorithm.create(), parent=parent)
    return None


def wrappers_of(dialog: Any) -> dict[str, Any]:
    """What holds each parameter's box, by the parameter's name; empty if they cannot be had."""
    with suppress(*_CHANGED):
        return dict(dialog.mainWidget().wrappers)
    return {}


def add_file_setting(group: str, icon: Any, name: str, title: str) -> None:
    """To Settings > Options > Processing > Providers."""
    with suppress(*_CHANGED):
        from processing.core.ProcessingConfig import ProcessingConfig, Setting

        ProcessingConfig.settingIcons[group] = icon
        ProcessingConfig.addSetting(Setting(group, name, title, "", valuetype=Setting.FILE))
        ProcessingConfig.readSettings()


def remove_setting(name: str) -> None:
    with suppress(*_CHANGED):
        from processing.core.ProcessingConfig import ProcessingConfig

        ProcessingConfig.removeSetting(name)


def close_dialogs_of(provider: str) -> None:
    """An open one would run an algorithm whose provider is gone."""
    base = getattr(qgis.gui, "QgsProcessingAlgorithmWidgetBase", None) or getattr(
        qgis.gui, "QgsProcessingAlgorithmDialogBase", ()
    )
    for dialog in [widget for widget in QApplication.allWidgets() if isinstance(widget, base)]:
        with suppress(RuntimeError, *_CHANGED):
            if dialog.algorithm().id().startswith(f"{provider}:"):
                dialog.close()
