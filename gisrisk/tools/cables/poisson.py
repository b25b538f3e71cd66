"""The Poisson model: failures a year for each km, as the exponential of a sum of terms."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from gisrisk.catalog.array_types import Floats
from gisrisk.tools.cables import edp

TERMS = ("age", "oil", "joints", "soil", "traffic", "people")
"""In the order in which they enter the model, as far as the number of failures allows."""
Z_95 = 1.959964


def term_values(factors: Mapping[str, Floats], joints: Floats, length_km: Floats) -> dict[str, Floats]:
    """The value of each term. The site enters by its scores, which are bounded, so no extreme place dominates."""
    values = edp.scores(factors) | {"age": factors["age"], "oil": factors["oil"]}
    values["joints"] = np.log1p(joints / np.maximum(length_km, 1e-9))
    return {name: values[name] for name in TERMS}


class Poisson(NamedTuple):
    terms: list[str]
    estimates: Floats
    """The intercept, then one for each term."""
    covariance: Floats
    usual: Floats
    """Each term's mean, by exposure."""
    span: Floats
    """Each term's least and greatest value in the fit."""

    def design(self, values: Mapping[str, Floats]) -> Floats:
        return np.column_stack([np.ones(len(values["age"])), *(values[name] for name in self.terms)])

    def rate_km(self, values: Mapping[str, Floats]) -> Floats:
        return np.exp(self.design(values) @ self.estimates)

    def interval(self, total: Floats, gradient: Floats) -> Floats:
        """The low and high ends of the 95 % intervals of sums of rates, by the delta method on their logarithm.

        ``gradient`` has a row for each sum and a column for each estimate.
        """
        log_error = np.sqrt(np.maximum(((gradient @ self.covariance) * gradient).sum(axis=1), 0)) / total
        return total * np.exp(np.outer([-Z_95, Z_95], log_error))
