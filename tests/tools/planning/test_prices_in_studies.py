import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import gisrisk
from tests.scenes import TABLE, refusal, told
from tests.tools.planning.test_plan import measures

ALIKE = pd.DataFrame({"id": ["A", "B"], "p_event": [0.0011, 0.001]})
RIVALS = pd.DataFrame(
    {
        "id": ["A", "B"],
        "ped_per_h": [40, 0],
        "lanes": 0,
        "revenue": 0,
    }
)


def test_a_value_that_is_wrong_for_all_alike_swaps_no_ranks_and_one_that_is_wrong_for_each_does():
    alone, together = (
        gisrisk.robustness(ALIKE, model="vaults", runs=400, sobol=0, **{how: "p_event=50"})["assets"]
        for how in ("vary", "together")
    )
    assert together["p_keep"].tolist() == [1, 1]
    assert 0.5 < alone["p_keep"][0] < 0.7


def test_a_price_swaps_two_vaults_as_often_as_it_falls_below_their_break_even():
    human = gisrisk.vault_risk(RIVALS)["vaults"]["l_human"][0] / 0.0011
    in_money = 1_810_000 * human / (0.3386 * (1 / 3) ** 1.2)
    rivals = RIVALS.assign(fixed_cost=[0, 0.9 * in_money])
    found = gisrisk.robustness(rivals, model="vaults", vary="injury=20", draws="uniform", runs=20_000, sobol=0)[
        "assets"
    ]
    assert found["p_keep"].tolist() == pytest.approx([0.75, 0.75], abs=0.03)  # 0.9 is a quarter of the way from 0.8.


def test_a_price_that_sets_no_curve_cannot_be_varied():
    assert "Vary weights instead" in refusal(
        gisrisk.robustness, TABLE, model="vaults", vary="injury=20", edition=1, runs=5
    )


def test_what_a_measure_avoids_and_its_benefit_over_cost_by_hand():
    before = gisrisk.vault_risk(TABLE)["vaults"]
    result = gisrisk.plan(
        TABLE, model="vaults", measures=measures(("Joints", 100, "p_event*0.7")), budget=1e6, life_y=3, discount_pct=10
    )
    avoided = 0.3 * before["money_yr"]
    worth = avoided * (1 / 1.1 + 1 / 1.1**2 + 1 / 1.1**3)
    np.testing.assert_allclose(
        result["assets"][["inj_cut", "money_cut", "bcr"]].T, [0.3 * before["inj_yr"], avoided, worth / 100]
    )
    for table in ("totals", "benefits"):
        assert result[table][["money_cut", "bcr"]].iloc[0].tolist() == pytest.approx([avoided.sum(), worth.sum() / 400])
    assert "over 3 years at 10 % a year" in told(result)


def test_two_measures_at_one_vault_share_what_they_avoid_and_each_has_its_own_life():
    both = measures(("Joints", 100, "p_event*0.8"), ("Cables", 100, "p_event*0.4"), life_y=[5, None])
    found = gisrisk.plan(TABLE, model="vaults", measures=both, budget=1e6, discount_pct=0)["benefits"]
    avoided = (1 - 0.8 * 0.4) * gisrisk.vault_risk(TABLE)["vaults"]["money_yr"].sum() * np.array([0.25, 0.75])
    assert found["money_cut"].tolist() == pytest.approx(avoided.tolist())
    assert found["bcr"].tolist() == pytest.approx((avoided * [5, 20] / 400).tolist())


def test_a_plan_with_no_money_avoids_nothing():
    found = gisrisk.plan(TABLE, model="vaults", measures=measures(("Joints", 100, "p_event*0.7")), budget=0)
    assert found["totals"][["inj_cut", "money_cut"]].iloc[0].tolist() == [0, 0]


def test_what_the_solver_prints_never_spoils_the_json(folder):
    """HiGHS prints from C on some problems only, so a stand-in writes to the same descriptor."""
    TABLE.to_csv("v.csv", index=False)
    measures(("Joints", 100, "p_event*0.7")).to_csv("m.csv", index=False)
    code = "import atexit, os; from gisrisk.cli.main import main; atexit.register(os.write, 1, b'Highs'); main()"
    words = ["plan", "v.csv", "--model", "vaults", "--measures", "m.csv", "--budget", "250", "-o", "p.gpkg", "--json"]
    ended = subprocess.run([sys.executable, "-c", code, *words], capture_output=True, check=True)
    assert json.loads(ended.stdout)["tool"] == "plan"


def test_a_plan_on_a_result_does_not_keep_its_yearly_figures_at_other_prices():
    earlier = gisrisk.vault_risk(TABLE, prices="injury=9e7")["vaults"]
    found = gisrisk.plan(earlier, model="vaults", measures=measures(("Joints", 1, "p_event*0.7")), budget=9)["assets"]
    assert (found["money_cut"] / found["money_yr"]).tolist() == pytest.approx([0.3] * 4)
