import geopandas as gpd
import openpyxl
import pandas as pd
import pytest

import gisrisk
from tests.scenes import REFERENCE, refusal, told, write
from tests.tools.pipelines.scenes import SAMPLE, route, scored, table, used


def scenarios(*rows):
    return pd.DataFrame(rows, columns=["section", "mode", "scenario", "p", "hole_m2"])


@pytest.mark.parametrize(
    "columns",
    [
        {"Diameter (in)": 30, "MAOP psig": 1000},
        {"diametro_mm": 762, "Pressão (kgf/cm²)": 70.30696},
        {"diam": "762 mm", "pressure": "68.94757 bar"},
    ],
)
def test_units_and_the_impact_radius_of_the_regulation(columns):
    assert scored(pd.DataFrame([columns]))["pir_m"][0] == pytest.approx(654.6 * 0.3048, rel=1e-4)


def test_a_pressure_without_a_unit_is_never_guessed():
    assert '--map "press_kpa=pressure UNIT"' in refusal(scored, pd.DataFrame({"diam_m": [0.5], "pressure": [1000]}))
    assert "very small in kPa" in told(gisrisk.pipeline_risk(table(press_kpa=70)))


def test_what_is_lacking_is_assumed_and_counted():
    result = gisrisk.pipeline_risk(pd.DataFrame({"id": ["A"]}))
    assumed = [name for name, counts in result.summary["fields"].items() if counts["assumed"]]
    assert {"diam_m", "press_kpa", "station_m", "pop_km2", "flow_m3s"} <= set(assumed)
    assert result["sections"]["assumed"][0] == len(assumed) + 1
    assert "has no diam_m" in told(result)


def test_the_scenarios_of_edition_1_are_the_papers_mean_rates():
    rows = pd.read_csv(REFERENCE / "pipeline_scenarios.csv")
    rows = rows.join(pd.read_csv(REFERENCE / "pipeline_sections.csv", index_col="id"), on="section")
    means = (rows["p"] / rows["length_m"] * 1000).groupby([rows["mode"], rows["scenario"]]).mean()
    found = gisrisk.pipeline_risk(table(length_m=2000), by_scenario=True, edition=1)["outcomes"].set_index(
        ["mode", "scenario"]
    )
    assert found["p"].to_dict() == pytest.approx((2 * means).to_dict(), rel=1e-3)


def test_each_fault_in_the_scenarios_gets_a_clear_message():
    rows = [("A", "rupture", "jet_fire", 1e-4, 0.1), ("B", "rupture", "jet_fire", 0.7, 0.1)]
    rows += [("B", "puncture", "jet_fire", 0.6, 0.01), ("C", "rupture", "jet_fire", 1e-4, 0.3)]
    rows += [("Z", "rupture", "jet_fire", 1e-4, 0.1), ("D", "rupture", "jet_fire", -1, 0.1)]
    sections = table(length_m=[1000] * 5)
    result = gisrisk.pipeline_risk(sections, scenarios=scenarios(*rows))
    found = result["sections"]
    assert found["loss"].notna().tolist() == [True, False, False, False, True]
    words = ("add up to 1.3, which is past 1", "hole_m2, 0.3, is larger than the pipe", "lacks a scenario")
    assert all(expected in problem for expected, problem in zip(words, found["problem"][1:4], strict=True))
    assert "no scenario of its own" in found["note"][4]
    assert 'row 5 is for the section "Z", which sections does not have' in "".join(result.summary["problems"])
    assert "past 1" in refusal(scored, sections[1:2], scenarios=scenarios(*rows[1:3]))


