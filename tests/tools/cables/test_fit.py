import json
import tomllib
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest

import gisrisk
from scripts.cable_sample import true_rate_km
from tests.scenes import REFERENCE, at, refusal, told, write
from tests.tools.cables.scenes import LOG, SAMPLE, from_scores, scored, segments, table

STORED = Path(__file__).with_name("model_version_1.toml")


def test_the_refit_gives_the_published_coefficients_and_shifts():
    rows = pd.read_csv(REFERENCE / "edp_failures.csv")
    cables = from_scores(rows).assign(length_km=1 / rows["rate_km"], failures=1)
    result = gisrisk.cable_fit(cables, years=1)
    published = [0.33477422097945, 0.00124657775551382, 0.0012961940227946, 0.00186317647557681, -0.00301227593404161]
    published += [-0.00580797067016164, 0.050800701, 0.367879528]
    assert list(result["model"]["regression"].values()) == pytest.approx(published, rel=1e-6)
    assert result["model"]["about"]["regression_r2"] == pytest.approx(0.14, abs=0.005)
    again = scored(cables.assign(length_km=0.184255852264576), model=result["model"], fit="regression")
    assert again["fail_idx"].tolist() == pytest.approx(rows["fail_idx"].tolist(), abs=1e-7)


def test_the_four_published_correlations():
    found = gisrisk.cable_fit(REFERENCE / "edp_districts.csv", years=3)["correlations"].set_index(["x", "over"])
    keys = [(name, "districts") for name in ("length_km", "veh_km2", "pop_km2")] + [
        ("soil_pct", "districts over 150 km")
    ]
    assert found.loc[keys, "r"].tolist() == pytest.approx([0.934478, 0.636234, 0.626676, 0.340735], abs=5e-7)


def network(seed, count=4000, rate=true_rate_km):
    """Ten years of failures, a year at a time, on cables of which some were laid during them."""
    random = np.random.default_rng(seed)
    cables = pd.DataFrame({"id": [f"C{n}" for n in range(count)], "length_km": random.lognormal(-1, 0.7, count)})
    cables["installed"] = [f"{year}-01-01" for year in random.integers(1960, 2020, count)]
    cables["insulation"] = random.choice(["XLPE", "PILC"], count, p=[0.7, 0.3])
    age_y = np.arange(2010.5, 2020) - cables["installed"].str[:4].astype(int).to_numpy()[:, None]
    means = rate(age_y, (cables[["insulation"]] == "PILC").to_numpy()) * (age_y > 0) * cables[["length_km"]].to_numpy()
    counts = random.poisson(means)
    cable, year = (np.repeat(index, counts[counts > 0]) for index in np.nonzero(counts))
    return cables, pd.DataFrame({"cable_id": cables["id"].to_numpy()[cable], "year": 2010 + year})


def test_the_poisson_fit_recovers_known_rates_within_its_intervals():
    covered, errors = [], []
    for seed in range(12):
        cables, log = network(seed)
        model = gisrisk.cable_fit(cables, failures=log)["model"]
        found = scored(table(age_y=[10, 45, 30], insulation=["XLPE", "XLPE", "PILC"], length_km=2), model=model)
        truth = 2 * true_rate_km(np.array([10, 45, 30]), np.array([False, False, True]))
        covered += found.eval("fail_lo < @truth < fail_hi").tolist()
        errors.append(found["fail_idx"] / truth - 1)
        assert model["about"]["skill"] > 0.05
    assert np.mean(covered) > 0.85
    assert np.abs(np.mean(errors, axis=0)).max() < 0.04


def test_failures_that_follow_length_alone_show_no_skill():
    cables, log = network(0, 1500, lambda age_y, _: 0.03 + 0 * age_y)
    result = gisrisk.cable_fit(cables, failures=log)
    assert result["skill"].set_index("model")["skill"]["poisson"] < 0
    assert "no better than length alone" in told(result)
    assert "no better than length alone" in told(gisrisk.cable_risk(cables, model=result["model"]))


def test_too_few_failures_give_the_plain_rate_and_say_so():
    result = gisrisk.cable_fit(table(age_y=[9, 20, 50], length_km=[1, 2, 2], failures=[0, 1, 3]), years=4)
    assert "too few failures to fit" in told(result)
    assert scored(table(age_y=[1, 90]), model=result["model"])["fail_idx"].tolist() == pytest.approx([4 / 20] * 2)
    assert "has no regression" in refusal(scored, table(), model=result["model"], fit="regression")
    assert "too few to fit" in refusal(gisrisk.cable_fit, table(failures=[0, 0]), years=4)
    assert "Give --years" in refusal(gisrisk.cable_fit, table(failures=[1, 0]))


def test_a_class_without_a_failure_is_not_fitted_as_one_that_never_fails():
    result = gisrisk.cable_fit(table(insulation=["dry", "oil"] * 20, failures=[2, 0] * 20), years=1)
    assert "too few failures to fit oil" in told(result)
    assert scored(table(insulation="oil"), model=result["model"])["fail_idx"][0] == pytest.approx(1)


