"""Versioned TOML files: settings, export profiles and models. A model may also be JSON."""

import json
import tomllib
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from gisrisk.catalog.errors import InputError, unknown
from gisrisk.catalog.language import tr
from gisrisk.inputs.feedback import Feedback
from gisrisk.reading.paths import user_path
from gisrisk.reading.text_encoding import read_text


def toml_value(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{toml_key(key)} = {toml_value(inner)}" for key, inner in value.items()) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(toml_value, value)) + "]"
    return json.dumps(value, ensure_ascii=False, allow_nan=False).replace("\x7f", "\\u007f")


def toml_key(key: str) -> str:
    return key if key.isascii() and key.replace(".", "_").isidentifier() else toml_value(key)


def write_document(path: Path, content: Mapping[str, Any]) -> None:
    """Write TOML, or JSON if the path ends so. The content must have its plain values first, and then its tables."""
    lines = []
    for key, value in content.items():
        if isinstance(value, Mapping):
            lines += ["", f"[{key}]"]
            lines += [f"{toml_key(name)} = {toml_value(inner)}" for name, inner in value.items()]
        else:
            lines.append(f"{toml_key(key)} = {toml_value(value)}")
    text = json.dumps(content, indent=1, allow_nan=False) if path.suffix.lower() == ".json" else "\n".join(lines)
    path.write_text(text + "\n", encoding="utf-8")


def read_document(path: Path, feedback: Feedback) -> dict[str, Any]:
    path = user_path(path)
    if not path.is_file():
        raise InputError(tr("{path}: no such file. Check the name and the folder.", path=path))
    try:
        text = read_text(path, path.name, None, feedback)
    except OSError as error:
        raise InputError(tr("{path} cannot be read: {reason}.", path=path, reason=error.strerror)) from None
    is_json = path.suffix.lower() == ".json" and text.lstrip().startswith("{")
    try:
        content = json.loads(text) if is_json else tomllib.loads(text.replace("\r\n", "\n").replace("\r", "\n"))
        _check_whole_numbers(content)
    except (ValueError, RecursionError) as error:
        raise InputError(
            tr(
                '{file} is not valid {kind}: {error}. Text needs "quotes", and numbers a decimal point.',
                file=path.name,
                kind="JSON" if is_json else "TOML",
                error=error,
            )
        ) from None
    if str(content.get("version")).removesuffix(".0").isdecimal():  # As "1" or 1.0.
        content["version"] = int(str(content["version"]).removesuffix(".0")[:9])
    return content


def _check_whole_numbers(value: Any) -> None:
    """TOML allows 64 bits. Python reads any number, which later fails to become a float."""
    if isinstance(value, int) and not -(2**63) <= value < 2**63:
        raise ValueError(tr("the whole number that begins {value} is too large", value=str(value)[:10]))
    if isinstance(value, dict | list):
        for inner in value.values() if isinstance(value, dict) else value:
            _check_whole_numbers(inner)


def read_toml(path: Path, keys: Collection[str], version: int, feedback: Feedback) -> dict[str, Any]:
    """The file's content. One with no ``version`` is version 1."""
    content = read_document(path, feedback)
    stated = content.pop("version", 1)
    if type(stated) is not int or not 1 <= stated <= version:
        raise InputError(
            tr(
                "{file} is version {stated}, and this gisrisk reads up to version {version}. Upgrade gisrisk.",
                file=path.name,
                stated=repr(stated),
                version=version,
            )
        )
    for key in content:
        if key not in keys:
            raise InputError(f"{path.name}: {unknown(tr('setting'), key, keys)}")
    return content
