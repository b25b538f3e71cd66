"""The layer fixes: places where the network may be drawn or named wrongly, each with its cure."""

import pandas as pd

from gisrisk.catalog.array_types import Array
from gisrisk.catalog.language import formatted, tr, tr_count, translatable

# The codes of the column kind.
DANGLING = "dangling end"  # not translated
PASSING = "passing line"  # not translated
ON_NO_LINE = "on no line"  # not translated
ON_SEVERAL_LINES = "on several lines"  # not translated
ON_BREAKER = "on another breaker"  # not translated
NEAR_OTHER_LINES = "near other lines"  # not translated
BYPASSED = "bypassed"
UNKNOWN_NODES = "unknown nodes"  # not translated
NO_SOURCE = "no source"  # not translated

CURES = {
    DANGLING: translatable("If it should meet another line, move it there, or give a larger --snap-m."),
    PASSING: translatable(
        "A line runs past this junction, and is not connected to it. If it should be, split it here."
    ),
    ON_NO_LINE: translatable("Move it onto its line, or give a larger --snap-m."),
    ON_SEVERAL_LINES: translatable("Move it along the line that it protects, or name that in the field line."),
    ON_BREAKER: translatable("Remove one, or name each one's line in the field line."),
    NEAR_OTHER_LINES: translatable(
        "It was put on the nearest. If that is wrong, move it, or name its line in the field line."
    ),
    BYPASSED: translatable("Both its sides are in one sector. Is an open switch missing, or --snap-m too large?"),
    UNKNOWN_NODES: translatable("No component has its nodes. Correct them."),
    NO_SOURCE: translatable(
        "No source feeds this part. Is one missing, or a connection, or is a closed switch given as open?"
    ),
}


def table(kind: str, ids: Array, places: Array) -> pd.DataFrame:
    return pd.DataFrame({"kind": kind, "id": pd.Series(ids, dtype=object), "cure": tr(CURES[kind]), "geometry": places})


def of_switches(kind: str, switches: pd.DataFrame) -> pd.DataFrame:
    return table(kind, switches["id"].to_numpy(), switches["geometry"].to_numpy())


def warning(places: pd.DataFrame) -> str:
    counts = places["kind"].value_counts().items()
    return tr_count(
        "The layer fixes has {count:,} place to check: {kinds}.",
        "The layer fixes has {count:,} places to check: {kinds}.",
        len(places),
        kinds=", ".join(formatted("{kind} ({count:,})", kind=kind, count=count) for kind, count in counts),
    )
