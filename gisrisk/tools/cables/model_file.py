"""A fitted model, as the content of its file and back."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from gisrisk.catalog.errors import InputError
from gisrisk.catalog.language import tr
from gisrisk.inputs.document import Document
from gisrisk.tools.cables import edp
from gisrisk.tools.cables.poisson import TERMS, Poisson

VERSION = 1
_KIND = "gisrisk cable model"  # not translated


class FittedModel(NamedTuple):
    poisson: Poisson
    regression: dict[str, float] | None
    about: dict[str, Any]
    """What it was fitted to, and its skill."""


def document_content(model: FittedModel) -> dict[str, Any]:
    poisson = {name: np.asarray(values).tolist() for name, values in model.poisson._asdict().items()}
    parts = {"about": model.about, "poisson": poisson, "regression": model.regression}
    return {"kind": _KIND, "version": VERSION, **{name: part for name, part in parts.items() if part}}


def model_from_document(document: Document) -> FittedModel:
    label, content = document
    if content.get("kind") != _KIND:
        raise InputError(
            tr("{file} is not a cable model. Give a file that cable-fit wrote, or edp or cnaim.", file=label)
        )
    version = content.get("version")
    if version != VERSION:
        raise InputError(
            tr(
                "{file} is version {version}, and this gisrisk reads version {ours}. Upgrade gisrisk.",
                file=label,
                version=repr(version),
                ours=VERSION,
            )
        )
    try:
        return _parse(content)
    except (KeyError, TypeError, ValueError):
        raise InputError(
            tr("{file} is damaged: a term or a number is missing or wrong. Run cable-fit again.", file=label)
        ) from None


def _parse(content: Mapping[str, Any]) -> FittedModel:
    stored = content["poisson"]
    terms = list(stored["terms"])
    size = len(terms)
    shapes = {"estimates": (size + 1,), "covariance": (size + 1, size + 1), "usual": (size,), "span": (size, 2)}
    arrays = {name: np.array(stored[name], dtype=float).reshape(shape) for name, shape in shapes.items()}
    regression = {}
    if content.get("regression"):
        regression = {name: float(content["regression"][name]) for name in edp.REGRESSION}
    numbers = np.concatenate([*map(np.ravel, arrays.values()), list(regression.values())])
    if not (np.isfinite(numbers).all() and set(terms) <= set(TERMS)):
        raise ValueError(terms)
    return FittedModel(Poisson(terms, **arrays), regression or None, dict(content.get("about", {})))
