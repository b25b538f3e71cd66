"""The fields of a vault, by topic.

To add one, put it in its topic's tuple, and read it in a formula as ``vaults["its_name"]``. That alone gives it its
flags, its place in the QGIS dialog and in the table of inputs, and its part in robustness and plan.
CONTRIBUTING.md has an example, and says how to keep today's results as they are.

If its default changes results, that is a new edition: the older ones in ``declaration.py`` must keep their numbers.
"""

from ...catalog import Field, Layer
from ...catalog.event_log import EVENT_ASSET, EVENT_DATE, EVENT_ID
from ...catalog.shared import ID

THESIS = "Garcez (2013)"
CUSTOMERS = 100
"""The outage curve is in hours for so many customers. It is also the default, at which an hour counts as one."""

_GROUNDING = (("grounded", "solidly_grounded", "earthed", "aterrado"), ("ungrounded", "unearthed", "isolado"))

# fmt: off
WALK_M = Field("walk_m", "Sidewalk width", unit="m", low=0.3, high=100, default=3, source=THESIS,
               aliases=("sidewalk_width", "sidewalk:both:width", "largura_calcada"))
LANES = Field("lanes", "Traffic lanes", "integer", high=20, default=2, source=THESIS,
              aliases=("num_lanes", "n_lanes", "faixas", "num_faixas"), help="0 is a pedestrian street.")
LANE_M = Field("lane_m", "Lane width", unit="m", low=1.5, high=12, default=3.3, aliases=("lane_width", "largura_faixa"))
PED_PER_H = Field("ped_per_h", "Pedestrians on one sidewalk", unit="/h", high=100_000, default=360,
                  aliases=("pedestrians", "footfall", "pedestres"))
VEH_PER_H = Field("veh_per_h", "Vehicles", unit="/h", high=50_000, default=500, source=THESIS,
                  aliases=("vehicles", "veiculos"), help="All lanes together.")
LANE_CAP = Field("lane_cap", "Capacity of a lane", unit="/h", high=5000, default=500, source=THESIS,
                 aliases=("lane_capacity", "capacidade_faixa"))

STREET = (
    Field("placement", "Where the cover lies", "choice", default="sidewalk", aliases=("localizacao_tampa",),
          choices={"sidewalk": ("footway", "footpath", "calcada", "passeio"),
                   "road": ("roadway", "street", "carriageway", "rua", "avenida", "pista", "via")}),
    Field("curb_m", "Cover centre to the curb", unit="m", high=500, rule="half the sidewalk, or half a lane",
          source=THESIS, aliases=("curb_distance", "kerb_distance", "dist_meio_fio")),
    Field("pos_m", "Doubt in the distance to the curb", unit="m", high=20, default=1.5, aliases=("position_error",),
          help="One standard deviation. The default is for a distance that comes from a centreline; else it is 0."),
    WALK_M, LANES, LANE_M,
)

COVER = (
    Field("cover_m", "Cover diameter", hints=("tampa", "lid"), unit="m", low=0.2, high=3, default=1, source=THESIS,
          main=True,
          aliases=("cover_diameter", "cover_diam", "lid_diameter", "diametro_tampa", "diameter", "diametro", "diam")),
    Field("depth_m", "Depth of the arc", unit="m", high=20, default=2, aliases=("arc_depth", "depth", "profundidade")),
    Field("throw_m", "Height the cover reaches", unit="m", high=200, default=4, aliases=("throw_height",),
          help="Where it is not given and jet_ms is, it is computed from the gas jet."),
    Field("throw_deg", "Angle of the throw from vertical", unit="deg", high=75, default=15, aliases=("throw_angle",)),
    Field("jet_ms", "Speed of the gas jet", unit="m/s", high=2000, aliases=("jet_speed",)),
    Field("jet_s", "Duration of the gas jet", unit="s", high=10, default=0.1, aliases=("jet_duration",)),
    Field("jet_kgm3", "Density of the gas jet", unit="kg/m3", low=0.01, high=50, default=1.2, aliases=("jet_density",)),
    Field("cover_kg", "Mass of the cover", unit="kg", low=1, high=3000, default=100,
          aliases=("cover_mass", "cover_weight", "peso_tampa"), help="Used with a gas jet."),
    Field("drag", "Drag coefficient of the cover", low=0.1, high=5, default=1.17, aliases=("drag_coefficient",),
          help="Used with a gas jet. The default is a flat disc's."),
)

