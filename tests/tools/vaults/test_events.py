"""All events here are simulated."""

import datetime as dt
import json
import sqlite3
from contextlib import closing

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

import gisrisk
from gisrisk.tools.vaults.event_rates import SHAPE_SD, USUAL_SHAPE, rates
from tests.scenes import at, refusal, told, write

DECADE = {"start": "2010", "end": "2019"}


def vaults(count=4, **columns):
    return at(*((100 * number, 0) for number in range(count)), id=[f"V{n}" for n in range(count)], **columns)


def log(*ids, date="2015-06-01"):
    return pd.DataFrame({"vault_id": ids, "date": date})


def chances(assets, events, **options):
    return gisrisk.vault_risk(assets, events=events, **options)["inputs"]["p_event"].to_numpy()


def test_equal_records_give_the_poisson_chance_of_the_plain_rate():
    assert chances(vaults(), log("V0", "V1", "V2", "V3"), **DECADE) == pytest.approx([1 - np.exp(-0.1)] * 4)
    assert chances(vaults(1), log("V0", "V0", date=None), years=8) == pytest.approx([1 - np.exp(-0.25)])


def test_a_rate_is_the_posterior_mean_at_the_likeliest_shape():
    count = np.array([0, 0, 0, 0, 0, 1, 0, 2, 7, 0])
    found, shapes = rates(count.astype(float), np.zeros(10, dtype=int)), np.exp(np.linspace(-4, 4, 2001))
    # Given their total, negative binomial counts do not depend on the mean, so any will do.
    joint = stats.nbinom.logpmf(count[:, None], shapes, 0.3).sum(axis=0) - stats.nbinom.logpmf(10, 10 * shapes, 0.3)
    best = shapes[np.argmax(joint + stats.norm.logpdf(np.log(shapes), np.log(USUAL_SHAPE), SHAPE_SD))]
    assert found.shape == pytest.approx(best, rel=0.005)

    def moment(seen, power):
        prior = stats.gamma(found.shape, scale=count.mean() / found.shape)
        return integrate.quad(lambda x: x**power * prior.pdf(x) * stats.poisson.pmf(seen, x), 0, 60)[0]

    assert found.of_vault[6:9] == pytest.approx([moment(seen, 1) / moment(seen, 0) for seen in count[6:9]], rel=1e-5)


def test_a_large_log_gives_back_the_shape_and_the_means_that_made_it():
    random, group = np.random.default_rng(1), np.repeat([0, 1], 20_000)
    true = random.gamma(0.7, np.array([0.2, 1.0])[group] / 0.7)
    count = random.poisson(true).astype(float)
    found = rates(count, group)
    assert (found.shape, *found.of_group) == pytest.approx((0.7, 0.2, 1.0), rel=0.06)
    error = [np.mean((guess - true) ** 2) for guess in (found.of_vault, count, found.of_group[group])]
    assert error[0] < 0.7 * min(error[1:])


def test_a_small_group_leans_on_the_whole_and_a_large_one_on_itself():
    group = np.repeat([0, 1, 2], [1000, 1000, 2])
    found = rates(np.r_[np.ones(100), np.zeros(1902)], group).of_group
    assert found[0] == pytest.approx(0.1, rel=0.05)
    assert 0 < found[1] < 0.003
    assert 0.035 < found[2] < 100 / 2002


@given(st.lists(st.tuples(st.sampled_from([0, 0, 0, 1, 2, 500]), st.integers(0, 3)), max_size=30))
def test_a_rate_lies_between_the_record_and_the_group_and_is_never_0(rows):
    count, group = np.array([(1, 0), *rows]).T
    group = np.unique(group, return_inverse=True)[1]
    found = rates(count.astype(float), group)
    mean = found.of_group[group]
    assert (found.of_vault > 0).all()
    assert ((found.of_vault - count) * (found.of_vault - mean) <= 1e-9).all()
    assert rates(count[::-1].astype(float), group[::-1]).of_vault[::-1] == pytest.approx(found.of_vault, rel=1e-4)


def test_no_vault_gets_0_or_1():
    found = chances(vaults(group=list("aabb")), log(*["V0"] * 400, date=None), years=0.1)
    assert ((found > 0) & (found < 1)).all()


def test_groups_are_by_voltage_unless_a_column_names_them():
    assets, events = vaults(volt_kv=[0.4, 0.4, 13.8, 13.8], net=["a", "b", " A", "b"]), log("V0")
    by_voltage, by_net = (chances(assets, events, **DECADE, map=mapping) for mapping in ({}, {"group": "net"}))
    assert by_voltage[0] > by_voltage[1] > by_voltage[2] == by_voltage[3]
    assert by_net[0] > by_net[2] > by_net[1] == by_net[3]


def test_the_loss_follows_the_estimate_but_a_vaults_own_value_wins():
    assets = vaults(p_event=[0.004, None, None, None])
    result = gisrisk.vault_risk(assets, events=log("V0", "V1", "V2", "V3"), **DECADE)
    loss = result["vaults"]["loss"]
    assert loss[1] / loss[0] == pytest.approx((1 - np.exp(-0.1)) / 0.004)
    assert result["inputs"]["p_event_from"].tolist() == ["given", "derived", "derived", "derived"]
    assert "own p_event for 1 of 4" in told(result)
    assert result["vaults"]["log_end"].isna().tolist() == [True, False, False, False]


