"""The model that a study runs, and its ranking with the values as they are."""

import numpy as np
import pandas as pd

from gisrisk.catalog.language import tr
from gisrisk.decision.models import Model
from gisrisk.decision.ranking import rank_and_class
from gisrisk.inputs.rows import Rows
from gisrisk.inputs.task import Task


def assets_of(task: Task) -> Rows:
    return task.layers[task.tool.layers[0].name]


def base_ranking(task: Task, model: Model) -> pd.DataFrame:
    rows, loss = assets_of(task), model.losses(task.preferences, {}).sum(axis=0)[0]
    if (earlier := rows.own("loss")) is not None and rows.own("gap_share") is not None:
        earlier = pd.to_numeric(earlier, errors="coerce").to_numpy(dtype=float, na_value=np.nan)[model.assets]
        if (np.abs(earlier - loss) > 1e-6 * loss).any():
            task.feedback.warn(
                tr(
                    "{file} is a ranking, and the losses in it are not those of this run. To study that ranking, give "
                    "the same layers, settings and options that it was made with.",
                    file=rows.label,
                )
            )
    return pd.DataFrame({"loss": loss, **rank_and_class(loss, loss, task.preferences)}, model.assets)
