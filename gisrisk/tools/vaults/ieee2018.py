"""Arc flash by IEEE 1584-2018. An electrode is an index into ``ELECTRODES``."""

from typing import NamedTuple

import numpy as np

from gisrisk.catalog.array_types import Floats, Ints, Mask
from gisrisk.tools.vaults.ieee2018_tables import CURRENT, ENCLOSURE, ENERGY, VARIATION

BURN_JCM2 = 5.0208  # 1.2 cal/cm².
BOXES = 3  # The first three electrodes are in a box.
_INCH = 0.03937  # Inches a millimetre, as the standard rounds it.


class Arc(NamedTuple):
    current_ka: Floats
    energy_jcm2: Floats
    boundary_m: Floats


def _poly(coefficients: Floats, x: Floats) -> Floats:
    """A polynomial with its own coefficients for each x: on the last axis, highest power first."""
    return np.polynomial.polynomial.polyval(x, np.moveaxis(coefficients, -1, 0)[::-1], tensor=False)


def enclosure_factor(electrode: Ints, volt_kv: Floats, width_mm: Floats, height_mm: Floats, depth_mm: Floats) -> Floats:
    """The correction CF for the size of the box; 1 in open air.

    >>> round(float(enclosure_factor(np.array(0), 4.16, 762, 1143, 508)), 3)  # Annex D.1
    1.284
    """
    box = np.minimum(electrode, BOXES - 1)
    shallow = np.less(volt_kv, 0.6) & (width_mm < 508) & (height_mm < 508) & (depth_mm <= 203.2)
    stretch = (volt_kv + np.array([4, 10, 10])[box]) / np.array([20, 24, 22])[box]

    def inches(side_mm: Floats) -> Floats:
        large = (660.4 + (np.minimum(side_mm, 1244.6) - 660.4) * stretch) / 25.4
        small = np.where((side_mm < 508) & ~shallow, 20, _INCH * side_mm)
        return np.where(side_mm > 660.4, large, small)

    tall_vcb = (electrode == 0) & (height_mm > 660.4)
    height = np.where(tall_vcb, np.minimum(_INCH * height_mm, 49), inches(height_mm))
    q = _poly(ENCLOSURE[box, shallow.astype(np.int64)], (inches(width_mm) + height) / 2)
    in_box = np.where(shallow, 1 / q, q)
    return np.where(electrode < BOXES, in_box, 1.0)


def reduction(electrode: Ints, volt_kv: Floats) -> Floats:
    """The part of the arcing current that flows in the reduced case."""
    return 1 - _poly(VARIATION[electrode], volt_kv) / 2


def _interpolated(values: list[Floats], volt_kv: Floats) -> Floats:
    """Between the values at the three reference voltages: 0.6, 2.7 and 14.3 kV."""
    low, middle, high = values
    p = middle + (middle - low) * (volt_kv - 2.7) / 2.1
    q = high + (high - middle) * (volt_kv - 14.3) / 11.6
    blend = np.where(volt_kv > 2.7, q, (p * (2.7 - volt_kv) + q * (volt_kv - 0.6)) / 2.1)
    return np.where(volt_kv <= 0.6, low, blend)


def arc(
    electrode: Ints,
    volt_kv: Floats,
    fault_ka: Floats,
    gap_mm: Floats,
    time_s: Floats,
    enclosure: Floats,
    part: Floats | float = 1.0,
    distance_mm: Floats | float = 457.2,
) -> Arc:
    """One case of the study, at ``part`` of the full arcing current. The boundary does not depend on the distance.

    >>> [round(float(x), 2) for x in arc(np.array(0), 4.16, 15, 104, 0.197, 1.28382, distance_mm=914.4)]  # Annex D.1
    [12.98, 12.15, 1.61]
    """
    lg_fault, lg_gap = np.log10(fault_ka), np.log10(gap_mm)
    currents, energies, boundaries = [], [], []
    for level in range(3):
        a, e = CURRENT[electrode, level], ENERGY[electrode, level]
        full = 10 ** (a[..., 0] + a[..., 1] * lg_fault + a[..., 2] * lg_gap) * _poly(a[..., 3:], fault_ka)
        # Up to 600 V the energy takes two currents: x at the reference voltage, and y at the vault's own.
        x = y = part * full
        if level == 0:
            v2 = np.minimum(volt_kv, 0.6) ** 2
            x = np.where(volt_kv <= 0.6, full, x)
            y = part / np.sqrt(0.36 / v2 * (1 / full**2 - (0.36 - v2) / (0.36 * fault_ka**2)))
        lg = e[..., 0] + e[..., 1] * lg_gap + e[..., 2] * x / (fault_ka * _poly(e[..., 3:10], fault_ka))
        lg = lg + e[..., 10] * lg_fault + e[..., 11] * np.log10(distance_mm) + e[..., 12] * np.log10(y)
        energy = 251.04 * time_s / enclosure * 10**lg
        currents.append(y)
        energies.append(energy)
        boundaries.append(distance_mm / 1000 * (BURN_JCM2 / energy) ** (1 / e[..., 11]))
    return Arc(*(_interpolated(values, volt_kv) for values in (currents, energies, boundaries)))


def fault_range_ka(volt_kv: Floats) -> tuple[Floats, Floats]:
    return np.where(volt_kv <= 0.6, 0.5, 0.2), np.where(volt_kv <= 0.6, 106.0, 65.0)


def in_range(volt_kv: Floats, fault_ka: Floats, gap_mm: Floats) -> Mask:
    least, most = fault_range_ka(volt_kv)
    gap = np.where(volt_kv <= 0.6, (gap_mm >= 6.35) & (gap_mm <= 76.2), (gap_mm >= 19.05) & (gap_mm <= 254))
    return (volt_kv >= 0.208) & (fault_ka >= least) & (fault_ka <= most) & gap
