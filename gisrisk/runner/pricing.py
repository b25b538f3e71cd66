"""What a run says about its prices."""

from collections.abc import Mapping

from gisrisk.catalog.declarations import Tool
from gisrisk.catalog.errors import listing
from gisrisk.catalog.prices import DEFAULT_CURRENCY, PRICES_OPTION, implied_words
from gisrisk.decision.preferences import Preferences
from gisrisk.decision.prices import unit_losses
from gisrisk.job.feedback import Feedback
from gisrisk.job.rows import Rows

_POUNDS = (DEFAULT_CURRENCY, "£")


def explain_prices(tool: Tool, preferences: Preferences, layers: Mapping[str, Rows], feedback: Feedback) -> None:
    prices = preferences.prices
    feedback.remark(
        implied_words(preferences.weights, unit_losses(tool.dimensions, preferences.curves, prices.currency))
    )
    if prices.stated and not preferences.priced:
        feedback.remark("The prices do not change the ranking: its curves are your own, or those of edition 1.")
    if not prices.assumed:
        return
    defaults = listing(f"{name} {prices.amounts[name]:,.0f}" for name in prices.assumed)
    in_money = [
        spec.name
        for rows in layers.values()
        for spec in rows.layer.fields
        if spec.unit == "money" and rows.is_known(spec.name) and rows.is_stated(spec.name).any()
    ]
    if prices.stated_currency is None and in_money:
        feedback.warn(
            f"Your data gives money ({listing(in_money)}), and is weighed against default prices in pounds "
            f"({defaults}). Give yours in {PRICES_OPTION.flag}, as injury=PRICE customer_h=PRICE vehicle_h=PRICE "
            f"currency=NAME; or currency={DEFAULT_CURRENCY} to accept these."
        )
    elif prices.currency.upper() not in _POUNDS:
        feedback.warn(
            f"The currency is {prices.currency}, but these default prices are in pounds, and are not converted: "
            f"{defaults}. Give yours in {PRICES_OPTION.flag}, or under [prices] in the settings."
        )
