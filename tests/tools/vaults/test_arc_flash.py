import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gisrisk
from gisrisk.tools.vaults import ieee2002, ieee2018
from gisrisk.tools.vaults.ieee2018_tables import ELECTRODES
from tests.scenes import one


def outside(shared, name):
    return pd.read_csv(shared / "reference/outside" / name, comment="#")


def test_2002_and_lee_match_published_examples(shared):
    table = outside(shared, "ieee1584_2002_published_examples.csv")
    found = []
    for row in table.itertuples():
        if row.method == "lee":
            boundary_m, exponent, arc_ka = ieee2002.lee_boundary_m(row.v_kv, row.ibf_ka, row.t_s), 2, row.ibf_ka
        else:
            arc_ka = ieee2002.arcing_ka(row.v_kv, row.ibf_ka, row.gap_mm, row.box == 1)
            energy = ieee2002.energy_at_610(row.v_kv, arc_ka, row.t_s, row.gap_mm, row.box == 1, row.grounded == 1)
            boundary_m, exponent = ieee2002.boundary_m(energy, row.x), row.x
        calories = 5.0 * (1000 * boundary_m / row.dist_mm) ** exponent / 4.184
        found.append({"iarc_ka": arc_ka, "e_calcm2": calories, "afb_mm": 1000 * boundary_m}[row.quantity])
    np.testing.assert_allclose(found, table["published"], rtol=0.005)


def case(table, reduced):
    electrode, volt = pd.Index(ELECTRODES).get_indexer(table["config"]), table["v_kv"].to_numpy()
    box = ieee2018.enclosure_factor(electrode, volt, *table[["width_mm", "height_mm", "depth_mm"]].to_numpy().T)
    part = np.where(reduced, ieee2018.reduction(electrode, volt), 1)
    fault, gap, time, distance = table[["ibf_ka", "gap_mm", "t_ms", "dist_mm"]].to_numpy().T
    return ieee2018.arc(electrode, volt, fault, gap, time / 1000, box, part, distance)


@pytest.mark.parametrize("infix", ["", "_red"])
def test_2018_matches_the_ieee_spreadsheet(shared, infix):
    table = outside(shared, "ieee1584_2018_vectors.csv")
    expected = table[[f"iarc{infix}_ka", f"e{infix}_jcm2", f"afb{infix}_mm"]].to_numpy().T / [[1], [1], [1000]]
    np.testing.assert_allclose(case(table, bool(infix)), expected, rtol=1e-5)


def test_2018_matches_annex_d_as_printed(shared):
    table = outside(shared, "ieee1584_2018_annex_d.csv").query("quantity in ['iarc', 'e', 'afb']")
    assert len(table) == 12
    arc = case(table, table["reduced"] == 1)
    found = np.select([table["quantity"] == "iarc", table["quantity"] == "e"], arc[:2], 1000 * arc.boundary_m)
    assert (np.abs(found - table["expected"]) <= np.where(table["quantity"] == "afb", 0.5, 0.001)).all()


def test_the_tool_keeps_the_worse_of_the_full_and_the_reduced_2018_case(shared):
    table = outside(shared, "ieee1584_2018_vectors.csv")
    names = {"config": "electrode", "v_kv": "volt_kv", "ibf_ka": "fault_ka", "gap_mm": "gap_mm", "t_ms": "clear_ms"}
    names |= {"width_mm": "box_w_mm", "height_mm": "box_h_mm", "depth_mm": "box_d_mm"}
    found = gisrisk.vault_risk(table[list(names)].rename(columns=names), arc_model="ieee2018")["vaults"]
    np.testing.assert_allclose(found["flash_m"], table[["afb_mm", "afb_red_mm"]].max(axis=1) / 1000, rtol=1e-5)


def test_annex_d_1_through_the_tool():
    box = {"electrode": "VCB", "gap_mm": 104, "box_w_mm": 762, "box_h_mm": 1143, "box_d_mm": 508}
    row = one(volt_kv=4.16, fault_ka=15, clear_s=0.197, **box, options={"arc_model": "ieee2018"})
    assert row["flash_m"] == pytest.approx(1.606, abs=0.0005)


@pytest.mark.parametrize("model", ["ieee2002", "ieee2018", "lee"])
def test_above_15_kv_every_model_is_lees(model):
    row = one(volt_kv=34.5, fault_ka=10, clear_s=0.5, options={"arc_model": model})
    assert 2.142e6 * 34.5 * 10 * 0.5 / (1000 * row["flash_m"]) ** 2 == pytest.approx(5.0)


@pytest.mark.parametrize("model", ["ieee2002", "ieee2018"])
def test_a_fault_beyond_the_range_is_flagged_and_never_looks_safer(model):
    table = pd.DataFrame({"fault_ka": [65, 120, 200, 300], "volt_kv": 13.8})
    found = gisrisk.vault_risk(table, arc_model=model)["vaults"]
    assert (found["flash_m"] >= found["flash_m"][0]).all()
    assert found["note"].str.contains("outside the range", na=False).tolist() == [False, True, True, True]


def test_a_known_arcing_current_takes_the_place_of_the_computed_one():
    energy = 4.184 * 10 ** (-0.555 - 0.113 + 1.081 * np.log10(9) + 0.0011 * 153) * 0.5 / 0.2
    assert one(volt_kv=13.8, arc_ka=9)["flash_m"] == pytest.approx(0.61 * (energy / 5) ** (1 / 0.973))


@given(st.floats(0.21, 30), st.floats(1, 60), st.sampled_from(["ieee2002", "ieee2018", "lee"]))
def test_slower_protection_never_shrinks_the_flash(volt_kv, fault_ka, model):
    table = pd.DataFrame({"volt_kv": volt_kv, "fault_ka": fault_ka, "clear_s": [0.05, 0.3, 2]})
    assert (np.diff(gisrisk.vault_risk(table, arc_model=model)["vaults"]["flash_m"]) > 0).all()
