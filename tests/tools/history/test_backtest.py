"""All events here are simulated."""

from itertools import permutations, product

import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import gisrisk
from gisrisk.tools.history import gains
from tests.scenes import at, drawn, refusal, told

HUNDRED = pd.DataFrame({"id": [f"A{n}" for n in range(1, 101)], "rank": range(1, 101)})
SMALL = st.lists(st.tuples(st.integers(1, 3), st.integers(0, 3)), min_size=1, max_size=4)


def on(*numbers, **columns):
    return pd.DataFrame({"asset_id": [f"A{n}" for n in numbers], **columns})


def test_single_events_give_the_binomial_test():
    result = gisrisk.backtest(HUNDRED, events=on(1, 3, 5, 6, 20, 21, 60, 99))
    assert result["top"]["events"].tolist() == [1, 3, 4, 5]
    for cut, chance in zip(result["top"].itertuples(), (0.01, 0.05, 0.1, 0.2), strict=True):
        assert (cut.share, cut.lift) == pytest.approx((cut.events / 8, cut.events / 8 / chance))
        assert cut.p_value == pytest.approx(stats.binom.sf(cut.events - 1, 8, chance), rel=1e-6)
        assert (cut.share_lo, cut.share_hi) == pytest.approx(stats.binomtest(int(cut.events), 8).proportion_ci())
    assert result["curve"].set_index("rank")["events"][[1, 2, 20, 21, 100]].tolist() == [1, 1, 5, 6, 8]


def test_many_events_at_one_asset_are_one_piece_of_evidence():
    top = gisrisk.backtest(HUNDRED, events=on(*[1] * 30))["top"]
    assert top["p_value"].tolist() == pytest.approx([0.01, 0.05, 0.1, 0.2])
    assert top["share_lo"][0] == pytest.approx(0.025)


def test_a_ranking_that_is_one_tie_does_exactly_as_well_as_chance():
    top = gisrisk.backtest(HUNDRED.assign(rank=1), events=on(1, 2, 3))["top"]
    assert [*top["lift"], *top["p_value"]] == pytest.approx([1] * 8)


@given(SMALL, st.floats(0.01, 0.99))
def test_a_tie_gives_the_mean_over_every_way_to_break_it(rows, top):
    rank, count = np.array(rows).T
    orders = [[*order] for order in permutations(range(len(rank))) if (np.diff(rank[[*order]]) >= 0).all()]
    taken = np.clip(top * len(rank) - np.arange(len(rank)), 0, 1)
    expected = np.mean([count[order] @ taken for order in orders])
    assert gains.inside(rank, np.ones(len(rank)), top) @ count == pytest.approx(expected)


@given(SMALL, st.lists(st.sampled_from([0, 0.25, 1]), min_size=5, max_size=5))
def test_the_p_value_is_that_of_brute_force(rows, parts):
    size, count = np.array([(2, 1), *rows]).T
    part, lots = np.array(parts[: len(size)]), np.array([*product(range(len(size)), repeat=len(size))])
    expected = (size / size.sum())[lots].prod(axis=1)[part[lots] @ count >= part @ count].sum()
    assert gains.p_value(part, size.astype(float), count) == pytest.approx(expected)


def test_a_useless_ranking_is_seldom_significant_though_events_cluster():
    random, size = np.random.default_rng(2), np.sort(np.random.default_rng(3).lognormal(0, 1, 300))[::-1]
    part = gains.inside(np.arange(300.0), size, 0.2)
    counts = (random.poisson(0.2 * size * random.gamma(0.3, 1 / 0.3, 300)) for _ in range(300))
    assert np.mean([gains.p_value(part, size, count) <= 0.05 for count in counts]) <= 0.07


