"""IEEE 1584-2018 beside its steps written out for one vault, on each side of every limit in them.

The coefficients are the package's own. Annex D checks those of a VCB box here, and the IEEE spreadsheet checks all of
them in test_arc_flash.py.
"""

import math
from itertools import product

import numpy as np
import pandas as pd
import pytest

import gisrisk
from gisrisk.tools.vaults import ieee2018
from gisrisk.tools.vaults.ieee2018_tables import CURRENT, ELECTRODES, ENCLOSURE, ENERGY, VARIATION

STRETCH = {"VCB": (4, 20), "VCBB": (10, 24), "HCB": (10, 22)}
SIDES_MM = [300, 507.5, 508, 508.5, 660.4, 660.9, 1244.6, 2000]


def enclosure_factor(electrode, volt_kv, width_mm, height_mm, depth_mm):
    if electrode not in STRETCH:
        return 1
    is_shallow = volt_kv < 0.6 and width_mm < 508 and height_mm < 508 and depth_mm <= 203.2
    a, b = STRETCH[electrode]

    def inches(side_mm):
        if side_mm < 508 and not is_shallow:
            return 20
        if side_mm <= 660.4:
            return 0.03937 * side_mm
        return (660.4 + (min(side_mm, 1244.6) - 660.4) * (volt_kv + a) / b) / 25.4

    height = min(0.03937 * height_mm, 49) if electrode == "VCB" and height_mm > 660.4 else inches(height_mm)
    q = np.polyval(ENCLOSURE[ELECTRODES.index(electrode), int(is_shallow)], (inches(width_mm) + height) / 2)
    return 1 / q if is_shallow else q


def boundary_m(electrode, volt_kv, fault_ka, gap_mm, time_s, *, reduced):
    """In a box of 600 mm each way."""
    row = ELECTRODES.index(electrode)
    factor = enclosure_factor(electrode, volt_kv, 600, 600, 600)
    part = 1 - np.polyval(VARIATION[row], volt_kv) / 2 if reduced else 1
    lg_fault = math.log10(fault_ka)
    lg_gap = math.log10(gap_mm)

    def at_reference_voltage(level, x, y):
        e = ENERGY[row, level]
        lg = e[0] + e[1] * lg_gap + e[2] * x / (fault_ka * np.polyval(e[3:10], fault_ka))
        energy_at_1_mm = 0.25104 * 1000 * time_s / factor * 10 ** (lg + e[10] * lg_fault + e[12] * math.log10(y))
        return (5.0208 / energy_at_1_mm) ** (1 / e[11]) / 1000

    currents = [10 ** (a[0] + a[1] * lg_fault + a[2] * lg_gap) * np.polyval(a[3:], fault_ka) for a in CURRENT[row]]
    if volt_kv <= 0.6:
        inverse_square = 1 / currents[0] ** 2 - (0.36 - volt_kv**2) / (0.36 * fault_ka**2)
        return at_reference_voltage(0, currents[0], part / math.sqrt((0.6 / volt_kv) ** 2 * inverse_square))
    x1, x2, x3 = (at_reference_voltage(level, part * ka, part * ka) for level, ka in enumerate(currents))
    p = x2 + (x2 - x1) * (volt_kv - 2.7) / 2.1
    q = x3 + (x3 - x2) * (volt_kv - 14.3) / 11.6
    return q if volt_kv > 2.7 else (p * (2.7 - volt_kv) + q * (volt_kv - 0.6)) / 2.1


def test_the_correction_for_every_size_of_box():
    rows = list(product(ELECTRODES, [0.48, 0.6, 13.8], SIDES_MM, SIDES_MM, [203.2, 203.7]))
    electrodes, *sizes = zip(*rows, strict=True)
    found = ieee2018.enclosure_factor(pd.Index(ELECTRODES).get_indexer(electrodes), *np.array(sizes))
    np.testing.assert_allclose(found, [enclosure_factor(*row) for row in rows], rtol=1e-12)


def test_the_boundary_is_the_worse_of_the_full_and_the_reduced_case():
    cases = list(product(ELECTRODES, [0.208, 0.48, 0.6, 0.7, 2.4, 2.7, 3.3, 15], [5, 45], [32], [0.2], [0.2, 0.5]))
    vaults = pd.DataFrame(cases, columns=["electrode", "volt_kv", "fault_ka", "gap_mm", "clear_s", "clear85_s"])
    found = gisrisk.vault_risk(vaults.assign(box_w_mm=600, box_h_mm=600, box_d_mm=600), arc_model="ieee2018")
    expected = [
        max(boundary_m(*arc, full_s, reduced=False), boundary_m(*arc, slow_s, reduced=True))
        for *arc, full_s, slow_s in cases
    ]
    np.testing.assert_allclose(found["vaults"]["flash_m"], expected, rtol=1e-11)


def test_the_low_voltage_example_of_annex_d_2():
    vcb = np.array(0)
    factor = ieee2018.enclosure_factor(vcb, 0.48, 610, 610, 254)
    assert ieee2018.arc(vcb, 0.48, 45, 32, 0.0613, factor, 1.0, 609.6) == pytest.approx(
        (28.793, 11.585, 1.029), abs=1e-3
    )


@pytest.mark.parametrize(
    ("model", "volts_kv", "faults_ka", "gaps_mm"),
    [
        ("ieee2002", (0.208, 15), (0.7, 106), (13, 153)),
        ("ieee2018", (0.208, 0.6), (0.5, 106), (6.35, 76.2)),
        ("ieee2018", (0.601, 15), (0.2, 65), (19.05, 254)),
    ],
)
def test_a_vault_is_flagged_just_outside_the_range_of_its_standard(model, volts_kv, faults_ka, gaps_mm):
    inside = list(product(volts_kv, faults_ka, gaps_mm))
    outside = [(0.207, faults_ka[0], gaps_mm[0])]
    for volt_kv in volts_kv:
        outside += [(volt_kv, fault_ka, gaps_mm[0]) for fault_ka in np.add(faults_ka, [-0.01, 0.01])]
        outside += [(volt_kv, faults_ka[0], gap_mm) for gap_mm in np.add(gaps_mm, [-0.01, 0.01])]
    vaults = pd.DataFrame(inside + outside, columns=["volt_kv", "fault_ka", "gap_mm"]).assign(electrode="VOA")
    notes = gisrisk.vault_risk(vaults, arc_model=model)["vaults"]["note"]
    assert notes.str.contains("outside the range", na=False).tolist() == [False] * 8 + [True] * 9
