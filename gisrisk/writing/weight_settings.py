"""The panel's weights, as a settings file."""

from collections.abc import Mapping
from pathlib import Path

from gisrisk.binding.settings import VERSION
from gisrisk.catalog import Tool
from gisrisk.catalog.errors import InputError
from gisrisk.catalog.language import tr
from gisrisk.inputs.feedback import Feedback
from gisrisk.reading.toml_files import read_document, write_document


def write_with_weights(path: Path, weights: Mapping[str, float], earlier: Path | None, tool: Tool) -> None:
    """New settings: these weights, and all else that the earlier ones say."""
    sections = read_document(earlier, Feedback()) if earlier else {}
    sections.pop("version", None)
    if earlier and earlier.parent.resolve() != path.parent.resolve():  # They name files from their own folder.
        options = sections.get("options", {})
        for option in tool.options:
            for key in {option.name, option.flag[2:]} & set(options):
                if option.names_file(options[key]):
                    options[key] = str(earlier.parent.absolute() / options[key])
    try:
        write_document(path, {"version": VERSION, **sections, "weights": dict(weights)})
    except OSError as error:
        raise InputError(
            tr("{file} cannot be written: {reason}. Choose another name.", file=path, reason=error.strerror)
        ) from None