def test_every_event_is_accounted_for():
    places = [(3, 4), (100, 0), (50, 0), (0, 0), (0, 0), (0, 0), (0, 0), (0, 0), (0, 0)]
    ids = [None, "v-2", None, "V9", "V0", "V0", "V0", "V0", "V0"]
    dates = ["2010-01-01", "2019-12-31", "2015", "2015", "2009-12-31", "2020-01-01", "soon", "2199-01-01", None]
    result = gisrisk.vault_risk(vaults(), events=at(*places, vault_id=ids, date=dates), **DECADE)
    events = result["events"]
    assert result["vaults"]["log_events"].tolist() == [2, 0, 1, 0]
    assert events["away_m"][0] == pytest.approx(5, rel=1e-3)
    assert (events["counted"].fillna(False) | events["note"].notna() | events["problem"].notna()).all()
    for row, words in ((2, "--event-m"), (3, '"V9"'), (6, "soon"), (7, "future")):
        assert words in events["problem"][row]
    for words in ("3 counted, 2 outside the period, and 4 unmatched", "50% too low", "1 event with no date", "named"):
        assert words in told(result)


def test_a_vault_with_a_problem_keeps_its_events_from_its_neighbour():
    assets = at((0, 0), (10, 0), (500, 0), id=list("ABC"), cover_m=["wide", "1", "1"])
    result = gisrisk.vault_risk(assets, events=at((1, 0), (500, 0)), years=5)
    assert result["events"]["on_asset"].tolist() == ["A", "C"]
    assert result["vaults"]["log_events"].tolist()[1:] == [0, 1]


def test_row_order_settles_no_tie_and_a_place_tells_twins_apart():
    assets, events = at((0, 0), (10, 0), (500, 0), (900, 0), id=list("ABCC")), at((5, 0), (899, 0), vault=[None, "C"])
    for order in (assets, assets[::-1]):
        found = gisrisk.vault_risk(order, events=events, years=5)["vaults"].sort_index()
        assert found["log_events"].tolist() == [1, 0, 0, 1]


def test_row_numbers_are_not_taken_for_ids():
    assert "--map id=" in refusal(gisrisk.vault_risk, vaults().drop(columns="id"), events=log("1"), years=5)


@pytest.mark.parametrize(
    ("dates", "options", "period"),
    [
        (["2011-03-15", "2016-02-02"], {}, "2011-03-01 to 2016-02-29, 5 years"),
        ([2011, 2014], {}, "2011-01-01 to 2014-12-31, 4 years"),
        (["2011-03-15", "2016-02-02"], {"end": "2017", "years": 3}, "2015-01-01 to 2017-12-31, 3 years"),
        (["2011-03-15", "2016-02-02"], {"start": "2011", "end": "2199"}, f"2011-01-01 to {dt.date.today()}"),
    ],
)
def test_the_period_is_told(dates, options, period):
    assert period in told(gisrisk.vault_risk(vaults(), events=log("V0", "V1", date=dates), **options))


def test_a_mistyped_year_that_stretches_the_period_is_pointed_out():
    events = log(*["V0"] * 12, date=[1915, *range(2005, 2016)])
    assert "no event for 90 of" in told(gisrisk.vault_risk(vaults(), events=events))
    assert "no event for" not in told(gisrisk.vault_risk(vaults(), events=events[1:]))


@pytest.mark.parametrize(
    ("events", "options", "cure"),
    [
        (log("V0", date=None), {}, "Give --years"),
        (log("V0"), {}, "Give --start and --end"),
        (log("V0"), {"start": "2001", "end": "2002"}, "no event at a vault from 2001-01-01 to 2002-12-31"),
        (log("V0"), {"start": "2190", "years": 2}, "in the future"),
        (log("X"), DECADE, 'asset "X"'),
        (pd.DataFrame({"id": ["V0"]}), DECADE, "--map events.asset=COLUMN"),
    ],
)
def test_a_log_that_gives_no_rate_is_refused(events, options, cure):
    assert cure in refusal(gisrisk.vault_risk, vaults(), events=events, **options)


def test_the_record_of_a_run_on_tables_has_the_period(cli):
    write("v.csv", "id,volt_kv\n007,0.4\n008,0.4\n")
    write("e.csv", "Manhole ID;Data\n7;15/03/2011\n7;02/02/2016\n")
    assert cli("vault-risk", "v.csv", "--events", "e.csv", "-o", "out.gpkg").status == 0
    with closing(sqlite3.connect("out.gpkg")) as file:
        assert file.execute("SELECT log_events, log_end FROM vaults").fetchall() == [
            (2, "2016-02-29"),
            (0, "2016-02-29"),
        ]
        assert "2011-03-01 to 2016-02-29" in json.dumps(file.execute("SELECT * FROM gisrisk_run").fetchall())


def test_the_date_of_an_unreadable_event_still_tells_of_the_period():
    events = log("V0", "V1", date=[2011, 2014]).assign(lon=["west", "-43.18"], lat=-22.95)
    said = told(gisrisk.vault_risk(vaults(), events=events))
    assert "2011-01-01 to 2014-12-31" in said
    assert "50% too low" in said
