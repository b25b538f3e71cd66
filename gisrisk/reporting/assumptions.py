"""Which inputs were given, and which were assumed."""

from gisrisk.catalog.language import tr
from gisrisk.reporting.number_formats import number
from gisrisk.reporting.result import Result
from gisrisk.reporting.tables import Cell, Table, TitledTable
from gisrisk.writing.wording import sentences


def assumptions(result: Result) -> TitledTable | None:
    """A row for each field, the most often assumed first."""
    counts_by_field = result.summary.get("fields", {})
    if not counts_by_field:
        return None
    any_assumed = any(counts["assumed"] for counts in counts_by_field.values())
    header = [tr("Input"), tr("Given"), tr("Derived"), tr("Assumed")]
    if any_assumed:
        header += [tr("Default"), tr("Its source")]
        advice = tr("Your own values in place of the assumed ones can change the result.")
    else:
        advice = tr("Nothing was assumed.")

    fields = result.fields
    rows = []
    for name, counts in sorted(counts_by_field.items(), key=lambda item: -item[1]["assumed"]):
        row: list[Cell | str] = [Cell(result.title_of(name), code=name)]
        row += [number(counts[origin]) for origin in ("given", "derived", "assumed")]
        if counts["assumed"]:
            row += [counts["default"], fields[name].source if name in fields else ""]
        elif any_assumed:
            row += ["", ""]
        rows.append(row)
    introduction = sentences(tr("The number of rows that got each input in each way."), advice)
    return TitledTable(tr("Assumptions"), introduction, Table(header, rows, numeric=(1, 2, 3)))
