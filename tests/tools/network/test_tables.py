import json
import math

import numpy as np
import pandas as pd
import pytest

import gisrisk
from gisrisk.tools import TOOLS
from tests.scenes import REFERENCE, refusal, told, write

PARTS = "id,cost,p_fault\nA,10,0.5\nB,100,0.2\nC,1000,0\n"
LINKS = "from_id,to_id,p_stuck,open\nA,B,0.1,0\nB,C,,0\n"


def run(parts=PARTS, links=LINKS, **options):
    return gisrisk.cascade_risk(write("c.csv", parts), links=write("l.csv", links), **options)


def test_the_reference_network_matches():
    parts, links, expected = (REFERENCE / f"cascade_{name}.csv" for name in ("components", "links", "expected"))
    found = gisrisk.cascade_risk(parts, links=links)["components"]
    pd.testing.assert_frame_equal(
        found[["id", "r_root", "r_total"]], pd.read_csv(expected), rtol=1e-8, check_dtype=False
    )


def test_every_result_of_two_sectors_is_as_worked_by_hand(folder):
    found = run()
    assert found["components"]["sector"].tolist() == [1, 2, 2]
    assert found["sectors"]["r_root"].tolist() == pytest.approx([0.5 * 120, 0.2 * 1101])
    assert found["sectors"]["r_external"].tolist() == pytest.approx([55.5, 22.2])
    assert found["sectors"]["r_total"].tolist() == pytest.approx([60 + 22.2, 220.2 + 55.5])
    assert found["breakers"][["id", "r_removed"]].to_numpy().tolist() == [["A-B", pytest.approx(55 + 0.2)]]
    assert found["accidents"][["stuck", "lost"]].fillna("").to_numpy().tolist() == [
        ["", "2"], ["A-B", "1; 2"], ["A-B", "2; 1"], ["", "1"]
    ]  # fmt: skip
    assert run(threshold=30)["sectors"]["r_root"].tolist() == pytest.approx([55.5, 198])


def test_an_open_link_parts_and_a_breaker_without_a_chance_is_assumed(folder):
    found = run(links="from,to,kind,closed\nA,B,CB,yes\nB,C,LBS,no\n")
    assert found["components"]["r_root"].tolist() == pytest.approx([0.5 * 12, 0.2 * 100.2, 0])
    assert found.summary["fields"]["links.p_stuck"]["assumed"] == 1


def test_a_network_without_breakers_says_so_and_is_written(folder):
    found = run(links="from_id,to_id\nA,B\n", output=folder / "o.gpkg")
    assert "has no breaker" in told(found)
    assert found["components"]["note"].fillna("").tolist() == ["", "", "in no link"]
    assert found["sectors"]["r_root"].tolist() == pytest.approx([0.6 * 110, 0])


@pytest.mark.parametrize(
    ("parts", "links", "words"),
    [
        (PARTS, LINKS + "B,Z,0.1,0\n", ["l.csv", "row 4", 'to_id "Z"', "no component in c.csv"]),
        (PARTS + "B,5,0.1\n", LINKS, ["c.csv", "row 5 (B)", "id of an earlier row"]),
        (PARTS + ",5,0.1\n", LINKS, ["c.csv", "row 5", "has no id"]),
        (PARTS + "D,5,1.7\n", LINKS, ["c.csv", '"p_fault" is 1.7', "row 5 (D)", "0 to 1"]),
        (PARTS, LINKS + "A,C,-0.1,0\n", ["l.csv", '"p_stuck" is -0.1', "row 4", "0 to 1"]),
        (PARTS, LINKS + "A,,0.1,0\n", ["l.csv", "row 4", "to_id"]),
    ],
)
def test_a_wrong_row_stops_the_run_since_its_neighbours_depend_on_it(cli, parts, links, words):
    given = [write("c.csv", parts), "--links", write("l.csv", links)]
    done = cli("cascade-risk", *given, "-o", "o.csv")
    assert (done.status, [word for word in words if word not in done.err]) == (2, [])
    assert words[-1] in cli("inspect", *given, "--for", "cascade-risk", "--json").json["problems"][0]


def test_a_table_needs_links_and_not_breakers_too(folder):
    assert "Give --links" in refusal(gisrisk.cascade_risk, write("c.csv", PARTS))
    assert "not both" in refusal(run, breakers=write("b.csv", "lon,lat\n7,48\n"))


def test_costs_and_rates_follow_from_lengths_and_the_period(folder):
    found = run("id,length_km,kind\nA,2,\nB,,trafo\nC,,\n", set={"rate_km": 0.1}, years=3)["inputs"]
    assert found["cost"].tolist() == [300_000, 1_000_000, 100_000]
    assert found["p_fault"].tolist() == pytest.approx([1 - math.exp(-3 * rate) for rate in (0.2, 0.015, 0.01)])
    assert found["rate_y_from"].tolist() == ["derived", "assumed", "assumed"]


