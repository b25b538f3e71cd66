"""How the components are connected. It is read from a table of links, from named nodes, or from the map."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from gisrisk.catalog.array_types import Array, Floats, Ints, Mask
from gisrisk.catalog.language import tr
from gisrisk.inputs.id_lookup import written
from gisrisk.inputs.rows import Rows


@dataclass
class Wiring:
    """The network as pieces, and the links between them.

    A piece is a component, the part of a line between two breakers, or a named node. An array of links has two rows:
    the piece at one end of each link, and the piece at its other end.
    """

    component: Ints
    """The row of each piece's component. A node at which no component ends has ``NONE``."""
    share: Floats
    """Each piece's part of its component. A node has 0, and so has the stub beyond a breaker at the end of a line."""
    shapes: Array
    solid_links: Ints
    """Those that never trip."""
    open_links: Ints
    breaker_links: Ints
    """The closed breakers."""
    breakers: pd.DataFrame
    """Their id, p_stuck and geometry."""
    fixes: pd.DataFrame | None = None
    """Places to check. A table of links has none."""
    node_names: list[str] = field(default_factory=list)
    """The nodes are the last pieces."""
    doubts: list[str] = field(default_factory=list)
    """Reasons to think that this is not the real network."""

    @property
    def piece_count(self) -> int:
        return len(self.component)

    @property
    def has_equipment(self) -> Mask:
        return self.share > 0


def ids_as_text(rows: Rows) -> Array:
    """Each row's id, or its number where it has none."""
    numbers = pd.Series(np.arange(rows.length) + 1, dtype=object)
    ids = rows.ids.astype(object).where(rows.ids.notna(), numbers)
    return np.array(written(ids.tolist()), dtype=object)


def shapes_or_none(rows: Rows) -> Array:
    return np.full(rows.length, None) if rows.shapes is None else rows.shapes


def are_open(switches: Rows) -> Mask:
    is_open = switches.resolve("open")
    is_closed = switches.resolve("closed")
    switches.reject(is_open == is_closed, tr("has open and closed that contradict each other. Correct one."))
    return (is_open == 1) | (is_closed == 0)


def open_and_tripping(switches: Rows) -> tuple[Mask, Mask]:
    """Which switches are open, and which are closed breakers. The rest are solid links."""
    is_open = are_open(switches)
    needs_kind = ~is_open & ~switches.is_stated("p_stuck")
    kind = switches.resolve("kind", used=needs_kind | switches.is_stated("kind"))
    return is_open, ~is_open & (kind == "breaker")
