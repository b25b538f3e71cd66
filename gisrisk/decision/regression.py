"""What the tools that fit a model share."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from gisrisk.catalog.array_types import Floats
from gisrisk.catalog.errors import MissingLibrary


def statsmodels(needed_by: str) -> Any:
    try:
        import statsmodels.api as api
    except ImportError:
        raise MissingLibrary(needed_by, "statsmodels") from None
    return api


def independent(values: Mapping[str, Floats]) -> list[str]:
    """The terms that vary, and that earlier ones do not already determine."""
    kept: list[str] = []
    for name, column in values.items():
        if np.ptp(column) > 1e-9:
            correlations = np.atleast_2d(np.corrcoef([values[other] for other in (*kept, name)]))
            if np.linalg.eigvalsh(correlations)[0] > 1e-8:
                kept.append(name)
    return kept
