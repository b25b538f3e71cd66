"""The tool cascade-risk."""

import numpy as np
import pandas as pd

from gisrisk.catalog.errors import InputError
from gisrisk.catalog.language import tr, tr_count
from gisrisk.decision.preferences import Preferences
from gisrisk.inputs.feedback import Feedback
from gisrisk.inputs.frames import Frames
from gisrisk.inputs.rows import Rows
from gisrisk.tools.network import cascade_layers, fixes
from gisrisk.tools.network.accidents import Accidents, Outage, find_accidents
from gisrisk.tools.network.components import cost_and_p_fault
from gisrisk.tools.network.graphs import Graph
from gisrisk.tools.network.links import wiring_from_links
from gisrisk.tools.network.loads import connect_loads_and_sources
from gisrisk.tools.network.lost_supply import outage_risks
from gisrisk.tools.network.nodes import connects_by_nodes, wiring_from_nodes
from gisrisk.tools.network.outage_cost import cost_per_customer, find_supply
from gisrisk.tools.network.risks import Risks, equipment_risks
from gisrisk.tools.network.sectors import Sectors, find_sectors
from gisrisk.tools.network.snapping import wiring_from_map
from gisrisk.tools.network.wiring_checks import unfed_parts, wiring_doubts

_LOOSE_BOUND = 0.05  # Of r_total. A wider bound on it gets a warning.


def cascade_risk(
    components: Rows,
    links: Rows | None,
    breakers: Rows | None,
    sources: Rows | None,
    loads: Rows | None,
    kinds: pd.DataFrame,
    threshold: float,
    years: float,
    snap_m: float,
    top: float,
    effort: float,
    rank_by: str,
    repair_h: float,
    preferences: Preferences,
    feedback: Feedback,
) -> Frames:
    """Connect the components, group them into sectors, and follow a fault from each sector past stuck breakers.

    It stops at any row with a wrong value, since without that row its neighbours' risks would be wrong.
    """
    if links and breakers:
        raise InputError(tr("Give --links or --breakers, not both: each says how the components are connected."))
    layers = [layer for layer in (components, links, breakers, sources, loads) if layer]
    if any(layer.unsound and layer.unsound.length for layer in layers):
        return {}

    feedback.progress(0.0, tr("Finding the sectors"))
    if links:
        wiring = wiring_from_links(components, links)
    elif connects_by_nodes(components, breakers, feedback):
        wiring = wiring_from_nodes(components, breakers, snap_m, feedback)
    else:
        wiring = wiring_from_map(components, breakers, snap_m, feedback)
    if wiring is None:
        return {}
    connections = connect_loads_and_sources(wiring, components, sources, loads, snap_m)
    cost, p_fault = cost_and_p_fault(components, kinds, years, feedback)
    sectors = find_sectors(wiring, connections, cost, p_fault)
    is_split = np.bincount(sectors.members["component"], minlength=components.length) > 1
    components.note(is_split, tr("split by a breaker: see the sectors"))
    supply = find_supply(sectors, connections.has_customers, feedback)
    outage = None
    if supply and connections.has_customers:
        price = cost_per_customer(components, sectors.customers.sum(), preferences.prices, repair_h, feedback)
        outage = Outage(supply, price)

    feedback.progress(0.3, tr("Following the faults"))
    all_risks, accidents = _follow_faults(sectors, outage, threshold, int(top), 1e6 * effort, feedback)
    ranking = cascade_layers.sector_ranking(accidents.risks, rank_by, preferences)
    if connections.has_customers:
        ranking["customers"] = cascade_layers.customer_counts(sectors.customers)
    if outage:
        ranking["cust_cut"] = cascade_layers.customer_counts(outage.supply.cut)
    frames = {
        "components": cascade_layers.component_layer(ranking, sectors),
        "sectors": cascade_layers.sector_layer(ranking, sectors, wiring, components),
        "breakers": cascade_layers.breaker_layer(all_risks, sectors, wiring, components, preferences),
        "accidents": cascade_layers.accident_table(accidents.largest, sectors, wiring),
    }
    if loads:
        frames["loads"] = cascade_layers.load_layer(ranking, sectors, connections.load_pieces)

    unfed_places, unfed_doubts = unfed_parts(components, sectors, supply)
    doubts = [*wiring_doubts(wiring, connections, links, breakers), *unfed_doubts]
    is_bypassed = sectors.is_in_graph & (sectors.at_breakers[0] == sectors.at_breakers[1])
    has_bypass = not links and is_bypassed.any()  # In a table of links it is taken to be meant.
    is_in_doubt = bool(doubts or has_bypass or any(layer.rejected for layer in layers))
    feedback.remark(_summary(sectors.graph, accidents.risks, is_in_doubt=is_in_doubt))
    if not sectors.is_in_graph.any():
        cure = tr("Does the table have the column p_stuck?") if links else tr("Give them with --breakers.")
        feedback.warn(tr("The network has no breaker, so a fault takes all that is connected.") + " " + cure)
    _warn_of_cut_search(components, frames["components"], accidents, feedback)
    for doubt in doubts:
        feedback.warn(doubt)
    if wiring.fixes is not None:
        bypassed = fixes.of_switches(fixes.BYPASSED, wiring.breakers[is_bypassed])
        places = pd.concat([bypassed, unfed_places, wiring.fixes])
        frames["fixes"] = cascade_layers.on_map(places, components)
        if len(places):
            feedback.warn(fixes.warning(places))
    return frames


