"""The radius of each hazard, from whichever fields each vault has."""

import numpy as np
import pandas as pd

from gisrisk.catalog.array_types import Floats, Mask
from gisrisk.catalog.language import tr
from gisrisk.inputs.rows import Rows
from gisrisk.tools.vaults import hazards, ieee2002, ieee2018
from gisrisk.tools.vaults.ieee2018_tables import ELECTRODES


def cover_reach(vaults: Rows, cover_m: Floats) -> Floats:
    by_jet = vaults.is_stated("jet_ms") & ~vaults.is_stated("throw_m")
    speed, density, duration, mass, drag = (
        vaults.resolve(name, used=by_jet) for name in ("jet_ms", "jet_kgm3", "jet_s", "cover_kg", "drag")
    )
    throw_m = vaults.resolve("throw_m", computed=hazards.throw_height(speed, density, duration, cover_m, mass, drag))
    vaults.note(by_jet & (throw_m == 0), tr("the jet cannot lift the cover"))
    vaults.note(throw_m > vaults.layer.field("throw_m").high, tr("the jet throws the cover implausibly high"))
    return hazards.cover_radius(throw_m, vaults.resolve("throw_deg"), cover_m)


def flash_boundary(vaults: Rows, model: str) -> Floats:
    """The flash boundary in metres by the chosen model, and by Lee's above 15 kV, where both standards end."""
    volt_kv, clear_s = vaults.resolve("volt_kv"), vaults.resolve("clear_s")
    by_lee = (volt_kv > ieee2002.MAX_KV) | (model == "lee")
    # Lee's arc draws the whole fault current, and the 2002 model needs only the arcing current.
    arc_suffices = vaults.is_stated("arc_ka") & (by_lee | (model == "ieee2002"))
    fault_ka = vaults.resolve(
        "fault_ka", computed=np.where(by_lee, vaults.stated("arc_ka"), np.nan), used=by_lee | ~arc_suffices
    )
    vaults.note(vaults.stated("arc_ka") > vaults.stated("fault_ka"), tr("arc_ka is above fault_ka"))
    vaults.note(by_lee & (model != "lee"), tr("above 15 kV: Lee's model"))
    lee_m = ieee2002.lee_boundary_m(volt_kv, fault_ka, clear_s)
    if by_lee.all():
        return lee_m

    volt_kv = np.minimum(volt_kv, ieee2002.MAX_KV)
    if model == "ieee2002":
        standard_m, in_range = _by_2002(vaults, volt_kv, fault_ka, clear_s, ~by_lee)
    else:
        standard_m, in_range = _by_2018(vaults, volt_kv, fault_ka, clear_s, ~by_lee)
    vaults.note(~by_lee & ~in_range, tr("outside the range of IEEE 1584-{year}", year=model[-4:]))
    return np.where(by_lee | ~np.isfinite(standard_m), lee_m, standard_m)


def _by_2002(vaults: Rows, volt_kv: Floats, fault_ka: Floats, clear_s: Floats, used: Mask) -> tuple[Floats, Mask]:
    equipment = vaults.resolve("equipment", used=used)
    grounded, box = vaults.resolve("grounded", used=used) == 1, ieee2002.is_box(equipment)
    typical_mm, exponent = ieee2002.typical(equipment, volt_kv)
    gap_mm = vaults.resolve("gap_mm", computed=typical_mm, used=used)
    arc_ka = vaults.resolve("arc_ka", computed=ieee2002.arcing_ka(volt_kv, fault_ka, gap_mm, box), used=used)
    slow_s = vaults.resolve("clear85_s", default=clear_s, used=used & (volt_kv < 1))
    full = ieee2002.energy_at_610(volt_kv, arc_ka, clear_s, gap_mm, box, grounded)
    reduced = ieee2002.energy_at_610(volt_kv, ieee2002.REDUCED * arc_ka, slow_s, gap_mm, box, grounded)
    energy = np.where(volt_kv < 1, np.maximum(full, reduced), full)
    current_ka = np.where(vaults.is_stated("arc_ka"), arc_ka, fault_ka)
    return ieee2002.boundary_m(energy, exponent), ieee2002.in_range(volt_kv, current_ka, gap_mm)


def _by_2018(vaults: Rows, volt_kv: Floats, fault_ka: Floats, clear_s: Floats, used: Mask) -> tuple[Floats, Mask]:
    complete = vaults.is_stated("electrode") & vaults.is_stated("gap_mm")
    equipment = vaults.resolve("equipment", used=used & ~complete)
    gap_mm = vaults.resolve("gap_mm", computed=ieee2002.typical(equipment, volt_kv)[0], used=used)
    named = vaults.resolve("electrode", default=np.where(ieee2002.is_box(equipment), "VCB", "VOA"), used=used)
    electrode = pd.Index(ELECTRODES).get_indexer(named)
    boxed = used & (electrode < ieee2018.BOXES)
    width_mm = vaults.resolve("box_w_mm", default=np.where(volt_kv <= 1, 508, 762), used=boxed)
    height_mm = vaults.resolve("box_h_mm", default=np.where(volt_kv <= 1, 508, 1143), used=boxed)
    depth_mm = vaults.resolve("box_d_mm", default=508, used=boxed)
    slow_s = vaults.resolve("clear85_s", default=clear_s, used=used)
    enclosure = ieee2018.enclosure_factor(electrode, volt_kv, width_mm, height_mm, depth_mm)

    def study(current_ka: Floats) -> tuple[Floats, Floats]:
        def case(time_s: Floats, part: Floats | float) -> ieee2018.Arc:
            return ieee2018.arc(electrode, volt_kv, current_ka, gap_mm, time_s, enclosure, part)

        expected_ka = case(clear_s, 1.0).current_ka
        part = np.nan_to_num(vaults.stated("arc_ka") / expected_ka, nan=1.0)
        reduced = case(slow_s, part * ieee2018.reduction(electrode, volt_kv))
        return np.maximum(case(clear_s, part).boundary_m, reduced.boundary_m), expected_ka

    # Past the top of their range the fitted polynomials turn down and then negative. A larger fault must not look
    # safer than the largest that the standard covers.
    with np.errstate(invalid="ignore", divide="ignore", over="ignore"):
        beyond = study(fault_ka)
        within = study(np.minimum(fault_ka, ieee2018.fault_range_ka(volt_kv)[1]))
    vaults.resolve("arc_ka", computed=np.fmax(beyond[1], within[1]), used=used)
    in_range = ieee2018.in_range(volt_kv, fault_ka, gap_mm) & ~(boxed & (width_mm < 4 * gap_mm))
    return np.fmax(beyond[0], within[0]), in_range
