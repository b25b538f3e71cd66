"""Utility curves: 1 at no consequence, falling toward 0."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gisrisk.catalog.array_types import Floats
from gisrisk.catalog.errors import InputError, unknown
from gisrisk.catalog.language import tr

SHAPES = {
    "linear": ("worst",),
    "power": ("worst", "exponent"),
    "decay": ("half",),
    "exponential": ("worst", "a"),
    "logistic": ("worst", "a"),
}


@dataclass(frozen=True)
class Curve:
    shape: str
    worst: float = math.inf
    """The consequence at which utility reaches 0. A preference, never the largest value in the data."""
    exponent: float = 1.0
    half: float = math.inf
    a: float = 0.0
    mirrored: bool = False

    def opposite(self) -> "Curve":
        """Prone to risk where this is averse, and the other way round. A decay curve is taken to end at three halves.

        >>> Curve("power", worst=2, exponent=2).opposite().loss(np.array([0, 1, 2])).tolist()
        [0.0, 0.75, 1.0]
        """
        if self.shape == "decay":
            return Curve("exponential", worst=3 * self.half, a=math.log(2) / self.half)
        if self.shape == "exponential":
            return replace(self, a=-self.a)
        return replace(self, mirrored=not self.mirrored)

    def loss(self, consequence: Floats) -> Floats:
        """``1 - u(c)``, computed directly so that a small loss keeps its digits.

        >>> Curve("decay", half=8).loss(np.array([0, 8, 16])).tolist()
        [0.0, 0.5, 0.75]
        """
        if self.mirrored:
            return 1 - replace(self, mirrored=False).loss(np.maximum(self.worst - consequence, 0))
        if self.shape == "decay":
            return -np.expm1(-math.log(2) * consequence / self.half)
        c = np.minimum(consequence, self.worst)
        if self.shape == "logistic":
            with np.errstate(divide="ignore", over="ignore"):
                return np.exp(self.a / self.worst - self.a / c)
        if self.shape == "exponential" and abs(self.a * self.worst) > 1e-12:
            # expm1(a·c) / expm1(a·worst), arranged so that no exponent is positive and nothing overflows.
            rate = abs(self.a)
            return np.exp(max(self.a, 0) * (c - self.worst)) * np.expm1(-rate * c) / math.expm1(-rate * self.worst)
        return (c / self.worst) ** self.exponent


def curve_from(stated: Mapping[str, Any], where: str) -> Curve:
    """Check a curve as the settings file states it."""
    shape = stated.get("shape")
    if not isinstance(shape, str) or shape not in SHAPES:
        raise InputError(f"{where}: {unknown(tr('shape'), shape, SHAPES)}")
    needed = SHAPES[shape]
    if set(stated) != {"shape", *needed}:
        given = ", ".join(key for key in stated if key != "shape")
        wanted = tr("{first} and {last}", first=needed[0], last=needed[1]) if len(needed) > 1 else needed[0]
        if not given:
            raise InputError(
                tr("{where}: a {shape} curve takes {wanted}, but has nothing.", where=where, shape=shape, wanted=wanted)
            )
        raise InputError(
            tr(
                "{where}: a {shape} curve takes {wanted}, but has {given}.",
                where=where,
                shape=shape,
                wanted=wanted,
                given=given,
            )
        )
    for name in needed:
        value = stated[name]
        signed = (shape, name) == ("exponential", "a")
        if type(value) not in (int, float) or not math.isfinite(value) or (value <= 0 and not signed):
            if signed:
                raise InputError(
                    tr("{where}: {name} is {value}; expected a number.", where=where, name=name, value=repr(value))
                )
            raise InputError(
                tr("{where}: {name} is {value}; expected a number above 0.", where=where, name=name, value=repr(value))
            )
    return Curve(shape, mirrored=False, **{name: float(stated[name]) for name in needed})
