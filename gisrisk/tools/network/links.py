"""The wiring that a table of links gives."""

import numpy as np
import pandas as pd
import shapely

from gisrisk.catalog.array_types import Array
from gisrisk.catalog.errors import listing
from gisrisk.catalog.language import tr
from gisrisk.inputs.id_lookup import NONE, positions
from gisrisk.inputs.rows import Rows
from gisrisk.tools.network.wiring import Wiring, are_open, ids_as_text, shapes_or_none

_END_FIELDS = ("from_id", "to_id")


def wiring_from_links(components: Rows, links: Rows) -> Wiring | None:
    """Each component is one piece. None if a row had to be rejected."""
    ids = ids_as_text(components)
    components.reject(components.ids.isna().to_numpy(), tr("has no id, which the links need. Give it one."))
    components.reject(
        pd.Series(ids).duplicated().to_numpy(), tr("has the id of an earlier row. Give each component its own.")
    )
    if components.rejected:
        return None
    ends = np.array([positions(links.resolve(field), ids.tolist()) for field in _END_FIELDS])
    for side, row in np.argwhere(ends == NONE).tolist():
        field = _END_FIELDS[side]
        links.rejected[row] = tr(
            'has the {field} "{value}", which is no component in {file}. Add that there, or give an id such as {ids}.',
            field=field,
            value=str(links.values[field][row]),
            file=components.label,
            ids=listing(ids[:3]),
        )
    is_open = are_open(links)
    kind = links.resolve("kind")
    if links.rejected:
        return None
    is_breaker = np.where(pd.isna(kind), links.is_stated("p_stuck"), kind == "breaker")
    trips = is_breaker & ~is_open
    components.note(~np.isin(np.arange(components.length), ends), tr("in no link"))

    # A breaker that has no shape of its own is drawn midway between its two components.
    shapes = shapes_or_none(components)
    places = shapely.centroid(shapely.shortest_line(*shapes[ends[:, trips]]))
    if links.shapes is not None:
        places = np.where(shapely.is_missing(links.shapes[trips]), places, shapely.centroid(links.shapes[trips]))
    link_ids = ids_as_text(links) if links.has_ids else _ids_from_ends(*ids[ends])
    p_stuck = links.resolve("p_stuck", used=trips)
    return Wiring(
        component=np.arange(components.length),
        share=np.ones(components.length),
        shapes=shapes,
        solid_links=ends[:, ~is_open & ~trips],
        open_links=ends[:, is_open],
        breaker_links=ends[:, trips],
        breakers=pd.DataFrame({"id": link_ids[trips], "p_stuck": p_stuck[trips], "geometry": places}),
    )


def _ids_from_ends(from_ids: Array, to_ids: Array) -> Array:
    """
    >>> _ids_from_ends(np.array(["A", "A"], dtype=object), np.array(["B", "B"], dtype=object)).tolist()
    ['A-B', 'A-B (2)']
    """
    ids = from_ids + "-" + to_ids
    repeat = pd.Series(ids).groupby(ids).cumcount().to_numpy() + 1
    return np.where(repeat > 1, ids + " (" + repeat.astype(str).astype(object) + ")", ids)
