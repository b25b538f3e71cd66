"""An earlier run, as it was stored."""

from typing import Any, NamedTuple

import pandas as pd


class Stored(NamedTuple):
    label: str
    record: dict[str, Any]
    frames: dict[str, pd.DataFrame]
    """Those of its layers that are still in the file."""
