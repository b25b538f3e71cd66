"""The release of gas, its fire, and what that does to a person (Medeiros 2015, section 3.1)."""

import numpy as np
from scipy.special import expit, ndtr, ndtri

from gisrisk.catalog.array_types import Floats

_RADIATED = 0.2  # The share of the heat of combustion.
_HEAT_J_KG = 5.002e7
_ABSORBED = 0.09  # The power of the distance by which the air lets less through.
_EXPOSURE_S = 30
_PROBIT = (-14.9, 2.56)
_INCH_M = 0.0254
_FOOT_M = 0.3048
_PSI_PA = 6894.757293168


def bore_area(diam_m: Floats) -> Floats:
    return np.pi * diam_m**2 / 4


def danger_radius(press_pa: Floats, diam_m: Floats, station_m: Floats) -> Floats:
    """``1.512 · √P · d^1.25 / L^0.25``.

    >>> round(float(danger_radius(35 * 98066.5, 0.2032, 2400)), 4)
    54.6007
    """
    return 1.512 * np.sqrt(press_pa) * diam_m**1.25 / station_m**0.25


def impact_radius(press_pa: Floats, diam_m: Floats) -> Floats:
    """``r [ft] = 0.69 · d [in] · √(p [psig])`` (49 CFR 192.903), in metres.

    >>> round(float(impact_radius(1000 * _PSI_PA, 30 * _INCH_M)) / _FOOT_M, 1)
    654.6
    """
    return _FOOT_M * 0.69 * diam_m / _INCH_M * np.sqrt(press_pa / _PSI_PA)


def ignition_chance(diam_m: Floats) -> Floats:
    """Of a rupture: a logistic fit to PHMSA's 164 onshore ruptures of 2010-2021.

    >>> ignition_chance(np.array([0.2, 0.76])).round(2).tolist()
    [0.16, 0.54]
    """
    return expit(0.545 + 1.39 * np.log(diam_m))


def release(hole_m2: Floats, press_pa: Floats, diam_m: Floats, station_m: Floats) -> Floats:
    """In kg/s. Friction between the compressor and the hole lowers it, down to a limit."""
    friction = (hole_m2 / bore_area(diam_m)) ** 2 * station_m / diam_m
    return hole_m2 * press_pa * np.where(friction <= 2410, 1.783e-3 / np.sqrt(1 + 4.196e-3 * friction), 5.349e-4)


def heat_flux(gas_kgs: Floats, distance_m: Floats, water_pa: Floats) -> Floats:
    """In W/m², from a point source, through air with this partial pressure of water."""
    transmitted = 2.02 * (water_pa * distance_m) ** -_ABSORBED
    return _RADIATED * transmitted * gas_kgs * _HEAT_J_KG / (4 * np.pi * distance_m**2)


def _sigmas(flux_wm2: Floats) -> Floats:
    """The probit of death, less 5."""
    return _PROBIT[0] - 5 + _PROBIT[1] * np.log(_EXPOSURE_S * np.maximum(flux_wm2, 1e-30) ** (4 / 3) / 1e4)


def hurt_at_edge(flux_wm2: Floats, burn_ratio: Floats) -> Floats:
    """The chance of death or a burn. The paper's burn ratios break its own bound (eq. 3-8), hence the limit of 1."""
    return np.minimum((1 + burn_ratio) * ndtr(_sigmas(flux_wm2)), 1)


def hurt_over_disc(flux_wm2: Floats, burn_ratio: Floats) -> Floats:
    """The mean of that over a disc with this flux at its edge.

    The probit is linear in the logarithm of the area within a distance, so the integral has a closed form.
    """
    slope = _PROBIT[1] * 4 / 3 * (2 + _ABSORBED) / 2
    edge = _sigmas(flux_wm2)
    certain = np.maximum(ndtri(1 / (1 + burn_ratio)), edge)
    core = np.exp((edge - certain) / slope)  # The share of the disc in which everyone is hurt.
    low, high = edge + 1 / slope, certain + 1 / slope
    between = np.where(low > 0, ndtr(-low) - ndtr(-high), ndtr(high) - ndtr(low))
    ring = ndtr(edge) - core * ndtr(certain) + np.exp(edge / slope + 0.5 / slope**2) * between
    return np.clip(core + (1 + burn_ratio) * ring, 0, 1)
