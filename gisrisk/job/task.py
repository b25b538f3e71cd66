"""The argument and the result of a tool's function."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import pandas as pd

from gisrisk.catalog.declarations import Tool
from gisrisk.decision.preferences import Preferences
from gisrisk.geometry.discs import Discs
from gisrisk.geometry.rasters import Raster
from gisrisk.job.feedback import Feedback
from gisrisk.job.rows import Rows
from gisrisk.job.stream import Stream
from gisrisk.job.workers import Workers

Frames = dict[str, Any]
"""By output name: a frame, a grid for a raster, or a dict for a document.

Where an output is ``of`` an input, or has the column ``row``, the frame's index is the position of each row's asset
among the rows that the tool was given. The runner adds the user's own columns, the audit columns, ``row`` and ``id``,
and the table of inputs.
"""


class Undrawn(NamedTuple):
    """In place of a frame whose shapes are discs."""

    table: pd.DataFrame
    discs: Discs


@dataclass(frozen=True)
class Task:
    tool: Tool
    layers: Mapping[str, Rows]
    rasters: Mapping[str, Raster]
    streams: Mapping[str, Stream]
    options: Mapping[str, Any]
    lookups: Mapping[str, pd.DataFrame]
    preferences: Preferences
    feedback: Feedback
    documents: Mapping[str, tuple[str, Mapping[str, Any]]]
    """The name and the content of each file that an option gives in place of a choice."""
    workers: Workers

    def at_stage(self, start: float, end: float) -> "Task":
        return replace(self, feedback=self.feedback.within(start, end))
