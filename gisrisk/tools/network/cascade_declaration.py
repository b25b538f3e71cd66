"""The declaration of ``cascade-risk``."""

from dataclasses import replace

from ...catalog import (
    Column,
    Edition,
    Field,
    Layer,
    Lookup,
    Noun,
    Option,
    Output,
    ReportLayout,
    ReportTable,
    Sample,
    Tool,
    shared,
)
from ...catalog.editions import EDITION
from ...catalog.language import translatable
from ...catalog.prices import PRICES_OPTION

GROUP = translatable("Networks")
_BY_KIND = "from the table kinds"

# fmt: off
_COST = Field("cost", "Cost if it is lost", rarely_zero=True, unit="money", high=1e15, rule=_BY_KIND,
              aliases=("custo",), main=True)
_COST_KM = Field("cost_km", "Cost of a km", per=("km",), rarely_zero=True, unit="money", high=1e12,
                 help="In place of cost.")
_RATE = Field("rate_y", "Faults a year", per=("y",), rarely_zero=True, high=1e4, rule=_BY_KIND,
              aliases=("failure_rate", "fault_rate"), main=True,
              help="In place of p_fault. A result of cable-risk, lightning-risk or line-reliability has it.",
              results=(("own_idx", "fail_idx"), ("fail_idx", "health_idx"), ("risk", "vuln")))
_RATE_KM = Field("rate_km", "Faults a year for each km", per=("km", "y"), rarely_zero=True, high=1e3,
                 help="In place of rate_y.")
_NODES = (replace(shared.FROM_NODE, aliases=(*shared.FROM_NODE.aliases, "from_bus")),
          replace(shared.TO_NODE, aliases=(*shared.TO_NODE.aliases, "to_bus")))
_CUSTOMERS = Field("customers", "Customers connected to it", high=1e8, help="Its own, not those downstream.",
                   aliases=("n_customers", "num_customers", "consumers", "clientes", "num_clientes", "consumidores",
                            "qtd_uc", "qtd_clientes"))
_COMPONENT = (
    replace(shared.ID, aliases=("component", "component_id", *shared.ID.aliases)),
    _COST,
    Field("p_fault", "Probability of a fault", rarely_zero=True, unit="fraction", high=1, rule="from rate_y", main=True,
          aliases=("p_failure", "p_falha")),
    _RATE, _COST_KM, _RATE_KM,
    Field("length_km", "Length", unit="km", high=1e4, aliases=("extensao", "comprimento"), needs_unit=True,
          help="Measured on any line."),
    Field("kind", "Kind", "text", rule="line if it has a length, else other", help="A row of the table kinds."),
    *_NODES, _CUSTOMERS,
    Field("is_source", "Is a source", "flag", aliases=("is_supply",), help="Supply enters the network here."),
)

_KIND = Field("kind", "Kind of device", "choice", help="A closed switch never trips, so it is a solid link.", choices={
    "breaker": ("cb", "circuit_breaker", "recloser", "fuse", "disjuntor", "religador", "fusivel"),
    "switch": ("lbs", "ls", "ds", "disconnector", "isolator", "seccionador", "seccionadora", "chave", "solid"),
})
_STUCK = Field("p_stuck", "Chance of failing to trip", rarely_zero=True, unit="fraction", high=1, default=0.02,
               main=True,
               aliases=("stuck", "p_fail_trip"))
