"""A stored ranking as the panel shows it: under other weights, or only its selected rows.

Weights only rescale each dimension's loss, so no model is run.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from gisrisk.catalog.language import LANGUAGES, tr, using
from gisrisk.catalog.prices import implied_words
from gisrisk.decision.preferences import Preferences
from gisrisk.decision.ranking import rank_table, reasons
from gisrisk.inputs.stored_result import LayerQuery, StoredResult
from gisrisk.writing.output_layer import OutputLayer

_IN_OTHER_LAYERS = ("rank", "class", "loss")


@dataclass(frozen=True)
class PanelState:
    about: Mapping[str, Any]
    """What the layer's style says of its run."""
    weights: Mapping[str, float] | None = None
    """None for those of the run."""
    rows: Sequence[int] | None = None
    """Positions, from 0, where ranks are of all the rows but only these are wanted."""
    selected: bool = False

    @property
    def recorded(self) -> dict[str, Any]:
        """For the record of an export."""
        kept = {key: self.about[key] for key in ("tool", "time", "weights", "classes", "prices") if key in self.about}
        return {"ranking": kept, "weights": self.weights or self.about.get("weights"), "selected_only": self.selected}


def reweighed(table: pd.DataFrame, shown: PanelState) -> pd.DataFrame:
    """The columns of a ranking under the new weights, for the rows that were scored."""
    before = shown.about["weights"]
    after = shown.weights or {}
    scored = table[[f"l_{name}" for name in before]].astype(float).dropna()
    losses = {
        name: scored[f"l_{name}"].to_numpy() * (after[name] / weight if weight else 0)
        for name, weight in before.items()
    }
    classes: dict[str, Any] = {key: tuple(values) for key, values in shown.about["classes"].items()}
    ranking = rank_table(losses, Preferences({}, {}, **classes)).assign(why=reasons(losses))
    return ranking.astype({"rank": "Int64", "class": "Int64"}).set_axis(scored.index)


def layer_as_shown(layer: OutputLayer, shown: PanelState) -> OutputLayer:
    frame = _overlaid(layer.frame, reweighed(layer.frame, shown)) if shown.weights else layer.frame
    if shown.rows is not None:
        frame = frame.iloc[sorted(shown.rows)].reset_index(drop=True)
    return replace(layer, frame=frame)


def result_as_shown(stored: StoredResult, shown: PanelState) -> StoredResult:
    if not shown.weights:
        return stored
    ranked = shown.about["output"]
    record = stored.record

    @cache
    def ranking() -> pd.DataFrame:
        """By the file's key, and with each row's position."""
        table = stored.read(LayerQuery(ranked, [f"l_{name}" for name in shown.about["weights"]]))
        return reweighed(table, shown).join(pd.Series(np.arange(len(table)) + 1, table.index, name="position"))

    def read(query: LayerQuery) -> pd.DataFrame:
        frame = stored.read(query)
        if query.layer == ranked:
            return _overlaid(frame, ranking())
        if {"row", *_IN_OTHER_LAYERS} <= set(frame):
            by_row = ranking().set_index("position")[list(_IN_OTHER_LAYERS)]
            return _overlaid(frame, by_row.reindex(frame["row"]).set_axis(frame.index))
        return frame

    summary = dict(record["summary"])
    changed = tr("The ranking is shown with other weights than those of the run, as they were set in the QGIS panel.")
    summary["warnings"] = [changed, *summary["warnings"]]
    if "unit_losses" in record:
        outdated = set()
        for name in LANGUAGES:  # The run may have been in any.
            with using(name):
                outdated.add(implied_words(record["weights"], record["unit_losses"]))
        summary["remarks"] = [text for text in summary["remarks"] if text not in outdated]
    # A table of ranks that cannot be worked out again is left out.
    gone = [name for name, columns in stored.columns.items() if "rank" in columns and "loss" not in columns]
    record = {**record, "weights": dict(shown.weights), "summary": summary}
    record["layers"] = [name for name in record["layers"] if name not in gone]
    counts = {name: count for name, count in stored.counts.items() if name not in gone}
    return stored._replace(record=record, counts=counts, read=read)


def _overlaid(frame: pd.DataFrame, new: pd.DataFrame) -> pd.DataFrame:
    return frame.assign(**{name: new[name].reindex(frame.index) for name in new if name in frame})
