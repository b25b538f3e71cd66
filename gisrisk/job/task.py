"""The argument and the result of a tool's function."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from gisrisk.decision.preferences import Preferences
from gisrisk.geometry.rasters import Raster
from gisrisk.job.feedback import Feedback
from gisrisk.job.rows import Rows

Frames = dict[str, pd.DataFrame]
"""By output name. The index of each is the position of a row's asset among the rows that the tool was given.

The first has one row an asset and no geometry. The runner adds the user's own columns, the audit columns, each other
frame's ``row`` and ``id``, and the table of inputs.
"""


@dataclass(frozen=True)
class Task:
    layers: Mapping[str, Rows]
    rasters: Mapping[str, Raster]
    options: Mapping[str, Any]
    lookups: Mapping[str, pd.DataFrame]
    preferences: Preferences
    feedback: Feedback
