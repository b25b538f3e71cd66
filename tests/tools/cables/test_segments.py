import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gisrisk
from tests.scenes import at, refusal, told
from tests.tools.cables.scenes import scored, segments, table


def in_a_row(count, length_km=0.04, **columns):
    return table(length_km=length_km, from_node=list(range(count)), to_node=list(range(1, count + 1)), **columns)


@settings(max_examples=10)
@given(st.permutations(range(12)), st.integers(2, 12))
def test_a_cable_has_one_index_however_it_is_cut(order, count):
    pieces = in_a_row(count, 2 / count, age_y=50).iloc[[row for row in order if row < count]]
    whole = scored(table(length_km=2, age_y=50)).iloc[0]
    assert scored(pieces)["fail_idx"].tolist() == pytest.approx([whole["fail_idx"]] * count)
    assert set(scored(pieces)["verdict"]) == {whole["verdict"]} != {"acceptable"}


def test_a_circuit_ends_at_a_branch_a_station_or_another_named_circuit():
    tee = table(from_node=list("abcc"), to_node=list("bcde"))
    assert scored(tee)["circuit_km"].tolist() == [2, 2, 1, 1]
    assert scored(tee, stations=pd.DataFrame({"node": ["b"]}))["circuit_km"].tolist() == [1, 3, 3, 3]
    assert scored(in_a_row(3, 1), stations=pd.DataFrame({"node": [1]}))["circuit_km"].tolist() == [1, 2, 2]
    assert scored(in_a_row(3, 1, circuit=["x", None, "y"]))["circuit_km"].tolist() == [1, 1, 1]
    lines = segments(*(((x, 0), (x + 500, 0)) for x in (0, 500, 1000)), from_node=[0, 1, 2], to_node=[1, 2, 3])
    assert scored(lines, stations=at((1000, 1)))["circuit_no"].tolist() == [1, 1, 2]


@pytest.mark.parametrize("options", [{"chain": "none"}, {"edition": 1}])
def test_short_segments_that_are_not_chained_are_told(options):
    found = gisrisk.cable_risk(in_a_row(30), **options)
    assert found["cables"]["circuit_km"].tolist() == [0.04] * 30
    assert "half of the circuits are under 40 m, far shorter than the 184 m" in told(found)
    assert "far shorter" not in told(gisrisk.cable_risk(in_a_row(30)))


@pytest.mark.parametrize(
    "column",
    [
        {"TIP_INST": ["RD_SUBT_URB", "RD_AER_RUR", "RD_SUBM"]},
        {"tipo": ["Subterrânea", "Aérea", "Subterrânea"]},
        {"type": ["cs", "ol", "cs"], "std_type": ["NA2XS2Y", "243-AL1/39-ST1A", "NA2XS2Y"]},
        {"insulation": ["XLPE", "bare", "XLPE"]},
    ],
)
def test_an_overhead_line_is_set_aside_and_joins_no_circuit(column):
    found = scored(in_a_row(3, 1, **column))
    assert found["circuit_km"].fillna(0).tolist() == [1, 0, 1]
    assert "overhead line" in found["problem"][1]
    assert not found["note"].fillna("").str.contains("not scored").any()


def test_a_layer_of_overhead_lines_is_refused_except_in_edition_1():
    lines = table(laying=["overhead", "overhead"])
    assert "has no underground cable" in refusal(scored, lines)
    assert scored(lines, edition=1)["fail_idx"].tolist() == scored(table(joints=[0, 0]))["fail_idx"].tolist()


def test_a_bare_conductor_under_ground_is_scored_with_a_warning():
    found = gisrisk.cable_risk(table(laying=["underground"], insulation="bare"))
    assert (found["inputs"]["insulation_from"][0], "gives a bare conductor" in told(found)) == ("assumed", True)
