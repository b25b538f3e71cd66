"""What a reader must know before relying on a result."""

from collections.abc import Iterator

from gisrisk.catalog.errors import counted, listing
from gisrisk.report.result import SOURCE, Result

_WARNINGS = 5


def doubts_of(result: Result) -> list[str]:
    warnings = result.summary["warnings"]
    return [
        *result.damage(),
        *_simulated(result),
        *_named_simulated(result),
        *_unscored(result),
        *warnings[:_WARNINGS],
        "More warnings follow below." * (len(warnings) > _WARNINGS),
        _assumed(result),
    ]


def _unscored(result: Result) -> Iterator[str]:
    for name, found in result.summary.get("layers", {}).items():
        if lacking := found["rows"] - found["scored"]:
            which = f"{lacking:,} of {counted(found['rows'], 'row')} of the {name}"
            if result.tool.assets and name == result.tool.assets.name:
                yield f"{which} could not be scored. Their risk is unknown, not low, and no sum here includes it."
            else:
                yield f"{which} could not be used."


def _assumed(result: Result) -> str:
    fields = result.summary.get("fields", {})
    count = sum(bool(field["assumed"]) for field in fields.values())
    told = (
        f"Defaults stand in for {count} of the {counted(len(fields), 'input')}, in some rows or all: see Assumptions."
    )
    return told if count else ""


def _simulated(result: Result) -> Iterator[str]:
    """Only in the data's own words."""
    for name, output in result.outputs.items():
        if output.of and SOURCE in (rows := result.layer(name)):
            counts = rows[SOURCE].value_counts()
            for text, count in [(text, count) for text, count in counts.items() if "simulat" in str(text).lower()][:3]:
                yield f"The column {SOURCE} of the {name} says “{text}” in {count:,} of {counted(len(rows), 'row')}."


def _named_simulated(result: Result) -> list[str]:
    names = [given["name"] for given in result.record["inputs"].values() if "simulat" in given["name"].lower()]
    return [f"Simulated, by the file's name: {listing(f'“{name}”' for name in dict.fromkeys(names))}."] if names else []