_OPEN = ("open", "normally_open", "aberto", "aberta", "normalmente_aberto", "normalmente_aberta")
_CLOSED = ("closed", "normally_closed", "fechado", "fechada", "normalmente_fechado", "normalmente_fechada")
_STATE = (
    Field("open", "Open", "flag", yes_no=(_OPEN, _CLOSED), aliases=("is_open", "normally_open", "aberto"),
          help="Empty is closed."),
    Field("closed", "Closed", "flag", yes_no=(_CLOSED, _OPEN), aliases=("is_closed", "fechado"),
          help="In place of open."),
)
_LINK = (
    replace(shared.ID, aliases=("link_id", "breaker_id", "breaker", "name"), rule="its two ends", main=False),
    Field("from_id", "From component", "text", names_asset=True, aliases=("from", "de", "origem"), required=True,
          main=True),
    Field("to_id", "To component", "text", names_asset=True, aliases=("to", "para", "destino"), required=True,
          main=True),
    replace(_STUCK, help="A link without it is solid, unless its kind is breaker."),
    *_STATE, _KIND,
)
_BREAKER = (
    replace(shared.ID, aliases=("breaker_id", "switch_id", *shared.ID.aliases), main=False),
    _STUCK, *_STATE,
    replace(_KIND, default="breaker", aliases=("type", "tipo"), hints=("tip",)),
    Field("line", "Its line", "text", names_asset=True, rule="the nearest", aliases=("line_id", "linha"),
          help="The id of the line that it is on. It is needed where three lines meet."),
    *_NODES,
)
_PLACED = (
    replace(shared.ID, main=False), shared.NODE,
    Field("component", "Its component", "text", names_asset=True, aliases=("component_id", "line", "line_id"),
          help="The id of one, in place of a node. With neither, the point must lie on a component."),
)
_KINDS = Lookup(
    "kinds",
    "What a component without a cost or a rate is given: so much, plus so much a km. All are our assumptions.",
    (_COST, _COST_KM, _RATE, _RATE_KM),
    {
        "line": {"cost": 0, "cost_km": 150_000, "rate_y": 0, "rate_km": 0.03},
        "bus": {"cost": 50_000, "cost_km": 0, "rate_y": 0.002, "rate_km": 0},
        "trafo": {"cost": 1_000_000, "cost_km": 0, "rate_y": 0.015, "rate_km": 0},
        "other": {"cost": 100_000, "cost_km": 0, "rate_y": 0.01, "rate_km": 0},
    },
)

_OPTIONS = (
    Option("threshold", "Threshold H", "number", "Count only accidents of at least this risk.", default=0, high=1e15,
           main=True),
    Option("years", "Period (years)", "number", "Over which a rate becomes a probability.", default=1, low=0.001,
           high=100),
    Option("snap_m", "Tolerance (m)", "number", "How far apart ends may be, and a breaker from its line.", default=1,
           low=0.001, high=1000, main=True),
    Option("top", "Accidents to list", "number", "The largest.", default=100, low=1, high=100_000),
    Option("effort", "Effort on meshes", "number", "Millions of steps. More tightens the bound, at 100 MB each.",
           default=4, low=0.001, high=1000),
    Option("rank_by", "Rank sectors by", "choice", "r_total, the accidents that reach a sector; or r_root, those that "
           "start in it, which suits a radial feeder.", default="r_total", choices=("r_total", "r_root")),
    Option("repair_h", "Repair time (h)", "number", "For which customers are cut off. It is our assumption.",
           default=4, high=8760),
    replace(PRICES_OPTION, main=False, help="In the money of your costs, as: customer_h=PRICE; currency=NAME. Without "
            "it, a customer's hour without supply costs 27 pounds."),
    shared.PRESET, replace(EDITION, help="1 gives the numbers of the first release: no nodes, and no customers."),
)
_EDITION_1 = Edition(1, options={}, defaults={}, curves={}, later_fields=(
    "components.from_node", "components.to_node", "components.customers", "components.is_source",
    "breakers.from_node", "breakers.to_node"))