def test_a_row_for_every_section_takes_a_rate_and_a_share_of_the_bore_and_yields_to_a_sections_own():
    sections, bore = table(length_m=[500, 2000], diam_m=[0.5, 1.0]), 3.141592653589793 / 4
    general = pd.DataFrame({"mode": ["rupture"], "scenario": "jet_fire", "rate_km": 1e-4, "hole_frac": 0.5})
    own = scenarios(("A", "rupture", "jet_fire", 5e-5, bore / 8), ("B", "rupture", "jet_fire", 2e-4, bore / 2))
    assert scored(sections, scenarios=general)["loss"].tolist() == pytest.approx(
        scored(sections, scenarios=own)["loss"].tolist()
    )
    mixed = pd.concat([general, own[1:].assign(p=7e-4)])
    assert scored(sections, scenarios=mixed)["p_fail"].tolist() == pytest.approx([5e-5, 7e-4])


def test_a_cut_line_shares_out_its_stated_length_probability_and_distance():
    line = route([(0, 500), (3000, 500)], id="A", length_m=3300, station_m=10_000)
    result = gisrisk.pipeline_risk(line, scenarios=scenarios(("A", "rupture", "jet_fire", 3e-4, 0.1)), section_km=1)
    assert result["inputs"]["station_m"].tolist() == pytest.approx([8900, 10_000, 11_100])
    assert result["sections"]["p_fail"].tolist() == pytest.approx([1e-4] * 3)


def test_the_blank_workbook_filled_in_gives_what_the_separate_files_give(cli):
    assert cli("workbook", "--for", "pipeline-risk", "-o", "w.xlsx").status == 0
    assert "exists" in cli("workbook", "--for", "pipeline-risk", "-o", "w.xlsx").err
    book = openpyxl.load_workbook("w.xlsx")
    frames = {"sections": gpd.read_file(SAMPLE["sections"]), "scenarios": pd.read_csv(SAMPLE["scenarios"])}
    for name, frame in frames.items():
        for row in frame.to_dict("records"):
            book[name].append([row.get(cell.value) for cell in book[name][1]])
        book.save(f"{name}.xlsx")
    assert scored("sections.xlsx")["loss"].tolist() == scored(SAMPLE["sections"])["loss"].tolist()
    assert scored("scenarios.xlsx")["loss"].tolist() == scored(**SAMPLE)["loss"].tolist()

    page = book["preferences"]
    page["B2"], page["B3"], page["B4"], page["C3"], page["D3"] = 0.5, 0.25, 0.25, "Linear", 1e9
    book.save("all.xlsx")
    text = '[weights]\nhuman = 0.5\nmoney = 0.25\nnature = 0.25\n[curves]\nmoney = { shape = "linear", worst = 1e9 }'
    assert scored("all.xlsx")["loss"].tolist() == scored(**SAMPLE, settings=write("s.toml", text))["loss"].tolist()
    page["B2"] = 0.9
    book.save("all.xlsx")
    assert "all.xlsx::preferences: the weights add up to 1.4" in refusal(scored, "all.xlsx")


def test_a_joined_table_follows_its_lines_when_they_are_cut(folder):
    lines = route([(0, 500), (2000, 500)], [(0, 900), (900, 900)], id=["A", "B"]).drop(columns="press_kpa")
    joined = write("p.csv", "id,pressure_bar\nB,40\nA,70\n")
    assert used(lines, "press_kpa", join=joined, section_km=1) == [7000, 7000, 4000]
    assert scored(lines, join=joined, section_km=1)["pressure_bar"].tolist() == [70, 70, 40]


def test_the_demo_and_inspect(cli):
    ended = cli("demo", "pipelines")
    assert (ended.status, ended.err, "simulated" in ended.out) == (0, "", True)
    assert gpd.read_file("gisrisk-demo/pipeline_risk.shp").query("rank == 1")["id"].item() == "S2"
    flags = ("--for", "pipeline-risk", "--scale", "transmission", "--write-settings", "s.toml")
    assert cli("inspect", SAMPLE["sections"], *flags).status == 0
    assert scored(SAMPLE["sections"], settings="s.toml").equals(scored(SAMPLE["sections"], scale="transmission"))
