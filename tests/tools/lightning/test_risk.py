from itertools import product

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import gisrisk
from scripts import lightning_sample as simulation
from tests.scenes import refusal, told
from tests.tools.lightning.scenes import SAMPLE, YEAR, across, after, line, outages, risk, strokes

DAY = 86_400


def test_the_papers_vulnerabilities_and_risks_follow_from_its_counts():
    """Nine years of strokes, and a log of the last 80 months. Its sectors' strikes add up to 1,100, not 1,099."""
    logged, threat, failed = np.array([286, 433, 381]), np.array([39.1, 67.9, 54.8]), [9, 9, 8]
    earlier, x = (9 * threat).round().astype(int) - logged, np.array([-10_000, 0, 10_000])
    times = [
        *pd.date_range("2001-01-02", "2007-08-30", logged.sum(), tz="UTC"),
        *pd.date_range("1998-09-01", "2000-12-30", earlier.sum(), tz="UTC"),
    ]
    record = strokes(*((east, 0) for east in (*x.repeat(logged), *x.repeat(earlier))), time=times)
    chosen = np.concatenate([np.arange(count) + first for count, first in zip(failed, (0, 286, 1092), strict=True)])
    log = pd.DataFrame({"time": record["time"][chosen]})
    result = risk(record, log, line(-5000, 5000, sector=list("123")), end="2007-08-31")
    sectors, whole = result["sectors"], result["lines"].iloc[0]
    assert sectors["vuln"].tolist() == pytest.approx([9 / 286, 9 / 433, 8 / 381], rel=1e-5)
    assert sectors["threat"].tolist() == pytest.approx(threat, abs=0.06)
    assert sectors["risk"].tolist() == pytest.approx([1.23, 1.41, 1.15], abs=0.005)
    assert whole[["vuln", "threat", "risk"]].tolist() == pytest.approx([0.0237, 161.9, 3.83], rel=3e-3)
    assert sectors["rank"].tolist() == [2, 1, 3]


def test_a_line_with_no_failure_yet_is_not_safe():
    row = risk(strokes(*[(0, 0)] * 100), outages(5000), **YEAR)["lines"].iloc[0]
    assert row[["failures", "vuln", "vuln_lo"]].tolist() == [0, 0, 0]
    assert row["vuln_hi"] == pytest.approx(-np.log(0.025) / 100, rel=1e-5)
    assert "no failure yet" in row["note"]


def test_without_a_log_the_ranking_is_by_threat_and_risk_is_empty():
    sectors = risk(strokes((-9000, 0), (9000, 0), (8000, 0)), None, line(0, sector=["a", "b"]), **YEAR)["sectors"]
    assert sectors["threat"].tolist() == pytest.approx([1, 2], rel=1e-5)
    assert sectors["rank"].tolist() == [2, 1]
    assert sectors[["failures", "vuln", "risk"]].isna().all(axis=None)


def test_the_period_of_the_log_is_stated_or_warned_of():
    record, log = strokes(*[(0, 0)] * 4, seconds=np.array([0, 100, 200, 300]) * DAY), outages(100 * DAY)
    guessed, stated = risk(record, log, **YEAR), risk(record, log, log_start="2020-03-01", log_end="2020-12-31", **YEAR)
    assert [found["lines"]["vuln"][0] for found in (guessed, stated)] == pytest.approx([1, 1 / 3], rel=1e-5)
    assert ["give --log-start" in told(found) for found in (guessed, stated)] == [True, False]
    assert stated["lines"]["risk"][0] == pytest.approx(4 / 3, rel=1e-5)
    assert "is not before" in refusal(risk, record, log, log_start="2020-05-01", log_end="2020-02-01")


def test_an_outage_outside_the_record_shows_that_the_log_was_kept_then():
    record = strokes(*[(0, 0)] * 3, seconds=np.array([0, 100, 200]) * DAY)
    assert risk(record, outages(-900 * DAY, 100 * DAY))["lines"]["strikes"][0] == pytest.approx(2, rel=1e-5)


def test_a_short_record_and_a_long_gap_are_warned_of():
    assert "covers only 1 days" in told(risk(strokes((0, 0))))
    assert "1 gap of over 180 days" in told(risk(strokes((0, 0), (0, 0), seconds=[0, 400 * DAY])))


