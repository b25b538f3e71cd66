"""What a run did, as data and as sentences."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from gisrisk.catalog.errors import counted, listing
from gisrisk.job import rows as origin
from gisrisk.job.feedback import Feedback
from gisrisk.job.rows import Rows
from gisrisk.runner.loading import Loaded

_SHOWN_PROBLEMS = 5


def summarise(
    loaded: Mapping[str, Loaded], rows: Rows, scratch: Mapping[str, str], feedback: Feedback
) -> dict[str, Any]:
    first = next(iter(loaded.values()))
    fields = {}
    for spec in rows.layer.fields:
        counts = np.bincount(
            rows.origins.get(spec.name, np.zeros(0, dtype=int)), minlength=len(origin.ORIGINS)
        ).tolist()
        given, derived, assumed = (
            counts[origin.COLUMN] + counts[origin.CONSTANT],
            counts[origin.DERIVED],
            counts[origin.ASSUMED],
        )
        if given + derived + assumed:
            fields[spec.name] = {"given": given, "derived": derived, "assumed": assumed, "default": spec.default_text}
        if spec.name in rows.constants and counts[origin.CONSTANT] < rows.length:
            feedback.warn(
                f"The value set for {spec.name} was used for {counts[origin.CONSTANT]:,} of {rows.length:,} rows. "
                "The rest have their own, take it from another layer, or do not need it with these options."
            )
        elif rows.origins and rows.is_stated(spec.name).any() and not given:
            feedback.remark(f"{spec.name} is given, but no row needs it with these options.")

    columns = {"id": [first.id_cells.name]} if first.id_cells else {}
    for layer in loaded.values():
        prefix = "" if layer is first else f"{layer.layer.name}."
        columns |= {prefix + name: [feed.mapping for feed in feeds] for name, feeds in layer.binding.feeds.items()}
    used = {*columns.get("id", ()), *(feed.cells.name for feeds in first.binding.feeds.values() for feed in feeds)}
    return {
        "rows": len(first.dataset.table),
        "scored": rows.length,
        "columns": {name: [scratch.get(column, column) for column in found] for name, found in columns.items()},
        "other_columns": [cells.name for cells in first.dataset.all_cells() if cells.name not in used],
        "fields": fields,
        "notes": {text: int(where.sum()) for text, where in rows.notes.items()},
        "problems": first.problems.messages,
    }


def sentences(summary: Mapping[str, Any]) -> Iterator[tuple[bool, str]]:
    """Each line of the summary, and whether it is a warning."""
    rows = summary["rows"]
    if "scored" in summary:
        yield False, f"Scored {summary['scored']:,} of {counted(rows, 'row')}."
        columns = summary["columns"].items()
        if renamed := [f"{name} from {listing(found)}" for name, found in columns if found != [name.split(".")[-1]]]:
            yield False, f"Columns read as fields: {'; '.join(renamed)}."
        yield from _by_origin(summary)
        for text, count in summary["notes"].items():
            yield False, f"Note on {counted(count, 'row')}: {text}."
    for text in summary["remarks"]:
        yield False, text
    for text in summary["warnings"]:
        yield True, text
    if problems := summary.get("problems"):
        yield True, f"{counted(rows - summary['scored'], 'row')} not scored; the column problem says why."
        for text in problems[:_SHOWN_PROBLEMS]:
            yield True, text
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
