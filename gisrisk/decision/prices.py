"""Prices of harm: the default curves that follow from them, and the prices that any curves imply."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from gisrisk.catalog import Dimension
from gisrisk.catalog.errors import InputError, unknown
from gisrisk.catalog.language import tr, translatable
from gisrisk.catalog.prices import CURRENCY, DEFAULT_CURRENCY, INJURY, MONEY, PRICES, PRICES_OPTION
from gisrisk.decision.curves import Curve, curve_from

DEFAULTS = {spec.name: float(spec.default or 0) for spec in PRICES}
_LEAST, _MOST = 1e-9, 1e15
_LONGEST_LABEL = 20


@dataclass(frozen=True)
class Prices:
    """The price of each harm: the user's, or else the default."""

    stated: Mapping[str, float] = field(default_factory=dict)
    stated_currency: str | None = None
    in_use: tuple[str, ...] = tuple(DEFAULTS)

    def for_harms(self, dimensions: tuple[Dimension, ...]) -> "Prices":
        """With only the prices of these harms in use."""
        wanted = {dimension.price for dimension in dimensions}
        return replace(self, in_use=tuple(name for name in DEFAULTS if name in wanted))

    @property
    def amounts(self) -> dict[str, float]:
        return {name: self.stated.get(name, DEFAULTS[name]) for name in self.in_use}

    @property
    def assumed(self) -> list[str]:
        return [name for name in self.in_use if name not in self.stated]

    @property
    def currency(self) -> str:
        """Empty where every price is the user's, in money that she has not named."""
        if self.stated_currency is not None:
            return self.stated_currency
        return DEFAULT_CURRENCY if self.assumed else ""

    def of(self, dimension: Dimension) -> float:
        """The price of one unit of a consequence."""
        return 1.0 if dimension.price == MONEY else self.amounts[dimension.price] * dimension.priced_units


def prices_from(section: Mapping[str, Any], label: str, option: str = "") -> Prices:
    """From a settings file's section, and the option's text, which overrules it."""
    stated = _checked(section, tr("{file}: in [prices]", file=label))
    stated |= _checked(_parsed(option), tr("In {flag}", flag=PRICES_OPTION.flag))
    currency = stated.pop(CURRENCY, None)
    return Prices(stated, currency)


def _parsed(text: str) -> dict[str, Any]:
    """
    >>> _parsed("injury = 9e6; currency=R$ vehicle_h=40.5")
    {'injury': 9000000.0, 'currency': 'R$', 'vehicle_h': 40.5}
    """
    before, *pairs = re.split(r"(?:^|[\s;,]+)(\w+)\s*=\s*", text.strip("; \n"))
    if before:
        raise InputError(
            tr('{flag} has "{text}"; expected NAME=VALUE, as in injury=9000000.', flag=PRICES_OPTION.flag, text=before)
        )
    prices: dict[str, Any] = {}
    for name, value in zip(pairs[::2], pairs[1::2], strict=True):
        is_number = re.fullmatch(r"[-+]?[0-9]+(\.[0-9]+)?([eE][-+]?[0-9]+)?", value)
        may_be_thousands = re.fullmatch(r"[1-9][0-9]{0,2}\.[0-9]{3}", value)
        prices[name.lower()] = float(value) if is_number and not may_be_thousands else value
    return prices


def _checked(stated: Mapping[str, Any], where: str) -> dict[str, Any]:
    for name, value in stated.items():
        if name == CURRENCY:
            if not (isinstance(value, str) and value.isprintable() and len(value) <= _LONGEST_LABEL):
                raise InputError(
                    tr(
                        '{where} {name} is {value}; expected a short label, such as "BRL".',
                        where=where,
                        name=name,
                        value=repr(value),
                    )
                )
        elif name not in DEFAULTS:
            raise InputError(f"{where} {unknown(tr('price'), name, [*DEFAULTS, CURRENCY])}")
        elif type(value) not in (int, float):
            raise InputError(
                tr(
                    "{where} {name} is {value}; expected a number with no quotes, no thousands mark, and a point for "
                    "decimals, such as {example:.0f}.",
                    where=where,
                    name=name,
                    value=repr(value),
                    example=DEFAULTS[name],
                )
            )
        elif not _LEAST <= value <= _MOST:
            raise InputError(
                tr(
                    "{where} {name} is {value}; expected a price above 0 and up to {most:g}, such as {example:.0f}. "
                    "To leave a harm out of the ranking, give it a weight of 0.",
                    where=where,
                    name=name,
                    value=f"{value:g}",
                    most=_MOST,
                    example=DEFAULTS[name],
                )
            )
    return dict(stated)


def default_curves(dimensions: tuple[Dimension, ...], prices: Prices) -> dict[str, Mapping[str, str | float]]:
    """The curves, with each half such that at the default weights a small consequence costs what its price says.

    It never follows the user's weights, or those would do nothing.
    """
    curves = {dimension.name: dimension.curve for dimension in dimensions}
    people = next((dimension for dimension in dimensions if dimension.price == INJURY), None)
    if people is None:
        return curves
    first_injury = people.weight * _first_loss(curve_from(people.curve, people.name))
    loss_of_money = first_injury / prices.of(people)
    for dimension in dimensions:
        if dimension.follows_prices:
            half = dimension.weight * math.log(2) / (loss_of_money * prices.of(dimension))
            curves[dimension.name] = {"shape": "decay", "half": half}
    return curves


def unit_losses(
    dimensions: tuple[Dimension, ...], curves: Mapping[str, Curve], currency: str
) -> dict[str, dict[str, Any]]:
    """Before weighting: the loss from the first injury, and from one priced unit of each other harm."""
    losses: dict[str, dict[str, Any]] = {}
    for dimension in sorted(dimensions, key=lambda dimension: dimension.price != INJURY):
        curve = curves[dimension.name]
        if dimension.price == INJURY:
            losses[dimension.name] = {"loss": _first_loss(curve)}
            continue
        slope = _slope_at_zero(curve)
        unit = vars(dimension)["priced_as"]  # In English, since a stored result may be read in any language.
        if dimension.price == MONEY:
            unit = currency or translatable("in money")
        losses[dimension.name] = {
            "loss": (slope or 1 / curve.worst) / dimension.priced_units,
            "unit": unit,
            "marginal": slope is not None,
        }
    return losses


def _first_loss(curve: Curve) -> float:
    return float(curve.loss(np.array(1.0)))


def _slope_at_zero(curve: Curve) -> float | None:
    """None for a curve that starts flat or upright, on which a small amount has no price.

    >>> _slope_at_zero(Curve("linear", worst=4)), _slope_at_zero(Curve("power", worst=4, exponent=2))
    (0.25, None)
    """
    if curve.shape == "logistic" or curve.exponent != 1:
        return None
    small = min(curve.worst, curve.half) * 2.0**-40
    return float(curve.loss(np.array(small))) / small or None
