import math

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import gisrisk
from gisrisk.decision.prices import Prices, default_curves
from gisrisk.tools.vaults.declaration import DIMENSIONS
from tests.scenes import TABLE, losses, one, points, refusal, told, write

FIRST_INJURY = 0.3386 * (1 / 3) ** 1.2
OWN = "injury=9000000; customer_h=90; vehicle_h=45; currency=BRL"
PRICE = st.floats(1, 1000)


def test_the_default_halves_are_those_of_the_method():
    curves = default_curves(DIMENSIONS, Prices())
    halves = [curves[name]["half"] for name in ("money", "outage", "traffic")]
    assert halves == pytest.approx([6_124_625, 484.14, 69_070], rel=1e-5)


@given(st.floats(1e6, 1e8), PRICE, PRICE)
@settings(max_examples=12)
def test_a_small_harm_costs_what_its_price_says(injury, customer_h, vehicle_h):
    prices = {"injury": injury, "customer_h": customer_h, "vehicle_h": vehicle_h}
    small = {"revenue": 0, "fixed_cost": 10, "customers": 2, "down_h": 0.01, "block_h": 0.001, "reopen_h": 0.001}
    row = one(placement="road", p_event=1, options={"prices": prices}, **small)
    in_money = row[["l_money", "l_outage", "l_traffic"]] * injury / FIRST_INJURY
    assert in_money.tolist() == pytest.approx([10, 0.02 * customer_h, row["delay_vh"] * vehicle_h], rel=1e-4)


@given(st.floats(0.01, 100))
@example(0.125)  # 3.375 is not 3,375.
@settings(max_examples=12)
def test_no_loss_depends_on_the_currency(rate):
    prices = {"injury": 1_810_000 * rate, "customer_h": 27 * rate, "vehicle_h": 25 * rate}
    assert losses(TABLE.assign(revenue=TABLE["revenue"] * rate), prices=prices) == pytest.approx(losses(TABLE))


def test_the_yearly_figures_by_hand():
    stated = {"revenue": 0, "fixed_cost": 7000, "customers": 250, "down_h": 3, "p_event": 0.01}
    row = one(placement="road", options={"prices": OWN}, **stated)
    assert row["injuries"] > 0 < row["delay_vh"]
    assert row["inj_yr"] == pytest.approx(0.01 * row["injuries"])
    assert row["money_yr"] == pytest.approx(0.01 * (9e6 * row["injuries"] + 7000 + 750 * 90 + 45 * row["delay_vh"]))


def test_twice_the_customers_weigh_as_twice_the_hours():
    assert one(customers=200, down_h=3)["l_outage"] == pytest.approx(one(down_h=6)["l_outage"])


def test_every_run_says_what_an_injury_is_worth():
    said = told(gisrisk.vault_risk(TABLE, prices=OWN))
    assert "9,000,000 BRL, 100,000 customer-hours of outage or 200,000 vehicle-hours" in said


def test_weights_change_what_is_implied_and_the_curves_stay(folder):
    path = write("s.toml", "[weights]\nhuman = 0.6772\nmoney = 0.1037\noutage = 0.0944\ntraffic = 0.1247")
    usual, result = gisrisk.vault_risk(TABLE)["vaults"], gisrisk.vault_risk(TABLE, settings=path)
    assert result["vaults"]["l_outage"].tolist() == usual["l_outage"].tolist()
    assert f"{round(1_810_000 * 2 * 0.4423 / 0.1037, -5):,.0f} GBP" in told(result)


def test_a_stated_curve_wins_over_the_prices(folder):
    path = write("s.toml", '[prices]\ninjury = 5e7\n[curves]\nmoney = { shape = "decay", half = 1000000 }')
    row = one(revenue=0, fixed_cost=1_000_000, p_event=1, options={"settings": path})
    assert row["l_money"] == pytest.approx(0.4423 / 2)
    implied = FIRST_INJURY / (0.4423 * math.log(2) / 1_000_000)
    assert f"{round(implied, -3):,.0f} GBP" in told(gisrisk.vault_risk(TABLE, settings=path))


def test_the_option_overrules_the_settings_one_price_at_a_time(folder):
    path = write("s.toml", '[prices]\ninjury = 1\ncustomer_h = 90\nvehicle_h = 45\ncurrency = "BRL"')
    assert losses(TABLE, settings=path, prices="injury=9e6").tolist() == losses(TABLE, prices=OWN).tolist()


@pytest.mark.parametrize(
    ("table", "prices", "words"),
    [
        (TABLE, None, "Your data gives money (revenue)"),
        (TABLE, "currency=BRL; injury=9e6", "in pounds, and are not converted: customer_h 27"),
        (TABLE, "currency=GBP", None),
        (TABLE, OWN, None),
        (TABLE.drop(columns="revenue"), None, None),
    ],
)
def test_her_money_is_never_weighed_against_pounds_in_silence(table, prices, words):
    warned = [text for text in gisrisk.vault_risk(table, prices=prices).summary["warnings"] if "pounds" in text]
    assert [words in text for text in warned] == [True] * bool(words)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("injury = -5", "injury is -5; expected a price above 0"),
        ("vehicle_h = 0", "give it a weight of 0"),
        ("injury = nan", "expected a price above 0"),
        ('injury = "9.000.000"', "no thousands mark"),
        ("injury = true", "expected a number"),
        ("injuries = 5", "injury"),
        ("currency = 5", "a short label"),
    ],
)
def test_a_bad_price_gets_one_message_with_the_file_and_the_cure(folder, line, words):
    message = refusal(gisrisk.vault_risk, TABLE, settings=write("s.toml", f"[prices]\n{line}"))
    assert "s.toml" in message
    assert words in message


@pytest.mark.parametrize("text", ["injury=750.000", "injury=9,000,000", "customer_h=0,5", "9000000"])
def test_a_typed_price_that_could_be_misread_is_refused(text):
    assert "--prices" in refusal(gisrisk.vault_risk, TABLE, prices=text)


def test_a_curve_that_ends_below_some_harms_is_named(folder):
    path = write("s.toml", '[curves]\noutage = { shape = "linear", worst = 48 }')
    said = told(gisrisk.vault_risk(TABLE.assign(customers=[100, 1200, 1201, 5000]), settings=path))
    assert "outage curve ends at 48 h for 100 customers. That is less than the harm at 2 vaults" in said


def test_a_second_run_on_a_result_says_what_it_lacks_of_the_first(folder):
    layer = points().assign(feeder="A")
    gisrisk.vault_risk(layer, places=points(), prices=OWN, output="r.gpkg")
    assert "made with --places, --prices injury=9000000 customer_h=90" in told(gisrisk.vault_risk("r.gpkg"))
    assert "was made with" not in told(gisrisk.vault_risk("r.gpkg", places=points(), prices=OWN))
    assert "BRL a year" in told(gisrisk.roll_up("r.gpkg", map={"by": "feeder"}))
