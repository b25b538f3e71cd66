"""How a result was made, stored with it."""

import datetime as dt
import hashlib
from pathlib import Path
from typing import Any

import pandas as pd

from gisrisk.catalog import Tool
from gisrisk.catalog.errors import InputError
from gisrisk.catalog.language import tr
from gisrisk.catalog.shared import CLUSTER
from gisrisk.catalog.version import __version__
from gisrisk.decision.curves import SHAPES
from gisrisk.decision.preferences import Preferences
from gisrisk.decision.prices import unit_losses
from gisrisk.reading.paths import user_path
from gisrisk.reading.sources import files_of, input_label, source_from
from gisrisk.runner.request import ANY_KEY, RunConfig

FORMAT = 1
"""The version of result files: their layers, their columns and this record."""


def given_files(config: RunConfig) -> dict[str, Any]:
    """Each layer and file option that is given."""
    files = {name: given for name, given in config.request.layers.items() if given is not None}
    for option in config.tool.options:
        if option.names_file(config.options[option.name]):
            files[option.name] = config.options[option.name]
    return files


def input_paths(config: RunConfig) -> list[Path]:
    """Every file that the run reads, and so must not overwrite."""
    for option in config.tool.options:
        given = config.options[option.name]
        if option.choices and option.names_file(given) and not user_path(given).is_file():
            raise InputError(
                tr(
                    '{flag} is "{given}"; expected {choices} or a file that exists.',
                    flag=option.flag,
                    given=given,
                    choices=", ".join(option.choices),
                )
            )
    paths = [
        source_from(given, input_label(name)).path
        for name, given in given_files(config).items()
        if not isinstance(given, pd.DataFrame)
    ]
    paths += config.request.protected
    return [file for path in paths for file in {path, *files_of(path)}]


def record_of(config: RunConfig, preferences: Preferences | None, summary: dict[str, Any]) -> dict[str, Any]:
    """It names files but not their folders, nor a cluster, since results are passed on."""
    tool = config.tool
    files = given_files(config)
    left_out = {*files, CLUSTER.name}
    record: dict[str, Any] = {
        "format": FORMAT,
        "gisrisk": __version__,
        "tool": tool.name,
        "time": dt.datetime.now(dt.UTC).isoformat(timespec="seconds"),
        "inputs": {name: _name_and_checksums(given, name) for name, given in files.items()},
        "options": {
            name: value for name, value in config.options.items() if name not in left_out and value is not None
        },
        "map": {layer: _without_scratch_names(columns, config) for layer, columns in config.mapping.items() if columns},
        "set": {layer: values for layer, values in config.constants.items() if values},
        "crs": {layer or ANY_KEY: crs.to_string() for layer, crs in config.crs.items()},
    }
    for lookup in tool.lookups:
        table = config.settings.lookup(lookup)
        record[lookup.name] = {name: row.dropna().to_dict() for name, row in table.iterrows()}
    record["summary"] = {key: value for key, value in summary.items() if key not in ("problems", "outputs")}
    for name in ("layers", "codes"):
        if name in config.settings.sections:
            record[name] = config.settings.sections[name]
    if preferences:
        record |= _preferences_record(preferences)
    if tool.editions:
        record["edition"] = config.options["edition"]
    if preferences:
        record |= _prices_record(tool, preferences)
    return record


def _without_scratch_names(columns: dict[str, str], config: RunConfig) -> dict[str, str]:
    return {field: config.request.scratch.get(column, column) for field, column in columns.items()}


def _preferences_record(preferences: Preferences) -> dict[str, Any]:
    curves = {
        name: {key: getattr(curve, key) for key in ("shape", *SHAPES[curve.shape])}
        for name, curve in preferences.curves.items()
    }
    classes = {"limits": preferences.limits} if preferences.limits else {"shares": preferences.shares}
    return {"weights": preferences.weights, "curves": curves, "classes": classes}


def _prices_record(tool: Tool, preferences: Preferences) -> dict[str, Any]:
    prices = preferences.prices
    if tool.has_prices:
        return {
            "prices": {**prices.amounts, "currency": prices.currency},
            "unit_losses": unit_losses(tool.dimensions, preferences.curves, prices.currency),
        }
    return {"prices": {"currency": prices.stated_currency}} if prices.stated_currency else {}


def _name_and_checksums(given: Any, name: str) -> dict[str, Any]:
    if isinstance(given, pd.DataFrame):
        return {"name": tr("a frame in memory"), "rows": len(given)}
    source = source_from(given, name)
    checksums = {}
    for path in files_of(source.path):
        with path.open("rb") as file:
            checksums[path.name] = hashlib.file_digest(file, "sha256").hexdigest()
    return {"name": source.label, "sha256": checksums}
