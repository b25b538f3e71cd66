"""The layers that tell what is around a vault."""

from dataclasses import replace

from ...catalog import Field, Layer, Lookup
from .fields import LANE_CAP, LANE_M, LANES, PED_PER_H, VEH_PER_H, WALK_M


def _flows(people: float, vehicles: float, capacity: float) -> dict[str, float]:
    return {"ped_per_h": people, "veh_lane_h": vehicles, "lane_cap": capacity}


def _walkway(people: float) -> dict[str, float]:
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
        ),
        Field("name", "Street name", "text", aliases=("street", "street_name", "nome", "logradouro")),
        Field("width_m", "Width of the roadway", unit="m", low=0.3, high=80, aliases=("width", "largura")),
        Field("oneway", "One-way", "text", aliases=("one_way", "mao_unica"), help="yes, or as Geofabrik writes it."),
        Field("tunnel", "In a tunnel", "flag", aliases=("tunel",), help="Such a street is ignored."),
        Field("bridge", "On a bridge", "flag", aliases=("ponte",), help="Such a street is ignored."),
        *(replace(field, default=None) for field in (LANES, LANE_M, WALK_M, PED_PER_H, VEH_PER_H, LANE_CAP)),
    ),
)

BUSY_PLACES = ("restaurant", "cafe", "fast_food", "bar", "pub", "bank", "pharmacy", "ice_cream", "food_court")
PLACE_SCALES_M = (100.0, 400.0)
"""A place's pull on walkers falls by e over each of these distances."""
PLACE_CUTOFF = 4.0
"""It ends at this many of them."""
PLACE_REACH_M = PLACE_CUTOFF * max(PLACE_SCALES_M)
STREET_MAP_M = 300.0
"""The streets within this distance of a vault are kept with the result."""

PLACES = Layer(
    "places",
    "Places to eat, drink and bank",
    "point",
    "Points or polygons. They tell how many people walk past each vault.",
    (
        Field(
            "amenity",
            "Class of place",
            "text",
            aliases=("fclass",),
            help=f"These count: {', '.join(BUSY_PLACES)}. In a layer with no class, every row does.",
        ),
        Field("other_tags", "OpenStreetMap tags", "text", help="As GDAL packs them. The class may be among them."),
    ),
)

COUNTS = Layer(
    "counts",
    "Pedestrian counts",
    "point",
    "Points where walkers were counted. They set the level of every flow that comes from the places.",
    (replace(PED_PER_H, default=None, required=True),),
    main=False,
)
