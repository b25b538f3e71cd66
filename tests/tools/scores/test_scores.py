import numpy as np
import pandas as pd
import pytest

import gisrisk
from tests.scenes import refusal, told, write

POLES = pd.DataFrame({"id": list("ABC"), "Age (y)": [10, 30, 80], "Customers": [500, 0, 100], "loss": [3, 2, 1]})
EXPECTED = [0.7 * 10 / 60 + 0.3 * 0.5, 0.7 * 0.5, 0.7 + 0.3 * (1 - 0.5**0.2)]


def scored(table=POLES, **options):
    return gisrisk.score_layer(table, **options)["assets"]


def test_each_column_has_its_curve_and_weight_and_the_rest_share_what_is_left(cli):
    POLES.to_csv("p.csv", index=False)
    done = cli(
        "score-layer", "p.csv", "--criteria", "Age (y) worst=60", "weight=0.7", "customers", "half=500", "-o", "o.csv"
    )
    found = pd.read_csv("o.csv")
    assert found["loss"].tolist() == pytest.approx(EXPECTED)
    assert found[["rank", "driver", "loss_in"]].to_numpy().tolist() == [
        [3, "customers", 3],
        [2, "age_y", 2],
        [1, "age_y", 1],
    ]
    assert "age_y 0.7, customers 0.3" in done.out
    assert found["note"][2] == "age_y is past its worst value"


def test_settings_or_a_table_of_preferences_can_pick_the_columns(folder):
    text = "[weights]\nage_y = 0.7\ncustomers = 0.3\n"
    text += '[curves]\nage_y = {worst = 60}\ncustomers = {shape = "decay", half = 500}'
    table = "dimension,weight,shape,worst,half\nAge (y),0.7,linear,60,\nCustomers,0.3,decay,,500\n"
    for given in ({"settings": write("s.toml", text)}, {"preferences": write("p.csv", table)}):
        assert scored(**given)["loss"].tolist() == pytest.approx(EXPECTED)


def test_a_column_in_which_more_is_better_is_measured_from_its_best():
    years = pd.DataFrame({"built": [2030, 2000, 1960, 1900]})
    assert scored(years, criteria="built best=2020 worst=1940")["loss"].tolist() == [0, 0.25, 0.75, 1]
    assert scored(years, criteria="built best=1950 worst=2050")["loss"].tolist() == [0.8, 0.5, 0.1, 0]


def test_an_event_probability_scales_the_loss_and_no_unknown_counts_as_harmless():
    table = pd.DataFrame({"a": [5, 5, np.nan, -1], "p_event": [0.1, np.nan, 0.1, 0.1]})
    found = scored(table, criteria="a worst=10")
    assert found["loss"][0] == pytest.approx(0.05)
    assert [
        word in text for word, text in zip(("p_event", "no valid a", "0 or more"), found["problem"][1:], strict=True)
    ] == [True] * 3


def test_a_loss_does_not_depend_on_the_other_rows_and_a_result_can_be_scored_again():
    whole = scored(criteria="customers worst=1000")
    assert scored(POLES[2:], criteria="customers worst=1000")["loss"].tolist() == [whole["loss"][2]]
    pd.testing.assert_frame_equal(scored(whole, criteria="customers worst=1000"), whole)
    assert "does not tell apart" in told(gisrisk.score_layer(POLES, criteria="customers worst=50"))


@pytest.mark.parametrize(
    ("criteria", "words"),
    [
        (None, "No column is picked"),
        ("customers", "customers has no curve"),
        ("height worst=3", "has no column for height among"),
        ("customers wrst=3", 'Did you mean "worst"'),
        ("customers worst=1,5", "expected a number"),
        ("customers worst=9 weight=0.5; loss worst=9 weight=0.6", "add up to 1.1"),
        ("worst=3", "must begin with a column"),
    ],
)
def test_criteria_that_are_wrong_are_refused_in_words(criteria, words):
    assert words in refusal(scored, criteria=criteria)
