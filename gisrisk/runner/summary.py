"""What a run did, as data and as sentences."""

from collections.abc import Iterator, Mapping
from typing import Any

from gisrisk.catalog import Layer
from gisrisk.catalog.errors import listing
from gisrisk.catalog.language import formatted, tr, tr_count
from gisrisk.inputs import rows as origin
from gisrisk.inputs.feedback import Feedback
from gisrisk.inputs.rows import Rows, Tally
from gisrisk.runner.loading import Loaded
from gisrisk.runner.request import RunConfig
from gisrisk.runner.streaming import Streamed

_SHOWN_PROBLEMS = 5


def summarise(
    plan: RunConfig,
    loaded: Mapping[str, Loaded],
    rows: Mapping[str, Rows],
    streamed: Mapping[str, Streamed],
    feedback: Feedback,
) -> dict[str, Any]:
    """``rows`` and ``scored`` are of the first layer. The fields and notes of any other have its name in front."""
    tool = plan.request.tool
    summary: dict[str, Any] = {key: {} for key in ("layers", "columns", "fields", "notes", "left_out")}
    summary["problems"] = []
    for layer in (layer for layer in tool.layers if layer.name in {*loaded, *streamed}):
        prefix = "" if layer is tool.layers[0] else f"{layer.name}."
        found = loaded.get(layer.name) or streamed[layer.name]
        for name, columns in found.columns.items():
            summary["columns"][prefix + name] = [plan.request.scratch.get(column, column) for column in columns]
        if isinstance(found, Streamed):
            tally, total, sound, problems = found.stream.tally, found.rows, found.stream.length, found.problems
            summary["left_out"] |= found.stream.left_out
        elif layer.role == "context":
            continue
        else:
            tally, total, sound = Tally(), len(found.dataset.table), int(found.problems.sound.sum())
            tally.add(rows[layer.name])
            problems = found.problems.messages
        summary["layers"][layer.name] = {"rows": total, "scored": sound}
        summary["fields"] |= _origins(layer, prefix, tally, plan.constants[layer.name], feedback)
        summary["notes"] |= {(f"{layer.name}: " if prefix else "") + text: count for text, count in tally.notes.items()}
        summary["problems"] += problems
        summary.setdefault("other_columns", found.other_columns)
        if isinstance(found, Loaded) and layer is tool.assets and found.domains:
            summary["codes"] = found.domains
    return summary["layers"][tool.layers[0].name] | summary


def _origins(
    layer: Layer, prefix: str, tally: Tally, constants: Mapping[str, Any], feedback: Feedback
) -> dict[str, Any]:
    fields = {}
    for spec in layer.fields:
        key, counts = prefix + spec.name, [tally.origins[spec.name, kind] for kind in range(len(origin.ORIGINS))]
        given = counts[origin.COLUMN] + counts[origin.CONSTANT]
        found = {"given": given, "derived": counts[origin.DERIVED], "assumed": counts[origin.ASSUMED]}
        if any(found.values()):
            fields[key] = {**found, "default": spec.default_text}
        if spec.name in constants and counts[origin.CONSTANT] < tally.rows:
            feedback.warn(
                tr(
                    "The value set for {key} was used for {used:,} of {rows:,} rows. "
                    "The rest have their own, take it from another layer, or do not need it with these options.",
                    key=key,
                    used=counts[origin.CONSTANT],
                    rows=tally.rows,
                )
            )
        elif (
            spec.name in tally.stated and not given and (spec.default is not None or spec.rule) and spec.kind != "text"
        ):
            feedback.remark(tr("{key} is given, but no row needs it with these options.", key=key))
    return fields


def sentences(summary: Mapping[str, Any]) -> Iterator[tuple[bool, str]]:
    """Each line of the summary, and whether it is a warning."""
    layers = summary.get("layers", {})
    if layers:
        used = [
            tr("{scored:,} of {rows:,} {layer}", scored=found["scored"], rows=found["rows"], layer=name)
            for name, found in layers.items()
        ]
        if "edition" in summary:
            yield (
                False,
                tr(
                    "Used {used}, with the defaults of edition {edition}.",
                    used=listing(used),
                    edition=summary["edition"],
                ),
            )
        else:
            yield False, tr("Used {used}.", used=listing(used))
        columns = summary["columns"].items()
        renamed = [
            tr("{field} from {columns}", field=name, columns=listing(found))
            for name, found in columns
            if found != [name.split(".")[-1]]
        ]
        if renamed:
            yield False, tr("Columns read as fields: {renamed}.", renamed="; ".join(renamed))
        if summary["left_out"]:
            left_out = (formatted("{count:,} {what}", count=n, what=what) for what, n in summary["left_out"].items())
            yield False, tr("Left out: {left_out}.", left_out="; ".join(left_out))
        yield from _by_origin(summary)
        for text, count in summary["notes"].items():
            yield False, tr_count("Note on {count:,} row: {text}.", "Note on {count:,} rows: {text}.", count, text=text)
    for text in summary["remarks"]:
        yield False, text
    for text in summary["warnings"]:
        yield True, text
    for name, found in layers.items():
        if unscored := found["rows"] - found["scored"]:
            yield (
                True,
                tr_count(
                    "{count:,} row not scored in the {name}.",
                    "{count:,} rows not scored in the {name}.",
                    unscored,
                    name=name,
                ),
            )
    for text in summary.get("problems", ())[:_SHOWN_PROBLEMS]:
        yield True, text
    if len(summary.get("problems", ())) > _SHOWN_PROBLEMS:
        yield True, tr("For the other reasons, see the column problem, or use gisrisk inspect.")
    if summary["outputs"]:
        yield False, tr("Wrote {files}.", files=listing(dict.fromkeys(summary["outputs"].values())))


def _by_origin(summary: Mapping[str, Any]) -> Iterator[tuple[bool, str]]:
    for kind in ("derived", "assumed"):
        by_count: dict[int, list[str]] = {}
        for name, field in summary["fields"].items():
            if field[kind]:
                by_count.setdefault(field[kind], []).append(
                    f"{name} = {field['default']}" if kind == "assumed" else name
                )
        for count, names in sorted(by_count.items(), reverse=True):
            fields = "; ".join(names)
            if kind == "derived":
                yield (
                    False,
                    tr_count(
                        "Derived for {count:,} row: {fields}.",
                        "Derived for {count:,} rows: {fields}.",
                        count,
                        fields=fields,
                    ),
                )
            else:
                yield (
                    False,
                    tr_count(
                        "Assumed for {count:,} row: {fields}.",
                        "Assumed for {count:,} rows: {fields}.",
                        count,
                        fields=fields,
                    ),
                )
