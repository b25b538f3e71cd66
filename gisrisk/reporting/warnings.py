"""What a reader must know before relying on a result."""

from collections.abc import Iterator

from gisrisk.catalog.errors import listing, row_count
from gisrisk.catalog.language import tr, tr_count
from gisrisk.reporting.result import SOURCE, Result

_WARNINGS = 5
_SIMULATED = "simula"  # How the word begins in English and in Portuguese.


def doubts_of(result: Result) -> list[str]:
    warnings = result.summary["warnings"]
    return [
        *result.damage(),
        *_simulated(result),
        *_named_simulated(result),
        *_unscored(result),
        *warnings[:_WARNINGS],
        tr("More warnings follow below.") * (len(warnings) > _WARNINGS),
        _assumed(result),
    ]


def _unscored(result: Result) -> Iterator[str]:
    for name, found in result.summary.get("layers", {}).items():
        if lacking := found["rows"] - found["scored"]:
            if result.tool.assets and name == result.tool.assets.name:
                yield tr(
                    "{lacking:,} of {rows} of the {layer} could not be scored. Their risk is unknown, not low, "
                    "and no sum here includes it.",
                    lacking=lacking,
                    rows=row_count(found["rows"]),
                    layer=name,
                )
            else:
                yield tr(
                    "{lacking:,} of {rows} of the {layer} could not be used.",
                    lacking=lacking,
                    rows=row_count(found["rows"]),
                    layer=name,
                )


def _assumed(result: Result) -> str:
    fields = result.summary.get("fields", {})
    count = sum(bool(field["assumed"]) for field in fields.values())
    told = tr_count(
        "Defaults stand in for {assumed} of the {count:,} input, in some rows or all: see Assumptions.",
        "Defaults stand in for {assumed} of the {count:,} inputs, in some rows or all: see Assumptions.",
        len(fields),
        assumed=count,
    )
    return told if count else ""


def _simulated(result: Result) -> Iterator[str]:
    """Only in the data's own words."""
    for name, output in result.outputs.items():
        if output.of and SOURCE in (rows := result.layer(name)):
            counts = rows[SOURCE].value_counts()
            for text, count in [(text, count) for text, count in counts.items() if _SIMULATED in str(text).lower()][:3]:
                yield tr(
                    "The column {column} of the {layer} says “{text}” in {count:,} of {rows}.",
                    column=SOURCE,
                    layer=name,
                    text=text,
                    count=count,
                    rows=row_count(len(rows)),
                )


def _named_simulated(result: Result) -> list[str]:
    names = [given["name"] for given in result.record["inputs"].values() if _SIMULATED in given["name"].lower()]
    return (
        [tr("Simulated, by the file's name: {files}.", files=listing(f"“{name}”" for name in dict.fromkeys(names)))]
        if names
        else []
    )
