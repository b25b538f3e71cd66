"""The vault model, for robustness and plan, which run it many times."""

from gisrisk.catalog import Field
from gisrisk.catalog.array_types import Floats, Ints
from gisrisk.decision.models import Model
from gisrisk.decision.preferences import Preferences
from gisrisk.inputs.feedback import Feedback
from gisrisk.inputs.rerun import model_of
from gisrisk.inputs.rows import ASSUMED, DERIVED, Rows
from gisrisk.tools.vaults import fields
from gisrisk.tools.vaults.centrelines import StreetData
from gisrisk.tools.vaults.evaluation import Method, evaluate
from gisrisk.tools.vaults.events import EventData, History, event_history
from gisrisk.tools.vaults.pedestrians import PedestrianData
from gisrisk.tools.vaults.surroundings import Surroundings, survey

_FORMULAS = {
    "arc_ka": (DERIVED,),
    "throw_m": (DERIVED,),
    "clear85_s": (ASSUMED,),
    "vapour_m": (ASSUMED,),
    "down_sd_h": (ASSUMED,),
}
"""Fields that can be computed from others, with the origins which mean that a value was. Such a value follows the
fields that are varied, and is not varied itself. A field with a plain default does not belong here."""


def vault_model(
    vaults: Rows,
    street_data: StreetData,
    sidewalks: Rows | None,
    pedestrian_data: PedestrianData,
    event_data: EventData,
    method: Method,
    preferences: Preferences,
    feedback: Feedback,
) -> Model:
    surroundings = survey(vaults, street_data, sidewalks, pedestrian_data, feedback)
    history = event_history(vaults, event_data, feedback)
    evaluate(vaults, surroundings, history, method, preferences, feedback)
    return repeatable_model(vaults, surroundings, history, method)


def repeatable_model(vaults: Rows, surroundings: Surroundings, history: History | None, method: Method) -> Model:
    """The model of vaults that have been evaluated once."""

    def losses(copy: Rows, positions: Ints, preferences: Preferences) -> dict[str, Floats]:
        their_history = history.take(positions) if history else None
        evaluation = evaluate(copy, surroundings.take(positions), their_history, method, preferences, Feedback())
        return evaluation.assessment.losses | evaluation.assessment.yearly

    return model_of(vaults, losses, _groups(), _FORMULAS)


def _groups() -> dict[str, tuple[str, ...]]:
    """The sets of fields that --vary can name. A field belongs to those of its topic in ``fields``."""
    gas_reach = {"fire_m", "vapour_m"}
    radius = (_numbers(*fields.COVER) - {"depth_m"}) | gas_reach
    flux = _numbers(*fields.ARC) | {"depth_m"}
    scenario = _numbers(*fields.EVENT, *fields.CONDITION) - gas_reach
    street = _numbers(*fields.STREET) - {"walk_m"}
    human = _numbers(*fields.WALKERS, *fields.RIDERS) | {"walk_m"}
    money = _numbers(*fields.COSTS)
    outage = _numbers(*fields.OUTAGE)
    traffic = _numbers(*fields.VEHICLES, *fields.CLOSURE)
    groups = {
        "radius": radius,
        "flux": flux,
        "section": _numbers(*fields.VAULT_FIELDS) - scenario,
        "scenario": scenario,
        "human": human,
        "money": money,
        "outage": outage,
        "traffic": traffic,
        "shared": radius | flux | scenario | street,
    }
    return {name: tuple(sorted(members)) for name, members in groups.items()}


def _numbers(*specs: Field) -> set[str]:
    return {spec.name for spec in specs if spec.kind in ("number", "integer")}
