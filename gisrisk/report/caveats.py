"""What a result rests on, and what it leaves out."""

from collections.abc import Iterator

from gisrisk.catalog.errors import counted
from gisrisk.report.markup import Html, bullets, joined, section, small, table, tag, titled
from gisrisk.report.ranking import label_of
from gisrisk.report.result import Result

_PROBLEMS = 25
_NOTES = 25


def assumptions(result: Result) -> Html:
    fields = result.summary.get("fields", {})
    first = result.tool.layers[0]
    sources = {
        field.name if layer is first else f"{layer.name}.{field.name}": field.source
        for layer in result.tool.layers
        for field in layer.fields
    }
    rows = [
        (
            joined(result.title_of(name), " ", tag("code", name)),
            *(f"{counts[origin]:,}" for origin in ("given", "derived", "assumed")),
            *((counts["default"], sources.get(name, "")) if counts["assumed"] else ("", "")),
        )
        for name, counts in sorted(fields.items(), key=lambda item: -item[1]["assumed"])
    ]
    assumed = any(counts["assumed"] for counts in fields.values())
    about = "The number of rows that got each input in each way. " + (
        "Your own values in place of the assumed ones can change the result." if assumed else "Nothing was assumed."
    )
    header = ("Input", "Given", "Derived", "Assumed", "Default", "Its source")[: 6 if assumed else 4]
    listed = table(header, (row[: len(header)] for row in rows), (1, 2, 3))
    return section("assumptions", "Assumptions", small(about if rows else ""), listed)


def warnings(result: Result, *, with_remarks: bool) -> Html:
    summary = result.summary
    notes = sorted(summary.get("notes", {}).items(), key=lambda item: -item[1])
    noted = [f"{counted(count, 'row')}: {text}." for text, count in notes[:_NOTES]]
    noted += [f"The column note has {len(notes) - _NOTES:,} other kinds."] * (len(notes) > _NOTES)
    left_out = (f"{count:,} {text}." for text, count in summary.get("left_out", {}).items())
    unscored = list(_unscored(result))
    all_scored = all(found["rows"] == found["scored"] for found in summary.get("layers", {}).values())
    return section(
        "warnings",
        "Warnings and unscored rows",
        bullets(summary["warnings"]) or tag("p", "The run gave no warning."),
        *unscored,
        tag("p", "No row was left unscored.") if summary.get("layers") and all_scored and not unscored else "",
        titled("Left out by a filter", bullets(left_out)),
        titled("Doubts that did not stop a score", bullets(noted)),
        titled("How the files were understood", bullets(summary["remarks"] if with_remarks else ())),
    )


def _unscored(result: Result) -> Iterator[Html]:
    told = set()
    for name, output in result.outputs.items():
        if output.of and "problem" in (every := result.layer(name)) and len(rows := every.dropna(subset="problem")):
            told.add(output.of)
            listed = ((label_of(row[["id", "row"]]), row["problem"]) for _, row in rows.head(_PROBLEMS).iterrows())
            cut = f"The first {_PROBLEMS}. The column problem of the layer {name} has them all." * (
                len(rows) > _PROBLEMS
            )
            title = f"Not scored: {counted(len(rows), 'row')} of the {output.of}"
            yield titled(title, small(cut), tag("div.unscored", table(("Which", "Why"), listed)))
    for name, found in result.summary.get("layers", {}).items():
        if name not in told and (lacking := found["rows"] - found["scored"]):
            title = f"Not scored: {counted(lacking, 'row')} of the {name}"
            yield titled(title, tag("p", "The result does not hold the reasons. gisrisk inspect lists them."))
