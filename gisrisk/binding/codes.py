"""Replace a column's codes with what they stand for: by the settings, or else by the file's own domain."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gisrisk.binding import cell_values
from gisrisk.catalog import Field, column_names
from gisrisk.catalog.array_types import Array, Mask
from gisrisk.catalog.errors import listing
from gisrisk.catalog.language import tr, tr_count
from gisrisk.inputs.feedback import Feedback
from gisrisk.parsing import numbers
from gisrisk.parsing.columns import as_text, map_cells
from gisrisk.reading.dataset import Cells, Dataset, Domain

_NUMBER = re.compile(r"[-+]?\d+(?:[.,]\d+)?")
_LEADING_AMOUNT = re.compile(r"\d+(?:[.,]\d+)? ?[^\W\d]+(?=[ ,(])")
_LINKING = ("sector", "route", "circuit", "shared_by", "from_node", "to_node", "node")
"""Text that is compared with other text, and means nothing."""
OTHERS = "*"
"""In the settings, the code that stands for all that are not listed."""


class Decoded(NamedTuple):
    cells: Cells
    """With each code's meaning in its place."""
    unlisted: Mask
    """Cells that are none of the codes."""
    codes: tuple[str, ...]

    def explanation(self, field: Field, index: int, cell: str) -> str:
        """Say why a cell cannot be used. ``cell`` is the start of the sentence, which names the cell."""
        if self.unlisted[index]:
            return tr(
                "{cell}, which is not among its codes ({codes}). "
                'Correct it, or list them all under [codes."{column}"] in the settings.',
                cell=cell,
                codes=listing(self.codes, 8),
                column=self.cells.name,
            )
        meaning = str(self.cells.values.iloc[index])
        return tr(
            '{cell}, a code for "{meaning}"; expected {expected}. '
            'Say what each means under [codes."{column}"] in the settings.',
            cell=cell,
            meaning=meaning,
            expected=field.expected,
            column=self.cells.name,
        )


def key_of(code: Any) -> str:
    """The form in which codes are compared: 10, 10.0 and "10" are one code, and so are a and A.

    >>> key_of(10.0), key_of("010"), key_of("0,00"), key_of(" a")
    ('10', '10', '0', 'a')
    """
    text = as_text(code).strip().casefold()
    if _NUMBER.fullmatch(text) and len(text) < 16:  # A float would lose digits of a longer one.
        return as_text(float(text.replace(",", ".")) + 0.0)  # Adding 0 turns -0 into 0.
    return text


def translation_key(cells: Cells, field_key: str, translations: Mapping[str, Any]) -> str | None:
    """The entry of the settings that is about a column: by its name, or else by its field."""
    by_column = column_names.find(cells.name, translations) or column_names.find(cells.header, translations)
    return by_column or (field_key if field_key in translations else None)


