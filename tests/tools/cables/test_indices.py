import datetime as dt
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest

import gisrisk
from tests.scenes import REFERENCE, refusal, told, write
from tests.tools.cables.scenes import JOINT, SAMPLE, from_scores, scored, segments, table, used


def test_the_dissertations_examples():
    found = scored(REFERENCE / "edp_examples.csv")
    assert found["priority"].tolist() == pytest.approx(found["published_priority"].tolist(), abs=1e-7)
    assert found["fail_level"].tolist() == [1, 4, 2, 5]


def test_all_437_failures_of_the_annexes():
    rows = pd.read_csv(REFERENCE / "edp_failures.csv")
    found = scored(from_scores(rows), set={"length_km": 0.184255852264576})
    assert len(found) == 437
    for name in ("fail_idx", "health_idx"):
        assert found[name].tolist() == pytest.approx(rows[name].tolist(), abs=1e-8)
    assert found["note"].isna().all()


def test_a_districts_name_gives_what_its_published_values_give():
    rows = pd.read_csv(REFERENCE / "edp_districts.csv")
    by_name = gisrisk.cable_risk(rows[["length_km"]].assign(Distrito=rows["district"].str.upper()))
    assert by_name["cables"]["fail_idx"].tolist() == scored(rows.drop(columns="district"))["fail_idx"].tolist()
    for name in ("soil_pct", "veh_km2", "pop_km2"):
        assert by_name["inputs"][name].tolist() == pytest.approx(rows[name].tolist(), abs=0.051)
        assert used(table(), name) == pytest.approx([rows[name].median()], abs=0.5)


def test_an_unknown_district_is_reported_and_can_be_added(folder):
    assert "districts Atlantis" in told(gisrisk.cable_risk(table(district="Atlantis")))
    settings = write("s.toml", "[districts]\nAtlantis = [99, 1, 2]")
    assert used(table(district=["atlantis", "Lisbon"]), "soil_pct", settings=settings) == [99, 60.19]


def test_a_negative_rate_is_floored_and_flagged():
    result = gisrisk.cable_risk(table(age_y=10, insulation="dry", soil_pct=30, veh_km2=0, pop_km2=5000, joints=2))
    row = result["cables"].iloc[0]
    assert (row["fail_idx"], row["driver"]) == (pytest.approx(2 * JOINT), "joints")
    assert "rate is negative" in row["note"]
    assert "go by health_idx" in told(result)


@pytest.mark.parametrize(
    ("kind", "words"),
    [
        (
            "dry",
            "XLPE; pex; PE; EPR; Seco; LXHIOV; LEHIOV 1x240; XHIV(J); L1EHIV; NA2XS2Y 1x185 RM/25; TR-XLPE",
        ),
        ("paper", "PILC; paper; Papel; papel impregnado a óleo; PILCSWA; NAKBA; NAEKEBA 3x150; PHCAJ"),
        ("oil", "oil; Óleo; oil-filled paper; fluid filled"),
        (None, "banana; XLPE/PILC; 243-AL1/39-ST1A; copper; 3"),
    ],
)
def test_insulation_as_people_write_it(kind, words):
    result = gisrisk.cable_risk(table(insulation=[*words.split("; "), "dry"]))
    assert result["inputs"]["insulation"].tolist() == [kind] * (words.count(";") + 1) * bool(kind) + ["dry"]
    assert result["cables"]["problem"][:-1].notna().tolist() == [kind is None] * (words.count(";") + 1)


def test_paper_scores_as_oil_in_the_published_model():
    health = scored(table(age_y=5, insulation=["PILC", "oil", "XLPE"]))["health_idx"]
    assert health.tolist() == pytest.approx([0.00580797067016164 * 26.68091798] * 2 + [0], abs=1e-8)


@pytest.mark.parametrize(
    ("installed", "age_y"),
    [
        ([1990, 2020], [30, 0]),
        (["2005-06-15", "1990", "19901215"], [15, 30, 29.5]),
        (["15/06/2005", "03/04/2005", "15-JUN-1925"], [15, 15.2, 95]),
        ([dt.date(2005, 6, 15), pd.Timestamp("2010-12-15 08:00")], [15, 9.5]),
    ],
)
def test_age_from_a_year_or_a_date(installed, age_y):
    assert used(table(install_date=installed), "age_y", as_of="2020-06-15") == pytest.approx(age_y, abs=0.002)


