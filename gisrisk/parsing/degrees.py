"""Angles with minutes and seconds, or with a hemisphere."""

import re

_PART = r"\d{1,3}(?:[.,]\d+)?"
_ANGLE = re.compile(
    rf"(?P<before>[NSEWLO])?\s*(?P<sign>[-+−])?\s*(?P<degrees>{_PART})\s*(?:[°º˚:]|deg|d)?"
    rf"(?:\s*(?<![\d.,])(?P<minutes>{_PART})\s*(?:['′’´:]|m)?"
    rf"(?:\s*(?<![\d.,])(?P<seconds>{_PART})\s*(?:[\"″”]|['′’´]{{2}})?)?)?\s*(?P<after>[NSEWLO])?",
    re.IGNORECASE,
)
_LETTERED_SECONDS = re.compile(rf"(m\s*{_PART})s")
_PORTUGUESE = {"L": "E", "O": "W"}


def read(text: str, hemispheres: str) -> float | None:
    """``hemispheres`` is NS or EW. None for what is no angle, or is of the other axis.

    >>> read("43°12'36\\"W", "EW"), read("S 0 30,0", "NS"), read("22.9 S", "EW")
    (-43.21, -0.5, None)
    """
    found = _ANGLE.fullmatch(_LETTERED_SECONDS.sub(r'\1"', text.strip()))
    if found is None or (found["before"] and found["after"]):
        return None
    parts = [float(found[name].replace(",", ".")) for name in ("degrees", "minutes", "seconds") if found[name]]
    if not all(part.is_integer() for part in parts[:-1]) or any(part >= 60 for part in parts[1:]):
        return None
    letter = (found["before"] or found["after"] or "").upper()
    letter = _PORTUGUESE.get(letter, letter)
    has_minus = found["sign"] in ("-", "−")
    if letter not in hemispheres or (has_minus and letter in ("N", "E")):
        return None
    size = round(sum(part / 60**place for place, part in enumerate(parts)), 12)
    return -size if has_minus or letter in ("S", "W") else size
