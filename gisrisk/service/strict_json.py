"""Parse a request's JSON, refusing what Python's parser would let through and no tool could use."""

import json
import math
from typing import Any

from gisrisk.catalog.errors import InputError


def parse_json(content: bytes, label: str = "The body") -> Any:
    try:
        value = json.loads(
            content, parse_float=_finite, parse_int=_whole, parse_constant=_finite, object_pairs_hook=_unique_keys
        )
        json.dumps(value, ensure_ascii=False).encode()  # Half of a surrogate pair is valid JSON, but no text.
    except (ValueError, RecursionError) as error:
        raise InputError(f"{label} is not valid JSON: {error}.") from None
    return value


def _finite(text: str) -> float:
    number = float(text)
    if not math.isfinite(number):
        raise ValueError(f"{text[:30]} is not a finite number")
    return number


def _whole(text: str) -> int:
    _finite(text)
    return int(text)


def _unique_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) < len(pairs):
        raise ValueError("an object has one key twice")
    return members
