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
    """Read an angle in degrees; None if it is no angle, or is of the other axis. ``hemispheres`` is NS or EW.

    >>> read("43°12'36\\"W", "EW"), read("S 0 30,0", "NS"), read("22.9 S", "EW")
    (-43.21, -0.5, None)
    """
    match = _ANGLE.fullmatch(_LETTERED_SECONDS.sub(r'\1"', text.strip()))
    if match is None or (match["before"] and match["after"]):
        return None
    parts = [float(match[name].replace(",", ".")) for name in ("degrees", "minutes", "seconds") if match[name]]
    if not all(part.is_integer() for part in parts[:-1]) or any(part >= 60 for part in parts[1:]):
        return None
    letter = (match["before"] or match["after"] or "").upper()
    letter = _PORTUGUESE.get(letter, letter)
    has_minus = match["sign"] in ("-", "−")
    if letter not in hemispheres or (has_minus and letter in ("N", "E")):
        return None
    size = round(sum(part / 60**place for place, part in enumerate(parts)), 12)
    return -size if has_minus or letter in ("S", "W") else size
