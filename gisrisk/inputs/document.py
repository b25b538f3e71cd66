"""A TOML or JSON file that an option gives in place of a choice."""

from collections.abc import Mapping
from typing import Any, NamedTuple


class Document(NamedTuple):
    label: str
    """What messages call it."""
    content: Mapping[str, Any]