def test_an_anniversary_is_on_the_limit_and_the_day_before_it_is_over():
    health = scored(table(installed=["2005-06-15", "2005-06-14"]), as_of=dt.date(2020, 6, 15))["health_idx"]
    assert health.tolist() == pytest.approx([0, 25 * 0.00124657775551382], abs=1e-8)


def test_a_date_that_reads_both_ways_is_never_guessed():
    assert "--date-order" in refusal(scored, table(installed="03/04/2005"))
    assert used(table(installed="03/04/2005"), "age_y", date_order="mdy", as_of="2020-03-04") == [15]
    assert "expected a year, or a date" in refusal(scored, table(), as_of="yesterday")


def test_each_bad_row_is_reported_on_itself(folder):
    rows = ["A,1,1990,XLPE", "B,-2,1990,XLPE", "C,1,2031,XLPE", "D,1,1990,banana", "E,,1990,PE", "F,1,1900-01-01,PE"]
    path = write("c.csv", "\n".join(["id,length_km,installed,insulation", *rows]))
    found = scored(path, as_of=2030)
    assert found["fail_idx"].notna().tolist() == [True] + [False] * 5
    words = ('"length_km" is -2 in row 3 (B)', "row 4 (C) has a year or date of installation in the future")
    words += ('"insulation" is "banana" in row 5 (D)', "row 6 (E) has no length", "row 7 (F); expected a year")
    for problem, expected in zip(found["problem"][1:], words, strict=True):
        assert expected in problem
    assert "in the future" in refusal(scored, table(installed=[2190, 2191]))


def test_length_is_in_true_km_and_a_column_that_disagrees_is_noted():
    layer = segments(((0, 0), (3000, 4000)), ((0, 9), (100, 9))).to_crs(3857)
    assert used(layer, "length_km") == pytest.approx([5, 0.1], rel=1e-6)
    assert used(layer.assign(length_m=[5100, None]), "length_km") == pytest.approx([5.1, 0.1], rel=1e-6)
    assert "is in another unit" in told(gisrisk.cable_risk(layer.assign(length_km=[5000, 100])))


def test_severity_is_the_worst_of_five_and_a_limit_takes_the_lower():
    rows = [(2, 1, 1, 0.17, 250), (1, 4, 1, 0, 0), (1, 1, 5, 0, 0), (1, 1, 1, 1.34, 0), (1, 1, 1, 0.5, 751), [None] * 5]
    columns = ["safety", "environment", "society", "tiepi_min", "cost_k"]
    found = scored(pd.DataFrame(rows, columns=columns).assign(length_km=1))
    assert found["severity"].tolist() == [2, 4, 5, 4, 3, 3]
    assert found["note"].str.contains("severity unknown").tolist() == [False] * 5 + [True]


def grid():
    """A cable in each cell, whose index comes from its joints alone."""
    severity, level = np.indices((5, 5)).reshape(2, -1)
    joints = np.array([1, 8, 18, 30, 50])[level]
    return table(safety=list(severity + 1), joints=list(joints), length_km=1e-4), severity, level


def test_the_matrix_has_the_sources_cells_and_ranks_by_verdict_first():
    cables, severity, level = grid()
    result = gisrisk.cable_risk(pd.concat([cables, cables[:1]]))
    found, matrix = result["cables"][:25], result["matrix"]
    rows = ["AAAAA", "AAAMM", "AAMMU", "AMMUU", "MMUUU"]
    assert "".join(found["verdict"].str[0]).upper() == "".join(rows)
    assert (found["fail_level"].tolist(), found["severity"].tolist()) == (list(level + 1), list(severity + 1))
    assert matrix["verdict"].value_counts().to_dict() == {"acceptable": 11, "moderate": 8, "unacceptable": 6}
    assert matrix.query("severity == 1 and fail_level == 1")[["cables", "km"]].to_numpy().tolist() == [[2, 2e-4]]
    assert found.sort_values("rank")["verdict"].drop_duplicates().tolist() == ["unacceptable", "moderate", "acceptable"]


