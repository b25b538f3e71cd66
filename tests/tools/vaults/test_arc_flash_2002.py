"""IEEE 1584-2002 for every class of equipment and voltage, beside its equations written out for one vault."""

import math
from itertools import product

import pandas as pd
import pytest

import gisrisk

# The standard's typical gap in mm and distance exponent: to 1 kV, to 5 kV and to 15 kV.
TYPICAL = {
    "open_air": [(40, 2), (102, 2), (153, 2)],
    "switchgear": [(32, 1.473), (102, 0.973), (153, 0.973)],
    "panel": [(25, 1.641), (102, 0.973), (153, 0.973)],
    "cable": [(13, 2), (13, 2), (13, 2)],
}
VOLTAGE_CLASS = {0.208: 0, 0.48: 0, 0.99: 0, 1.0: 0, 1.01: 1, 5.0: 1, 5.01: 2, 15.0: 2}


def boundary_m(equipment, volt_kv, grounded, fault_ka, clear_s, clear85_s):
    gap, exponent = TYPICAL[equipment][VOLTAGE_CLASS[volt_kv]]
    in_box = equipment in ("switchgear", "panel")
    lg_fault = math.log10(fault_ka)
    if volt_kv < 1:
        lg_arc = (-0.097 if in_box else -0.153) + 0.662 * lg_fault + 0.0966 * volt_kv + 0.000526 * gap
        lg_arc += 0.5588 * volt_kv * lg_fault - 0.00304 * gap * lg_fault
        cases = [(lg_arc, clear_s), (lg_arc + math.log10(0.85), clear85_s)]
    else:
        cases = [(0.00402 + 0.983 * lg_fault, clear_s)]
    constant = (-0.555 if in_box else -0.792) + (-0.113 if grounded else 0) + 0.0011 * gap
    energy = max(10 ** (constant + 1.081 * lg_current) * seconds / 0.2 for lg_current, seconds in cases)
    energy_jcm2 = 4.184 * (1.5 if volt_kv <= 1 else 1) * energy
    return 0.610 * (energy_jcm2 / 5) ** (1 / exponent)


def test_the_boundary_of_every_class_of_equipment_and_voltage():
    rows = list(product(TYPICAL, VOLTAGE_CLASS, [True, False], [3, 40], [0.3], [0.3, 0.9]))
    vaults = pd.DataFrame(rows, columns=["equipment", "volt_kv", "grounded", "fault_ka", "clear_s", "clear85_s"])
    found = gisrisk.vault_risk(vaults)["vaults"]
    assert found["flash_m"].tolist() == pytest.approx([boundary_m(*row) for row in rows], rel=1e-12)
    assert not found["note"].str.contains("IEEE|Lee", na=False).any()
