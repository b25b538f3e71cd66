"""What a run did, as data and as sentences."""

from collections.abc import Iterator, Mapping
from typing import Any

from gisrisk.catalog import Layer
from gisrisk.catalog.errors import listing
from gisrisk.catalog.language import formatted, tr, tr_count
from gisrisk.inputs import rows as origin
from gisrisk.inputs.feedback import Feedback
from gisrisk.inputs.rows import Rows, Tally
from gisrisk.runner.loading import LoadedLayer
from gisrisk.runner.request import RunConfig
from gisrisk.runner.streamed import Streamed

_SHOWN_PROBLEMS = 5


def summarise(
    config: RunConfig,
    loaded: Mapping[str, LoadedLayer],
    rows: Mapping[str, Rows],
    streamed: Mapping[str, Streamed],
    feedback: Feedback,
) -> dict[str, Any]:
    """``rows`` and ``scored`` are of the first layer. The fields and notes of any other have its name in front."""
    tool = config.tool
    summary: dict[str, Any] = {"layers": {}, "columns": {}, "fields": {}, "notes": {}, "left_out": {}, "problems": []}
    for layer in tool.layers:
        source = loaded.get(layer.name) or streamed.get(layer.name)
        if source is None:
            continue
        is_first = layer is tool.layers[0]
        field_prefix = "" if is_first else f"{layer.name}."
        note_prefix = "" if is_first else f"{layer.name}: "
        for name, columns in source.columns.items():
            summary["columns"][field_prefix + name] = [config.request.scratch.get(column, column) for column in columns]
        if layer.role == "context":
            continue

        if isinstance(source, Streamed):
            tally = source.stream.tally
            summary["layers"][layer.name] = {"rows": source.rows, "scored": source.stream.length}
            summary["problems"] += source.problems
            summary["left_out"] |= source.stream.left_out
        else:
            tally = Tally()
            tally.add(rows[layer.name])
            scored = int(source.problems.is_valid.sum())
            summary["layers"][layer.name] = {"rows": len(source.dataset.table), "scored": scored}
            summary["problems"] += source.problems.messages
        summary["fields"] |= _origins(layer, field_prefix, tally, config.constants[layer.name], feedback)
        summary["notes"] |= {note_prefix + text: count for text, count in tally.notes.items()}
        summary.setdefault("other_columns", source.other_columns)
        if isinstance(source, LoadedLayer) and layer is tool.assets and source.domains:
            summary["codes"] = source.domains
    return summary["layers"][tool.layers[0].name] | summary


def _origins(
    layer: Layer, prefix: str, tally: Tally, constants: Mapping[str, Any], feedback: Feedback
) -> dict[str, Any]:
    """For each field, how many rows had it given, derived and assumed. It also tells of values that went unused."""
    fields = {}
    for field in layer.fields:
        key = prefix + field.name
        from_constant = tally.origins[field.name, origin.CONSTANT]
        counts = {
            "given": tally.origins[field.name, origin.COLUMN] + from_constant,
            "derived": tally.origins[field.name, origin.DERIVED],
            "assumed": tally.origins[field.name, origin.ASSUMED],
        }
        if any(counts.values()):
            fields[key] = {**counts, "default": field.default_text}
        has_default = field.default is not None or field.rule
        if field.name in constants and from_constant < tally.rows:
            feedback.warn(
                tr(
                    "The value set for {key} was used for {used:,} of {rows:,} rows. "
                    "The rest have their own, take it from another layer, or do not need it with these options.",
                    key=key,
                    used=from_constant,
                    rows=tally.rows,
                )
            )
        elif field.name in tally.stated and not counts["given"] and has_default and field.kind != "text":
            feedback.remark(tr("{key} is given, but no row needs it with these options.", key=key))
    return fields


def sentences(summary: Mapping[str, Any]) -> Iterator[tuple[bool, str]]:
    """Each line of the summary, after whether it is a warning."""
    if summary.get("layers"):
        for text in _how_the_input_was_used(summary):
            yield False, text
    for text in summary["remarks"]:
        yield False, text
    for text in (*summary["warnings"], *_problems(summary)):
        yield True, text
    if summary["outputs"]:
        yield False, tr("Wrote {files}.", files=listing(dict.fromkeys(summary["outputs"].values())))


def _how_the_input_was_used(summary: Mapping[str, Any]) -> Iterator[str]:
    used = listing(
        tr("{scored:,} of {rows:,} {layer}", scored=counts["scored"], rows=counts["rows"], layer=name)
        for name, counts in summary["layers"].items()
    )
    if "edition" in summary:
        yield tr("Used {used}, with the defaults of edition {edition}.", used=used, edition=summary["edition"])
    else:
        yield tr("Used {used}.", used=used)

    renamed = [
        tr("{field} from {columns}", field=name, columns=listing(map(_with_unit_once, columns)))
        for name, columns in summary["columns"].items()
        if columns != [name.split(".")[-1]]
    ]
    if renamed:
        yield tr("Columns read as fields: {renamed}.", renamed="; ".join(renamed))
    left_out = [formatted("{count:,} {what}", count=count, what=what) for what, count in summary["left_out"].items()]
    if left_out:
        yield tr("Left out: {left_out}.", left_out="; ".join(left_out))

    for count, names in _fields_by_count(summary, "derived"):
        fields = "; ".join(names)
        yield tr_count(
            "Derived for {count:,} row: {fields}.", "Derived for {count:,} rows: {fields}.", count, fields=fields
        )
    for count, names in _fields_by_count(summary, "assumed"):
        fields = "; ".join(f"{name} = {summary['fields'][name]['default']}" for name in names)
        yield tr_count(
            "Assumed for {count:,} row: {fields}.", "Assumed for {count:,} rows: {fields}.", count, fields=fields
        )
    for text, count in summary["notes"].items():
        yield tr_count("Note on {count:,} row: {text}.", "Note on {count:,} rows: {text}.", count, text=text)


def _with_unit_once(column: str) -> str:
    """
    >>> _with_unit_once("DIAM (mm) mm"), _with_unit_once("DIAM mm")
    ('DIAM (mm)', 'DIAM mm')
    """
    header, _, unit = column.rpartition(" ")
    return header if header.endswith((f"({unit})", f"[{unit}]")) else column


def _fields_by_count(summary: Mapping[str, Any], kind: str) -> list[tuple[int, list[str]]]:
    """Fields are named together where the same number of rows had them derived, or assumed. The most first."""
    by_count: dict[int, list[str]] = {}
    for name, counts in summary["fields"].items():
        if counts[kind]:
            by_count.setdefault(counts[kind], []).append(name)
    return sorted(by_count.items(), reverse=True)


def _problems(summary: Mapping[str, Any]) -> Iterator[str]:
    for name, counts in summary.get("layers", {}).items():
        unscored = counts["rows"] - counts["scored"]
        if unscored:
            yield tr_count(
                "{count:,} row not scored in the {name}.",
                "{count:,} rows not scored in the {name}.",
                unscored,
                name=name,
            )
    problems = summary.get("problems", ())
    yield from problems[:_SHOWN_PROBLEMS]
    if len(problems) > _SHOWN_PROBLEMS:
        yield tr("For the other reasons, see the column problem, or use gisrisk inspect.")
