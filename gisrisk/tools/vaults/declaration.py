"""The declaration of ``vault-risk``."""

from dataclasses import replace

from ...catalog import (
    Column,
    Dimension,
    Edition,
    Extract,
    Layer,
    Noun,
    Option,
    Output,
    ReportLayout,
    Sample,
    Tool,
    shared,
)
from ...catalog.editions import EDITION, EDITION_COLUMN
from ...catalog.event_log import EVENT_M, MATCHED
from ...catalog.language import translatable
from ...catalog.prices import INJURY, MONEY, PRICES_OPTION, YEARLY
from ...catalog.shared import OSM
from .context_layers import BUSY_PLACES, COUNTS, PLACE_REACH_M, PLACES, STREET_CLASSES, STREET_MAP_M, STREETS
from .fields import CONDITION, CUSTOMERS, EVENT_FIELDS, TOP_TO_ASK, VAULT_FIELDS

# The weights and the shapes of the curves are from Garcez (2013).
# fmt: off
DIMENSIONS = (
    Dimension("human", "people", "injuries", 0.3386, {"shape": "power", "worst": 3, "exponent": 1.2}, price=INJURY),
    Dimension("money", "money", "money", 0.4423, {"shape": "decay"}, price=MONEY),
    Dimension("outage", "outage", "h", 0.0944, {"shape": "decay"},
              price="customer_h", priced_as="customer-hours of outage", priced_units=CUSTOMERS),
    Dimension("traffic", "traffic", "vehicle-hours", 0.1247, {"shape": "decay"},
              price="vehicle_h", priced_as="vehicle-hours of delay"),
)

EDITION_1 = Edition(
    1,
    options={"crowd": "queue", "street_rule": "nearest"},
    defaults={"vaults.pos_m": 0, "vaults.hurt_veh": 0},
    later_fields=("vaults.pos_m", "vaults.veh_ms", "vaults.hurt_veh", "vaults.customers",
                  *(f"vaults.{spec.name}" for spec in CONDITION), "streets.oneway", "events.kind"),
    curves={"money": {"shape": "decay", "half": 1_000_000}, "outage": {"shape": "decay", "half": 8},
            "traffic": {"shape": "decay", "half": 1000}},
)
# fmt: on

EVENTS = Layer(
    "events",
    "Past events",
    "point",
    "One row an incident: points, or rows with a vault's id. They give each vault its p_event.",
    EVENT_FIELDS,
    role="rows",
    may_lack_place=True,
)

OPTIONS = (
    OSM,
    PRICES_OPTION,
    EDITION,
    Option(
        "arc_model",
        "Arc-flash model",
        "choice",
        "IEEE 1584-2002, IEEE 1584-2018, or Lee's theory. Above 15 kV it is always Lee's.",
        default="ieee2002",
        choices=("ieee2002", "ieee2018", "lee"),
    ),
    Option(
        "crowd",
        "Crowd model",
        "choice",
        "People in a zone form an M/M/s queue, or flow freely (Poisson).",
        default="free",
        choices=("queue", "free"),
    ),
    Option(
        "street_rule",
        "Which line is the street",
        "choice",
        "The nearest of any kind; or the road that a zone can reach, even where a footway is nearer.",
        default="road",
        choices=("nearest", "road"),
    ),
    Option(
        "reach_m",
        "Reach for streets (m)",
        "number",
        "A vault takes its context from the nearest centreline within this distance.",
        default=30,
        low=1,
        high=500,
    ),
    Option(
        "ped_level",
        "Level of pedestrian flows",
        "number",
        "The factor of the formula for places. It was 20 to 38 in four cities. Counts take its place.",
        default=30,
        low=0.01,
        high=10_000,
    ),
    shared.PEOPLE_PER,
    Option(
        "people_km2",
        "Usual density (people per km2)",
        "number",
        "The density at which a street has its class's pedestrian flow.",
        default=10_000,
        low=1,
        high=1_000_000,
    ),
    Option("start", "Start of the log of events", "date", "Without it, the start of the first event's month."),
    Option("end", "End of the log of events", "date", "Without it, the end of the last event's month."),
    Option("years", "Years in the log", "number", "In place of a start, as for undated events.", low=0.1, high=100),
    EVENT_M,
    shared.DATE_ORDER,
)

RESULTS = (
    Column(
        "near_st", "Nearest street", help="The street that gave the context; if it has no name, the nearest that has."
    ),
    Column("flash_m", "Flash boundary", "m", "Distance from the arc at which the energy is 5 J/cm2."),
    Column("r_cover_m", "Cover zone radius", "m"),
    Column("r_burn_m", "Burn zone radius", "m", "0 where the flash does not reach the surface."),
    Column("a_cover_m2", "Cover zone, walkable", "m2", "The part of the zone where people walk, less the cover."),
    Column("a_burn_m2", "Burn zone, walkable", "m2", "The part of the zone where people walk, less the cover."),
    Column("injuries", "Injuries per event", "people", "The mean over the event tree and the doubt in position."),
    Column("cost", "Cost per event", "money"),
    Column("delay_vh", "Traffic delay per event", "vehicle-hours", "Over 24 hours; the mean over the event tree."),
    Column("queue_veh", "Mean queue", "vehicles", "While there is a queue; the mean over the event tree."),
    Column("log_events", "Past events", "count", "At this vault, where its p_event rests on them.", optional=True),
    Column("log_end", "Last day of the log", help="Where p_event rests on a log with a known end.", optional=True),
    Column("health_idx", "Health index", help="From age and condition: 0.5 is new, 10 the worst.", optional=True),
    *YEARLY,
    EDITION_COLUMN,
)

