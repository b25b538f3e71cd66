"""What a column's header says of its unit."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from . import units

_BRACKET = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_SAYS_NOTHING = [
    "approx",
    "approximate",
    "aprox",
    "est",
    "estimated",
    "estimado",
    "measured",
    "medido",
    "nominal",
    "nom",
    "rated",
    "actual",
    "real",
    "design",
    "avg",
    "average",
    "mean",
    "media",
    "medio",
    "max",
    "maximum",
    "maxima",
    "maximo",
    "minimum",
    "minima",
    "minimo",
    "total",
    "typical",
    "new",
    "old",
    "primary",
    "secondary",
    "optional",
    "required",
    "inner",
    "outer",
    "internal",
    "external",
    "interno",
    "externo",
    "gauge",
    "rms",
    "ac",
    "dc",
    "bolted",
    "wgs84",
    "sirgas",
    "sirgas2000",
    "utm",
    "decimal",
    "decimais",
    "signed",
    "in",
    "em",
    "of",
    "de",
    "at",
    "a",
    "n",
    "no",
    "number",
    "count",
    "qty",
    "value",
    "valor",
]
_NO_FACTOR = ("pu", "mva", "kva", "kw", "mw", "ohm", "ohms", "psia", "bara", "awg", "mcm", "kcmil", "gon", "grad")
_CYCLES = ("cycles", "cycle", "cyc", "ciclos", "ciclo")
_CURRENCY = re.compile(r"(?:r|us)?\$|[€£]|\b(?:brl|usd|eur|gbp|reais)\b")
_UNCLEAR_SCALES = ("m", "mm", "mi", "mn", "bn", "bi")
_LINKS = ("in", "em", "en")


class Header(NamedTuple):
    stem: str
    """The words that name the column, joined by underscores."""
    unit: str | None = None
    """As ``units.factor`` takes it. It may not suit the field, or be any unit that we know."""
    is_qualified: bool = False
    """It has a bracket that states no unit, as in Voltage (secondary)."""


def _words(text: str) -> list[str]:
    """In lower case, without accents. A slash stands for per, and 1,000 is one word."""
    letters = unicodedata.normalize("NFKD", text.replace("º", "°"))
    bare = "".join(letter for letter in letters if not unicodedata.combining(letter)).casefold()
    bare = re.sub(r"(?<=\d)[.,](?=000)", "", bare).replace("^", "")
    bare = re.sub(r"\bx\s+(?=1000)|\b(sq)\.? (?=km|mi)", lambda found: found[1] or "x", bare)
    found = re.findall(r"[^\W_]+|[/%‰°]", _CURRENCY.sub(" $ ", bare))
    return ["/" if word in ("per", "por") else word for word in found]


def _rate(words: list[str]) -> str | None:
    """What follows the first slash, as /100km/y. What is counted, and any word that is no unit, is passed over."""
    if "/" not in words:
        return None
    at = words.index("/")
    scale = units.spelled(words[at - 1]) if at else None
    stated = ""
    count = ""
    for word in words[at + 1 :]:
        digits = re.sub(r"[^0-9].*", "", word)
        rest = word.lstrip("0123456789")
        count = digits or count
        name = "y" if rest == "a" else units.spelled(rest)
        if name and name not in units.factors("units"):
            stated = f"{stated}/{count}{name}"
            count = ""
        elif name:
            count = f"{float(count or 1) * units.factors('units')[name]:.0f}"
        elif rest and count:
            stated = f"{stated}/{count}"
            count = ""
    stated += f"/{count}" * bool(count)
    return (scale if scale in ("%", "‰", "thousands", "millions") else "") + stated if stated else None


def _cycles(words: list[str]) -> str | None:
    if not set(words) & set(_CYCLES):
        return None
    frequency = re.search(r"\b([56]0) ?hz\b", " ".join(words))
    return f"{units.CYCLES}@{frequency[1]}Hz" if frequency else units.CYCLES


def _in_bracket(text: str, unit: str, per: tuple[str, ...]) -> str | None:
    words = _words(text)
    whole = units.spelled(text) or units.spelled("".join(words))
    if whole and (units.factor(whole, unit, per) or unit not in ("", "money")):
        return whole
    stated = _cycles(words) or (_rate(words) if per or unit == "/h" else None)
    if stated:
        return stated
    telling = [word for word in words if word not in _SAYS_NOTHING and not word.isdigit() and word != "$"]
    known = [name for name in map(units.spelled, telling) if name]
    suited = [name for name in known if units.factor(name, unit, per)]
    if unit in ("", "money"):  # Whatever else a count or a sum of money says of itself is no unit.
        is_scaled = set(telling) & set(_UNCLEAR_SCALES)
        return text.strip() if is_scaled and unit else next(iter(suited), None)
    if len(suited) == 1 == len(known) and "/" not in words:
        return suited[0]
    is_phrase = len(telling) > 2 and not known
    return text.strip() if telling and not is_phrase else None


def _at_end(words: list[str], unit: str, per: tuple[str, ...]) -> Header:
    """Without a bracket, a last word is a unit only if it suits the field or can be nothing else."""
    for length in (3, 2, 1):
        last = words[-length:]
        name = (
            "m/s" if (last, unit) == (["ms"], "m/s") else units.spelled("".join(last)) or units.spelled("_".join(last))
        )
        if len(words) > length and name and units.factor(name, unit, per):
            return Header(_stem(words[:-length]), name)
    stated = _rate(words) if per or unit == "/h" else None
    if stated:
        return Header(_stem(words[: words.index("/")]), stated)
    if unit in ("", "money"):
        return Header(_stem(words))
    for at, word in enumerate(words):
        name = units.spelled(word)
        if word in _CYCLES:
            return Header(_stem(words[:at]), _cycles(words))
        if word in _NO_FACTOR or (at == len(words) - 1 and at and name and (_is_surely_unit(word) or word == "%")):
            return Header(_stem(words), word)
    inner = {name for name in (units.spelled(word) for word in words if _is_surely_unit(word)) if name}
    suited = [name for name in inner if units.factor(name, unit, per)]
    return Header(_stem(words), suited[0] if len(suited) == 1 else None)


def _is_surely_unit(word: str) -> bool:
    """As in KV_NOM or depth_ft_2020. The others are too often plain words."""
    return len(word) > 1 and word not in (
        *_SAYS_NOTHING,
        "min",
        "us",
        "day",
        "dia",
        "year",
        "ano",
        "mes",
        "bar",
        "pes",
        "dd",
    )


def _stem(words: list[str]) -> str:
    named = words[:-1] if len(words) > 1 and words[-1] in _LINKS else words
    return "_".join("per" if word == "/" else word for word in named)


@lru_cache(maxsize=65536)
def read_header(header: str, unit: str, per: tuple[str, ...] = ()) -> Header:
    """For a field with this unit, which is counted ``per`` some others.

    >>> read_header("Diâmetro (mm)", "m")[:2], read_header("t (cycles)", "s")[:2]
    (('diametro', 'mm'), ('t', 'cycles'))
    >>> read_header("Faults per 100 km per year", "", ("km", "y"))[:2]
    ('faults', '/100km/y')
    """
    brackets = _BRACKET.findall(header)
    outside = _words(_BRACKET.sub(" ", header))
    stated = next(filter(None, (_in_bracket(text, unit, per) for text in reversed(brackets))), None)
    if stated:
        return Header(_stem(outside), stated)
    is_qualified = any(set(_words(text)) - {"$"} for text in brackets)
    return _at_end(outside, unit, per)._replace(is_qualified=is_qualified)
