import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from shapely import LineString as Line

import gisrisk
from tests.scenes import at, drawn, refusal, told, write
from tests.tools.network import feeder
from tests.tools.network.test_map import EAST, NORTH, WEST, sectors

LINES = "id,from_node,to_node,cost,p_fault,customers,is_source\nA,1,2,0,0.5,90,yes\nB,3,4,0,0.2,10,no\n"
SWITCHES = "id,from_node,to_node,p_stuck,open\nF,2,3,0.1,no\n"


def run(lines=LINES, switches=SWITCHES, **options):
    return gisrisk.cascade_risk(write("l.csv", lines), breakers=write("s.csv", switches), **options)


def test_an_accident_costs_everyone_whom_it_cuts_off_for_the_repair_time(folder):
    found = run(prices="customer_h=5", repair_h=2)
    assert found["sectors"][["customers", "cust_cut"]].to_numpy().tolist() == [[90, 100], [10, 10]]
    assert found["sectors"]["r_root"].tolist() == pytest.approx([0.5 * 1000, 0.2 * (0.9 * 100 + 0.1 * 1000)])
    assert found["sectors"]["r_total"].tolist() == pytest.approx([500 + 20, 38 + 50])
    assert found["breakers"][["from_id", "to_id", "r_removed"]].to_numpy().tolist() == [["A", "B", pytest.approx(18)]]
    assert found["accidents"]["cost"].tolist() == [1000, 1000, 1000, 100]
    assert "which is exact" in told(found)
    settings = write("s.toml", "[prices]\ncustomer_h = 5\n[options]\nrepair_h = 2\n")
    assert run(settings=settings)["sectors"]["r_root"].tolist() == found["sectors"]["r_root"].tolist()


def test_a_default_price_beside_the_users_costs_is_told(folder):
    assert "default price in pounds" in told(run())
    assert "default price in pounds" not in told(run(prices="customer_h=90"))


def test_the_rank_may_follow_the_faults_that_start_in_a_sector(folder):
    lines = LINES.replace("0.2,10", "0.01,10") + "C,5,6,0,0.04,10,yes\n"
    assert run(lines)["components"]["rank"].tolist() == [1, 2, 3]
    assert run(lines, rank_by="r_root")["components"]["rank"].tolist() == [1, 3, 2]


def test_nodes_overrule_the_drawing_except_in_edition_1():
    lines = drawn(WEST, EAST, Line([(50, 50), (90, 90)]), from_node=[1, 3, 2], to_node=[2, 4, 5], cost=10, p_fault=0.5)
    assert sectors(gisrisk.cascade_risk(lines)) == [1, 2, 1]
    first = gisrisk.cascade_risk(lines.assign(customers=5, is_source=True), edition=1)["components"]
    assert first["r_total"].tolist() == pytest.approx([15, 15, 5])
    assert "cust_cut" not in first


def test_the_drawing_is_the_fallback_and_is_told():
    lines = drawn(WEST, EAST, NORTH, from_node=["a", "c", None], to_node=["b", None, None])
    found = gisrisk.cascade_risk(lines.assign(from_node=["a", "b", None], to_node=["b", "c", None]))
    assert (sectors(found), "lacks from_node" in told(found), "exact" in told(found)) == ([1, 1, 1], True, False)
    backwards = drawn(WEST, EAST, from_node=["a", "z"], to_node=["b", None])
    assert len(gisrisk.cascade_risk(backwards)["sectors"]) == 2
    assert "connected by the drawing" in told(gisrisk.cascade_risk(lines, breakers=at((500, 0))))


def test_sources_and_loads_are_placed_by_location_or_by_component():
    lines, fuse = drawn(WEST, EAST, id=["W", "E"]), at((500, 0))
    loads = at((900, 0), (100, 0), (0, 300), id=list("xyz"), customers=[7, 20, 3])
    found = gisrisk.cascade_risk(lines, breakers=fuse, sources=pd.DataFrame({"component": ["W"]}), loads=loads)
    assert found["sectors"]["cust_cut"].tolist() == [27, 7]
    assert found["loads"]["cust_cut"].fillna(-1).tolist() == [7, 27, -1]
    assert "3 of 30 customers are left out" in told(found)
    found = gisrisk.cascade_risk(lines, breakers=fuse, sources=at((1000, 0)), loads=loads[:2])
    assert found["sectors"]["cust_cut"].tolist() == [20, 27]
    assert "No row of sources has a place" in refusal(gisrisk.cascade_risk, lines, sources=at((5, 70)))