@pytest.mark.parametrize(
    ("name", "layer", "rate"),
    [
        ("cable-risk", "cables", "fail_idx"),
        ("lightning-risk", "lines", "risk"),
        ("line-reliability", "lines", "rate_y"),
    ],
    ids=["cables", "lightning", "reliability"],
)
def test_another_tools_yearly_rate_becomes_the_probability(folder, name, layer, rate):
    tool, sample = getattr(gisrisk, TOOLS[name].identifier), TOOLS[name].sample
    first = tool(**sample.paths, **sample.options)[layer]
    links = pd.DataFrame({"from_id": first["id"][:1], "to_id": first["id"][:1]})
    pd.DataFrame(first).drop(columns="geometry", errors="ignore").to_csv("result.csv", index=False)
    for given in ({"components": first}, {"components": pd.DataFrame(first[["id"]]), "join": "result.csv"}):
        found = gisrisk.cascade_risk(**given, links=links)["inputs"]
        assert found["p_fault"].tolist() == pytest.approx((1 - np.exp(-first[rate])).tolist())


def test_a_chained_segment_brings_its_own_part_and_any_other_risk_is_no_rate(folder):
    chained = run("id,fail_idx,health_idx,own_idx\nA,3,1,1\nB,3,1,2\nC,4,1,4\n")
    assert chained["inputs"]["rate_y"].tolist() == [1, 2, 4]
    assert run("id,risk\nA,5\nB,3\nC,1\n").summary["fields"]["rate_y"]["assumed"] == 3


def test_a_loose_bound_is_told_and_marked(folder):
    node = np.arange(100).reshape(10, 10)
    ends = np.hstack([[node[:-1].ravel(), node[1:].ravel()], [node[:, :-1].ravel(), node[:, 1:].ravel()]])
    parts = pd.DataFrame({"id": range(100), "cost": 1, "p_fault": 0.1})
    found = gisrisk.cascade_risk(
        parts, links=pd.DataFrame({"from": ends[0], "to": ends[1], "p_stuck": 0.4}), effort=0.05
    )
    assert "Do not rely on their ranks" in told(found)
    assert found["components"]["note"].str.contains("much higher").all()


TABLES = {
    "bus": pd.DataFrame({"name": list("abcde"), "in_service": True}),
    "line": pd.DataFrame(
        {"from_bus": [1, 2, 1], "to_bus": [2, 3, 4], "length_km": 2.0, "in_service": [True, True, False]}
    ),
    "trafo": pd.DataFrame({"hv_bus": [0], "lv_bus": [1], "cost": [7.0]}),
    "switch": pd.DataFrame(
        {"bus": [1, 1, 3], "element": [0, 0, 1], "et": "l", "type": ["DS", "CB", "LBS"], "closed": [True, True, False]}
    ),
}


def saved(folder, form, tables=TABLES):
    if form == "json":
        stored = {name: {"_object": table.to_json(orient="split")} for name, table in tables.items()}
        return write("net.json", json.dumps({"_class": "pandapowerNet", "_object": stored}))
    if form == "xlsx":
        with pd.ExcelWriter("net.xlsx") as book:
            for name, table in tables.items():
                table.to_excel(book, sheet_name=name)
        return "net.xlsx"
    (folder / "net").mkdir()
    for name, table in tables.items():
        table.to_csv(f"net/{name}.csv")
    return "net"


@pytest.mark.parametrize("form", ["json", "xlsx", "csv"])
def test_a_pandapower_network_is_read_in_each_form(folder, form):
    found = gisrisk.cascade_risk(saved(folder, form))
    assert found["components"].groupby("sector")["id"].agg(list).tolist() == [
        ["bus 0", "bus 1", "trafo 0"], ["bus 2", "line 0", "line 1"], ["bus 3"], ["bus 4"], ["line 2"]
    ]  # fmt: skip
    assert found["sectors"]["cost"].tolist() == [100_007, 650_000, 50_000, 50_000, 0]
    assert found["breakers"]["id"].tolist() == ["switch 1"]


@pytest.mark.parametrize(
    ("column", "value", "words"), [("element", 9, "switch 0 names line 9"), ("bus", 0, "no end of")]
)
def test_a_pandapower_switch_must_be_at_an_end_of_its_element(folder, column, value, words):
    tables = TABLES | {"switch": TABLES["switch"].assign(**{column: value})}
    assert words in refusal(gisrisk.cascade_risk, saved(folder, "csv", tables))


@pytest.mark.parametrize(
    ("name", "components", "breakers"), [("mv_oberrhein", 362, 4), ("example_multivoltage", 86, 10)]
)
def test_pandapowers_own_networks_run(shared, folder, name, components, breakers):
    found = gisrisk.cascade_risk(shared / "data/networks" / name, output=folder / "o.gpkg")
    assert (found["components"]["r_total"].gt(0).sum(), len(found["breakers"])) == (components, breakers)


def test_the_demo_runs_both_tools(cli, folder):
    assert cli("demo", "network", "--json").json["tool"] == "cascade-risk"
    assert {path.name for path in folder.glob("*/*.png")} == {"cascade_risk.png", "line_reliability.png"}
