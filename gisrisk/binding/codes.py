"""A column's codes, as what they stand for: by the settings, or else by the file's own domain."""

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
from gisrisk.parsing.columns import as_text, each
from gisrisk.reading.dataset import Cells, Dataset, Domain

_NUMBER = re.compile(r"[-+]?\d+(?:[.,]\d+)?")
_LEADING_AMOUNT = re.compile(r"\d+(?:[.,]\d+)? ?[^\W\d]+(?=[ ,(])")
_LINKING = ("sector", "route", "circuit", "shared_by", "from_node", "to_node", "node")
"""Text that is compared with other text, and means nothing."""
OTHERS = "*"
"""In the settings, the code that stands for all that are not listed."""


class Decoded(NamedTuple):
    cells: Cells
    strays: Mask
    """Cells that are none of the codes."""
    codes: tuple[str, ...] = ()

    @property
    def is_coded(self) -> bool:
        return bool(self.codes)

    def explanation(self, spec: Field, index: int, cell: str) -> str:
        """``cell`` is the start of a sentence, which names the cell."""
        if self.strays[index]:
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
            expected=spec.expected,
            column=self.cells.name,
        )


def key_of(code: Any) -> str:
    """10, 10.0 and "10" are one code, and so are a and A.

    >>> key_of(10.0), key_of("010"), key_of("0,00"), key_of(" a")
    ('10', '10', '0', 'a')
    """
    text = as_text(code).strip().casefold()
    return as_text(float(text.replace(",", ".")) + 0.0) if _NUMBER.fullmatch(text) and len(text) < 16 else text


def translation_key(cells: Cells, field_key: str, translations: Mapping[str, Any]) -> str | None:
    """The entry of the settings that is about a column: by its name, or else by the field that it feeds."""
    by_column = column_names.find(cells.name, translations) or column_names.find(cells.header, translations)
    return by_column or (field_key if field_key in translations else None)


def decode(spec: Field, cells: Cells, field_key: str, layer: Dataset, feedback: Feedback) -> Decoded:
    named = f'{cells.source.label}: "{cells.name}"'
    entry = translation_key(cells, field_key, layer.translations)
    domain = cells.source.domains.get(cells.header)
    if entry:
        domain = Domain(labels=dict(layer.translations[entry]))
        feedback.remark(tr("{named} was read through the codes in the settings.", named=named))
    elif domain and not (spec.names_asset or spec.name in _LINKING):
        domain = _usable(spec, domain, named, feedback)
    else:
        domain = None
    if domain is None:
        return Decoded(cells, np.zeros(len(cells.values), dtype=bool))

    keys = pd.Series(each(cells.values, key_of))
    keys = keys.mask(keys.isin(numbers.UNKNOWN_WORDS - set(map(key_of, domain["labels"]))))
    labels = _labels(keys, domain, layer)
    strays = pd.isna(labels) & keys.notna().to_numpy()
    if entry and OTHERS in domain["labels"] and strays.any():
        meaning = domain["labels"][OTHERS]
        others = listing(pd.unique(each(cells.values[strays], as_text)), 8)
        feedback.warn(
            tr_count(
                '{named} has codes that are not listed ({others}) in {count:,} row. They were taken as "{meaning}". '
                'To change that, add them under [codes."{entry}"] in your settings.',
                '{named} has codes that are not listed ({others}) in {count:,} rows. They were taken as "{meaning}". '
                'To change that, add them under [codes."{entry}"] in your settings.',
                int(strays.sum()),
                named=named,
                others=others,
                meaning=meaning or tr("unknown"),
                entry=entry,
            )
        )
        labels, strays = np.where(strays, meaning, labels), np.zeros(len(strays), dtype=bool)
    if entry and spec.kind in ("choice", "flag", "text"):  # A word that needs no translation may stay.
        is_code = np.array([isinstance(key, str) and (len(key) < 2 or bool(_NUMBER.fullmatch(key))) for key in keys])
        is_word = strays if spec.kind == "text" else strays & ~is_code
        labels, strays = np.where(is_word, cells.values.to_numpy(dtype=object), labels), strays & ~is_word
    # A label's number has a point for decimals, whatever the file's other numbers have.
    source = Dataset(cells.source.label, pd.DataFrame(), date_order=cells.source.date_order)
    return Decoded(replace(cells, values=pd.Series(labels, dtype=object), source=source), strays, (*domain["labels"],))


def _labels(keys: pd.Series, domain: Domain, layer: Dataset) -> Array:
    def by(labels: Mapping[str, str]) -> Array:
        return keys.map({key_of(code): label for code, label in labels.items()}).to_numpy(dtype=object, na_value=None)

    found = by(domain["labels"])
    subtype = layer.find(domain.get("subtype_column", "")) if "subtypes" in domain else None
    if subtype:
        subtypes = each(subtype.values, key_of)
        for code, labels in domain["subtypes"].items():
            found = np.where(subtypes == key_of(code), by(labels), found)
    return found


def _usable(spec: Field, domain: Domain, named: str, feedback: Feedback) -> Domain:
    """With each label in the form that tells the field's value."""
    every = [pair for labels in (domain["labels"], *domain.get("subtypes", {}).values()) for pair in labels.items()]
    # Codes with decimals are amounts, and so are the steps of a scale.
    are_values = any(_NUMBER.fullmatch(code) and not key_of(code).isdigit() for code, _ in every if code[:1] != "-")
    are_values = are_values or (spec.kind == "integer" and not spec.unit)

    def telling(code: str, label: str) -> str:
        leading = _LEADING_AMOUNT.match(label)
        may_be_value = not _NUMBER.fullmatch(code) or (are_values and spec.kind in ("number", "integer"))
        forms = [label, *([leading[0]] if leading else []), *([code] if may_be_value else [])]
        return next((form for form in forms if cell_values.parse(spec, form, mark=".").valid), label)

    def told(labels: Mapping[str, str]) -> dict[str, str]:
        return {code: telling(code, label) for code, label in labels.items()}

    for code, label in every[:1]:
        feedback.remark(
            tr(
                '{named} has codes, and was read by their meaning: {code} is "{meaning}".',
                named=named,
                code=code,
                meaning=telling(code, label),
            )
        )
    found = domain.copy()
    found["labels"] = told(domain["labels"])
    if "subtypes" in domain:
        found["subtypes"] = {code: told(labels) for code, labels in domain["subtypes"].items()}
    return found
