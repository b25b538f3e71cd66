"""Units that a mapping, a header or a cell may state."""

from __future__ import annotations

import re
from functools import lru_cache

from .language import tr, translatable

_YEAR_S = 365.25 * 86400
CYCLES = "cycles"
"""A unit of time only with its frequency."""

# For each quantity, each unit's size in the first one (NIST SP 811, appendix B), then its other spellings.
_QUANTITIES: tuple[dict[str, tuple[float, str]], ...] = (
    {
        "m": (1, "metre metres meter meters metro metros"),
        "mm": (1e-3, "millimetres millimeters milimetros"),
        "cm": (1e-2, "centimetres centimeters centimetros"),
        "in": (0.0254, 'inch inches pol polegada polegadas "'),
        "ft": (0.3048, "foot feet pes '"),
        "yd": (0.9144, "yard yards"),
        "km": (1e3, "kilometre kilometres kilometer kilometers quilometros"),
        "mi": (1609.344, "mile miles"),
    },
    {"V": (1, "volt volts"), "kV": (1e3, "kilovolts")},
    {"A": (1, "amp amps ampere amperes"), "kA": (1e3, "kiloamperes")},
    {
        "s": (1, "sec secs second seconds seg segundo segundos"),
        "us": (1e-6, "µs μs microseconds"),
        "ms": (1e-3, "msec milliseconds milissegundos"),
        "min": (60, "mins minute minutes minuto minutos"),
        "h": (3600, "hr hrs hour hours hora horas"),
        "days": (86400, "day dia dias"),
        "weeks": (7 * 86400, "week semana semanas"),
        "months": (_YEAR_S / 12, "month mes meses"),
        "y": (_YEAR_S, "yr yrs year years ano anos annum"),
        "cycles@50Hz": (1 / 50, ""),
        "cycles@60Hz": (1 / 60, ""),
    },
    {"Pa": (1, ""), "kPa": (1e3, ""), "MPa": (1e6, ""), "bar": (1e5, "barg"), "psi": (6894.757293168, "psig"),
     "kgf/cm2": (98066.5, "kgf/cm² kgf_cm2 kgfcm2"), "mbar": (100, ""), "atm": (101_325, "")},
    {"m/s": (1, "m_s"), "km/h": (1 / 3.6, "kmh km_h"), "ft/s": (0.3048, "fps ft_s"), "mph": (0.44704, "")},
    {"kg": (1, ""), "lb": (0.45359237, "lbs"), "tonnes": (1000, "tonne")},
    {"kg/m3": (1, "kg_m3")},
    {"kA/us": (1, "ka/µs ka/μs ka_us")},
    {"fraction": (1, ""), "%": (0.01, "pct percent"), "‰": (0.001, "permille")},
    {"thousands": (1, "k thousand mil milhares x1000 000s '000"), "units": (1e-3, ""),
     "millions": (1e3, "million milhoes milhões")},
    {"m2": (1, "m²"), "cm2": (1e-4, "cm²"), "mm2": (1e-6, "mm²"), "in2": (0.00064516, ""),
     "km2": (1e6, "km² sqkm"), "ha": (1e4, "hectare hectares"), "mi2": (2_589_988.110336, "mi² sqmi")},
    {"m3/s": (1, "m3s m3_s"), "m3/h": (1 / 3600, "m3h m3_h"), "m3/day": (1 / 86400, "m3d m3_d m3_day")},
    {"1/s": (1, "hz")},
    {"deg": (1, "degree degrees graus ° º dd dms gms"), "rad": (57.29577951308232, "radians")},
    {"/h": (1, "per_h per_hour vph"), "/min": (60, "per_min"), "/s": (3600, "per_s"),
     "/day": (1 / 24, "per_day aadt adt vpd vdm daily")},
)  # fmt: skip  # not translated

