"""The ranking that a study starts from: the model's, with the values as they are."""

import numpy as np
import pandas as pd

from gisrisk.catalog.array_types import Floats, Ints
from gisrisk.catalog.language import tr
from gisrisk.decision.models import Model
from gisrisk.decision.preferences import Preferences
from gisrisk.decision.ranking import rank_and_class
from gisrisk.inputs.feedback import Feedback
from gisrisk.inputs.rows import Rows


def base_ranking(assets: Rows, model: Model, preferences: Preferences, feedback: Feedback) -> pd.DataFrame:
    """The columns loss, rank and class, by the position of each asset that the model scores."""
    loss = model.total_loss(preferences, {})
    _compare_with_input(assets, model.assets, loss, feedback)
    return pd.DataFrame({"loss": loss, **rank_and_class(loss, loss, preferences)}, model.assets)


def _compare_with_input(assets: Rows, scored: Ints, loss: Floats, feedback: Feedback) -> None:
    """The input may be an earlier result. The study is then of that ranking only if it gets the same losses."""
    column = assets.own("loss")
    if column is None or assets.own("gap_share") is None:
        return
    earlier = pd.to_numeric(column, errors="coerce").to_numpy(dtype=float, na_value=np.nan)[scored]
    if (np.abs(earlier - loss) > 1e-6 * loss).any():
        feedback.warn(
            tr(
                "{file} is a ranking, and the losses in it are not those of this run. To study that ranking, give "
                "the same layers, settings and options that it was made with.",
                file=assets.label,
            )
        )