def test_the_matrix_and_the_limits_can_be_edited(folder):
    settings = write("s.toml", '[matrix]\nseverity_1 = ["A", "A", "A", "A", "M"]')
    assert scored(grid()[0], settings=settings)["verdict"][4] == "moderate"
    assert scored(grid()[0], settings=write("s.toml", "[classes]\nlimits = [1, 2, 3, 4]"))["fail_level"].max() == 1
    assert 'Did you mean "severity_' in refusal(
        scored, table(), settings=write("s.toml", '[matrix]\nseverity_6.level_1 = "A"')
    )
    assert "expected acceptable" in refusal(
        scored, table(), settings=write("s.toml", '[matrix]\nseverity_1.level_1 = "X"')
    )


def test_cnaim_today(shared):
    rows = pd.read_csv(shared / "reference/outside/cnaim_vectors_current.csv", comment="#", na_values="default")
    names = {"k_percent": "k_pct", "normal_life_y": "life_y", "utilisation_pct": "util_pct", "voltage_pct": "volt_pct"}
    cables = rows[[*names, "age"]].rename(columns=names).assign(volt_kv=rows["level"].map({"EHV": 66, "HV": 10}))
    found = scored(cables.assign(length_km=2), model="cnaim")
    assert found["health_idx"].tolist() == pytest.approx(rows["health_score"].tolist(), abs=5e-6)
    assert found["pof"].tolist() == pytest.approx(rows["pof_with_floor"].tolist(), rel=1e-6)
    assert found["fail_idx"].tolist() == (2 * found["pof"]).tolist()


def test_cnaim_forecast(shared):
    rows = pd.read_csv(shared / "reference/outside/cnaim_vectors_future.csv", comment="#")
    cables = table(age_y=[10, 1], volt_kv=[66, 132], util_pct=80, volt_pct=[60, 50], insulation="XLPE")
    found = gisrisk.cable_risk(cables, model="cnaim", as_of=2000, forecast_y=100)["forecast"].query("year % 10 == 0")
    assert found["health_idx"].tolist() == pytest.approx(rows["health_score"].tolist(), rel=1e-9)
    assert found["pof"].tolist() == pytest.approx(rows["pof"].tolist(), rel=1e-9)


def test_cnaim_caps_collars_and_slows_an_old_cable():
    cables = table(age_y=[140, 140, 0], cond_fact=[1, 3, 0.5], insulation="oil", volt_kv=66)
    result = gisrisk.cable_risk(cables, model="cnaim", forecast_y=100)
    later = result["forecast"]["health_idx"].to_numpy().reshape(3, -1)
    assert later[:, 0].tolist() == result["cables"]["health_idx"].tolist() == [5.5, 10, 0.5]
    assert (later[0, 21], later[1, 100], later[2, 75]) == pytest.approx((5.5 * 11**0.1, 15, 5.5))


def test_cnaim_takes_solid_paper_as_solid_and_needs_k_and_life_under_33_kv():
    found = scored(table(age_y=5, insulation=["PILC", "oil", "gas", "XLPE"], volt_kv=[33, 33, 33, 11]), model="CNAIM")
    assert (found["pof"][:3] / found["pof"][0]).tolist() == pytest.approx([1, 2.0944 / 0.0658, 4.5036 / 0.0658])
    assert "Give its k_pct and life_y" in found["problem"][3]


def test_a_result_can_be_scored_again_by_another_model(folder):
    scored(SAMPLE, model="cnaim", output="a.shp")
    again, direct = scored("a.shp"), scored(SAMPLE)
    assert list(again) == list(direct)
    assert again["fail_idx"].tolist() == pytest.approx(direct["fail_idx"].tolist())


def test_the_demo_and_inspect(cli):
    ended = cli("demo", "cables")
    assert (ended.status, ended.err, "simulated" in ended.out) == (0, "", True)
    assert gpd.read_file("gisrisk-demo/cable_risk.shp")["verdict"].nunique() == 3
    assert cli("inspect", SAMPLE, "--for", "cable-risk", "--as-of", "2025", "--write-settings", "s.toml").status == 0
    Path("s.toml").write_text(Path("s.toml").read_text().replace("# severity_", "severity_").replace("# beja", "beja"))
    assert (
        scored(SAMPLE, settings="s.toml")["rank"].tolist()
        == gpd.read_file("gisrisk-demo/cable_risk.shp")["rank"].tolist()
    )