ARC = (
    Field("volt_kv", "Voltage", hints=("tension", "ten"), unit="kV", low=0.1, high=800, doubt_above=100, default=0.48,
          source=THESIS, main=True,
          aliases=("voltage", "nominal_voltage", "tensao", "voltagem", "kv"),
          help="Above 100, state the unit: 220 is more often volts than kilovolts."),
    Field("fault_ka", "Bolted fault current", unit="kA", low=0.1, high=300, default=25, main=True,
          aliases=("fault_current", "bolted_fault_current", "short_circuit_current", "corrente_falha",
                   "corrente_de_falha", "corrente_curto", "ibf", "isc", "icc")),
    Field("arc_ka", "Arcing current", unit="kA", low=0.05, high=300, rule="computed from the fault current",
          source="IEEE 1584", aliases=("arcing_current", "corrente_arco")),
    Field("clear_s", "Clearing time", hints=("trip", "atuacao", "eliminacao"), unit="s", low=0.001, high=20,
          default=0.5, main=True,
          aliases=("clearing_time", "tempo_abertura", "tempo_de_abertura")),
    Field("clear85_s", "Clearing time at reduced current", unit="s", low=0.001, high=40, rule="clear_s"),
    Field("equipment", "Equipment", "choice", default="switchgear", aliases=("equipment_class", "equipamento"),
          choices={"switchgear": ("cubiculo",), "panel": ("mcc", "panelboard", "painel", "quadro"),
                   "cable": ("cabo",), "open_air": ("open", "ar_livre")}),
    Field("grounded", "Solidly grounded", "flag", yes_no=_GROUNDING, default=True, aliases=("earthed", "aterrado")),
    Field("gap_mm", "Gap between conductors", unit="mm", low=2, high=1000, rule="typical for equipment and voltage",
          source="IEEE 1584-2002", aliases=("conductor_gap",)),
    Field("electrode", "Electrode configuration", "choice", rule="VCB in switchgear and panels, else VOA",
          choices=dict.fromkeys(("VCB", "VCBB", "HCB", "VOA", "HOA"), ()), help="Used by ieee2018."),
    Field("box_w_mm", "Enclosure width", unit="mm", low=50, high=20_000, rule="508 mm to 1 kV, else 762",
          aliases=("enclosure_width",), help="Used by ieee2018."),
    Field("box_h_mm", "Enclosure height", unit="mm", low=50, high=20_000, rule="508 mm to 1 kV, else 1,143",
          aliases=("enclosure_height",), help="Used by ieee2018."),
    Field("box_d_mm", "Enclosure depth", unit="mm", low=50, high=20_000, rule="508 mm",
          aliases=("enclosure_depth",), help="Used by ieee2018."),
)

WALKERS = (
    PED_PER_H,
    Field("walk_ms", "Walking speed", unit="m/s", low=0.1, high=3, default=1.3, aliases=("walking_speed",)),
)

VEHICLES = (VEH_PER_H, LANE_CAP)

RIDERS = (
    Field("veh_ms", "Speed of vehicles", unit="m/s", low=0.5, high=50, default=8, aliases=("vehicle_speed",)),
    Field("hurt_veh", "People hurt for each vehicle in the cover zone", high=20, default=0.15),
)

CLOSURE = (
    Field("block_h", "Time until unaffected lanes open", unit="h", high=1000, default=0.5, aliases=("tempo_bloqueio",),
          help="The default is never later than reopen_h."),
    Field("reopen_h", "Time until all lanes open", unit="h", high=1000, default=2, not_below="block_h",
          aliases=("tempo_liberacao",), help="The default is never earlier than block_h."),
)

COSTS = (
    Field("revenue", "Revenue at stake", unit="money", default=500_000, aliases=("receita",), main=True,
          help="In the currency of the prices."),
    Field("f_supply", "Fine for lost supply, of revenue", unit="fraction", high=1, default=0.02),
    Field("f_quality", "Fine for lost quality, of revenue", unit="fraction", high=1, default=0.01),
    Field("f_repair", "Repair, of revenue", unit="fraction", high=1, default=0.1),
    Field("f_public", "Harm to the public, of revenue", unit="fraction", high=1, default=0.02),
    Field("fixed_cost", "Further cost of an event", unit="money", default=0, aliases=("custo_fixo",)),
)

OUTAGE = (
    Field("down_h", "Mean outage", unit="h", high=8760, default=4, source=THESIS,
          aliases=("downtime", "outage_duration", "tempo_interrupcao")),
    Field("down_sd_h", "Standard deviation of the outage", unit="h", high=8760, rule="half of down_h"),
    Field("customers", "Customers who lose supply", high=10_000_000, default=CUSTOMERS, main=True,
          results=(("cust_cut", "r_total"),), prefers_results=True,
          help="A result of cascade-risk that is joined by id gives it, from cust_cut.",
          aliases=("n_customers", "num_customers", "consumers", "clientes", "num_clientes", "consumidores",
                   "unidades_consumidoras", "qtd_uc", "qtd_clientes", "qtde_clientes", "qtd_consumidores")),
)