def test_lines_are_measured_by_length_so_that_a_long_one_earns_nothing():
    lines = [shapely.LineString([(0, 100 * n), (length, 100 * n)]) for n, length in enumerate((8000, 1000, 1000))]
    ranking, events = drawn(*lines, rank=[1, 2, 3]), at(*((500 * n, 3) for n in range(8)), (9, 101), (9, 199))
    assert gisrisk.backtest(ranking, events=events)["top"]["lift"].tolist() == pytest.approx([1] * 4, rel=1e-3)
    by_count = gisrisk.backtest(ranking.to_crs(3857), events=events, measure="count")
    assert by_count["top"]["lift"].tolist() == pytest.approx([2.4] * 4)
    assert "Long lines" in told(by_count)


def test_an_event_where_two_lines_meet_does_not_favour_the_ranking():
    ranking = drawn(shapely.LineString([(0, 0), (99, 0)]), shapely.LineString([(99, 0), (200, 0)]), rank=[1, 2])
    for order in (ranking, ranking[::-1]):
        assert gisrisk.backtest(order, events=at((99, 0)))["events"]["on_rank"].tolist() == [2]


def test_unscored_assets_and_unmatched_events_are_accounted_for():
    ranking = pd.concat([pd.DataFrame({"id": ["A101", "A102"], "rank": [None, "bad"]}), HUNDRED], ignore_index=True)
    events = on(1, 50, 101, 102, 777, 778, 2, 3, date=[2020] * 5 + [2001, 2001, None])
    result = gisrisk.backtest(ranking, events=events, start="2020")
    assert result["top"].loc[0, ["assets", "share", "share_all"]].tolist() == pytest.approx([1, 1 / 2, 1 / 5])
    assert "2 counted, 2 outside the period or undated, 2 on unscored assets, and 2 unmatched" in told(result)
    assert "2 of 102 assets have no rank" in told(result)


@pytest.mark.parametrize("suffix", ["gpkg::vaults", "shp", "csv", "xlsx"])
def test_events_that_made_the_ranking_are_pointed_out(folder, suffix):
    vaults, events = HUNDRED[["id"]], on(1, 2, 3, 4, date=["2012-01-01", "2015-12-31", "2016-01-01", "2018-05-05"])
    vaults = at(*((100 * n, 0) for n in range(100)), id=vaults["id"])
    gisrisk.vault_risk(vaults, events=events, start="2010", end="2015", output=f"r.{suffix}".split("::")[0])
    assert "up to 2015-12-31, and 2 of the 4" in told(gisrisk.backtest(f"r.{suffix}", events=events))
    later = gisrisk.backtest(f"r.{suffix}", events=events, start="2016")
    assert "flatters" not in " ".join(later.summary["warnings"])


def test_an_undated_log_that_made_the_ranking_is_pointed_out():
    ranking = gisrisk.vault_risk(HUNDRED[["id"]], events=on(1, 2), years=5)["vaults"]
    assert "seem to be the same" in told(gisrisk.backtest(ranking, events=on(1, 2)))
    assert "may be the same" in told(gisrisk.backtest(ranking, events=on(8, 9)))


@pytest.mark.parametrize(
    ("ranking", "events", "options", "cure"),
    [
        (HUNDRED[["id"]], on(1), {}, "--map rank=COLUMN"),
        (HUNDRED, on(1), {"start": "2020"}, "--map events.date=COLUMN"),
        (HUNDRED, on(1, date=2001), {"start": "2020"}, "Check --start"),
        (HUNDRED, on(1, date=2001), {"start": "2020", "end": "2019"}, "end before it starts"),
        (HUNDRED, on(1), {"measure": "length"}, '"A1" has no length'),
        (HUNDRED.assign(id="A1"), on(1), {}, "several rows"),
    ],
)
def test_a_test_that_cannot_be_made_is_refused(ranking, events, options, cure):
    assert cure in refusal(gisrisk.backtest, ranking, events=events, **options)


def test_the_command_writes_the_cuts_first(cli):
    HUNDRED.to_csv("r.csv", index=False)
    on(1, 50).to_csv("e.csv", index=False)
    ended = cli("backtest", "r.csv", "--events", "e.csv", "-o", "out.csv")
    assert "The worst 1% of the assets had 50.0%" in ended.out
    assert pd.read_csv("out.csv")["share"].tolist() == [0.5] * 4
    assert len(pd.read_csv("out_curve.csv")) == 100