def test_what_is_made_of_each_row_of_a_log():
    cables = segments(*(((0, y), (1000, y)) for y in (0, 40, 500)), id=["A", "B", "C"], installed=[1990, 2018, 9999])
    rows = [
        ((10, 5), None, "2016-05-01", "Envelhecimento"),
        ((10, 5), "b", "2019-05-01", None),
        (None, "A", "2017-05-01", "Ações externas"),
        ((10, 35), None, "2016-05-01", "water"),
        ((10, 5), None, "2001-05-01", "water"),
        ((10, 200), None, "2016-05-01", "water"),
        ((10, 499), None, "2016-05-01", "water"),
        ((10, 5), "Z", "2016-05-01", "water"),
    ]
    log = at(
        *(row[0] or (0, 0) for row in rows),
        **dict(zip(("cable", "date", "cause"), list(zip(*rows, strict=True))[1:], strict=True)),
    )
    log.loc[2, "geometry"] = None
    result = gisrisk.cable_fit(cables, failures=log, start=2015, end=2019)
    found = result["failures"]
    assert found["counted"].tolist() == [True, True, False, False, False, pd.NA, pd.NA, pd.NA]
    assert (found["on_cable"][:4].tolist(), found["away_m"][0]) == (["A", "B", "A", "B"], pytest.approx(5, abs=0.01))
    for text, words in zip(found["note"][2:5], ("its cause", "before this cable", "outside the period"), strict=True):
        assert words in text
    for text, words in zip(found["problem"][5:], ("over 25 m", "has a problem", 'on "Z"'), strict=True):
        assert words in text
    assert result["model"]["about"]["km_years"] == pytest.approx(5 + 1.5, rel=1e-5)
    assert "3 failures could not be used" in told(result)
    assert gisrisk.cable_fit(cables, failures=log, leave_out="none")["failures"]["counted"][2]


def test_a_logs_only_id_is_a_cables_unless_it_just_counts_the_rows():
    cables = table(id=[1, 2, 3, 4])
    assert "taken as those of cables" in told(
        gisrisk.cable_fit(cables, failures=pd.DataFrame({"id": [4, 2, 4]}), years=1)
    )
    assert "which cable failed" in refusal(gisrisk.cable_fit, cables, failures=pd.DataFrame({"id": [1, 2, 3]}), years=1)


def test_the_fit_does_not_depend_on_the_order_of_rows():
    cables, log = gpd.read_file(SAMPLE), pd.read_csv(LOG)
    one, other = (gisrisk.cable_fit(cables[::way], failures=log[::way]) for way in (1, -1))
    for name in ("terms", "skill", "correlations"):
        pd.testing.assert_frame_equal(one[name], other[name], rtol=1e-6)


@pytest.mark.parametrize(("output", "model"), [("m.toml", "m.toml"), ("m.json", "m.json"), ("m.gpkg", "m_model.toml")])
def test_the_model_is_a_versioned_text_file_that_cable_risk_reads(cli, output, model):
    assert cli("cable-fit", SAMPLE, "--failures", LOG, "-o", output).status == 0
    content = (json if model.endswith("json") else tomllib).loads(Path(model).read_text())
    assert content == gisrisk.cable_fit(SAMPLE, failures=LOG)["model"]
    assert content["version"] == 1
    assert cli("cable-risk", SAMPLE, "--model", model, "-o", "r.gpkg").status == 0
    assert (
        gpd.read_file("r.gpkg", layer="cables")["fail_hi"].tolist() == scored(SAMPLE, model=content)["fail_hi"].tolist()
    )


def test_a_model_of_version_1_still_opens():
    cable = table(age_y=20, insulation="oil", length_km=2)
    row = scored(cable, model=STORED).iloc[0]
    spread = 1.959964 * np.sqrt(0.04 + 20**2 * 0.0001 + 0.09)
    assert row[["fail_lo", "fail_idx", "fail_hi"]].tolist() == pytest.approx(
        2 * np.exp(-3 + np.array([-spread, 0, spread]))
    )
    assert scored(cable, model=STORED, fit="regression")["fail_idx"][0] == pytest.approx(2 * (0.1 + 25 * 0.002))


def test_a_wrong_model_file_gets_one_clear_message(folder):
    text = STORED.read_text()
    cases = {
        "Upgrade gisrisk": text.replace("version = 1", "version = 2"),
        "is damaged": text.replace("-4.0, ", ""),
        "not a cable model": "a = 1",
        "not valid TOML": "\x80\x04pickle",
    }
    for words, content in cases.items():
        assert words in refusal(scored, table(), model=write("m.toml", content))
    assert "expected edp, cnaim or a file" in refusal(scored, table(), model="cnain")
