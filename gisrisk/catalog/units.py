"""Units that a mapping, a header or a cell may state."""

from __future__ import annotations

# For each quantity, each unit's size in the first one (NIST SP 811, appendix B), then its other spellings.
_QUANTITIES: tuple[dict[str, tuple[float, str]], ...] = (
    {
        "m": (1, "metre metres meter meters metro metros"),
        "mm": (1e-3, "millimetres millimeters milimetros"),
        "cm": (1e-2, "centimetres centimeters centimetros"),
        "in": (0.0254, 'inch inches pol "'),
        "ft": (0.3048, "foot feet '"),
        "km": (1e3, ""),
        "mi": (1609.344, "mile miles"),
    },
    {"V": (1, "volt volts"), "kV": (1e3, "kilovolts")},
    {"A": (1, "amp amps ampere amperes"), "kA": (1e3, "kiloamperes")},
    {
        "s": (1, "sec secs seconds seg segundos"),
        "us": (1e-6, "µs μs microseconds"),
        "ms": (1e-3, "msec milliseconds"),
        "min": (60, "mins minutes minutos"),
        "h": (3600, "hr hrs hour hours horas"),
        "days": (86400, "day dias"),
    },
    {"Pa": (1, ""), "kPa": (1e3, ""), "MPa": (1e6, ""), "bar": (1e5, "barg"), "psi": (6894.757293168, "psig"),
     "kgf/cm2": (98066.5, "kgf/cm² kgf_cm2 kgfcm2")},
    {"m/s": (1, "m_s"), "km/h": (1 / 3.6, "kmh km_h"), "ft/s": (0.3048, "fps ft_s"), "mph": (0.44704, "")},
    {"kg": (1, ""), "lb": (0.45359237, "lbs")},
    {"fraction": (1, ""), "%": (0.01, "pct percent")},
    {"y": (1, "yr yrs year years anos"), "months": (1 / 12, "month meses")},
    {"thousands": (1, "k"), "units": (1e-3, ""), "millions": (1e3, "")},
    {"m2": (1, "m²"), "cm2": (1e-4, "cm²"), "mm2": (1e-6, "mm²"), "in2": (0.00064516, "")},
    {"m3/s": (1, "m3s m3_s"), "m3/h": (1 / 3600, "m3h m3_h"), "m3/day": (1 / 86400, "m3d m3_d m3_day")},
    {"1/s": (1, "hz")},
    {"deg": (1, "degrees graus °")},
    {"/h": (1, "per_h per_hour"), "/min": (60, "per_min"), "/s": (3600, "per_s"), "/day": (1 / 24, "per_day")},
)  # fmt: skip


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
    word = text.strip().lower()
    for quantity in _QUANTITIES:
        for name, (_, spellings) in quantity.items():
            if word == name.lower() or word in spellings.split():
                return name
    return None


def convert(amount: float, factor: float) -> float:
    """Scale a number so that 208 V is exactly the 0.208 kV that someone would type.

    >>> 208 * 0.001 == 0.208, convert(208, 0.001) == 0.208
    (False, True)
    """
    return amount if factor == 1 else float(f"{float(amount) * factor:.15g}")


def worded(unit: str) -> str:
    """A unit as a message names it."""
    words = {"mm": "millimetres", "cm": "centimetres", "in": "inches", "ft": "feet", "km": "kilometres", "m": "metres",
             "V": "volts", "A": "amperes",
             "ms": "milliseconds", "s": "seconds", "min": "minutes", "%": "percent"}  # fmt: skip
    return words.get(unit, unit)
