"""The samples that ship with gisrisk. Their paths are within the folder sample_layers."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from .language import translatable


@dataclass(frozen=True)
class Sample:
    title: str
    tool: str
    layers: Mapping[str, str]
    credit: str
    options: Mapping[str, Any] = field(default_factory=dict)
    then: Sample | None = None


def sample_folder() -> Path:
    """A wheel has the samples inside the package; a checkout and the plugin have them beside it."""
    package = Path(__file__).parent.parent
    inside = package / "sample_layers"
    return inside if inside.is_dir() else package.parent / "sample_layers"


SAMPLES = {
    "vaults": Sample(
        translatable("Vaults in Helsinki"),
        "vault-risk",
        {"vaults": "helsinki.gpkg::vaults", "streets": "helsinki.gpkg::streets", "places": "helsinki.gpkg::places"},
        translatable(
            "Streets, places and manhole positions © OpenStreetMap contributors (ODbL). All else is simulated."
        ),
        {"prices": "currency=GBP"},
    ),
    "lightning": Sample(
        translatable("Lightning on three lines"),
        "lightning-risk",
        {
            "strokes": "lightning/simulated_strokes.csv.gz",
            "lines": "lightning/simulated_lines.geojson",
            "outages": "lightning/simulated_outages.csv",
        },
        translatable("Lines, strokes and outages are all simulated, from the statistics in Leite et al. (2009)."),
        {"timezone": "America/Sao_Paulo", "clock_s": 20},
    ),
    "cables": Sample(
        translatable("Cables in the Upper Rhine"),
        "cable-risk",
        {"cables": "cables/oberrhein_simulated.geojson"},
        translatable(
            "Routes from pandapower's mv_oberrhein (BSD-3-Clause). Ages and every other attribute are simulated."
        ),
        {"as_of": 2025},
    ),
    "pipelines": Sample(
        translatable("A gas pipeline"),
        "pipeline-risk",
        {"sections": "pipelines/sections_on_simulated_route.geojson", "scenarios": "pipelines/scenarios.csv"},
        translatable("Sections and scenarios from Medeiros (2015). The route is simulated."),
    ),
    "network": Sample(
        translatable("Cascades in the Upper Rhine"),
        "cascade-risk",
        {"components": "network/oberrhein_lines.geojson", "breakers": "network/oberrhein_breakers.geojson"},
        translatable(
            "Network from pandapower's mv_oberrhein (BSD-3-Clause). Reclosers, costs and probabilities are simulated."
        ),
        then=Sample(
            translatable("Reliability of CHESF's lines"),
            "line-reliability",
            {"lines": "network/chesf_lines.csv", "history": "network/chesf_failures.csv"},
            translatable("Failures of CHESF's lines, from Cordeiro, Prudente and Cristino (2008)."),
            {"months": "0.25,0.5,1,1.5,2,3,4,6,9,12,18,24,36,48,60"},
        ),
    ),
}
