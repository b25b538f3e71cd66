"""Which of a user's columns feeds which field."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from .declarations import Field
from .header_units import read_header

_FORMAT_HINT = re.compile(r"[(\[](utc|gmt|m|[ys][a-z]*/n[a-zã]*|[dmya/.: -]{6,}[hms:]*)[)\]]$", re.IGNORECASE)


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


@lru_cache(maxsize=8192)
def _squeezed(text: str) -> str:
    return plain(text).replace("_", "")


def header_unit(header: str, field: Field) -> str | None:
    """The unit that a header states beyond the field's own name, whether or not it suits the field."""
    if field.kind not in ("number", "integer") or field.dated or _squeezed(header) == _squeezed(field.name):
        return None
    is_hers = not field.unit and math.isinf(field.high)  # As in a score, where her curve is in her own unit.
    return None if is_hers else read_header(header, field.unit, field.per).unit


@lru_cache(maxsize=1024)
def _stems(name: str, aliases: tuple[str, ...], unit: str, per: tuple[str, ...]) -> list[str]:
    return [_squeezed(stem) for stem in (read_header(name, unit, per).stem, *aliases, name)]


def matches(field: Field, columns: Iterable[str]) -> list[Match]:
    """The columns that bear the field's name or an alias, with or without a unit; the best first.

    >>> matches(Field("cover_m", "", unit="m", aliases=("diam",)), ["DIAM_MM", "owner", "Cover M"])
    [Match(column='Cover M', unit=None, priority=0), Match(column='DIAM_MM', unit='mm', priority=2)]
    """
    stems = _stems(field.name, field.aliases, field.unit, field.per)
    found = []
    for column in columns:
        whole = _squeezed(column)
        header = read_header(column, field.unit, field.per)
        unit = header_unit(column, field)
        stem = _squeezed(header.stem)
        if whole == stems[-1]:
            found.append(Match(column, None, 0))
        elif unit and stem in stems and not header.is_qualified:
            found.append(Match(column, unit, 1 + stems.index(stem)))
        elif whole in stems[1:]:
            suits = unit and field.factor(unit)
            found.append(Match(column, unit if suits else None, 1 + stems.index(whole, 1)))
        elif not unit and stem in stems[1:] and _is_format_hint(column, field):
            found.append(Match(column, None, 1 + stems.index(stem, 1)))
    return sorted(found, key=lambda match: match.priority)


def _is_format_hint(column: str, field: Field) -> bool:
    """A currency, or a bracket such as (UTC), (m) or (yes/no) on a field that has no unit to convert."""
    header = read_header(column, field.unit, field.per)
    if field.unit == "money" and not header.is_qualified:
        return True
    return not field.unit and bool(_FORMAT_HINT.search(column))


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
    candidate = name
    number = 1
    while candidate.casefold() in lowered:
        number += 1
        candidate = f"{name}_{number}"
    return candidate