MANY_VAULTS = 5000
HOTSPOTS = Output(
    "hotspots",
    "Where risk gathers",
    "polygon",
    f"From {MANY_VAULTS:,} vaults on: their sums over square cells, which the map shows at the scale of a city.",
    (
        *(replace(column, help="", optional=False) for column in YEARLY),
        Column("vaults", "Vaults", "count"),
        Column("side_m", "Side of the cell", "m"),
    ),
    style="gisrisk.tools.vaults.styles.hotspots",
    overview=True,
    backdrop=True,
)
TO_ASK = Output(
    "to_ask",
    "What to find out next",
    "table",
    f"For the {TOP_TO_ASK} worst vaults and each value assumed for them: the rank if that value were low, or high.",
    (
        shared.ROW,
        shared.ASSET,
        shared.RANK,
        Column("field", "Field"),
        Column("assumed", "Value assumed"),
        Column("low", "A low value"),
        Column("high", "A high value"),
        Column("rank_low", "Rank at the low value"),
        Column("rank_high", "Rank at the high value"),
        Column("loss_ratio", "Ratio of the two losses", help="The greater over the lesser. Ask for the largest first."),
    ),
    backdrop=True,
)

VAULT_RISK = Tool(
    name="vault-risk",
    title="Vault risk",
    group=translatable("Underground vaults"),
    help="Rank underground vaults by the expected loss from an arc that throws the cover: injuries, money, outage "
    "and traffic (Garcez 2013). Points and an OpenStreetMap extract are enough to start with; what you do not give "
    "is assumed, and counted. "
    "This is a ranking, not an arc-flash study for choosing protective equipment.",
    function="gisrisk.tools.vaults.tool.vault_risk",
    simulation="gisrisk.tools.vaults.simulation.vault_model",
    model_name="vaults",
    outside_model=(shared.PRESET.name,),
    extract=Extract(STREET_MAP_M, PLACE_REACH_M, BUSY_PLACES, also_around=COUNTS.name),
    layers=(
        Layer(
            "vaults",
            "Vaults",
            "point",
            "Points, polygons or a table, one row a vault.",
            VAULT_FIELDS,
            role="rows",
            required=True,
        ),
        STREETS,
        Layer(
            "sidewalks",
            "Sidewalks",
            "polygon",
            "Where people walk. Without it, a straight street is assumed.",
            main=False,
        ),
        Layer(
            "people", "People", "raster", "Population. Without places, it scales each street's pedestrians.", main=False
        ),
        replace(EVENTS, main=False),
        PLACES,
        COUNTS,
    ),
    options=(*OPTIONS, replace(shared.PRESET, main=False)),
    dimensions=DIMENSIONS,
    lookups=(STREET_CLASSES,),
    editions=(EDITION_1,),
    has_prices=True,
    outputs=(
        Output(
            "vaults",
            "Vault risk",
            "point",
            "Your vaults, ranked.",
            (*shared.ranking_columns(DIMENSIONS), *RESULTS, *shared.AUDIT),
            style="classes",
            of="vaults",
        ),
        Output(
            "zones",
            "Hazard zones",
            "polygon",
            "A disc for each hazard of each vault, in true metres.",
            (
                shared.ROW,
                shared.ASSET,
                Column("kind", "Kind of hazard", help="cover, burn, or fire where gas can burn above ground."),
                Column("radius_m", "Radius", "m"),
                Column("walk_m2", "Walkable area", "m2"),
                shared.RANK,
                shared.CLASS,
                shared.LOSS,
            ),
            style="zones",
        ),
        MATCHED,
        shared.INPUTS,
        Output(
            "street_map",
            "Street map",
            "line",
            "The streets around the vaults, for the map and the report.",
            (Column("name", "Street name"), Column("kind", "Kind", help="road, or path where there are no lanes.")),
            style="gisrisk.tools.vaults.styles.streets",
            backdrop=True,
        ),
        HOTSPOTS,
        TO_ASK,
    ),
    report=ReportLayout(
        ranked={"vaults": Noun("vault", "vaults")},
        columns=("near_st", "inj_yr", "money_yr", "loss", "why"),
        tables=(),
    ),
    sample=Sample(
        name="vaults",
        title="Vaults in Helsinki",
        credit="Streets, places and manhole positions © OpenStreetMap contributors (ODbL). All else is simulated.",
        layers={
            "vaults": "helsinki.gpkg::vaults",
            "streets": "helsinki.gpkg::streets",
            "places": "helsinki.gpkg::places",
        },
        options={"prices": "currency=GBP"},
        picture="gisrisk.tools.vaults.sample.picture",
        table="gisrisk.tools.vaults.sample.table",
    ),
)

TOOLS = (VAULT_RISK,)
