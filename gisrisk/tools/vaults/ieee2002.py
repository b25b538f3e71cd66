"""Arc flash by IEEE 1584-2002 and by Lee's theory. Energy is in J/cm²."""

import numpy as np

from gisrisk.catalog.array_types import Array, Floats, Mask

BURN_JCM2 = 5.0  # The onset of a second-degree burn.
REDUCED = 0.85  # Below 1 kV the standard repeats the study at this part of the arcing current.
MAX_KV = 15.0

# Typical gap in mm and distance exponent, up to 1 kV, up to 5 kV and above.
_TYPICAL = {
    "open_air": ((40, 2), (102, 2), (153, 2)),
    "switchgear": ((32, 1.473), (102, 0.973), (153, 0.973)),
    "panel": ((25, 1.641), (102, 0.973), (153, 0.973)),
    "cable": ((13, 2), (13, 2), (13, 2)),
}


def is_box(equipment: Array) -> Mask:
    return (equipment == "switchgear") | (equipment == "panel")


def typical(equipment: Array, volt_kv: Floats) -> tuple[Floats, Floats]:
    """The typical gap in mm and the distance exponent.

    >>> [float(value) for value in typical(np.array("panel"), np.array(0.48))]
    [25.0, 1.641]
    """
    kind = np.select([equipment == name for name in _TYPICAL], list(range(len(_TYPICAL))))
    entry = np.array(list(_TYPICAL.values()))[kind, np.searchsorted([1.0, 5.0], volt_kv)]
    return entry[..., 0], entry[..., 1]


def arcing_ka(volt_kv: Floats, fault_ka: Floats, gap_mm: Floats, box: Mask) -> Floats:
    """The arcing current for a bolted fault current."""
    lg = np.log10(fault_ka)
    volt = np.minimum(volt_kv, 1)  # The low-voltage form would overflow in rows that do not use it.
    low = np.where(box, -0.097, -0.153) + 0.0966 * volt + 0.000526 * gap_mm
    low = low + lg * (0.662 + 0.5588 * volt - 0.00304 * gap_mm)
    return 10 ** np.where(volt_kv < 1, low, 0.00402 + 0.983 * lg)


def energy_at_610(volt_kv: Floats, arc_ka: Floats, time_s: Floats, gap_mm: Floats, box: Mask, grounded: Mask) -> Floats:
    """Incident energy at the standard's reference distance of 610 mm."""
    lg = np.where(box, -0.555, -0.792) - 0.113 * grounded + 1.081 * np.log10(arc_ka) + 0.0011 * gap_mm
    return 4.184 * np.where(volt_kv <= 1, 1.5, 1.0) * 10**lg * time_s / 0.2


def boundary_m(energy_610: Floats, exponent: Floats) -> Floats:
    """The distance at which the energy has fallen to the onset of a burn."""
    return 0.610 * (energy_610 / BURN_JCM2) ** (1 / exponent)


def lee_boundary_m(volt_kv: Floats, fault_ka: Floats, time_s: Floats) -> Floats:
    """The distance D at which Lee's ``2.142e6 · V · Ib · t / D²`` (D in mm) is the onset of a burn.

    >>> round(float(lee_boundary_m(0.48, 22.6, 0.1)), 2)
    0.68
    """
    return np.sqrt(2.142e6 * volt_kv * fault_ka * time_s / BURN_JCM2) / 1000


def in_range(volt_kv: Floats, fault_ka: Floats, gap_mm: Floats) -> Mask:
    return (volt_kv >= 0.208) & (fault_ka >= 0.7) & (fault_ka <= 106) & (gap_mm >= 13) & (gap_mm <= 153)
