"""Each sector's customers, who depends on it, and what it costs to cut one off."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gisrisk.catalog.array_types import Array, Floats, Ints, Mask
from gisrisk.catalog.language import tr
from gisrisk.catalog.prices import DEFAULT_CURRENCY
from gisrisk.inputs.task import Task
from gisrisk.tools.network.accidents import Outage
from gisrisk.tools.network.graphs import Graph, groups
from gisrisk.tools.network.loads import Connections
from gisrisk.tools.network.supply import Supply
from gisrisk.tools.network.wiring import Wiring

_PRICE = "customer_h"


class Served(NamedTuple):
    customers: Floats
    is_unfed: Mask
    """Where sources are known, and none reaches it."""
    outage: Outage | None
    columns: dict[str, Array]


def by_sector(task: Task, graph: Graph, wiring: Wiring, connected: Connections, sector: Ints) -> Served:
    customers = np.bincount(sector[sector >= 0], connected.customers[sector >= 0], graph.count).astype(float)
    columns = {"customers": _counts(customers)} if connected.has_customers else {}
    is_source = _sources(wiring, connected, sector, graph.count)
    if not is_source.any():
        if connected.has_customers:
            task.feedback.warn(
                tr(
                    "The customers are not counted in the risk, since no source is known. Give --sources, or mark "
                    "components with the field is_source."
                )
            )
        return Served(customers, np.zeros(graph.count, dtype=bool), None, columns)
    supply = Supply(graph, is_source, customers)
    if not connected.has_customers:
        task.feedback.remark(tr("No customers are known, so lost supply is not counted. Give them with --loads."))
        return Served(customers, ~supply.is_fed, None, columns)
    outage = Outage(supply, _price(task, customers.sum()))
    return Served(customers, ~supply.is_fed, outage, columns | {"cust_cut": _counts(supply.cut)})


def _counts(customers: Floats) -> Array:
    """Whole numbers, unless a breaker has split a line's customers."""
    whole = np.round(customers)
    return whole.astype(int) if np.allclose(customers, whole, rtol=0, atol=1e-6) else customers


def _sources(wiring: Wiring, connected: Connections, sector: Ints, count: int) -> Mask:
    """A source with nothing but one breaker at it is in no sector. It feeds the one behind that breaker."""
    group = groups(len(wiring.owner), wiring.solid)
    is_outside = np.isin(group, group[connected.is_source]) & (sector < 0)
    fed = np.r_[sector[connected.is_source], sector[wiring.ends[::-1]][is_outside[wiring.ends]]]
    return np.isin(np.arange(count), fed)


def _price(task: Task, customers: float) -> float:
    prices, hours = replace(task.preferences.prices, in_use=(_PRICE,)), task.options["repair_h"]
    price = prices.amounts[_PRICE]
    task.feedback.remark(
        tr(
            "The network has {customers:,.0f} customers. Each who is cut off costs {price:,g} an hour, for {hours:g} "
            "hours. To change that, give customer_h=PRICE in --prices, or --repair-h.",
            customers=customers,
            price=price,
            hours=hours,
        )
    )
    rows = task.layers["components"]
    has_costs = (rows.is_stated("cost") | rows.is_stated("cost_km")).any()
    currency = prices.stated_currency
    if _PRICE in prices.assumed and (
        has_costs if currency is None else currency.upper() not in (DEFAULT_CURRENCY, "£")
    ):
        task.feedback.warn(
            tr(
                "Your costs are added to lost supply at a default price in pounds. Give yours in --prices, "
                "as customer_h=PRICE; or currency={currency} to accept it.",
                currency=DEFAULT_CURRENCY,
            )
        )
    return price * hours
