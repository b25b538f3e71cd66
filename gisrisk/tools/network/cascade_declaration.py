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
_COST = Field("cost", "Cost if it is lost", unit="money", high=1e15, rarely_zero=True, rule=_BY_KIND, main=True,
              aliases=("custo",))
_COST_KM = Field("cost_km", "Cost of a km", per=("km",), rarely_zero=True, unit="money", high=1e12,
                 help="In place of cost.")
_RATE = Field("rate_y", "Faults a year", per=("y",), rarely_zero=True, high=1e4, rule=_BY_KIND, main=True,
              results=(("own_idx", "fail_idx"), ("fail_idx", "health_idx"), ("risk", "vuln")),
              aliases=("failure_rate", "fault_rate"),
              help="In place of p_fault. A result of cable-risk, lightning-risk or line-reliability has it.")
_RATE_KM = Field("rate_km", "Faults a year for each km", per=("km", "y"), rarely_zero=True, high=1e3,
                 help="In place of rate_y.")
_NODE_FIELDS = (
    replace(shared.FROM_NODE, aliases=(*shared.FROM_NODE.aliases, "from_bus")),
    replace(shared.TO_NODE, aliases=(*shared.TO_NODE.aliases, "to_bus")),
)
_CUSTOMERS = Field("customers", "Customers connected to it", high=1e8,
                   aliases=("n_customers", "num_customers", "consumers", "clientes", "num_clientes", "consumidores",
                            "qtd_uc", "qtd_clientes"),
                   help="Its own, not those downstream.")
_COMPONENT_FIELDS = (
    replace(shared.ID, aliases=("component", "component_id", *shared.ID.aliases)),
    _COST,
    Field("p_fault", "Probability of a fault", rarely_zero=True, unit="fraction", high=1, rule="from rate_y", main=True,
          aliases=("p_failure", "p_falha")),
    _RATE,
    _COST_KM,
    _RATE_KM,
    Field("length_km", "Length", unit="km", high=1e4, needs_unit=True, aliases=("extensao", "comprimento"),
          help="Measured on any line."),
    Field("kind", "Kind", kind="text", rule="line if it has a length, else other", help="A row of the table kinds."),
    *_NODE_FIELDS,
    _CUSTOMERS,
    Field("is_source", "Is a source", kind="flag", aliases=("is_supply",), help="Supply enters the network here."),
)

_DEVICE_KIND = Field("kind", "Kind of device", kind="choice",
                     choices={
                         "breaker": ("cb", "circuit_breaker", "recloser", "fuse", "disjuntor", "religador", "fusivel"),
                         "switch": ("lbs", "ls", "ds", "disconnector", "isolator", "seccionador", "seccionadora",
                                    "chave", "solid"),
                     },
                     help="A closed switch never trips, so it is a solid link.")
_P_STUCK = Field("p_stuck", "Chance of failing to trip", rarely_zero=True, unit="fraction", high=1, default=0.02,
                 main=True, aliases=("stuck", "p_fail_trip"))