def test_months_hold_their_own_strikes_and_failures():
    record = strokes(*[(0, 0)] * 3, seconds=np.array([0, 1, 31]) * DAY)
    months = risk(record, outages(0, 40 * DAY), **YEAR)["months"].set_index("month")
    assert months["strikes"].tolist() == pytest.approx([2, 1, *[0] * 10], abs=1e-5)
    assert months.loc[[1, 2], "vuln"].tolist() == pytest.approx([0.5, 0], abs=1e-5)


@pytest.mark.parametrize("name", ["a.gpkg", "a.shp", "a.xlsx", "a.parquet"])
def test_no_strike_at_all_is_still_a_result(folder, name):
    for record in (strokes((0, 9000)), strokes((0, 0), peak_ka=1)):
        result = risk(record, outages(0), output=name, overwrite=True)
        assert result["lines"].loc[0, ["strikes", "failures", "risk"]].tolist() == [0, 0, 0]
        assert (result["outages"]["lightning"].tolist(), len(result["candidates"])) == ([False], 0)


def test_a_simulated_truth_is_recovered_within_the_intervals():
    routes, covered, estimated, true = simulation.lines(), [], 0, 0
    for seed in range(6):
        record = simulation.strokes(routes, 40_000, 3, seed)
        log = simulation.outages(routes, record, seed, clock_s=0.001)
        sectors = risk(record, log, routes, window_s=0.01, log_start="2014-01-01", log_end="2019-01-01")["sectors"]
        truth = simulation.true_strikes(routes, record).value_counts(["line", "sector"])
        sectors = sectors.join(truth, on=["line", "sector"]).assign(true_vuln=routes["true_vuln"])
        covered.append(sectors.eval("strikes_lo <= count <= strikes_hi"))
        covered.append(sectors.eval("vuln_lo <= true_vuln <= vuln_hi"))
        estimated, true = estimated + sectors["strikes"].sum(), true + truth.sum()
    assert np.mean(covered[::2]) > 0.85
    assert np.mean(covered[1::2]) > 0.85
    assert abs(estimated - true) < 3 * np.sqrt(true)


def test_no_result_depends_on_row_order_or_chunk_size(monkeypatch):
    record = pd.read_csv(SAMPLE["strokes"]).head(9000)
    record = pd.concat([record, record[::50]])
    options = {"timezone": "America/Sao_Paulo", "sector_km": 8}
    whole = risk(record, SAMPLE["outages"], SAMPLE["lines"], **options)
    monkeypatch.setattr("gisrisk.runner.streaming.CHUNK_ROWS", 700)
    parts = risk(record.sample(frac=1, random_state=0), SAMPLE["outages"], SAMPLE["lines"], **options)
    assert whole.summary["left_out"]["duplicate strokes"] == 180
    assert len(whole["candidates"]) > 20
    assert parts.summary == whole.summary
    for name in whole:
        pd.testing.assert_frame_equal(parts[name], whole[name], rtol=1e-9)


