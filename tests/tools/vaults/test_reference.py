import numpy as np
import pandas as pd
import pytest

import gisrisk
from gisrisk.tools.vaults.cross_section import Street, walkable
from tests.scenes import REFERENCE, one


@pytest.mark.parametrize(("cases", "edition", "tolerance"), [("vault_cases", 1, 5e-10), ("vault2_cases", None, 5e-9)])
def test_every_reference_case_matches(cases, edition, tolerance):
    """The expected values have ten digits in edition 1 and nine in edition 2, and all of them must agree."""
    expected = pd.read_csv(REFERENCE / f"{cases}_expected.csv")
    found = gisrisk.vault_risk(REFERENCE / f"{cases}.csv", edition=edition)["vaults"]
    assert found["id"].tolist() == expected["id"].tolist()
    for name in expected.columns[1:]:
        np.testing.assert_allclose(found[name], expected[name], rtol=tolerance, err_msg=name)
    assert (found["assumed"] == 0).all()


def test_a_simulated_case_from_a_separate_scalar_implementation():
    row = one(
        placement="road",
        curb_m=1.46,
        walk_m=5.11,
        lanes=2,
        lane_m=3,
        cover_m=0.6,
        depth_m=2.35,
        throw_m=2.62,
        throw_deg=23,
        volt_kv=13.8,
        fault_ka=13.69,
        clear_s=1.31,
        equipment="open_air",
        veh_per_h=897,
        block_h=0.52,
        reopen_h=4.19,
        revenue=1400775,
        f_supply=0.07,
        f_quality=0,
        f_repair=0.05,
        f_public=0.1,
        down_h=3.49,
        down_sd_h=1.05,
        p_event=0.0139,
        options={"edition": 1},
    )
    expected = {"flash_m": 2.468131822, "r_burn_m": 0.3125441893, "delay_vh": 22465.82646, "loss": 0.003254289574}
    assert row[list(expected)].to_dict() == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize(("radius", "cover", "area"), [(1.774, 1, 8.397), (1.733, 1.5, 7.119), (1.483, 1, 6.121)])
def test_zone_areas_of_garcez_table_3_4(radius, cover, area):
    street = Street(*map(np.array, (False, 1.5, 3.0, 2, 3.3)))
    assert walkable(street, radius, cover).area_m2 == pytest.approx(area, abs=0.005)