_OPEN_WORDS = ("open", "normally_open", "aberto", "aberta", "normalmente_aberto", "normalmente_aberta")
_CLOSED_WORDS = ("closed", "normally_closed", "fechado", "fechada", "normalmente_fechado", "normalmente_fechada")
_STATE_FIELDS = (
    Field("open", "Open", kind="flag", yes_no=(_OPEN_WORDS, _CLOSED_WORDS),
          aliases=("is_open", "normally_open", "aberto"),
          help="Empty is closed."),
    Field("closed", "Closed", kind="flag", yes_no=(_CLOSED_WORDS, _OPEN_WORDS), aliases=("is_closed", "fechado"),
          help="In place of open."),
)
_LINK_FIELDS = (
    replace(shared.ID, rule="its two ends", main=False, aliases=("link_id", "breaker_id", "breaker", "name")),
    Field("from_id", "From component", kind="text", names_asset=True, required=True, main=True,
          aliases=("from", "de", "origem")),
    Field("to_id", "To component", kind="text", names_asset=True, required=True, main=True,
          aliases=("to", "para", "destino")),
    replace(_P_STUCK, help="A link without it is solid, unless its kind is breaker."),
    *_STATE_FIELDS,
    _DEVICE_KIND,
)
_BREAKER_FIELDS = (
    replace(shared.ID, main=False, aliases=("breaker_id", "switch_id", *shared.ID.aliases)),
    _P_STUCK,
    *_STATE_FIELDS,
    replace(_DEVICE_KIND, default="breaker", hints=("tip",), aliases=("type", "tipo")),
    Field("line", "Its line", kind="text", names_asset=True, rule="the nearest", aliases=("line_id", "linha"),
          help="The id of the line that it is on. It is needed where three lines meet."),
    *_NODE_FIELDS,
)
_PLACE_FIELDS = (
    replace(shared.ID, main=False),
    shared.NODE,
    Field("component", "Its component", kind="text", names_asset=True, aliases=("component_id", "line", "line_id"),
          help="The id of one, in place of a node. With neither, the point must lie on a component."),
)
_COMPONENT_KINDS = Lookup(
    "kinds",
    help="What a component without a cost or a rate is given: so much, plus so much a km. All are our assumptions.",
    fields=(_COST, _COST_KM, _RATE, _RATE_KM),
    rows={
        "line": {"cost": 0, "cost_km": 150_000, "rate_y": 0, "rate_km": 0.03},
        "bus": {"cost": 50_000, "cost_km": 0, "rate_y": 0.002, "rate_km": 0},
        "trafo": {"cost": 1_000_000, "cost_km": 0, "rate_y": 0.015, "rate_km": 0},
        "other": {"cost": 100_000, "cost_km": 0, "rate_y": 0.01, "rate_km": 0},
    },
)
_LAYERS = (
    Layer(
        "components", "Components", geometry="any", role="rows", required=True, may_lack_place=True, pandapower=True,
        help="A layer, a table, or a pandapower network.",
        fields=_COMPONENT_FIELDS,
    ),
    Layer(
        "links", "Links", geometry="any", role="rows", may_lack_place=True,
        help="A table of which components are connected.",
        fields=_LINK_FIELDS,
    ),
    Layer(
        "breakers", "Breakers", geometry="point", role="rows", may_lack_place=True,
        help="In place of links: every switch, with its nodes or on its line.",
        fields=_BREAKER_FIELDS,
    ),
    Layer(
        "sources", "Sources", geometry="point", role="rows", may_lack_place=True,
        help="Where supply enters: points, or rows with a node or a component.",
        fields=_PLACE_FIELDS,
    ),
    Layer(
        "loads", "Loads", geometry="point", role="rows", may_lack_place=True,
        help="Customers, or transformers with their number. Placed as the sources are.",
        fields=(
            *_PLACE_FIELDS,
            replace(_CUSTOMERS, rule="1", help=""),
        ),
    ),
)

_OPTIONS = (
    Option("threshold", "Threshold H", kind="number", default=0, high=1e15, main=True,
           help="Count only accidents of at least this risk."),
    Option("years", "Period (years)", kind="number", default=1, low=0.001, high=100,
           help="Over which a rate becomes a probability."),
    Option("snap_m", "Tolerance (m)", kind="number", default=1, low=0.001, high=1000, main=True,
           help="How far apart ends may be, and a breaker from its line."),
    Option("top", "Accidents to list", kind="number", default=100, low=1, high=100_000, help="The largest."),
    Option("effort", "Effort on meshes", kind="number", default=4, low=0.001, high=1000,
           help="Millions of steps. More tightens the bound, at 100 MB each."),
    Option("rank_by", "Rank sectors by", kind="choice", default="r_total", choices=("r_total", "r_root"),
           help="r_total, the accidents that reach a sector; or r_root, those that start in it, which suits a radial "
                "feeder."),
    Option("repair_h", "Repair time (h)", kind="number", default=4, high=8760,
           help="For which customers are cut off. It is our assumption."),
    replace(PRICES_OPTION, main=False,
            help="In the money of your costs, as: customer_h=PRICE; currency=NAME. Without it, a customer's hour "
                 "without supply costs 27 pounds."),
    shared.PRESET,
    replace(EDITION, help="1 gives the numbers of the first release: no nodes, and no customers."),
)
_EDITION_1 = Edition(
    1, options={},
    later_fields=("components.from_node", "components.to_node", "components.customers", "components.is_source",
                  "breakers.from_node", "breakers.to_node"),
)

