"""The panel's weights, as a settings file."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from gisrisk.binding.settings import VERSION
from gisrisk.catalog import Tool
from gisrisk.catalog.errors import InputError
from gisrisk.catalog.language import tr
from gisrisk.inputs.feedback import Feedback
from gisrisk.reading.toml_files import read_document, write_document


def write_with_weights(path: Path, weights: Mapping[str, float], earlier: Path | None, tool: Tool) -> None:
    """Write a settings file with these weights, and with all else that the earlier settings say."""
    sections = read_document(earlier, Feedback()) if earlier else {}
    sections.pop("version", None)
    if earlier and earlier.parent.resolve() != path.parent.resolve():
        _make_paths_absolute(sections.get("options", {}), tool, earlier.parent)
    try:
        write_document(path, {"version": VERSION, **sections, "weights": dict(weights)})
    except OSError as error:
        raise InputError(
            tr("{file} cannot be written: {reason}. Choose another name.", file=path, reason=error.strerror)
        ) from None


def _make_paths_absolute(options: dict[str, Any], tool: Tool, folder: Path) -> None:
    """Settings name files from their own folder, so a copy in another folder needs the whole paths."""
    for option in tool.options:
        for key in {option.name, option.flag.removeprefix("--")}:
            if key in options and option.names_file(options[key]):
                options[key] = str(folder.absolute() / options[key])
