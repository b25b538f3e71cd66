"""The default prices of harm, and the sentences that put a risk in plain terms. The engine and the panel share them."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

from .declarations import Column, Field, Option
from .language import local, tr

INJURY = "injury"
MONEY = "money"
CURRENCY = "currency"
DEFAULT_CURRENCY = "GBP"
# fmt: off
PRICES = (
    Field(INJURY, "A death or serious injury", default=1_810_000,
          source="Ofgem, CNAIM 2.1, table 222, in pounds of 2020/21, before its factor of 6.25 for disproportion"),
    Field("customer_h", "An hour without supply, for one customer", default=27,
          source="Ofgem, CNAIM 2.1, table 232: 0.45 a customer-minute"),
    Field("vehicle_h", "An hour of delay, for one vehicle", default=25,
          source="our rounding of the US DOT's 17.80 dollars a person-hour (2022), with 1.5 people a vehicle"),
)
PRICES_OPTION = Option(
    "prices", "Prices", "list", main=True,
    help="In the money of your data, as: injury=PRICE; customer_h=PRICE; vehicle_h=PRICE; currency=NAME. They set "
    "the default curves and money_yr. Without them, British prices in pounds.",
)
INJURIES_A_YEAR = Column("inj_yr", "Injuries a year", "", "p_event times the injuries per event.", optional=True)
MONEY_A_YEAR = Column("money_yr", "Cost a year", "money", "Injuries, outage and delay at their prices, and the cost of "
                      "the event, all times p_event.", optional=True)
# fmt: on
YEARLY = (INJURIES_A_YEAR, MONEY_A_YEAR)


def rounded(amount: float) -> str:
    """To three significant digits, which is more than any of these figures is good for.

    >>> rounded(61_234.5), rounded(0.012345), rounded(0)
    ('61,200', '0.0123', '0')
    """
    return local(f"{float(f'{amount:.3g}'):,.15g}")


def as_money(amount: float, currency: str) -> str:
    return f"{rounded(amount)} {currency}".strip()


def yearly_words(injuries: float, money: float, currency: str) -> str:
    """A yearly risk as a manager would say it.

    >>> yearly_words(0.025, 61_000, "BRL")
    'one injury in 40 years, and 61,000 BRL a year'
    >>> yearly_words(2.5, 0, ""), yearly_words(0, 70, "")
    ('2.5 injuries a year, and 0 a year', 'no injuries, and 70 a year')
    """
    if injuries > 0.9:
        hurt = tr("{injuries} injuries a year", injuries=rounded(injuries))
    elif injuries > 1e-9:
        hurt = tr("one injury in {years} years", years=rounded(1 / injuries))
    else:
        hurt = tr("no injuries")
    return tr("{hurt}, and {money} a year", hurt=hurt, money=as_money(money, currency))


def implied_words(weights: Mapping[str, float], unit_losses: Mapping[str, Mapping[str, Any]]) -> str:
    """What one injury is worth in each other harm. ``unit_losses`` are from ``decision.prices``, injuries first.

    >>> units = {"human": {"loss": 0.25}, "money": {"loss": 1e-6, "unit": "BRL", "marginal": True}}
    >>> implied_words({"human": 0.5, "money": 0.5}, units)
    'With these weights and curves, one injury counts as much as 250,000 BRL, for small amounts.'
    """
    people, *others = unit_losses
    injury = weights[people] * unit_losses[people]["loss"]
    if not injury:
        return tr("With these weights and curves, one injury counts for nothing.")
    equals = []
    for name in others:
        one = unit_losses[name]
        loss = weights[name] * one["loss"]
        amount = injury / loss if loss else math.inf
        unit = tr(one["unit"])
        if math.isinf(amount):
            equals.append(tr("no amount of {unit}", unit=unit))
        elif one["marginal"]:
            equals.append(f"{rounded(amount)} {unit}")
        else:
            equals.append(tr("{amount} {unit} (over its whole curve)", amount=rounded(amount), unit=unit))
    listed = equals[-1]
    if len(equals) > 1:
        listed = tr("{first} or {last}", first=", ".join(equals[:-1]), last=listed)
    if any(unit_losses[name]["marginal"] for name in others):
        return tr(
            "With these weights and curves, one injury counts as much as {amounts}, for small amounts.", amounts=listed
        )
    return tr("With these weights and curves, one injury counts as much as {amounts}.", amounts=listed)
