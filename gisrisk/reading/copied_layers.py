"""Restore what a layer loses when QGIS, or an earlier run, makes a copy of it."""

import re
from collections.abc import Mapping
from itertools import islice
from pathlib import Path

from gisrisk.catalog.language import tr
from gisrisk.inputs.feedback import Feedback
from gisrisk.parsing.columns import sample_of
from gisrisk.reading import delimited, text_encoding
from gisrisk.reading.dataset import Dataset, Domain
from gisrisk.reading.header_detection import HEAD_ROWS, ExpectedColumns, header_of

_MISREAD = re.compile("[a-zA-Z ]Ã[\xa0-\xbc]|Ã[‡ƒ•‰]")


def add_domains(dataset: Dataset, domains: Mapping[str, Domain]) -> None:
    """Give columns the meanings of their codes, in place of any that they have."""
    for name, domain in domains.items():
        cells = dataset.find(name)
        if cells:
            dataset.domains[cells.header] = domain


def add_units(dataset: Dataset, original: Path, expected: ExpectedColumns, feedback: Feedback) -> None:
    """Put units back in the column names. QGIS drops a text file's row of units, as a feature with no place."""
    start = text_encoding.head_of(original).decode("utf-8-sig", "replace")
    separator, _ = delimited.separator_of(start, dataset.label, expected)
    head = [row for _, row in islice(delimited.rows_of(start.splitlines(), separator), HEAD_ROWS)]
    header = header_of(head, expected) if head else None
    if header is None or header.last == header.first:
        return
    titles = {str(title).rpartition(" (")[0]: title for title in header.titles}
    renamed = {name: titles[name] for name in dataset.table if name in titles and titles[name] not in dataset.table}
    if renamed:
        dataset.table = dataset.table.rename(columns=renamed)
        feedback.remark(
            tr(
                "{file}: the units were read from under the header of {other_file}.",
                file=dataset.label,
                other_file=original.name,
            )
        )


def check_accents(dataset: Dataset, feedback: Feedback) -> None:
    """Warn of text that another program has already misread, as QGIS does under a wrong .cpg."""
    for name, column in dataset.table.items():
        for cell in sample_of(column):
            if isinstance(cell, str) and _MISREAD.search(cell):
                feedback.warn(
                    tr(
                        '{file}: "{name}" has "{cell}", which looks like UTF-8 that was read in the encoding '
                        "Windows-1252. In QGIS, set the layer's encoding to UTF-8; or export the file again.",
                        file=dataset.label,
                        name=name,
                        cell=cell[:40],
                    )
                )
                return
