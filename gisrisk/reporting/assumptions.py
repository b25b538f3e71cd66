"""What a result rests on, and what it leaves out."""

from collections.abc import Iterator

from gisrisk.catalog.errors import row_count
from gisrisk.catalog.language import formatted, tr
from gisrisk.reporting.markup import Html, bullets, joined, section, sentences, small, table, tag, titled
from gisrisk.reporting.number_formats import number
from gisrisk.reporting.ranking import label_of
from gisrisk.reporting.result import Result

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
            *(number(counts[origin]) for origin in ("given", "derived", "assumed")),
            *((counts["default"], sources.get(name, "")) if counts["assumed"] else ("", "")),
        )
        for name, counts in sorted(fields.items(), key=lambda item: -item[1]["assumed"])
    ]
    assumed = any(counts["assumed"] for counts in fields.values())
    about = sentences(
        tr("The number of rows that got each input in each way."),
        tr("Your own values in place of the assumed ones can change the result.")
        if assumed
        else tr("Nothing was assumed."),
    )
    header = (tr("Input"), tr("Given"), tr("Derived"), tr("Assumed"), tr("Default"), tr("Its source"))[
        : 6 if assumed else 4
    ]
    listed = table(header, (row[: len(header)] for row in rows), (1, 2, 3))
    return section("assumptions", tr("Assumptions"), small(about if rows else ""), listed)


def warnings(result: Result, *, with_remarks: bool) -> Html:
    summary = result.summary
    notes = sorted(summary.get("notes", {}).items(), key=lambda item: -item[1])
    noted = [f"{row_count(count)}: {text}." for text, count in notes[:_NOTES]]
    noted += [tr("The column note has {count:,} other kinds.", count=len(notes) - _NOTES)] * (len(notes) > _NOTES)
    left_out = (
        formatted("{count:,} {text}.", count=count, text=text) for text, count in summary.get("left_out", {}).items()
    )
    unscored = list(_unscored(result))
    all_scored = all(found["rows"] == found["scored"] for found in summary.get("layers", {}).values())
    return section(
        "warnings",
        tr("Warnings and unscored rows"),
        bullets(summary["warnings"]) or tag("p", tr("The run gave no warning.")),
        *unscored,
        tag("p", tr("No row was left unscored.")) if summary.get("layers") and all_scored and not unscored else "",
        titled(tr("Left out by a filter"), bullets(left_out)),
        titled(tr("Doubts that did not stop a score"), bullets(noted)),
        titled(tr("How the files were understood"), bullets(summary["remarks"] if with_remarks else ())),
    )


def _unscored(result: Result) -> Iterator[Html]:
    told = set()
    for name, output in result.outputs.items():
        if output.of and "problem" in (every := result.layer(name)) and len(rows := every.dropna(subset="problem")):
            told.add(output.of)
            listed = ((label_of(row[["id", "row"]]), row["problem"]) for _, row in rows.head(_PROBLEMS).iterrows())
            cut = tr(
                "The first {count}. The column problem of the layer {layer} has them all.", count=_PROBLEMS, layer=name
            )
            title = tr("Not scored: {rows} of the {layer}", rows=row_count(len(rows)), layer=output.of)
            yield titled(
                title,
                small(cut if len(rows) > _PROBLEMS else ""),
                tag("div.unscored", table((tr("Which"), tr("Why")), listed)),
            )
    for name, found in result.summary.get("layers", {}).items():
        if name not in told and (lacking := found["rows"] - found["scored"]):
            title = tr("Not scored: {rows} of the {layer}", rows=row_count(lacking), layer=name)
            yield titled(title, tag("p", tr("The result does not hold the reasons. gisrisk inspect lists them.")))
