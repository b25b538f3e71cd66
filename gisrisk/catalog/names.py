"""Which of a user's columns feeds which field."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from . import units
from .declarations import Field


class Match(NamedTuple):
    column: str
    unit: str | None
    """The unit that the header states, beyond the field's own name."""
    priority: int
    """0 for the field's own name, then the aliases in their order."""


@lru_cache(maxsize=8192)
def plain(text: str) -> str:
    """A name without case, accents or punctuation.

    >>> plain(" Tensão (kV) ")
    'tensao_kv'
    """
    letters = unicodedata.normalize("NFKD", text.replace("%", " pct "))
    bare = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return re.sub(r"[\W_]+", "_", bare.casefold()).strip("_")


def _squeezed(text: str) -> str:
    return plain(text).replace("_", "")


def header_unit(header: str, field: Field) -> tuple[str, str | None]:
    """Split a header into its stem and the unit that ends it, if that unit suits the field.

    >>> header_unit("Diâmetro (mm)", Field("cover_m", "", unit="m"))
    ('diametro', 'mm')
    """
    return _header_unit(header, field.unit)


@lru_cache(maxsize=8192)
def _header_unit(header: str, field_unit: str) -> tuple[str, str | None]:
    words = plain(header).split("_")
    for length in (2, 1):
        unit = units.spelled("_".join(words[-length:]))
        if len(words) > length and unit in units.factors(field_unit):
            return "_".join(words[:-length]), unit
    return plain(header), None


def matches(field: Field, columns: Iterable[str]) -> list[Match]:
    """The columns that bear the field's name or an alias, with or without a unit; the best first.

    >>> matches(Field("cover_m", "", unit="m", aliases=("diam",)), ["DIAM_MM", "owner", "Cover M"])
    [Match(column='Cover M', unit=None, priority=0), Match(column='DIAM_MM', unit='mm', priority=2)]
    """
    own = _squeezed(field.name)
    aliases = [_squeezed(alias) for alias in field.aliases]
    stems = [_squeezed(header_unit(field.name, field)[0]), *aliases, own]
    found = []
    for column in columns:
        whole = _squeezed(column)
        stem, unit = header_unit(column, field)
        if whole == own:
            found.append(Match(column, None, 0))
        elif unit and _squeezed(stem) in stems:
            found.append(Match(column, unit, 1 + stems.index(_squeezed(stem))))
        elif whole in aliases:
            found.append(Match(column, None, 2 + aliases.index(whole)))
    return sorted(found, key=lambda match: match.priority)


def find(name: str, columns: Iterable[str]) -> str | None:
    """The column that a user means by a name: the exact one, else the only one that differs in spelling alone."""
    names = list(columns)
    if name in names:
        return name
    alike = [column for column in names if plain(column) == plain(name)]
    return alike[0] if len(alike) == 1 else None


def unused(name: str, taken: Iterable[str]) -> str:
    """``name``, or ``name_2`` and so on where it is taken. Case is ignored, as it is in most file formats.

    >>> unused("loss_in", ["LOSS_IN"])
    'loss_in_2'
    """
    lowered = {other.casefold() for other in taken}
    candidate, number = name, 1
    while candidate.casefold() in lowered:
        number += 1
        candidate = f"{name}_{number}"
    return candidate