def decode(field: Field, cells: Cells, field_key: str, layer: Dataset, feedback: Feedback) -> Decoded | None:
    """Look up the meaning of each cell. None if the column has no codes."""
    column_label = f'{cells.source.label}: "{cells.name}"'
    entry = translation_key(cells, field_key, layer.translations)
    domain = cells.source.domains.get(cells.header)
    if entry:
        domain = Domain(labels=dict(layer.translations[entry]))
        feedback.remark(tr("{named} was read through the codes in the settings.", named=column_label))
    elif domain and not (field.names_asset or field.name in _LINKING):
        domain = _with_readable_labels(field, domain, column_label, feedback)
    else:
        return None

    keys = pd.Series(map_cells(cells.values, key_of))
    keys = keys.mask(keys.isin(numbers.UNKNOWN_WORDS - set(map(key_of, domain["labels"]))))
    labels = _label_each(keys, domain, layer)
    unlisted = pd.isna(labels) & keys.notna().to_numpy()
    if entry and OTHERS in domain["labels"] and unlisted.any():
        meaning = domain["labels"][OTHERS]
        others = listing(pd.unique(map_cells(cells.values[unlisted], as_text)), 8)
        feedback.warn(
            tr_count(
                '{named} has codes that are not listed ({others}) in {count:,} row. They were taken as "{meaning}". '
                'To change that, add them under [codes."{entry}"] in your settings.',
                '{named} has codes that are not listed ({others}) in {count:,} rows. They were taken as "{meaning}". '
                'To change that, add them under [codes."{entry}"] in your settings.',
                int(unlisted.sum()),
                named=column_label,
                others=others,
                meaning=meaning or tr("unknown"),
                entry=entry,
            )
        )
        labels = np.where(unlisted, meaning, labels)
        unlisted = np.zeros(len(unlisted), dtype=bool)
    if entry and field.kind in ("choice", "flag", "text"):  # A word that needs no translation may stay.
        is_code = np.array([isinstance(key, str) and (len(key) < 2 or bool(_NUMBER.fullmatch(key))) for key in keys])
        is_word = unlisted if field.kind == "text" else unlisted & ~is_code
        labels = np.where(is_word, cells.values.to_numpy(dtype=object), labels)
        unlisted = unlisted & ~is_word
    # A label's number has a point for decimals, whatever the file's other numbers have.
    source = Dataset(cells.source.label, pd.DataFrame(), date_order=cells.source.date_order)
    meanings = replace(cells, values=pd.Series(labels, dtype=object), source=source)
    return Decoded(meanings, unlisted, tuple(domain["labels"]))


def _label_each(keys: pd.Series, domain: Domain, layer: Dataset) -> Array:
    """Each code's label. In a File Geodatabase that can depend on the row's subtype."""

    def look_up(labels: Mapping[str, str]) -> Array:
        return keys.map({key_of(code): label for code, label in labels.items()}).to_numpy(dtype=object, na_value=None)

    meanings = look_up(domain["labels"])
    subtype = layer.find(domain.get("subtype_column", "")) if "subtypes" in domain else None
    if subtype:
        subtypes = map_cells(subtype.values, key_of)
        for code, labels in domain["subtypes"].items():
            meanings = np.where(subtypes == key_of(code), look_up(labels), meanings)
    return meanings


def _with_readable_labels(field: Field, domain: Domain, column_label: str, feedback: Feedback) -> Domain:
    """For each code, whichever the field can parse first: its label, the amount that starts that, or the code."""
    pairs = [pair for labels in (domain["labels"], *domain.get("subtypes", {}).values()) for pair in labels.items()]
    # A whole number is mostly just a code. But codes with decimals are amounts, and so are the steps of a scale.
    numeric_codes = [code for code, _ in pairs if _NUMBER.fullmatch(code) and not code.startswith("-")]
    has_decimals = not all(key_of(code).isdigit() for code in numeric_codes)
    is_scale = field.kind == "integer" and not field.unit
    numbers_are_values = field.kind in ("number", "integer") and (has_decimals or is_scale)

    def meaning_of(code: str, label: str) -> str:
        forms = [label]
        leading_amount = _LEADING_AMOUNT.match(label)
        if leading_amount:
            forms.append(leading_amount[0])
        if numbers_are_values or not _NUMBER.fullmatch(code):
            forms.append(code)
        return next((form for form in forms if cell_values.parse(field, form, mark=".").valid), label)

    def meanings(labels: Mapping[str, str]) -> dict[str, str]:
        return {code: meaning_of(code, label) for code, label in labels.items()}

    if pairs:
        code, label = pairs[0]
        feedback.remark(
            tr(
                '{named} has codes, and was read by their meaning: {code} is "{meaning}".',
                named=column_label,
                code=code,
                meaning=meaning_of(code, label),
            )
        )
    readable = domain.copy()
    readable["labels"] = meanings(domain["labels"])
    if "subtypes" in domain:
        readable["subtypes"] = {code: meanings(labels) for code, labels in domain["subtypes"].items()}
    return readable
