"""What a run says about its prices."""

from collections.abc import Mapping

from gisrisk.catalog import Tool
from gisrisk.catalog.editions import kept_edition
from gisrisk.catalog.errors import listing
from gisrisk.catalog.language import formatted, tr
from gisrisk.catalog.prices import DEFAULT_CURRENCY, PRICES_OPTION, implied_words
from gisrisk.decision.preferences import Preferences
from gisrisk.decision.prices import unit_losses
from gisrisk.inputs.feedback import Feedback
from gisrisk.inputs.rows import Rows

_POUNDS = (DEFAULT_CURRENCY, "£")


def explain_prices(tool: Tool, preferences: Preferences, layers: Mapping[str, Rows], feedback: Feedback) -> None:
    prices = preferences.prices
    feedback.remark(
        implied_words(preferences.weights, unit_losses(tool.dimensions, preferences.curves, prices.currency))
    )
    if prices.stated and not preferences.priced:
        feedback.remark(tr("The prices do not change the ranking: its curves are your own, or those of edition 1."))
    idle = [name for name in prices.stated if name not in prices.in_use]
    if idle:
        feedback.warn(
            tr(
                "This model has no use for the price {idle}. It takes {in_use}.",
                idle=listing(idle),
                in_use=listing(prices.in_use),
            )
        )
    if not prices.assumed:
        return
    defaults = listing(
        formatted("{name} {price:,.0f}", name=name, price=prices.amounts[name]) for name in prices.assumed
    )
    in_money = [
        field.name
        for rows in layers.values()
        for field in rows.layer.fields
        if field.unit == "money" and rows.is_known(field.name) and rows.is_stated(field.name).any()
    ]
    if prices.stated_currency is None and in_money:
        # With the paper's defaults the prices change no rank, and a run that was clean in the first release stays so.
        is_minor = kept_edition(tool, layers) and not preferences.priced
        example = " ".join(f"{name}=PRICE" for name in prices.in_use)
        (feedback.remark if is_minor else feedback.warn)(
            tr(
                "Your data gives money ({in_money}), and is weighed against default prices in pounds ({defaults}). "
                "Give yours in {flag}, as {example} currency=NAME; or currency={default_currency} to accept these.",
                in_money=listing(in_money),
                defaults=defaults,
                flag=PRICES_OPTION.flag,
                example=example,
                default_currency=DEFAULT_CURRENCY,
            )
        )
    elif prices.currency.upper() not in _POUNDS:
        feedback.warn(
            tr(
                "The currency is {currency}, but these default prices are in pounds, and are not converted: "
                "{defaults}. Give yours in {flag}, or under [prices] in the settings.",
                currency=prices.currency,
                defaults=defaults,
                flag=PRICES_OPTION.flag,
            )
        )
