"""The vault model, for studies that run it many times."""

from gisrisk.catalog.array_types import Floats, Ints
from gisrisk.decision.models import Model
from gisrisk.inputs.rerun import model_of
from gisrisk.inputs.rows import ASSUMED, DERIVED
from gisrisk.inputs.task import Task
from gisrisk.tools.vaults.evaluation import evaluate
from gisrisk.tools.vaults.surroundings import Survey, survey

_RADIUS = "cover_m throw_m throw_deg jet_ms jet_s jet_kgm3 cover_kg drag fire_m vapour_m"
_FLUX = "depth_m volt_kv fault_ka arc_ka clear_s clear85_s gap_mm box_w_mm box_h_mm box_d_mm"
_SCENARIO = "p_event p_thrown p_gas p_light p_confined age_y"
_BY_DIMENSION = {
    "human": "ped_per_h walk_ms walk_m veh_ms hurt_veh",
    "money": "revenue f_supply f_quality f_repair f_public fixed_cost",
    "outage": "down_h down_sd_h customers",
    "traffic": "veh_per_h lane_cap block_h reopen_h",
}
_GROUPS = {
    "radius": _RADIUS,
    "flux": _FLUX,
    "section": " ".join([_RADIUS, _FLUX, "curb_m pos_m lanes lane_m", *_BY_DIMENSION.values()]),
    "scenario": _SCENARIO,
    **_BY_DIMENSION,
    "shared": f"{_RADIUS} {_FLUX} {_SCENARIO} curb_m pos_m lanes lane_m",  # not translated
}
_FORMULAS = {
    "arc_ka": (DERIVED,),
    "throw_m": (DERIVED,),
    **dict.fromkeys(("clear85_s", "vapour_m", "down_sd_h"), (ASSUMED,)),
}


def vault_model(task: Task) -> Model:
    return model_with(task, survey(task)[0])


def model_with(task: Task, surveyed: Survey, *, is_resolved: bool = False) -> Model:
    def losses(copy: Task, rows: Ints) -> dict[str, Floats]:
        found = evaluate(copy, surveyed.at(rows)).found
        return found.losses | found.yearly

    groups = {name: tuple(fields.split()) for name, fields in _GROUPS.items()}
    return model_of(task, losses, groups, _FORMULAS, is_resolved=is_resolved)
