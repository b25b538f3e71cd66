"""The samples that ship with gisrisk, for ``gisrisk demo`` and the plugin's menu."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .language import translated

if TYPE_CHECKING:
    from .tool import Tool


@translated("title", "credit")
@dataclass(frozen=True)
class Sample:
    """A ready-made call of a tool.

    The functions ``picture`` and ``table`` take the result's frames by the names of the outputs, and ``credit``.
    """

    name: str
    """As in ``gisrisk demo NAME``, which runs every tool whose sample has this name. QGIS opens the first."""
    title: str
    credit: str
    """Where the data comes from, and what in it is simulated."""
    layers: Mapping[str, str]
    """The file of each input layer, within the folder sample_layers."""
    options: Mapping[str, Any] = field(default_factory=dict)
    picture: str = ""
    """The dotted path of a function that returns a Matplotlib figure, which the demo saves."""
    table: str = ""
    """The dotted path of a function that returns a ``TextTable``, which the demo prints."""

    @property
    def paths(self) -> dict[str, str]:
        """The full path of each input layer."""
        return {name: f"{sample_folder()}/{source}" for name, source in self.layers.items()}


def sample_folder() -> Path:
    """A wheel has the samples inside the package; a checkout and the plugin have them beside it."""
    package = Path(__file__).parent.parent
    inside = package / "sample_layers"
    return inside if inside.is_dir() else package.parent / "sample_layers"


def samples_by_name(tools: Iterable[Tool]) -> dict[str, list[tuple[Tool, Sample]]]:
    """The tools that have a sample, grouped by its name, in the order of the menus."""
    samples: dict[str, list[tuple[Tool, Sample]]] = {}
    for tool in tools:
        if tool.sample:
            samples.setdefault(tool.sample.name, []).append((tool, tool.sample))
    return samples
