import ast
import inspect
from argparse import _SubParsersAction

import pandas as pd
import pytest

import gisrisk
from gisrisk.binding.fields import bind_fields
from gisrisk.binding.row_problems import Problems
from gisrisk.cli.arguments import build_parser
from gisrisk.inputs.feedback import Feedback
from gisrisk.reading.dataset import Dataset
from gisrisk.tools import TOOLS
from gisrisk.tools.elicit.questions import OF_BELIEF, OF_HARM
from scripts import messages, reference_pages
from tests.scenes import ROOT

LAYERS = [layer for tool in TOOLS.values() for layer in tool.layers if layer.fields]


@pytest.mark.parametrize("layer", LAYERS, ids=lambda layer: layer.name)
def test_each_name_and_alias_feeds_its_own_field_and_no_other(layer):
    for spec in layer.fields:
        for name in (spec.name, *spec.aliases):
            dataset = Dataset("table", pd.DataFrame({name: [None]}))
            values, _ = bind_fields(dataset, layer, {}, Problems(dataset), Feedback())
            assert list(values) == [spec.name]


def test_every_name_survives_a_shapefile_and_every_default_is_valid():
    fields = [spec for layer in LAYERS for spec in layer.fields]
    columns = [column for tool in TOOLS.values() for output in tool.outputs for column in output.columns]
    assert [part.name for part in (*fields, *columns) if len(part.name) > 10] == []
    numeric = [spec for spec in fields if spec.kind in ("number", "integer") and spec.default is not None]
    assert [spec.name for spec in numeric if not spec.low <= spec.default <= spec.high] == []


def test_the_reference_pages_are_current():
    for name, text in reference_pages.pages().items():
        assert (ROOT / "docs" / name).read_text(encoding="utf-8") == text, "run make generate"


def test_what_qgis_loads_is_python_3_9():
    files = [*ROOT.glob("plugin/**/*.py"), *messages.declaration_files(), *ROOT.glob("gisrisk/api*.py")]
    files += ROOT.glob("gisrisk/**/__init__.py")
    for path in files:
        text = path.read_text(encoding="utf-8")
        tree = ast.parse(text, feature_version=(3, 9))
        hints = [getattr(node, key, None) for node in ast.walk(tree) for key in ("annotation", "returns")]
        unions = [node for hint in filter(None, hints) for node in ast.walk(hint) if isinstance(node, ast.BitOr)]
        assert not unions or "from __future__ import annotations" in text, path


def surface():
    names = {f"python {name}" for name in gisrisk.__all__}
    (commands,) = (action for action in build_parser()._actions if isinstance(action, _SubParsersAction))
    for command, parser in commands.choices.items():
        names |= {f"{command} flag {flag}" for action in parser._actions for flag in action.option_strings}
    for tool in TOOLS.values():
        names |= {
            f"{tool.name} argument {name}" for name in inspect.signature(getattr(gisrisk, tool.identifier)).parameters
        }
        names |= {f"{tool.name} choice {option.name}={choice}" for option in tool.options for choice in option.choices}
        names |= {f"{tool.name} field {layer.name}.{spec.name}" for layer in tool.layers for spec in layer.fields}
        names |= {f"{tool.name} layer {output.name}" for output in tool.outputs}
        names |= {f"{tool.name} column {out.name}.{column.name}" for out in tool.outputs for column in out.columns}
    return names | {f"elicit question {key}" for key in (*OF_HARM, *OF_BELIEF)}


def test_the_public_surface_is_what_was_promised():
    """A line may be added to the list. None may ever be removed or changed."""
    lines = (ROOT / "tests/catalog/public_surface.txt").read_text().splitlines()
    promised = {
        f"{kind} {name}" for line in lines for kind, _, names in [line.partition(": ")] for name in names.split()
    }
    assert surface() == promised
