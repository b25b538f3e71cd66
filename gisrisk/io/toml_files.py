"""Versioned TOML files: settings and export profiles."""

import tomllib
from collections.abc import Collection
from pathlib import Path
from typing import Any

from gisrisk.catalog.errors import InputError, unknown
from gisrisk.io.text import read_text
from gisrisk.job.feedback import Feedback


def read_toml(path: Path, keys: Collection[str], version: int, feedback: Feedback) -> dict[str, Any]:
    """The file's content. One with no ``version`` is version 1."""
    if not path.is_file():
        raise InputError(f"{path}: no such file. Check the name and the folder.")
    try:
        text = read_text(path, path.name, None, feedback)
        content = tomllib.loads(text.replace("\r\n", "\n").replace("\r", "\n"))
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f'{path.name} is not valid TOML: {error}. Text needs "quotes", and numbers a decimal point.'
        ) from None
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None
    stated = content.pop("version", 1)
    if type(stated) is not int or not 1 <= stated <= version:
        raise InputError(
            f"{path.name} is version {stated!r}, and this gisrisk reads up to version {version}. Upgrade gisrisk."
        )
    for key in content:
        if key not in keys:
            raise InputError(f"{path.name}: {unknown('setting', key, keys)}")
    return content
