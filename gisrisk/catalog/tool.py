"""A tool's declaration, from which its command, function, QGIS algorithm and route are all made."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from . import shared
from .declarations import Dimension, Edition, Extract, Layer, Lookup, Option, Output
from .errors import InputError, unknown
from .language import tr, translated
from .report_layout import ReportLayout
from .samples import Sample


@translated("title", "help")
@dataclass(frozen=True)
class Tool:
    """CONTRIBUTING.md has a whole example. Everything after ``options`` may be left out."""

    name: str
    title: str
    group: str
    """Its folder in QGIS's toolbox."""
    help: str
    function: str
    """The dotted path of the function that computes it. ``gisrisk.runner.arguments`` says what that may take."""
    layers: tuple[Layer, ...]
    """The first is the command's argument."""
    outputs: tuple[Output, ...]
    options: tuple[Option, ...] = ()
    dimensions: tuple[Dimension, ...] = ()
    """The kinds of harm, for a tool that ranks by expected loss."""
    lookups: tuple[Lookup, ...] = ()
    scales: Mapping[str, tuple[Dimension, ...]] = field(default_factory=dict)
    """Other default preferences, by the value of the option scale."""
    cut_by: str = ""
    """The option that cuts the first layer's lines into pieces of at most so many km."""
    sheets: tuple[str, ...] = ()
    """Layers and tables that may be further sheets of the first layer's workbook."""
    shaped: Callable[[Tool, Mapping[str, Any], Mapping[str, Any]], Tool] | None = None
    """For a tool whose fields depend on a run's options and settings: the declaration for that run."""
    editions: tuple[Edition, ...] = ()
    """The earlier ones, from 1. The rest of the declaration is the newest."""
    has_prices: bool = False
    simulation: str = ""
    """The dotted path of a function that gives its ``Model``, which robustness and plan run many times."""
    model_name: str = ""
    """What their option model calls it, if not by its name."""
    outside_model: tuple[str, ...] = ()
    """Its layers and options that no loss depends on, which those two therefore do not offer."""
    extract: Extract | None = None
    """For a tool with the option osm."""
    report: ReportLayout = field(default_factory=ReportLayout)
    """What its report shows, where the defaults will not do."""
    sample: Sample | None = None
    standard_options: tuple[Option, ...] = shared.SCORING
    """The options for reading tables. They are added after its own."""
    lists_inputs: bool = True
    """The table of the values used is added after its own outputs."""

    def __post_init__(self) -> None:
        """Add the parts that the runner needs of every tool, so that no declaration can forget them."""
        declared = {option.name for option in self.options}
        standard = [option for option in self.standard_options if option.name not in declared]
        outputs = list(self.outputs)
        if self.standard_options:
            outputs = [_with_audit_columns(output) for output in outputs]
        if self.lists_inputs and shared.INPUTS not in outputs:
            outputs.append(shared.INPUTS)
        object.__setattr__(self, "options", (*self.options, *standard))
        object.__setattr__(self, "outputs", tuple(outputs))

    @property
    def folder(self) -> Path:
        """That of its function, which also has its presets."""
        packages = self.function.split(".")[1:-2]
        return Path(__file__).parent.parent.joinpath(*packages)

    def dimensions_for(self, options: Mapping[str, Any]) -> tuple[Dimension, ...]:
        return self.scales.get(options.get("scale", ""), self.dimensions)

    @property
    def takes_prices(self) -> bool:
        return self.has_prices or any(option.name == "prices" for option in self.options)

    @property
    def scores(self) -> bool:
        return bool(self.layers[0].fields)

    @property
    def assets(self) -> Layer | None:
        """The layer that a table is joined to, and whose values the table of inputs holds."""
        return next((layer for layer in self.layers if layer.role in ("rows", "groups")), None)

    @property
    def identifier(self) -> str:
        """The name of the Python function."""
        return self.name.replace("-", "_")

    @property
    def required(self) -> list[str]:
        """The layers and options that a call must give."""
        return [one.name for one in self.layers if one.required] + [one.name for one in self.options if one.required]

    def layer(self, name: str) -> Layer:
        for candidate in self.layers:
            if candidate.name == name:
                return candidate
        names = [layer.name for layer in self.layers]
        raise InputError(tr("In {tool} {fault}", tool=self.name, fault=unknown(tr("layer"), name, names)))


def _with_audit_columns(output: Output) -> Output:
    """The user's own rows must be able to say why they were not scored."""
    names = {column.name for column in output.columns}
    if not output.of or "problem" in names:
        return output
    return replace(output, columns=(*output.columns, *(column for column in shared.AUDIT if column.name not in names)))