def _follow_faults(
    sectors: Sectors, outage: Outage | None, threshold: float, top: int, work: float, feedback: Feedback
) -> tuple[Risks, Accidents]:
    """The risks of all accidents, and the accidents that reach the threshold."""
    cost = sectors.cost
    if outage:
        # Customers whom no source feeds count only when their own sector trips, as its equipment does.
        cost = cost + outage.price * sectors.customers * ~outage.supply.is_fed
    risks = equipment_risks(sectors.graph, sectors.p_fault, cost, work)
    if outage:
        in_customers = outage_risks(sectors.graph, outage.supply, sectors.p_fault, work)
        risks = Risks(*(money + outage.price * customers for money, customers in zip(risks, in_customers, strict=True)))
        if risks.root.sum():
            share = outage.price * in_customers.root.sum() / risks.root.sum()
            feedback.remark(
                tr("Lost supply is {share:.0%} of the network's risk, and the rest is equipment.", share=share)
            )
    return risks, find_accidents(sectors.graph, sectors.p_fault, cost, risks, threshold, top, work, outage)


def _summary(graph: Graph, risks: Risks, *, is_in_doubt: bool) -> str:
    size = tr(
        "{sectors} in {parts}, with {breakers} between them.",
        sectors=tr_count("{count:,} sector", "{count:,} sectors", graph.count),
        parts=tr_count("{count:,} separate part", "{count:,} separate parts", graph.island.max() + 1),
        breakers=tr_count("{count:,} breaker", "{count:,} breakers", len(graph.p_stuck)),
    )
    risk = risks.root.sum()
    error = risks.root_error.sum()
    if is_in_doubt:
        total = tr(
            "Their risk adds up to {risk:,.6g}, if the network was read rightly, which the warnings put in doubt.",
            risk=risk,
        )
    elif error <= 1e-12 * risk:
        total = tr("Their risk adds up to {risk:,.6g}, which is exact.", risk=risk)
    else:
        total = tr(
            "Their risk adds up to {risk:,.6g}, and the cases that were cut off add at most {error:,.3g}.",
            risk=risk,
            error=error,
        )
    return f"{size} {total}"


def _warn_of_cut_search(components: Rows, results: pd.DataFrame, accidents: Accidents, feedback: Feedback) -> None:
    is_loose = accidents.risks.total_error > _LOOSE_BOUND * accidents.risks.total
    if is_loose.any():
        rows = results.index[is_loose[results["sector"] - 1]]
        components.note(np.isin(np.arange(components.length), rows), tr("its risk may be much higher: see err_total"))
        feedback.warn(
            tr_count(
                "In {count:,} sector the true r_total may be over {share:.0%} higher, since too many cases "
                "were cut off. Do not rely on their ranks: see err_total, and give a larger --effort.",
                "In {count:,} sectors the true r_total may be over {share:.0%} higher, since too many cases "
                "were cut off. Do not rely on their ranks: see err_total, and give a larger --effort.",
                int(is_loose.sum()),
                share=_LOOSE_BOUND,
            )
        )
    if accidents.missed:
        feedback.warn(
            tr(
                "Accidents of up to {risk:,.3g} may be missing from the list. Give a larger --effort.",
                risk=accidents.missed,
            )
        )
