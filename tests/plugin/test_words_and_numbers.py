"""What she types in a box, and what messages call the boxes. Neither needs QGIS."""

import ast
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gisrisk.catalog.dialog_labels import for_dialog
from gisrisk.tools import TOOLS
from scripts.messages import source_files
from tests.plugin.outside_qgis import unpacked

ASK = "ask"


@pytest.fixture(scope="module")
def typed(plugin_zip, tmp_path_factory):
    return unpacked(plugin_zip, tmp_path_factory.mktemp("plugin")).typed_numbers


@pytest.mark.parametrize(
    ("text", "most", "in_english", "in_brazil"),
    [
        ("750.000", 1e9, ASK, 750_000),
        ("500,000", 1e9, 500_000, ASK),
        ("0,25", 20, 0.25, 0.25),
        ("0.25", 20, 0.25, 0.25),
        ("2.500", 1e9, 2.5, ASK),
        ("2,500", 1e9, 2500, 2.5),
        ("1.125", 20, 1.125, 1.125),
        ("R$ 1.234.567,5", 1e9, 1_234_567.5, 1_234_567.5),
        ("DIAM", 1, None, None),
    ],
)
def test_a_number_is_read_by_the_locale_or_asked_about(typed, text, most, in_english, in_brazil):
    def read(mark):
        try:
            return typed.number_from(text, mark, lambda number: number <= most)
        except typed.Ambiguous:
            return ASK

    assert [read("."), read(",")] == [in_english, in_brazil]


@given(st.integers(0, 10**10), st.sampled_from(".,"))
def test_a_stored_number_reads_the_same_in_any_locale(typed, thousandths, mark):
    assert typed.number_from(typed.unmistakable(thousandths / 1000), mark) == thousandths / 1000


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ('Use --map "cover_m=DIAM mm".', 'Use DIAM mm in the box "Cover diameter".'),
        ("Give --unknown p_event=0.", 'Give p_event=0 in the box "Values that mean unknown".'),
        (
            "Give --decimal comma, or --encoding cp1250.",
            'Give comma in the box "Decimal mark", or cp1250 in the box "Text encoding".',
        ),
        ("No. --join-on names columns.", 'No. The box "Columns to join on" names columns.'),
        ("Give --set depth_m=1.5.", 'Give 1.5 in the box "Depth of the arc".'),
    ],
)
def test_a_flag_becomes_its_box(text, expected):
    assert for_dialog(TOOLS["vault-risk"], {}, text) == expected


def test_no_message_of_the_engine_keeps_a_flag_in_qgis():
    engine = [path for path in source_files() if not {"cli", "service", "plugin"} & set(path.parts[-3:])]
    nodes = (node for path in engine for node in ast.walk(ast.parse(path.read_text("utf-8"))))
    texts = {node.value for node in nodes if isinstance(node, ast.Constant) and " --" in str(node.value)}
    assert len(texts) > 50
    left = [text for text in texts if re.search(r" --[a-z]{2}", for_dialog(TOOLS["vault-risk"], {}, text))]
    assert left == []