def test_customers_behind_a_fuse_with_no_line_have_a_sector(folder):
    found = run(switches=SWITCHES + "G,4,5,0.1,no\n", loads=write("c.csv", "node,customers\n5,4\n"))
    assert found["sectors"]["cust_cut"].tolist() == [104, 14, 4]


def test_customers_without_a_source_are_not_priced(folder):
    found = run(LINES.replace("yes", "no"))
    assert ("no source is known" in told(found), found["sectors"]["r_total"].sum()) == (True, 0)


@pytest.mark.parametrize(
    ("lines", "switches", "words"),
    [
        (LINES, SWITCHES + "T,4,1,,no\n", "1 loop and no open switch"),
        (LINES.replace("10,no", "10,yes"), SWITCHES, "Several sources feed one part"),
        (LINES + "C,8,9,0,0.1,5,no\n", SWITCHES, "No source feeds 1 separate part of the network, as at C"),
        (LINES, "id,from_node,to_node,P_N_OPE\nF,2,3,F\nT,4,7,A\n", '"P_N_OPE" may tell which are open'),
        (LINES, "id,from_node,to_node,ESTADO\nF,2,3,1\nT,4,7,2\n", '"ESTADO" may tell which are open'),
        (LINES, SWITCHES + "T,70,71,,no\n", "lead to no component, as for T"),
    ],
)
def test_a_network_that_looks_misread_is_told_and_never_called_exact(folder, lines, switches, words):
    found = run(lines, switches)
    assert words in " ".join(found.summary["warnings"])
    assert "which is exact" not in told(found)


def test_nodes_without_the_switches_between_them_are_told(folder):
    assert "falls into 2 separate parts" in told(gisrisk.cascade_risk(write("l.csv", LINES)))


def test_a_node_is_the_same_with_a_decimal_point(folder):
    found = run(LINES.replace("1,2,", "1,2.0,"), loads=write("c.csv", "node,customers\n4.0,5\n"))
    assert found["sectors"]["cust_cut"].tolist() == [105, 15]


def test_an_open_ring_raises_no_doubt_but_a_closed_one_on_a_map_does(folder):
    assert "which is exact" in told(run(switches=SWITCHES + "T,4,1,,yes\n"))
    ring = drawn(EAST, NORTH, Line([(0, 500), (1000, 0)]))
    assert "1 loop and no open switch" in told(gisrisk.cascade_risk(ring))
    assert "loop" not in told(gisrisk.cascade_risk(drawn(EAST, NORTH, WEST), breakers=at((500, 0))))


def test_switches_whose_nodes_cannot_be_used_stop_the_run(folder):
    assert "row 3 (G) is closed, and lacks from_node" in refusal(run, switches=SWITCHES + "G,4,,0.1,no\n")
    assert "No node of s.csv" in refusal(run, switches=SWITCHES.replace("2,3", "x,y"))


@settings(max_examples=8)
@given(st.permutations(range(6)), st.permutations(range(5)), st.booleans())
def test_the_order_of_rows_and_of_ends_changes_nothing(lines, switches, is_turned):
    tables = feeder.layers()
    names = dict(zip(("PAC_1", "PAC_2"), ("from_node", "to_node")[:: -1 if is_turned else 1], strict=True))
    devices = tables["UNSEMT"].assign(open=list("nnnyn"), kind=["cb", "fuse", "switch", "switch", "fuse"])
    found = gisrisk.cascade_risk(
        tables["SSDMT"].replace({"j": "e"}).iloc[lines].rename(columns=names),
        breakers=devices.iloc[switches],
        sources=tables["CTMT"],
        loads=pd.DataFrame({"node": list("cgik"), "customers": [3, 4, 2, 1]}),
    )
    assert found["components"].sort_index()["cust_cut"].tolist() == feeder.CUST_CUT
