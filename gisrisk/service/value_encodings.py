"""The member ``encoding`` of a format, in an input or in a wish for an output."""

import base64
import codecs
import json
from typing import Any

from gisrisk.catalog.errors import InputError

_UNENCODED = ("7bit", "8bit", "binary")


def input_bytes(name: str, qualified_value: dict[str, Any]) -> bytes | None:
    """The bytes of an input that came as base64, or None if its value is to be taken as it stands.

    A character set changes nothing, since a text in JSON has already been decoded.

    >>> input_bytes("layer", {"value": "aWQKMQo=", "encoding": "base64"})
    b'id\\n1\\n'
    >>> input_bytes("layer", {"value": "id", "encoding": "ISO-8859-1"})
    """
    encoding = str(qualified_value.get("encoding") or "binary").lower()
    if encoding in _UNENCODED or _is_character_set(encoding):
        return None
    if encoding != "base64":
        raise InputError(f"The encoding of {name} is {json.dumps(encoding)[:100]}; expected base64, or none for text.")
    try:
        return base64.b64decode("".join(qualified_value["value"].split()), validate=True)
    except (ValueError, AttributeError, KeyError):
        raise InputError(f"The value of {name} is not base64, though its encoding says so.") from None


def wants_base64(name: str, encoding: Any, *, is_text: bool) -> bool:
    """Whether an output is asked for in base64. An encoding that it cannot have is refused."""
    possible = ("base64", "utf-8") if is_text else ("base64", "binary")
    if encoding is not None and str(encoding).lower() not in possible:
        raise InputError(f"The encoding of {name} is {json.dumps(encoding)[:100]}; expected {' or '.join(possible)}.")
    return str(encoding).lower() == "base64"


def _is_character_set(encoding: str) -> bool:
    try:
        "a".encode(codecs.lookup(encoding).name)  # Codecs of bytes, such as base64, refuse text.
    except (LookupError, ValueError):
        return False
    return True
