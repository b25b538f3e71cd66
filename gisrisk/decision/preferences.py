"""A decision maker's weights, curves and class limits."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

from gisrisk.catalog import Dimension
from gisrisk.catalog.array_types import Floats
from gisrisk.catalog.errors import InputError, unknown
from gisrisk.catalog.language import tr
from gisrisk.decision.beliefs import Belief, belief_from
from gisrisk.decision.curves import Curve, curve_from
from gisrisk.decision.prices import Prices, default_curves, prices_from

SECTIONS = ("weights", "curves", "classes", "beliefs")
DEFAULT_SHARES = (20.0, 30.0, 30.0, 15.0, 5.0)


@dataclass(frozen=True)
class Preferences:
    weights: dict[str, float]
    curves: dict[str, Curve]
    shares: tuple[float, ...] = DEFAULT_SHARES
    """Percent of the assets in classes 1 to 5."""
    limits: tuple[float, ...] = ()
    """The losses at which classes 2 to 5 begin. They take the place of the shares."""
    beliefs: Mapping[str, Belief] = field(default_factory=dict)
    prices: Prices = field(default_factory=Prices)
    priced: Mapping[str, str] = field(default_factory=dict)
    """The dimensions whose curves come from the prices, each with the name of its price."""
    scales: Mapping[str, Floats] = field(default_factory=dict)
    """Where a study varies prices: for such a dimension, the factor on each row's consequence."""

    def scale(self, dimension: str) -> Floats | float:
        """The factor on a consequence before its curve is applied. It is 1 unless a study varies prices."""
        return self.scales.get(dimension, 1.0)


def preferences_from(
    dimensions: tuple[Dimension, ...], settings: Mapping[str, Any], label: str, prices_option: str = ""
) -> Preferences:
    """A tool's default preferences, changed by those in a settings file."""
    names = [dimension.name for dimension in dimensions]
    for section in ("weights", "curves"):
        for name in settings.get(section, {}):
            if name not in names:
                raise InputError(
                    tr(
                        "{file}: in [{section}] {reason}",
                        file=label,
                        section=section,
                        reason=unknown(tr("dimension"), name, names),
                    )
                )
    weights = _weights(dimensions, settings.get("weights", {}), label)
    prices = prices_from(settings.get("prices", {}), label, prices_option).for_harms(dimensions)
    defaults = default_curves(dimensions, prices)
    curves = {}
    priced = {}
    for dimension in dimensions:
        stated = settings.get("curves", {}).get(dimension.name, {})
        curves[dimension.name] = _curve(dimension, defaults[dimension.name], stated, label)
        if dimension.follows_prices and stated in ({}, dimension.curve):
            priced[dimension.name] = dimension.price
    beliefs = {
        name: belief_from(stated, f"{label}: [beliefs.{name}]") for name, stated in settings.get("beliefs", {}).items()
    }
    classes = _classes(settings.get("classes", {}), label)
    shares, limits = classes.get("shares", DEFAULT_SHARES), classes.get("limits", ())
    return Preferences(weights, curves, shares, limits, beliefs, prices, priced)


def _weights(dimensions: tuple[Dimension, ...], stated: Mapping[str, Any], label: str) -> dict[str, float]:
    weights = {dimension.name: dimension.weight for dimension in dimensions} | dict(stated)
    for name, weight in weights.items():
        if not _is_amount(weight):
            raise InputError(
                tr(
                    "{file}: the weight of {name} is {weight}; expected a number from 0 to 1.",
                    file=label,
                    name=name,
                    weight=repr(weight),
                )
            )
    if weights and abs(sum(weights.values()) - 1) > 1e-6:
        terms = ", ".join(
            f"{name} {weight:g}" if name in stated else tr("{name} {weight} (default)", name=name, weight=f"{weight:g}")
            for name, weight in weights.items()
        )
        raise InputError(
            tr(
                "{file}: the weights add up to {total:.7g}, not 1 ({terms}). Change them under [weights] so that "
                "their sum is 1.",
                file=label,
                total=sum(weights.values()),
                terms=terms,
            )
        )
    return weights


def _is_amount(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and 0 <= value < math.inf


def _curve(dimension: Dimension, default: Mapping[str, str | float], stated: object, label: str) -> Curve:
    where = f"{label}: [curves.{dimension.name}]"
    if not isinstance(stated, dict):
        raise InputError(tr('{where} must be a table, such as {{ shape = "linear", worst = 10 }}.', where=where))
    # Settings that were written for an earlier default, and state only a part of it, still mean that curve.
    earlier = dimension.earlier_curve
    if stated and set(stated) <= set(earlier) and stated.get("shape", earlier["shape"]) == earlier["shape"]:
        default = earlier
    same_shape = stated.get("shape", default["shape"]) == default["shape"]
    return curve_from({**default, **stated} if same_shape else stated, where)


def _classes(stated: Mapping[str, Any], label: str) -> dict[str, tuple[float, ...]]:
    if not stated:
        return {}
    (key, values), *others = stated.items()
    if not others and isinstance(values, list) and all(map(_is_amount, values)):
        if key == "limits" and len(values) == 4 and all(a < b for a, b in pairwise(values)):
            return {key: tuple(values)}
        if key == "shares" and len(values) == 5 and math.isclose(sum(values), 100):
            return {key: tuple(values)}
    raise InputError(
        tr(
            "{file}: [classes] takes either limits, the four rising losses at which classes 2 to 5 begin, or shares, "
            "the five percentages of assets in classes 1 to 5, which add up to 100.",
            file=label,
        )
    )
