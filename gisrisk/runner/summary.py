"""What a run did, as data and as sentences."""

from collections.abc import Iterator, Mapping
from typing import Any

from gisrisk.catalog.declarations import Layer
from gisrisk.catalog.errors import counted, listing
from gisrisk.job import rows as origin
from gisrisk.job.feedback import Feedback
from gisrisk.job.rows import Rows, Tally
from gisrisk.runner.loading import Loaded
from gisrisk.runner.request import Plan
from gisrisk.runner.streaming import Streamed

_SHOWN_PROBLEMS = 5


def summarise(
    plan: Plan,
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
                f"The value set for {key} was used for {counts[origin.CONSTANT]:,} of {tally.rows:,} rows. "
                "The rest have their own, take it from another layer, or do not need it with these options."
            )
        elif (
            spec.name in tally.stated and not given and (spec.default is not None or spec.rule) and spec.kind != "text"
        ):
            feedback.remark(f"{key} is given, but no row needs it with these options.")
    return fields


def sentences(summary: Mapping[str, Any]) -> Iterator[tuple[bool, str]]:
    """Each line of the summary, and whether it is a warning."""
    layers = summary.get("layers", {})
    if layers:
        used = [f"{found['scored']:,} of {found['rows']:,} {name}" for name, found in layers.items()]
        edition = f", with the defaults of edition {summary['edition']}" if "edition" in summary else ""
        yield False, f"Used {listing(used)}{edition}."
        columns = summary["columns"].items()
        if renamed := [f"{name} from {listing(found)}" for name, found in columns if found != [name.split(".")[-1]]]:
            yield False, f"Columns read as fields: {'; '.join(renamed)}."
        if summary["left_out"]:
            yield False, f"Left out: {'; '.join(f'{count:,} {text}' for text, count in summary['left_out'].items())}."
        yield from _by_origin(summary)
        for text, count in summary["notes"].items():
            yield False, f"Note on {counted(count, 'row')}: {text}."
    for text in summary["remarks"]:
        yield False, text
    for text in summary["warnings"]:
        yield True, text
    for name, found in layers.items():
        if unscored := found["rows"] - found["scored"]:
            yield True, f"{counted(unscored, 'row')} not scored in the {name}."
    for text in summary.get("problems", ())[:_SHOWN_PROBLEMS]:
        yield True, text
    if len(summary.get("problems", ())) > _SHOWN_PROBLEMS:
        yield True, "For the other reasons, see the column problem, or use gisrisk inspect."
    if summary["outputs"]:
        yield False, f"Wrote {listing(dict.fromkeys(summary['outputs'].values()))}."


def _by_origin(summary: Mapping[str, Any]) -> Iterator[tuple[bool, str]]:
    for kind in ("derived", "assumed"):
        by_count: dict[int, list[str]] = {}
        for name, field in summary["fields"].items():
            if field[kind]:
                by_count.setdefault(field[kind], []).append(
                    f"{name} = {field['default']}" if kind == "assumed" else name
                )
        for count, names in sorted(by_count.items(), reverse=True):
            yield False, f"{kind.capitalize()} for {counted(count, 'row')}: {'; '.join(names)}."
