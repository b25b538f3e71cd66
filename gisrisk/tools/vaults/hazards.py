"""How far a thrown cover and an arc flash reach above ground."""

import numpy as np

from gisrisk.catalog.array_types import Floats

GRAVITY = 9.80665  # m/s², standard.
AIR_KGM3 = 1.225  # At sea level in the standard atmosphere.


def cover_radius(throw_m: Floats, throw_deg: Floats, cover_m: Floats) -> Floats:
    """The zone in which a thrown cover can land (Garcez 2013, eq. 3.2).

    >>> round(float(cover_radius(4, 45, 1)), 6)
    4.5
    """
    return throw_m * np.tan(np.radians(throw_deg)) + cover_m / 2


def burn_radius(flash_m: Floats, depth_m: Floats, cover_m: Floats) -> Floats:
    """The cone of the flash through the opening, cut at the flash boundary (eq. 3.3); 0 if it stays underground.

    >>> float(burn_radius(10, 0.4, 0.6))
    6.0
    """
    slant_m = np.hypot(depth_m, cover_m / 2)
    return np.where(flash_m > slant_m, cover_m / 2 * flash_m / slant_m, 0.0)


def throw_height(
    jet_ms: Floats, jet_kgm3: Floats, jet_s: Floats, cover_m: Floats, cover_kg: Floats, drag: Floats
) -> Floats:
    """The top of a cover's flight on a gas jet (eq. 3.1); 0 if the jet cannot lift it.

    While the jet lasts, ``v′ = a(V − v)² − bv² − g``. That is a Riccati equation with constant coefficients, so it
    integrates exactly: the shortfall w from the terminal speed obeys ``w′ = −λw − (a − b)w²``. Then the cover coasts
    against drag and gravity.

    >>> round(float(throw_height(100, 1.2, 0.1, 1, 100, 1.17)), 2)
    1.15
    """
    per_density = drag * np.pi * cover_m**2 / 4 / (2 * cover_kg)
    a = per_density * jet_kgm3
    b = per_density * AIR_KGM3
    lift = np.maximum(a * jet_ms**2 - GRAVITY, 0)
    rate = 2 * np.sqrt(b * lift + a * GRAVITY)
    terminal = 2 * lift / (2 * a * jet_ms + rate)
    lag = terminal * -np.expm1(-rate * jet_s) / rate
    x = (a - b) * lag
    safe = np.where(x == 0, 1.0, x)
    powered = terminal * jet_s - lag * np.where(x == 0, 1.0, np.log1p(safe) / safe)
    speed = terminal * (1 - np.exp(-rate * jet_s) / (1 + x))
    return np.maximum(powered, 0) + np.log1p(b * speed**2 / GRAVITY) / (2 * b)
