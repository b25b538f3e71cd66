"""The outlines of polygons in space, as runs: one long edge, or a few tiny ones such as make up a round corner."""

from typing import NamedTuple

import numpy as np

from gisrisk.catalog.array_types import Floats, Ints
from gisrisk.geometry.globe import in_space, upward

_EDGES = 8
_TINY_M = 50  # A run of such edges is flat: the Earth's curve changes no probability by 1e-9.


class Runs(NamedTuple):
    """Each array has the run, or the vertex, on its last axis."""

    vertices: Floats
    first: Ints
    """The vertex at which a run starts."""
    edges: Ints
    frames: Floats
    """Its start, and unit vectors along and across its chord."""
    along_m: Floats
    across_m: Floats
    """Its vertices in that frame. The last is repeated where there are few."""
    bulge_m: Floats
    """No point of it is farther from its chord."""
    longest_m: Floats

    def corners(self) -> Ints:
        return _corners(self.first, self.edges)

    def split(self, runs: Ints) -> tuple[Ints, Ints]:
        """For each edge of these, which of them it is in, and its first vertex."""
        counts = self.edges[runs]
        owner = np.repeat(np.arange(len(runs)), counts)
        return owner, (self.first[runs] - (np.cumsum(counts) - counts))[owner] + np.arange(len(owner))


def runs_of(lon_lat: Floats, ring: Ints) -> Runs:
    """From the vertices of closed rings, and the ring of each."""
    vertices = np.ascontiguousarray(in_space(*lon_lat.T).T)
    start = np.flatnonzero(np.diff(ring) == 0)
    length_m = np.linalg.norm(vertices[:, start + 1] - vertices[:, start], axis=0)
    is_tiny = length_m <= _TINY_M
    number = np.arange(len(start))
    follows = np.r_[False, is_tiny[1:] & is_tiny[:-1] & (np.diff(start) == 1)]
    heads = np.flatnonzero((number - np.maximum.accumulate(np.where(follows, 0, number))) % _EDGES == 0)
    first = start[heads]
    edges = np.diff(heads, append=len(start))

    origin = vertices[:, first]
    steps = vertices[:, _corners(first, edges)] - origin[:, None]
    # A small ring is one run that ends where it began, and any level direction serves as its chord.
    chord = np.where(steps[:, -1].any(axis=0), steps[:, -1], np.cross([0, 0, 1], origin, axis=0))
    up = upward(origin)
    along, across = (way / np.linalg.norm(way, axis=0) for way in (chord, np.cross(up, chord, axis=0)))
    along_m, across_m = ((steps * way[:, None]).sum(axis=0) for way in (along, across))
    bulge_m = np.hypot(along_m - np.clip(along_m, 0, along_m[-1]), across_m).max(axis=0)
    frames = np.stack([origin, along, across])
    return Runs(vertices, first, edges, frames, along_m, across_m, bulge_m, np.maximum.reduceat(length_m, heads))


def _corners(first: Ints, edges: Ints) -> Ints:
    return first + np.minimum(np.arange(_EDGES + 1)[:, None], edges)
