import ast

import pandas as pd
import pytest

from gisrisk.binding.fields import bind_fields
from gisrisk.binding.row_problems import Problems
from gisrisk.inputs.feedback import Feedback
from gisrisk.reading.dataset import Dataset
from gisrisk.tools import TOOLS
from scripts import messages, public_surface, reference_pages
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


def test_the_public_surface_is_what_was_promised():
    assert public_surface.promised() - public_surface.offered() == set(), "a program may use these: put them back"
    assert public_surface.offered() - public_surface.promised() == set(), "run make generate"
