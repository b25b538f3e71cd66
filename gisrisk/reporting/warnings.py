"""What a reader must know before relying on a result: the caveats at the top of the page, and the full list below."""

from collections.abc import Iterator
from typing import NamedTuple

from gisrisk.catalog.errors import listing, row_count
from gisrisk.catalog.language import formatted, tr, tr_count
from gisrisk.reporting.ranking import label_of
from gisrisk.reporting.result import SOURCE, Result
from gisrisk.reporting.tables import Table, TitledTable

_WARNINGS_AT_TOP = 5
_MOST_PROBLEMS = 25
_MOST_NOTES = 25
_SIMULATED = "simula"  # How the word begins in English and in Portuguese.


class RunWarnings(NamedTuple):
    messages: list[str]
    unscored: list[TitledTable]
    """For each layer with unscored rows. The table is empty if the result does not have the reasons."""
    all_scored: bool
    filtered: list[str]
    notes: list[str]
    remarks: list[str]


def caveats(result: Result) -> list[str]:
    warnings = result.summary["warnings"]
    texts = [*result.changes(), *_signs_of_simulation(result), *_unscored_counts(result), *warnings[:_WARNINGS_AT_TOP]]
    if len(warnings) > _WARNINGS_AT_TOP:
        texts.append(tr("More warnings follow below."))
    fields = result.summary.get("fields", {})
    assumed = sum(bool(counts["assumed"]) for counts in fields.values())
    if assumed:
        texts.append(
            tr_count(
                "Defaults stand in for {assumed} of the {count:,} input, in some rows or all: see Assumptions.",
                "Defaults stand in for {assumed} of the {count:,} inputs, in some rows or all: see Assumptions.",
                len(fields),
                assumed=assumed,
            )
        )
    return texts


def run_warnings(result: Result) -> RunWarnings:
    summary = result.summary
    unscored = list(_unscored_tables(result))
    filtered = summary.get("left_out", {})
    return RunWarnings(
        messages=summary["warnings"],
        unscored=unscored,
        all_scored=bool(summary.get("layers")) and not unscored,
        filtered=[formatted("{count:,} {text}.", count=count, text=text) for text, count in filtered.items()],
        notes=_commonest_notes(summary.get("notes", {})),
        remarks=[] if result.tool.report.leading_remarks else summary["remarks"],  # Then the summary has them.
    )


def _signs_of_simulation(result: Result) -> Iterator[str]:
    """Quote the data where it calls itself simulated, in its column source or in a file's name."""
    for name, output in result.outputs.items():
        if not output.of or SOURCE not in result.layer(name):
            continue
        sources = result.layer(name)[SOURCE]
        simulated = [(text, count) for text, count in sources.value_counts().items() if _SIMULATED in str(text).lower()]
        for text, count in simulated[:3]:
            yield tr(
                "The column {column} of the {layer} says “{text}” in {count:,} of {rows}.",
                column=SOURCE,
                layer=name,
                text=text,
                count=count,
                rows=row_count(len(sources)),
            )
    files = dict.fromkeys(file["name"] for file in result.record["inputs"].values())
    quoted = [f"“{name}”" for name in files if _SIMULATED in name.lower()]
    if quoted:
        yield tr("Simulated, by the file's name: {files}.", files=listing(quoted))


def _unscored_counts(result: Result) -> Iterator[str]:
    for name, counts in result.summary.get("layers", {}).items():
        unscored = counts["rows"] - counts["scored"]
        if not unscored:
            continue
        places = {"lacking": unscored, "rows": row_count(counts["rows"]), "layer": name}
        if result.tool.assets and name == result.tool.assets.name:
            yield tr(
                "{lacking:,} of {rows} of the {layer} could not be scored. Their risk is unknown, not low, "
                "and no sum here includes it.",
                **places,
            )
        else:
            yield tr("{lacking:,} of {rows} of the {layer} could not be used.", **places)


def _unscored_tables(result: Result) -> Iterator[TitledTable]:
    listed = set()
    for name, output in result.outputs.items():
        if not output.of or "problem" not in result.layer(name):
            continue
        unscored = result.layer(name, "problem")
        if unscored.empty:
            continue
        listed.add(output.of)
        rows = [(label_of(row[["id", "row"]]), row["problem"]) for _, row in unscored.head(_MOST_PROBLEMS).iterrows()]
        introduction = ""
        if len(rows) < len(unscored):
            introduction = tr(
                "The first {count}. The column problem of the layer {layer} has them all.", count=len(rows), layer=name
            )
        title = _unscored_title(output.of, len(unscored))
        yield TitledTable(title, introduction, Table((tr("Which"), tr("Why")), rows))

    for name, counts in result.summary.get("layers", {}).items():
        if name not in listed and counts["scored"] != counts["rows"]:
            yield TitledTable(_unscored_title(name, counts["rows"] - counts["scored"]), "", Table((), ()))


def _unscored_title(layer: str, count: int) -> str:
    return tr("Not scored: {rows} of the {layer}", rows=row_count(count), layer=layer)


def _commonest_notes(counts: dict[str, int]) -> list[str]:
    notes = sorted(counts, key=lambda note: -counts[note])
    texts = [f"{row_count(counts[note])}: {note}." for note in notes[:_MOST_NOTES]]
    if len(notes) > _MOST_NOTES:
        texts.append(tr("The column note has {count:,} other kinds.", count=len(notes) - _MOST_NOTES))
    return texts