_SECTOR = Column("sector", "Sector", help="What stays connected when every breaker trips.")
_RISKS = (
    replace(shared.RANK, help="1 is the sector with the largest r_total, or r_root if --rank-by says so."),
    shared.CLASS,
    Column("r_root", "Root risk", "money", "Of the accidents that start in the sector."),
    Column("r_total", "Total risk", "money", "Of the accidents that reach it."),
    Column("r_external", "External risk", "money", "The part of r_root in which a breaker sticks."),
    Column("err_root", "Bound on root risk", "money", "r_root and r_external are at most this much too low."),
    Column("err_total", "Bound on total risk", "money", "r_total is at most this much too low."),
    Column("cust_cut", "Customers cut off", "count", "All who lose supply when the sector trips, its own included.",
           optional=True),
)
_OUTPUTS = (
    Output("components", "Cascade risk", "any", "Your rows, each with the results of its sector. A line that a breaker "
           "splits has those of its worse part.", (_SECTOR, *_RISKS, *shared.AUDIT), style="classes", of="components"),
    Output("sectors", "Sectors", "any", "One row a sector.",
           (_SECTOR, Column("first_id", "First component"), Column("components", "Components", "count"),
            Column("breakers", "Breakers", "count"), Column("cost", "Cost", "money"),
            Column("p_fault", "Probability of a fault"), *_RISKS,
            Column("customers", "Its own customers", "count", optional=True),
            Column("colour", "Colour", help="A number that differs between neighbours.")),
           style="gisrisk.tools.network.styles.sectors", hidden=True),
    Output("breakers", "Breakers to improve", "point", "Each closed breaker.",
           (Column("id", "Breaker"), replace(shared.RANK, help="1 is the most worth improving."), shared.CLASS,
            Column("r_removed", "Risk that a perfect one removes", "money", "Of the sum of r_root, with no threshold."),
            Column("p_stuck", _STUCK.title), Column("from_id", "From component"), Column("to_id", "To component"),
            Column("sector_a", "From sector", shown_as="name"), Column("sector_b", "To sector", shown_as="name"),
            shared.NOTE), style="classes"),
    Output("accidents", "Largest accidents", "table", "A fault, and the breakers that then stick.",
           (replace(shared.RANK, help="1 is the largest."), Column("root", "Sector of the fault", shown_as="name"),
            Column("stuck", "Breakers that stick"), Column("lost", "Sectors lost"), Column("p", "Probability"),
            Column("cost", "Cost", "money", "Of the equipment, and of any lost supply."),
            Column("risk", "Risk", "money"))),
    Output("fixes", "Places to check", "point", "Dangling ends, breakers that could not be placed, and parts with no "
           "source. Not from a table of links.",
           (Column("kind", "Kind"), Column("id", "Line or breaker"), Column("cure", "What to do")),
           style="gisrisk.tools.network.styles.fixes", hidden=True),
    shared.INPUTS,
    Output("loads", "Risk at the loads", "point", "Your loads, each with the results of its sector.",
           (_SECTOR, *_RISKS, *shared.AUDIT), style="classes", of="loads"),
)

CASCADE_RISK = Tool(
    name="cascade-risk",
    title="Cascade risk",
    group=GROUP,
    help="Find which parts of a network carry the most risk from a fault that spreads past stuck breakers, and which "
    "breaker is most worth improving (Cordeiro et al. 2008). Give links as a table, or breakers with their nodes or as "
    "points on lines. With sources and customers, lost supply counts too.",
    function="gisrisk.tools.network.cascade_tool.cascade_risk",
    layers=(
        Layer("components", "Components", "any", "A layer, a table, or a pandapower network.", _COMPONENT, role="rows",
              required=True, may_lack_place=True, pandapower=True),
        Layer("links", "Links", "any", "A table of which components are connected.", _LINK, role="rows",
              may_lack_place=True),
        Layer("breakers", "Breakers", "point", "In place of links: every switch, with its nodes or on its line.",
              _BREAKER, role="rows", may_lack_place=True),
        Layer("sources", "Sources", "point", "Where supply enters: points, or rows with a node or a component.",
              _PLACED, role="rows", may_lack_place=True),
        Layer("loads", "Loads", "point", "Customers, or transformers with their number. Placed as the sources are.",
              (*_PLACED, replace(_CUSTOMERS, rule="1", help="")), role="rows", may_lack_place=True),
    ),
    options=_OPTIONS,
    lookups=(_KINDS,),
    outputs=_OUTPUTS,
    sheets=("links",),
    editions=(_EDITION_1,),
    report=ReportLayout(
        ranked={"sectors": Noun("sector", "sectors"), "components": Noun("component", "components")},
        ranked_by=("r_total",),
        columns=("first_id", "class", "components", "cust_cut", "r_total", "r_root", "r_external"),
        tables=(
            ReportTable("breakers", ("rank", "id", "r_removed", "p_stuck", "from_id", "to_id", "sector_a", "sector_b")),
            ReportTable("accidents"),
            ReportTable("fixes"),
        ),
        findings="gisrisk.tools.network.cascade_report.findings",
        charts="gisrisk.tools.network.cascade_report.charts",
        member_column="sector",
    ),
    sample=Sample(
        name="network",
        title="Cascades in the Upper Rhine",
        credit="Network from pandapower's mv_oberrhein (BSD-3-Clause). Reclosers, costs and probabilities are "
        "simulated.",
        layers={"components": "network/oberrhein_lines.geojson", "breakers": "network/oberrhein_breakers.geojson"},
        picture="gisrisk.tools.network.sample.cascade_picture",
        table="gisrisk.tools.network.sample.cascade_table",
    ),
)
# fmt: on

TOOLS = (CASCADE_RISK,)
