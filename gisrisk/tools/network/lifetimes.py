"""The time to failure of a line.

Both models describe ln(days). Its location, mu, is linear in the line's voltage, length and cause of failure.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy import stats

from gisrisk.catalog.array_types import Array, Floats

MONTH_DAYS = 30
CAUSE_TERMS = ("environment", "third_party")


def term_values(volt_kv: Floats, length_km: Floats, cause: Array) -> dict[str, Floats]:
    by_cause = {name: (cause == name).astype(float) for name in CAUSE_TERMS}
    return {"intercept": np.ones(len(volt_kv)), "volt_kv": volt_kv, "length_km": length_km, **by_cause}


@dataclass(frozen=True)
class Lifetime:
    name: str
    """gamma or weibull."""
    coefficients: Mapping[str, float]
    shape: float
    ranges: Mapping[str, tuple[float, float]]
    """The voltages and lengths that it was fitted to."""
    causes: tuple[str, ...] = ()
    """The causes of failure that it was fitted to, if it tells any apart."""

    def mu(self, terms: Mapping[str, Floats]) -> Floats:
        return np.sum([value * terms[name] for name, value in self.coefficients.items()], axis=0)

    def _log_days_distribution(self, mu: Floats) -> stats.rv_continuous:
        if self.name == "weibull":
            return stats.gumbel_l(mu, 1 / self.shape)
        return stats.gamma(self.shape, scale=mu / self.shape)

    def log_reliability(self, mu: Floats, days: Floats) -> Floats:
        """The paper's eq. 12, which prints the dispersion where its inverse is meant.

        >>> round(float(np.exp(PUBLISHED.log_reliability(np.array(6.79656), np.array(360)))), 4)
        0.6476
        """
        return self._log_days_distribution(mu).logsf(np.log(days))

    def hazard(self, mu: Floats, days: Floats) -> Floats:
        """Failures a day. The paper plots that of ln t, which is this times t."""
        distribution = self._log_days_distribution(mu)
        return np.exp(distribution.logpdf(np.log(days)) - distribution.logsf(np.log(days))) / days

    def median_days(self, mu: Floats) -> Floats:
        return np.exp(self._log_days_distribution(mu).median())


PUBLISHED = Lifetime(  # Cordeiro, Prudente and Cristino (2008), eq. 10, from 316 failures of CHESF's lines.
    name="gamma",
    coefficients={
        "intercept": 5.475641,
        "volt_kv": 0.010621,
        "length_km": -0.008360,
        "environment": -0.993833,
        "third_party": -0.880710,
    },
    shape=1 / 0.08631502,
    ranges={"volt_kv": (69, 500), "length_km": (5.3, 316)},
    causes=("construction", "intrinsic", "environment", "maintenance", "third_party"),
)
