"""A long layer once it is loaded."""

from dataclasses import dataclass, field

from gisrisk.inputs.stream import Stream


@dataclass
class Streamed:
    """A stream, with what the summary says of its files."""

    stream: Stream
    rows: int = 0
    problems: list[str] = field(default_factory=list)
    """The first few."""
    columns: dict[str, list[str]] = field(default_factory=dict)
    other_columns: list[str] = field(default_factory=list)
