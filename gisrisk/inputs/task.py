"""The argument and the result of a tool's function."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from gisrisk.catalog import Tool
from gisrisk.decision.preferences import Preferences
from gisrisk.geometry.rasters import Raster
from gisrisk.inputs.feedback import Feedback
from gisrisk.inputs.rows import Rows
from gisrisk.inputs.stream import Stream
from gisrisk.inputs.workers import Workers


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
