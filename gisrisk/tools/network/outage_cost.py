"""Whether lost supply can be counted, and what it costs to cut off one customer."""

from dataclasses import replace

from gisrisk.catalog.language import tr
from gisrisk.catalog.prices import DEFAULT_CURRENCY
from gisrisk.decision.prices import Prices
from gisrisk.inputs.feedback import Feedback
from gisrisk.inputs.rows import Rows
from gisrisk.tools.network.sectors import Sectors
from gisrisk.tools.network.supply import Supply

_PRICE = "customer_h"


def find_supply(sectors: Sectors, has_customers: bool, feedback: Feedback) -> Supply | None:
    """None if no source is known. The user is told if only one of sources and customers is."""
    if not sectors.is_source.any():
        if has_customers:
            feedback.warn(
                tr(
                    "The customers are not counted in the risk, since no source is known. Give --sources, or mark "
                    "components with the field is_source."
                )
            )
        return None
    if not has_customers:
        feedback.remark(tr("No customers are known, so lost supply is not counted. Give them with --loads."))
    return Supply(sectors.graph, sectors.is_source, sectors.customers)


def cost_per_customer(components: Rows, customers: float, prices: Prices, repair_h: float, feedback: Feedback) -> float:
    prices = replace(prices, in_use=(_PRICE,))
    price_h = prices.amounts[_PRICE]
    feedback.remark(
        tr(
            "The network has {customers:,.0f} customers. Each who is cut off costs {price:,g} an hour, for {hours:g} "
            "hours. To change that, give customer_h=PRICE in --prices, or --repair-h.",
            customers=customers,
            price=price_h,
            hours=repair_h,
        )
    )
    if prices.stated_currency is None:
        may_mix_currencies = bool((components.is_stated("cost") | components.is_stated("cost_km")).any())
    else:
        may_mix_currencies = prices.stated_currency.upper() not in (DEFAULT_CURRENCY, "£")
    if _PRICE in prices.assumed and may_mix_currencies:
        feedback.warn(
            tr(
                "Your costs are added to lost supply at a default price in pounds. Give yours in --prices, "
                "as customer_h=PRICE; or currency={currency} to accept it.",
                currency=DEFAULT_CURRENCY,
            )
        )
    return price_h * repair_h
