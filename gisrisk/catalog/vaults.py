"""The declaration of ``vault-risk``."""

from dataclasses import replace

from . import shared
from .declarations import Column, Dimension, Field, Layer, Lookup, Option, Output, Tool
from .vault_fields import EVENT_FIELDS, LANE_CAP, LANE_M, LANES, PED_PER_H, VAULT_FIELDS, VEH_PER_H, WALK_M

# The weights and the human curve are from Garcez (2013); the other curves' parameters are our assumptions.
DIMENSIONS = (
    Dimension("human", "people", "injuries", 0.3386, {"shape": "power", "worst": 3, "exponent": 1.2}),
    Dimension("money", "money", "money", 0.4423, {"shape": "decay", "half": 1_000_000}),
    Dimension("outage", "outage", "h", 0.0944, {"shape": "decay", "half": 8}),
    Dimension("traffic", "traffic", "vehicle-hours", 0.1247, {"shape": "decay", "half": 1000}),
)


def _flows(people: float, vehicles: float, capacity: float) -> "dict[str, float]":
    return {"ped_per_h": people, "veh_lane_h": vehicles, "lane_cap": capacity}


def _walkway(people: float) -> "dict[str, float]":
    return {"ped_per_h": people, "lanes": 0}


STREET_CLASSES = Lookup(
    "street_classes",
    "Flows by class of street, all of them our assumptions. Vehicles are given for one lane, so that a narrow "
    "street is never jammed before anything has happened. A class that ends in _link counts as its parent. "
    "Lanes of 0 mark a way without traffic, whatever its own tag says.",
    (PED_PER_H, Field("veh_lane_h", "Vehicles on one lane", unit="/h", high=5000), LANE_CAP, LANES),
    {
        "motorway": _flows(10, 1200, 1800),
        "trunk": _flows(180, 800, 1200),
        "primary": _flows(900, 550, 900),
        "secondary": _flows(600, 400, 750),
        "tertiary": _flows(360, 250, 600),
        "unclassified": _flows(240, 120, 500),
        "road": _flows(240, 120, 500),
        "busway": _flows(360, 40, 200),
        "residential": _flows(180, 80, 500),
        "living_street": _flows(180, 20, 300),
        "service": _flows(60, 15, 300),
        "construction": _flows(60, 15, 300),
        "track": _flows(10, 2, 200),
        "pedestrian": _walkway(1500),
        "platform": _walkway(600),
        "footway": _walkway(360),
        "steps": _walkway(180),
        "cycleway": _walkway(180),
        "path": _walkway(60),
        "trail": _walkway(60),
        "bridleway": _walkway(10),
    },
)

STREETS = Layer(
    "streets",
    "Streets",
    "line",
    "Centrelines. OpenStreetMap tags are understood as they are.",
    (
        Field(
            "highway",
            "Class of street",
            "text",
            aliases=("fclass", "road_class", "street_class", "hierarquia", "class", "classe"),
            help="A row of the table street_classes.",
            main=True,
        ),
        Field("name", "Street name", "text", aliases=("street", "street_name", "nome", "logradouro")),
        Field("width_m", "Width of the roadway", unit="m", low=0.3, high=80, aliases=("width", "largura")),
        Field("tunnel", "In a tunnel", "flag", aliases=("tunel",), help="Such a street is ignored."),
        Field("bridge", "On a bridge", "flag", aliases=("ponte",), help="Such a street is ignored."),
        *(replace(field, default=None) for field in (LANES, LANE_M, WALK_M, PED_PER_H, VEH_PER_H, LANE_CAP)),
    ),
)

EVENTS = Layer(
    "events",
    "Past events",
    "point",
    "One row an incident: points, or rows with a vault's id. They give each vault its p_event.",
    EVENT_FIELDS,
    role="rows",
    may_lack_place=True,
)
EVENT_M = Option(
    "event_m", "Reach of an event (m)", "number", "How far it may lie from its asset.", default=25, low=0.01, high=5000
)
MATCHED = Output(
    "events",
    "Matched events",
    "table",
    "Your events, with what was made of each.",
    (
        Column("on_asset", "Asset id"),
        Column("away_m", "Distance from it", "m", "Where the event has a place within reach of it."),
        Column("counted", "Counted"),
        *shared.AUDIT[1:],
    ),
    of="events",
)

OPTIONS = (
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
        default="queue",
        choices=("queue", "free"),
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
    Column("near_st", "Nearest street", help="The name of the street that gave the context."),
    Column("flash_m", "Flash boundary", "m", "Distance from the arc at which the energy is 5 J/cm2."),
    Column("r_cover_m", "Cover zone radius", "m"),
    Column("r_burn_m", "Burn zone radius", "m", "0 where the flash does not reach the surface."),
    Column("a_cover_m2", "Cover zone, walkable", "m2", "The part of the zone where people walk, less the cover."),
    Column("a_burn_m2", "Burn zone, walkable", "m2", "The part of the zone where people walk, less the cover."),
    Column("injuries", "Injuries per event", "people", "The mean over the event tree."),
    Column("cost", "Cost per event", "money"),
    Column("delay_vh", "Traffic delay per event", "vehicle-hours", "Over 24 hours; the mean over the event tree."),
    Column("queue_veh", "Mean queue", "vehicles", "While there is a queue; the mean over the event tree."),
    Column("log_events", "Past events", "count", "At this vault, where its p_event rests on them.", optional=True),
    Column("log_end", "Last day of the log", help="Where p_event rests on a log with a known end.", optional=True),
)

VAULT_RISK = Tool(
    name="vault-risk",
    title="Vault risk",
    group="Underground vaults",
    help="Rank underground vaults by the expected loss from an arc that throws the cover: injuries, money, outage "
    "and traffic (Garcez 2013). Points are enough to start with; what you do not give is assumed, and counted. "
    "This is a ranking, not an arc-flash study for choosing protective equipment.",
    function="gisrisk.vaults.tool.vault_risk",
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
        Layer("sidewalks", "Sidewalks", "polygon", "Where people walk. Without it, a straight street is assumed."),
        Layer("people", "People", "raster", "Population. It scales each street's pedestrians by local density."),
        EVENTS,
    ),
    options=(*OPTIONS, *shared.SCORING),
    dimensions=DIMENSIONS,
    lookups=(STREET_CLASSES,),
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
                Column("kind", "Hazard", help="cover, burn, or fire where gas can burn above ground."),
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
    ),
)
