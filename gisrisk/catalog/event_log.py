"""What a tool declares to read a log of events, which ``inputs.event_log`` matches to its assets."""

from dataclasses import replace

from . import shared
from .declarations import Column, Field, Option, Output

# fmt: off
EVENT_ASSET = Field("asset", "Asset", "text", names_asset=True, rule="the nearest",
                    help="The id of the asset that had it.",
                    aliases=("vault_id", "vault", "manhole_id", "manhole", "asset_id", "facility_id", "structure_id",
                             "cod_id", "caixa"))
EVENT_ID = replace(shared.ID, title="Event id", aliases=("event_id", "incident_id", "failure_id", "ocorrencia"),
                   main=False, help="Names it in messages.")
EVENT_DATE = Field("date", "Year or date", low=1901, high=2200, dated=True,
                   aliases=("event_date", "incident_date", "failure_date", "fault_date", "data", "datetime",
                            "timestamp", "time", "year", "ano"))
# fmt: on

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