_IN_WORDS = (
    translatable("y"),
    translatable("years"),
    translatable("months"),
    translatable("days"),
    translatable("deg"),
    translatable("units"),
    translatable("thousands"),
    translatable("millions"),
    translatable("count"),
    translatable("fraction"),
    translatable("money"),
    translatable("people"),
    translatable("injuries"),
    translatable("vehicles"),
    translatable("vehicle-hours"),
    translatable("m2 burnt"),
    translatable("0 to 5"),
    translatable("1 to 5"),
    translatable("1 to 12"),
    translatable("0 to 100"),
    translatable("loss - 1"),
    translatable("a year"),
    translatable("a year per km"),
    translatable("within 12 months"),
    translatable("utility a year"),
    translatable("utility a year per km"),
    translatable("strikes a year"),
    translatable("failures a strike"),
    translatable("failures a day"),
    translatable("failures a year"),
    translatable("failures a year per 100 km"),
    translatable("about failures a year"),
)
"""The units of fields and columns that are no symbol."""

_SPELLINGS = {
    word: name
    for quantity in reversed(_QUANTITIES)
    for name, (_, spellings) in quantity.items()
    for word in (name.lower(), *spellings.split())
}


def factors(unit: str) -> dict[str, float]:
    """For each unit of the same quantity, what to multiply by to get ``unit``.

    >>> factors("kV")
    {'V': 0.001, 'kV': 1.0}
    """
    for quantity in _QUANTITIES:
        if unit in quantity:
            return {name: size / quantity[unit][0] for name, (size, _) in quantity.items()}
    return {unit: 1.0} if unit else {}


def spelled(text: str) -> str | None:
    """The unit that a word stands for.

    >>> spelled("Feet"), spelled("KV"), spelled("cover")
    ('ft', 'kV', None)
    """
    return _SPELLINGS.get(text.strip().lower())


@lru_cache(maxsize=4096)
def factor(text: str, unit: str, per: tuple[str, ...] = ()) -> float | None:
    """What to multiply by to get a field's own unit, which is counted ``per`` some others. None if it does not suit.

    >>> factor("feet", "m"), factor("/100km/y", "", ("km", "y")), factor("thousands", "money"), factor("kg", "m")
    (0.3048, 0.01, 1000.0, None)
    """
    name = spelled(text) or text
    if name in factors(unit):
        return factors(unit)[name]
    if unit == "/h":
        unit = ""
        per = ("h",)
    top, *bottoms = name.split("/")
    if not name or unit not in ("", "money", "fraction") or (bottoms and not per):
        return None
    scales = {"": 1.0, **factors("fraction" if unit == "fraction" else "units")}
    if unit == "" and per:
        scales.update(factors("fraction"))
    found = scales.get(spelled(top) or top)
    for bottom in bottoms:
        size = _size_over(bottom, per)
        found = found / size if found and size else None
    return found


def _size_over(text: str, per: tuple[str, ...]) -> float | None:
    """Of something like 100km, in the one of these units that is of its quantity."""
    count = re.sub(r"[^0-9].*", "", text)
    word = text.lstrip("0123456789")
    sizes = [factors(one).get(spelled(word) or "") for one in per] if word else [1.0]
    size = next(filter(None, sizes), None)
    return size and float(count or 1) * size


def choices(unit: str, per: tuple[str, ...] = ()) -> list[str]:
    """The units that a message offers."""
    if per:
        return ["".join(f"/{one}" for one in per), tr("or another such as /100km/y or /month")]
    return ["units", "thousands", "millions"] if unit == "money" else list(factors(unit))


def convert(amount: float, factor: float) -> float:
    """Scale a number so that 208 V is exactly the 0.208 kV that someone would type.

    >>> 208 * 0.001 == 0.208, convert(208, 0.001) == 0.208
    (False, True)
    """
    return amount if factor == 1 else float(f"{float(amount) * factor:.15g}")


def worded(unit: str) -> str:
    """A unit as a message names it."""
    words = {
        "mm": tr("millimetres"),
        "cm": tr("centimetres"),
        "in": tr("inches"),
        "ft": tr("feet"),
        "km": tr("kilometres"),
        "m": tr("metres"),
        "V": tr("volts"),
        "A": tr("amperes"),
        "ms": tr("milliseconds"),
        "s": tr("seconds"),
        "min": tr("minutes"),
        "%": tr("percent"),
    }
    return words.get(unit) or shown(unit)


def shown(unit: str) -> str:
    """A unit as it follows a number."""
    return tr(unit) if unit in _IN_WORDS else unit
