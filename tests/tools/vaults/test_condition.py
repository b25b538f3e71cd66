"""All events here are simulated."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gisrisk
from gisrisk.tools.vaults.condition import FACTORS, health_index
from gisrisk.tools.vaults.event_rates import rates
from tests.scenes import REFERENCE, one, refusal, told, write
from tests.tools.vaults.test_events import DECADE, chances, log, vaults


def times_sound(health):
    def cubic(z):
        return 1 + z + z**2 / 2 + z**3 / 6

    return cubic(1.087 * max(health, 4)) / cubic(1.087 * 4)


def test_every_reference_case_matches():
    expected = pd.read_csv(REFERENCE / "vault_condition.csv")
    result = gisrisk.vault_risk(expected.drop(columns=["health", "factor"]).assign(id=expected.index))
    np.testing.assert_allclose(result["inputs"]["p_event"], 0.0011 * expected["factor"], rtol=1e-6)
    np.testing.assert_allclose(result["vaults"]["health_idx"].fillna(4), expected["health"], rtol=1e-6)


@pytest.mark.parametrize(
    ("stated", "health"),
    [
        ({"age_y": 55}, 5.5),
        ({"age_y": 90, "cond_cover": "substantial", "cond_water": "substantial"}, 5.5 * (1.4 + 0.3 / 1.5)),
        ({"age_y": 1, "cond_insul": "Grave"}, 8),
        ({"age_y": 1, "cond_heat": "substantial"}, 5.5),
        ({"cond_water": "alagado"}, 4 * 1.3),
        ({"cond_cover": "none", "cond_heat": "none"}, 4 * (0.9 - 0.1 / 1.5)),
    ],
)
def test_health_and_chance_by_hand(stated, health):
    row = one(**stated)
    assert row["health_idx"] == pytest.approx(health)
    assert row["loss"] == pytest.approx(one()["loss"] * times_sound(health))


@given(
    st.floats(0, 100), st.floats(0, 30), st.fixed_dictionaries({n: st.sampled_from([*t]) for n, t in FACTORS.items()})
)
def test_neither_age_nor_damage_makes_a_vault_healthier(age_y, older_y, words):
    def health(age, **changes):
        return health_index(np.array([age]), {name: np.array([word]) for name, word in (words | changes).items()})[0]

    worse = [health(age_y + older_y), *(health(age_y, **{name: "substantial"}) for name in FACTORS)]
    assert 0 < health(age_y) <= min(worse) <= max(worse) <= 10


def test_a_given_chance_wins_and_the_run_says_so():
    result = gisrisk.vault_risk(vaults(2, cond_insul="substantial", p_event=[0.02, None]))
    assert result["inputs"]["p_event"].tolist() == pytest.approx([0.02, 0.0011 * times_sound(8)])
    assert "do not count for 1 vault" in told(result)


def test_an_unknown_word_names_the_row_and_the_words_that_are_known(folder):
    table = write("v.csv", "id,cond_cover\nA,some\nB,rusty\n")
    assert gisrisk.vault_risk(table)["vaults"]["loss"].isna().tolist() == [False, True]
    message = refusal(gisrisk.vault_risk, table, strict=True)
    assert [word for word in ("v.csv", "cond_cover", "rusty", "(B)", "substantial") if word not in message] == []


def test_where_events_follow_condition_exactly_so_do_the_rates():
    found = rates(np.array([1.0, 1, 3, 5]), np.zeros(4, dtype=int), np.array([1.0, 1, 3, 5]))
    assert found.of_vault.tolist() == pytest.approx([1, 1, 3, 5])


@given(st.lists(st.integers(0, 5), min_size=1, max_size=9), st.lists(st.integers(0, 90), min_size=6, max_size=6))
@settings(max_examples=12)
def test_with_any_ages_the_rates_add_up_to_the_logs(struck, ages):
    found = chances(vaults(6, age_y=ages), log(*(f"V{number}" for number in struck)), start="1920", end="2019")
    assert -np.log1p(-found).sum() == pytest.approx(len(struck) / 100, rel=1e-3)


def test_of_two_vaults_with_no_event_the_rates_are_as_their_conditions():
    found = -np.log1p(-chances(vaults(cond_insul=[None, None, None, "substantial"]), log("V0", "V1"), **DECADE))
    assert found[3] / found[2] == pytest.approx(times_sound(8))


def of_kinds(*kinds, **arguments):
    events = log(*(f"V{number}" for number in range(len(kinds)))).assign(kind=kinds)
    return gisrisk.vault_risk(vaults(len(kinds)), events=events, **DECADE | arguments)


def test_the_explosions_share_is_the_chance_of_a_thrown_cover():
    mixed, explosions = of_kinds("Explosão", "fumaça", "fire", "smoke"), of_kinds(*["explosion"] * 4)
    assert mixed["inputs"]["p_thrown"].tolist() == [0.25] * 4
    assert mixed["vaults"]["inj_yr"].tolist() == pytest.approx((explosions["vaults"]["inj_yr"] / 4).tolist())
    assert mixed["vaults"]["l_outage"].tolist() == explosions["vaults"]["l_outage"].tolist()


def test_a_log_with_no_explosion_does_not_make_every_vault_harmless():
    assert of_kinds(*["smoke"] * 4)["inputs"]["p_thrown"].tolist() == [0.5 / 5] * 4


def test_an_event_of_a_kind_that_is_not_understood_is_still_an_event():
    odd, empty = of_kinds("explosion", "smoke", "curto-circuito"), of_kinds("explosion", "smoke", None)
    assert odd["vaults"]["loss"].tolist() == empty["vaults"]["loss"].tolist()
    assert "not understood (curto-circuito)" in told(odd)


def test_events_with_no_kind_are_never_counted_in_silence():
    assert "all count as explosions" in told(gisrisk.vault_risk(vaults(), events=log("V0"), **DECADE))
    some = of_kinds("explosion", "smoke", None)
    assert some["inputs"]["p_thrown"][0] == 0.5
    assert "1 event with no kind" in told(some)
