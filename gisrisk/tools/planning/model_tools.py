"""How a study takes on the layers, fields and options of the tools whose models it can run.

QGIS loads this with the declarations.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from ...catalog import Layer, Option, Tool, shared
from ...catalog.prices import PRICES_OPTION

_ASSETS = Layer(
    "assets",
    "Assets",
    "any",
    "As for the model's own tool, whose fields --map and --set take.",
    (shared.ID,),
    role="rows",
    required=True,
)
_MAIN_OPTIONS = (*shared.SCORING, shared.OSM)
"""Of the models' options, only these can be in view in a study's dialog."""


def with_models(study: Tool, models: Mapping[str, Tool]) -> Tool:
    """The study with the option model, and with the layers and options of all the models."""
    _check_names(study, models)
    choice = Option(
        "model",
        "Model",
        "choice",
        "That of vault-risk, pipeline-risk or score-layer.",
        choices=tuple(models),
        main=True,
        required=True,
    )
    layers: dict[str, Layer] = {}
    options: dict[str, Option] = {}
    for model in models.values():
        layers.update({layer.name: layer for layer in model.layers[1:] if layer.name not in model.outside_model})
        for option in model.options:
            if option.name not in model.outside_model:
                options[option.name] = replace(option, main=option.main and option in _MAIN_OPTIONS)
    options[PRICES_OPTION.name] = replace(PRICES_OPTION, main=False)  # Its help names the prices of every model.
    return replace(
        study,
        layers=(_ASSETS, *study.layers, *layers.values()),
        options=(choice, *study.options, *options.values()),
        lookups=tuple(lookup for model in models.values() for lookup in model.lookups),
        has_prices=True,
        shaped=partial(_for_one_model, models),
    )


def _for_one_model(
    models: Mapping[str, Tool], study: Tool, options: Mapping[str, Any], settings: Mapping[str, Any]
) -> Tool:
    """The study's declaration for a run, once the option model is known."""
    model = models[options["model"]]
    if model.shaped:
        model = model.shaped(model, options, settings)
    models_layers = {layer.name for other in models.values() for layer in other.layers} | {_ASSETS.name}
    models_options = {option.name for other in models.values() for option in other.options}
    foreign_options = models_options - {option.name for option in model.options}
    return replace(
        study,
        layers=(*model.layers, *(layer for layer in study.layers if layer.name not in models_layers)),
        options=tuple(option for option in study.options if option.name not in foreign_options),
        outputs=tuple(replace(output, of=model.layers[0].name) if output.of else output for output in study.outputs),
        dimensions=model.dimensions,
        lookups=model.lookups,
        scales=model.scales,
        cut_by=model.cut_by,
        sheets=model.sheets,
        editions=model.editions,
        has_prices=model.has_prices,
        simulation=model.simulation,
        extract=model.extract,
    )


def _check_names(study: Tool, models: Mapping[str, Tool]) -> None:
    """The models share the study's flags. One that two of them read differently would give one a wrong default."""
    taken = {"model", *(option.name for option in study.options), *(layer.name for layer in study.layers)}
    meanings: dict[str, tuple[Any, ...]] = {}
    for model in models.values():
        required = set(model.required) - {model.layers[0].name, *model.outside_model}
        if required:
            raise TypeError(f'"{min(required)}" of {model.name} cannot be required, since the other models lack it.')
        clashes = taken & {layer.name for layer in model.layers}
        for option in model.options:
            meaning = (option.kind, option.default, option.choices, option.low, option.high)
            if option.name in taken or meanings.setdefault(option.name, meaning) != meaning:
                clashes.add(option.name)
        if clashes:
            raise TypeError(
                f'"{min(clashes)}" of {model.name} already means something else in {study.name}. Rename it.'
            )