_SECTOR = Column("sector", "Sector", help="What stays connected when every breaker trips.")
_RISK_COLUMNS = (
    replace(shared.RANK, help="1 is the sector with the largest r_total, or r_root if --rank-by says so."),
    shared.CLASS,
    Column("r_root", "Root risk", unit="money", help="Of the accidents that start in the sector."),
    Column("r_total", "Total risk", unit="money", help="Of the accidents that reach it."),
    Column("r_external", "External risk", unit="money", help="The part of r_root in which a breaker sticks."),
    Column("err_root", "Bound on root risk", unit="money", help="r_root and r_external are at most this much too low."),
    Column("err_total", "Bound on total risk", unit="money", help="r_total is at most this much too low."),
    Column("cust_cut", "Customers cut off", unit="count", optional=True,
           help="All who lose supply when the sector trips, its own included."),
)
_OUTPUTS = (
    Output(
        "components", "Cascade risk", geometry="any", of="components",
        help="Your rows, each with the results of its sector. A line that a breaker splits has those of its worse "
             "part.",
        style="classes",
        columns=(_SECTOR, *_RISK_COLUMNS, *shared.AUDIT),
    ),
    Output(
        "sectors", "Sectors", geometry="any", hidden=True,
        help="One row a sector.",
        style="gisrisk.tools.network.styles.sectors",
        columns=(
            _SECTOR,
            Column("first_id", "First component"),
            Column("components", "Components", unit="count"),
            Column("breakers", "Breakers", unit="count"),
            Column("cost", "Cost", unit="money"),
            Column("p_fault", "Probability of a fault"),
            *_RISK_COLUMNS,
            Column("customers", "Its own customers", unit="count", optional=True),
            Column("colour", "Colour", help="A number that differs between neighbours."),
        ),
    ),
    Output(
        "breakers", "Breakers to improve", geometry="point",
        help="Each closed breaker.",
        style="classes",
        columns=(
            Column("id", "Breaker"),
            replace(shared.RANK, help="1 is the most worth improving."),
            shared.CLASS,
            Column("r_removed", "Risk that a perfect one removes", unit="money",
                   help="Of the sum of r_root, with no threshold."),
            Column("p_stuck", _P_STUCK.title),
            Column("from_id", "From component"),
            Column("to_id", "To component"),
            Column("sector_a", "From sector", shown_as="name"),
            Column("sector_b", "To sector", shown_as="name"),
            shared.NOTE,
        ),
    ),
    Output(
        "accidents", "Largest accidents", geometry="table",
        help="A fault, and the breakers that then stick.",
        columns=(
            replace(shared.RANK, help="1 is the largest."),
            Column("root", "Sector of the fault", shown_as="name"),
            Column("stuck", "Breakers that stick"),
            Column("lost", "Sectors lost"),
            Column("p", "Probability"),
            Column("cost", "Cost", unit="money", help="Of the equipment, and of any lost supply."),
            Column("risk", "Risk", unit="money"),
        ),
    ),
    Output(
        "fixes", "Places to check", geometry="point", hidden=True,
        help="Dangling ends, breakers that could not be placed, and parts with no source. Not from a table of links.",
        style="gisrisk.tools.network.styles.fixes",
        columns=(
            Column("kind", "Kind"),
            Column("id", "Line or breaker"),
            Column("cure", "What to do"),
        ),
    ),
    shared.INPUTS,
    Output(
        "loads", "Risk at the loads", geometry="point", of="loads",
        help="Your loads, each with the results of its sector.",
        style="classes",
        columns=(_SECTOR, *_RISK_COLUMNS, *shared.AUDIT),
    ),
)
# fmt: on

CASCADE_RISK = Tool(
    name="cascade-risk",
    title="Cascade risk",
    group=GROUP,
    help="Find which parts of a network carry the most risk from a fault that spreads past stuck breakers, and which "
    "breaker is most worth improving (Cordeiro et al. 2008). Give links as a table, or breakers with their nodes or as "
    "points on lines. With sources and customers, lost supply counts too.",
    function="gisrisk.tools.network.cascade_tool.cascade_risk",
    layers=_LAYERS,
    options=_OPTIONS,
    lookups=(_COMPONENT_KINDS,),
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

TOOLS = (CASCADE_RISK,)
