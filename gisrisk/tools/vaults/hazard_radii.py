"""The radius of each hazard, from whichever fields each vault has."""

import numpy as np
import pandas as pd

from gisrisk.catalog.array_types import Floats, Mask
from gisrisk.catalog.language import tr
from gisrisk.inputs.rows import Rows
from gisrisk.tools.vaults import hazards, ieee2002, ieee2018
from gisrisk.tools.vaults.ieee2018_tables import ELECTRODES

_EVENT_TREE = ("p_thrown", "p_gas", "p_light", "p_confined", "fire_m", "vapour_m")


def hazard_radii(vaults: Rows, flash_m: Floats, log_p_thrown: float) -> dict[str, Floats]:
    """The radii in metres: cover and burn; and fire and vapour, if gas can burn above ground at any vault.

    ``log_p_thrown`` is the share of explosions in the log of events, or NaN.
    """
    return {
        "cover": _cover_radius(vaults),
        "burn": hazards.burn_radius(flash_m, vaults["depth_m"], vaults["cover_m"]),
        **_gas_radii(vaults, log_p_thrown),
    }


def _cover_radius(vaults: Rows) -> Floats:
    by_jet = vaults.is_stated("jet_ms") & ~vaults.is_stated("throw_m")
    jet_throw_m = hazards.throw_height(
        vaults.resolve("jet_ms", used=by_jet),
        vaults.resolve("jet_kgm3", used=by_jet),
        vaults.resolve("jet_s", used=by_jet),
        vaults["cover_m"],
        vaults.resolve("cover_kg", used=by_jet),
        vaults.resolve("drag", used=by_jet),
    )
    throw_m = vaults.resolve("throw_m", computed=jet_throw_m)
    vaults.note(by_jet & (throw_m == 0), tr("the jet cannot lift the cover"))
    vaults.note(throw_m > vaults.layer.field("throw_m").high, tr("the jet throws the cover implausibly high"))
    return hazards.cover_radius(throw_m, vaults["throw_deg"], vaults["cover_m"])


def _gas_radii(vaults: Rows, log_p_thrown: float) -> dict[str, Floats]:
    """Resolve the event tree. A vault that states none of its fields has the thesis's model: no gas, a thrown cover."""
    has_tree = np.any([vaults.is_stated(name) for name in _EVENT_TREE], axis=0)
    vaults.resolve("p_thrown", context=log_p_thrown, used=has_tree | ~np.isnan(log_p_thrown))
    has_gas = vaults.resolve("p_gas", used=has_tree) > 0
    escapes = has_gas & (vaults.resolve("p_confined", used=has_gas) < 1)
    p_light = vaults.resolve("p_light", used=escapes)
    fire_m = vaults.resolve("fire_m", used=escapes)
    vapour_m = vaults.resolve("vapour_m", default=fire_m, used=escapes)
    has_reach = fire_m + vapour_m > 0
    vaults.note(escapes & ~has_reach, tr("gas but no fire_m: no fire counted"))
    vaults.note(has_reach & ~has_gas & ~vaults.is_stated("p_gas"), tr("fire_m but no p_gas: no fire counted"))
    if not escapes.any():
        return {}
    return {
        "fire": np.where(escapes & (p_light > 0), fire_m, 0),
        "vapour": np.where(escapes & (p_light < 1), vapour_m, 0),
    }


def flash_boundary(vaults: Rows, model: str) -> Floats:
    """The flash boundary in metres by the chosen model, and by Lee's above 15 kV, where both standards end."""
    volt_kv, clear_s = vaults["volt_kv"], vaults["clear_s"]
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
    """The flash boundary in metres, and where the standard covers the vault."""
    equipment = vaults.resolve("equipment", used=used)
    grounded = vaults.resolve("grounded", used=used) == 1
    box = ieee2002.is_box(equipment)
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
    """The flash boundary in metres, and where the standard covers the vault."""
    needs_equipment = ~(vaults.is_stated("electrode") & vaults.is_stated("gap_mm"))
    equipment = vaults.resolve("equipment", used=used & needs_equipment)
    gap_mm = vaults.resolve("gap_mm", computed=ieee2002.typical(equipment, volt_kv)[0], used=used)
    named = vaults.resolve("electrode", default=np.where(ieee2002.is_box(equipment), "VCB", "VOA"), used=used)
    electrode = pd.Index(ELECTRODES).get_indexer(named)
    boxed = used & (electrode < ieee2018.BOXES)
    width_mm = vaults.resolve("box_w_mm", default=np.where(volt_kv <= 1, 508, 762), used=boxed)
    height_mm = vaults.resolve("box_h_mm", default=np.where(volt_kv <= 1, 508, 1143), used=boxed)
    depth_mm = vaults.resolve("box_d_mm", default=508, used=boxed)
    slow_s = vaults.resolve("clear85_s", default=clear_s, used=used)
    enclosure = ieee2018.enclosure_factor(electrode, volt_kv, width_mm, height_mm, depth_mm)

    def study(bolted_ka: Floats) -> tuple[Floats, Floats]:
        """The larger boundary of the full and the reduced case, and the arcing current that the standard expects."""
        expected_ka = ieee2018.arc(electrode, volt_kv, bolted_ka, gap_mm, clear_s, enclosure).current_ka
        part = np.nan_to_num(vaults.stated("arc_ka") / expected_ka, nan=1.0)
        reduced_part = part * ieee2018.reduction(electrode, volt_kv)
        full = ieee2018.arc(electrode, volt_kv, bolted_ka, gap_mm, clear_s, enclosure, part)
        reduced = ieee2018.arc(electrode, volt_kv, bolted_ka, gap_mm, slow_s, enclosure, reduced_part)
        return np.maximum(full.boundary_m, reduced.boundary_m), expected_ka

    # Past the top of their range the fitted polynomials turn down and then negative. A larger fault must not look
    # safer than the largest that the standard covers.
    _, most_ka = ieee2018.fault_range_ka(volt_kv)
    with np.errstate(invalid="ignore", divide="ignore", over="ignore"):
        boundary_m, arc_ka = np.fmax(study(fault_ka), study(np.minimum(fault_ka, most_ka)))
    vaults.resolve("arc_ka", computed=arc_ka, used=used)
    is_narrow = boxed & (width_mm < 4 * gap_mm)
    return boundary_m, ieee2018.in_range(volt_kv, fault_ka, gap_mm) & ~is_narrow
