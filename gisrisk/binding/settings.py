"""The settings file."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from gisrisk.binding.cell_values import parse_constant
from gisrisk.catalog import Lookup, Tool
from gisrisk.catalog.column_names import plain
from gisrisk.catalog.errors import InputError, unknown
from gisrisk.catalog.language import tr
from gisrisk.catalog.shared import CLUSTER
from gisrisk.decision.preferences import SECTIONS
from gisrisk.inputs.feedback import Feedback
from gisrisk.parsing.columns import as_text
from gisrisk.reading.toml_files import read_toml

VERSION = 1


@dataclass(frozen=True)
class Settings:
    label: str = field(default_factory=lambda: tr("settings"))
    sections: Mapping[str, Any] = field(default_factory=dict)
    folder: Path = Path()

    def options(self, tool: Tool) -> dict[str, Any]:
        """The options that it sets. A file is named relative to the settings file."""
        declared = {option.name: option for option in tool.options if option.name != "settings"}
        options = {}
        for key, value in self.sections.get("options", {}).items():
            name = key.replace("-", "_")
            if name not in declared:
                raise InputError(
                    tr("{file}: in [options] {hint}", file=self.label, hint=unknown(tr("option"), key, declared))
                )
            if name == CLUSTER.name:
                raise InputError(
                    tr(
                        "{file}: a settings file may not name a cluster. Give it with {flag}.",
                        file=self.label,
                        flag=CLUSTER.flag,
                    )
                )
            try:
                options[name] = declared[name].check(value)
            except InputError as error:
                raise InputError(f"{self.label}: {error}") from None
            if declared[name].names_file(options[name]):
                options[name] = self.folder / str(value)
        return options

    def by_field(self, section: str) -> dict[str, Any]:
        """A section's entries under FIELD or LAYER.FIELD, which TOML reads as a table within the table."""
        flat: dict[str, Any] = {}
        for key, value in self.sections.get(section, {}).items():
            if isinstance(value, dict):
                flat |= {f"{key}.{name}": inner for name, inner in value.items()}
            else:
                flat[key] = value
        return flat

    def codes(self) -> dict[str, dict[str, str]]:
        """What each code means, under the name of a column, a FIELD or a LAYER.FIELD."""
        codes = {}
        pending = list(self.sections.get("codes", {}).items())
        while pending:
            name, table = pending.pop()
            if not isinstance(table, dict) or any(isinstance(meaning, list) for meaning in table.values()):
                raise InputError(
                    tr(
                        '{file}: under [codes."{name}"], write each code on a line, as in 10 = "480 V".',
                        file=self.label,
                        name=name,
                    )
                )
            inner = {key: value for key, value in table.items() if isinstance(value, dict)}
            if any(key.isdigit() for key in inner):  # TOML reads the bare key 13.8 as a table 13 with the key 8.
                raise InputError(
                    tr(
                        '{file}: under [codes."{name}"], put a code with a point in "quotes".',
                        file=self.label,
                        name=name,
                    )
                )
            pending += [(f"{name}.{key}", value) for key, value in inner.items()]
            if len(inner) < len(table):
                codes[name] = {code: as_text(meaning) for code, meaning in table.items() if code not in inner}
        return codes

    def lookup(self, declared: Lookup) -> pd.DataFrame:
        """A table of defaults with the file's changes and additions."""
        rows = {name: dict(row) for name, row in declared.rows.items()}
        fields = {column.name: column for column in declared.fields}
        for name, row in self.sections.get(declared.name, {}).items():
            where = f"{self.label}: [{declared.name}.{name}]"
            if isinstance(row, list) and len(row) == len(fields):
                row = dict(zip(fields, row, strict=True))
            if not isinstance(row, dict):
                raise InputError(
                    tr(
                        "{where} must be a table of {specs}, or a list of them all.",
                        where=where,
                        specs=", ".join(fields),
                    )
                )
            for key, value in row.items():
                if key not in fields:
                    raise InputError(f"{where}: {unknown(tr('value'), key, fields)}")
                rows.setdefault(plain(name), {})[key] = parse_constant(fields[key], value, f"{where} {key}")
        kind = object if any(column.kind == "choice" for column in declared.fields) else float
        return pd.DataFrame(list(rows.values()), index=list(rows), columns=list(fields), dtype=kind)


def read_settings(path: Path, tool: Tool, feedback: Feedback) -> Settings:
    keys = ("options", "map", "set", "crs", "codes", "layers", *SECTIONS, *(lookup.name for lookup in tool.lookups))
    content = read_toml(path, (*keys, "prices") if tool.takes_prices else keys, VERSION, feedback)
    for key, section in content.items():
        if not isinstance(section, dict):
            raise InputError(
                tr(
                    "{file}: {key} must be a section: write [{key}] on a line above its entries.",
                    file=path.name,
                    key=key,
                )
            )
    return Settings(path.name, content, path.parent)


def with_preset(settings: Settings, name: str, tool: Tool, feedback: Feedback) -> Settings:
    """The preset's settings, with the user's own in place of any of their entries."""
    path = tool.folder / "presets" / name / f"{tool.name}.toml"
    if not path.is_file():
        raise InputError(tr("{tool} has no preset {name}. Leave it out.", tool=tool.name, name=name))
    sections = _merged(read_settings(path, tool, feedback).sections, settings.sections)
    label = (
        tr("{settings} with the preset {name}", settings=settings.label, name=name)
        if settings.sections
        else tr("The preset {name}", name=name)
    )
    return Settings(label, sections, settings.folder)


def _merged(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """
    >>> _merged({"map": {"a": 1, "b": 2}}, {"map": {"b": 3}})
    {'map': {'a': 1, 'b': 3}}
    """
    merged = dict(base)
    for key, value in changes.items():
        are_tables = isinstance(value, dict) and isinstance(base.get(key), dict)
        merged[key] = _merged(base[key], value) if are_tables else value
    return merged