def test_statistics_match_scipy_and_flag_stuck_variables():
    random = np.random.default_rng(0)
    north, peak_ka = random.uniform(0, 900, 300), random.uniform(10, 60, 300).round(1) * np.where(range(300), -1, 1)
    columns = {"peak_ka": peak_ka, "decay_us": random.choice([30, 51], 300), "rate_kaus": np.arange(300) // 250}
    record = strokes(*((0, y) for y in north), seconds=np.arange(300) * 60, sigma=400, **columns)
    table = risk(record, outages(0))["statistics"].set_index(["group", "variable"])
    size, region = pd.Series(np.abs(peak_ka)), table.loc["region", "peak_ka"]
    assert region[["n", "mean", "sd", "p100", "autocorr"]].tolist() == pytest.approx(
        [300, size.mean(), size.std(), size.max(), size.autocorr()]
    )
    assert table.loc[("region", "positive"), "mean"] == pytest.approx(1 / 300)
    assert table.loc[("on_line", "peak_ka"), "corr_pd"] == pytest.approx(size.corr(pd.Series(across(north, 400))), 1e-4)
    assert table.loc[("candidates", "peak_ka"), ["t", "p_value"]].tolist() == pytest.approx(
        list(stats.ttest_ind(size[:16], size[16:], equal_var=False))
    )
    notes = table.loc["region", "note"][["rate_kaus", "decay_us", "peak_ka"]].fillna("")
    assert notes.tolist() == ["mostly zero", "stuck on a few values", ""]


def test_a_variable_that_is_the_same_for_every_stroke_shows_no_difference():
    """Its mean is not exact in binary, and the rounding must not pass for a spread."""
    record = strokes(*[(0, 0)] * 90, seconds=np.arange(90) * 60, rise_us=3.3, peak_ka=-20.1, sigma=301)
    table = risk(record, outages(0))["statistics"].query("group == 'candidates' and variable != 'pd'")
    assert len(table) == 5
    assert (table["sd"] == 0).all()
    assert table[["t", "p_value"]].isna().all(axis=None)


def storm(record, lines, seconds=(0, 100), **options):
    start, end = after(seconds)
    return gisrisk.storm_risk(record, lines=lines, start=start, end=end, **options)


def test_a_storm_matches_every_outcome_counted_one_by_one():
    east, north = np.array([-9000, -9000, 9000, 9000, 0]), np.array([0, 300, 100, 0, 0])
    record = strokes(*zip(east, north, strict=True), seconds=[0, 1, 2, 100, 101], sigma=300)
    record["peak_ka"] = [-20, 20.1, -50, 51, -30]
    result = storm(record, line(0, sector=["a", "b"], vuln=[0.1, 0.4]))
    chance, vuln = across(north[:4], 300), np.array([0.1, 0.1, 0.4, 0.4])
    outcomes = np.array(list(product([0, 1], repeat=4)))
    weight = np.where(outcomes, chance, 1 - chance).prod(axis=1)
    row = result["lines"].iloc[0]
    assert row["p_strike"] == pytest.approx(1 - weight[0], abs=1e-5)
    assert row["p_fail"] == pytest.approx(weight @ (1 - ((1 - vuln) ** outcomes).prod(axis=1)), abs=1e-5)
    cumulative = np.bincount(outcomes.sum(axis=1), weight).cumsum()
    assert [row["strikes_lo"], row["strikes_hi"]] == [(cumulative < tail).sum() for tail in (0.025, 0.975)]
    share = chance * vuln / (chance @ vuln)
    assert result["sectors"]["share"].tolist() == pytest.approx([share[:2].sum(), share[2:].sum()], abs=1e-5)
    assert result["currents"]["share"].tolist() == pytest.approx([share[0], share[1:3].sum(), share[3]], abs=1e-5)


def test_a_storm_takes_its_vulnerability_from_an_earlier_result(folder):
    risk(strokes(*[(0, 0)] * 4), outages(0), output="risk.gpkg")
    for layer in ("lines", "sectors"):
        found = storm(strokes((0, 0)), f"risk.gpkg::{layer}")["lines"]
        assert found["p_fail"][0] == pytest.approx(0.25, abs=1e-5)


def test_a_storm_without_a_vulnerability_or_a_strike_says_so():
    result = storm(strokes((0, 9000)), line())
    assert result.summary["fields"]["lines.vuln"]["assumed"] == 1
    assert result["lines"].loc[0, ["p_strike", "p_fail"]].tolist() == [0, 0]
    assert "outside --start and --end" in refusal(storm, strokes((0, 0)), line(), (9 * DAY, 10 * DAY))
    assert "Give --start" in refusal(gisrisk.storm_risk, strokes((0, 0)), lines=line())


def test_the_demo_finds_the_planted_outages(cli):
    ended = cli("demo", "lightning")
    assert (ended.status, ended.err) == (0, "")
    assert "simulated" in ended.out
    found = gpd.read_file("gisrisk-demo/lightning_risk.gpkg", layer="outages")
    assert found["lightning"].tolist() == found["true_stroke"].notna().tolist()
    assert gpd.read_file("gisrisk-demo/lightning_risk_sectors.shp").query("rank == 1")["sector"].item() == "ridge"


def test_inspect_writes_settings_that_repeat_the_run(cli):
    files = (SAMPLE["strokes"], "--lines", SAMPLE["lines"], "--outages", SAMPLE["outages"])
    flags = ("--timezone", "America/Sao_Paulo", "--start", "2016-01-01", "--set", "lines.tower_m=40")
    seen = cli("inspect", *files, *flags, "--for", "lightning-risk", "--write-settings", "s.toml")
    assert "38,477 of 38,477 strokes" in seen.out
    runs = [
        cli("lightning-risk", *files, *more, "-o", "r.csv", "--overwrite", "--json")
        for more in (flags, ("--settings", "s.toml"))
    ]
    assert runs[0].json["left_out"]["strokes outside --start and --end"] > 5000
    assert runs[0].json == runs[1].json