_NONE = ("nenhum", "nenhuma", "no", "nao")
_MINOR = ("leve",)
_SOME = ("moderate", "moderado", "moderada")
_SUBSTANTIAL = ("severe", "grave", "severo", "severa")
_DAMAGE = {"none": _NONE, "some": _SOME, "substantial": _SUBSTANTIAL}
CONDITION = (
    Field("age_y", "Age", rarely_zero=True, unit="y", high=200, aliases=("age", "idade"),
          help="With the four kinds of condition, it gives p_event."),
    Field("cond_cover", "Corrosion of cover and pit", "choice", aliases=("cover_condition", "corrosion", "corrosao"),
          choices={"none": _NONE, "minor": _MINOR, "some": _SOME, "substantial": _SUBSTANTIAL}),
    Field("cond_water", "Water", "choice", aliases=("water_condition", "water_ingress", "presenca_agua"),
          choices={"none": (*_NONE, "dry", "seco", "seca"), "some": (*_SOME, "in_the_pit", "in_pit"),
                   "substantial": (*_SUBSTANTIAL, "at_the_equipment", "at_equipment", "flooded", "alagado", "alagada")},
          help="none is dry, some is in the pit, and substantial is at the equipment."),
    Field("cond_insul", "Damage to insulation", "choice", choices=_DAMAGE,
          aliases=("insulation_condition", "insulation_damage", "dano_isolacao")),
    Field("cond_heat", "Signs of heating", "choice", choices=_DAMAGE, aliases=("signs_of_heating", "aquecimento")),
)

EVENT = (
    Field("p_event", "Chance of an event in a year", per=("y",), rarely_zero=True, unit="fraction", high=1,
          default=0.0011,
          source=f"{THESIS}: 17 events in 15,391 vaults", aliases=("event_probability", "prob_evento"),
          help="Utilities range from 0.0003 to 0.02. Where no column gives it, it follows the events and condition."),
    Field("group", "Group of similar vaults", "text", rule="by stated voltage: to 1 kV, over it, or unknown",
          aliases=("vault_type", "tipo_caixa", "grupo"),
          help="With events: a vault's rate is drawn toward that of its group, such as its type or network."),
    Field("p_thrown", "Chance that an event throws the cover", unit="fraction", high=1, default=1, source=THESIS,
          help="With events that have a kind, it is the explosions' share."),
    Field("p_gas", "Chance of flammable gas", unit="fraction", high=1, default=0),
    Field("p_light", "Chance that the gas is lighter than air", unit="fraction", high=1, default=0.5),
    Field("p_confined", "Chance that the gas is confined", unit="fraction", high=1, default=0.5),
    Field("fire_m", "Reach of a gas fire", unit="m", high=200, default=0, aliases=("fire_radius",),
          help="Unconfined gas burns everyone out to here."),
    Field("vapour_m", "Reach of a vapour cloud explosion", unit="m", high=200, rule="fire_m",
          help="Takes the place of fire_m for gas heavier than air."),
)

# Text and not a choice, since an event of a kind that we do not know is still an event.
EVENT_KIND = Field("kind", "Kind of event", "text",
                   help="smoke, fire or explosion, in English or Portuguese. The explosions' share gives p_thrown.",
                   aliases=("event_kind", "event_type", "incident_type", "tipo_evento", "tipo_ocorrencia"))
# fmt: on

VAULT_FIELDS = (ID, *STREET, *COVER, *ARC, *WALKERS, *VEHICLES, *RIDERS, *CLOSURE, *COSTS, *OUTAGE, *CONDITION, *EVENT)
EVENT_FIELDS = (EVENT_ID, EVENT_ASSET, EVENT_DATE, EVENT_KIND)

TOP_TO_ASK = 20
PLAUSIBLE = {
    "p_event": (0.0004, 0.003),
    "volt_kv": (0.22, 13.8),
    "fault_ka": (10, 50),
    "clear_s": (0.1, 2),
    "depth_m": (1, 3),
    "cover_m": (0.6, 1.2),
    "customers": (10, 1000),
    "down_h": (1, 12),
    "revenue": (100_000, 2_500_000),
    "ped_per_h": (100, 1200),
    "veh_per_h": (150, 1500),
    "reopen_h": (1, 6),
}
"""What operations can look up, with a low and a high value that one vault may well have. All are our assumptions."""


def default_of(layer: Layer, name: str) -> float:
    """The default of a field that is a number, in the edition of this run's layer."""
    return float(layer.field(name).default or 0)
