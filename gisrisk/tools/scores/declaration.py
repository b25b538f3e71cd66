"""The declaration of ``score-layer``, whose fields and dimensions are the columns that the user picks."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ...catalog import Dimension, Field, Layer, Option, Output, ReportLayout, Tool, shared
from ...catalog.column_names import plain
from ...catalog.errors import InputError, unknown
from ...catalog.language import tr, translatable

GROUP = translatable("Decisions")
_KEYS = ("weight", "worst", "best", "half", "a", "exponent", "shape")
_SHAPE_OF = {"half": "decay", "exponent": "power", "a": "exponential"}

_EVENT = Field("p_event", "Chance of an event", rarely_zero=True, unit="fraction", high=1, main=True,
               aliases=("event_probability",),
               help="Without it, the consequences count as certain.")  # fmt: skip
_CRITERIA = Option(
    "criteria",
    "Columns to score",
    "list",
    "Each with its curve and weight, as in: age worst=60 weight=0.7; customers half=500. For a column in which more is "
    "better: installed best=2025 worst=1960. Or give weights and curves in the settings.",
    main=True,
)


def _criteria(text: str) -> dict[str, dict[str, Any]]:
    """What --criteria says of each column.

    >>> _criteria("Age (y) worst=60; weight=0.7; load shape=decay half=5")
    {'age_y': {'worst': 60.0, 'weight': 0.7}, 'load': {'shape': 'decay', 'half': 5.0}}
    """
    criteria: dict[str, dict[str, Any]] = {}
    for item in filter(str.strip, re.split(r"[;\n]", text)):
        column, *pairs = re.split(r"(?:^|[\s,]+)(\w+)\s*=\s*", item.strip())
        if plain(column) in criteria:
            raise InputError(tr('--criteria has "{column}" twice. Keep one.', column=column))
        if column:
            criteria[plain(column)] = {}
        if not criteria:
            raise InputError(
                tr("--criteria must begin with a column, as in {example}.", example=shared.CRITERIA_EXAMPLE)
            )
        name = [*criteria][-1]
        for key, value in zip(pairs[::2], pairs[1::2]):
            if key.lower() not in _KEYS:
                fault = unknown(tr("value"), key, _KEYS)
                raise InputError(tr("--criteria: for {column}, {fault}", column=name, fault=fault))
            criteria[name][key.lower()] = value.lower() if key.lower() == "shape" else _number(name, key, value)
    return criteria


def _number(name: str, key: str, text: str) -> float:
    if not re.fullmatch(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]{1,2})?", text):
        raise InputError(
            tr(
                '--criteria: for {column}, {key} is "{text}"; expected a number such as 1500 or 0.25.',
                column=name,
                key=key,
                text=text,
            )
        )
    return float(text)


def _dimension(name: str, stated: dict[str, Any], weight: float) -> Dimension:
    """A curve is of the distance from the best value, so worst and half are measured from there."""
    best = stated.get("best", 0.0)
    curve = {key: value for key, value in stated.items() if key not in ("weight", "best")}
    falls = "best" in stated and curve.get("worst", curve.get("half", math.inf)) < best
    for key in ("worst", "half"):
        if key in curve:
            curve[key] = best - curve[key] if falls else curve[key] - best
    shape = next((shape for key, shape in _SHAPE_OF.items() if key in curve), "linear")
    return Dimension(name, name, "", weight, {"shape": shape, **curve}, best, falls)


def _stated_twice(name: str, section: str) -> str:
    if section == "weights":
        return tr("{column} has its weight both in --criteria and in a file. Keep one.", column=name)
    return tr("{column} has its curve both in --criteria and in a file. Keep one.", column=name)


def with_criteria(tool: Tool, options: Mapping[str, Any], settings: Mapping[str, Any]) -> Tool:
    """The declaration for one run: with a field and a dimension for each column that is scored."""
    criteria = _criteria(options["criteria"] or "")
    for section, keys in (("weights", {"weight"}), ("curves", set(_KEYS) - {"weight", "best"})):
        for name in settings.get(section, {}):
            if keys & set(criteria.setdefault(plain(name), {})):
                raise InputError(_stated_twice(name, section))
    reserved = {"", "id", _EVENT.name} & set(criteria)
    if reserved:
        raise InputError(tr('A column to score cannot be named "{name}". Rename it in the layer.', name=min(reserved)))

    # Columns that are given no weight share equally what the others leave.
    weights = [settings.get("weights", {}).get(name, stated.get("weight")) for name, stated in criteria.items()]
    known = [weight for weight in weights if isinstance(weight, (int, float))]
    share = max(1 - sum(known), 0) / max(len(weights) - len(known), 1)
    dimensions = tuple(_dimension(name, stated, stated.get("weight", share)) for name, stated in criteria.items())
    fields = [
        Field(name, name, low=-math.inf if "best" in stated else 0, required=True) for name, stated in criteria.items()
    ]
    ranked = replace(tool.outputs[0], columns=(*shared.ranking_columns(dimensions), *shared.AUDIT))
    layer = replace(tool.layers[0], fields=(*tool.layers[0].fields, *fields))
    return replace(tool, layers=(layer,), dimensions=dimensions, outputs=(ranked, *tool.outputs[1:]))


SCORE_LAYER = Tool(
    name="score-layer",
    title="Score any layer",
    group=GROUP,
    help="Rank any layer by columns that you pick, each with a utility curve and a weight.",
    function="gisrisk.tools.scores.tool.score_layer",
    simulation="gisrisk.tools.scores.tool.score_model",
    model_name="score",
    layers=(
        Layer("assets", "Assets", "any", "A layer or a table.", (shared.ID, _EVENT), "rows", True, may_lack_place=True),
    ),
    options=(_CRITERIA, shared.PREFERENCES),
    outputs=(
        Output(
            "assets",
            "Scores",
            "any",
            "Your rows, ranked. Each column that is scored adds its loss and its gap, as l_NAME and g_NAME.",
            (*shared.ranking_columns(()), *shared.AUDIT),
            style="classes",
            of="assets",
        ),
    ),
    shaped=with_criteria,
    report=ReportLayout(columns=("class", "score", "loss", "why")),
)

TOOLS = (SCORE_LAYER,)
