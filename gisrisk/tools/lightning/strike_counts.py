"""The number of strikes, and the rates that follow from it, with their 95 % intervals."""

import numpy as np
from scipy.special import betainc, gammaincinv

from gisrisk.catalog.array_types import Floats

_TAILS = np.array([0.025, 0.975])
_CHEBYSHEV_SD = 7  # No distribution has 2.5 % beyond so many standard deviations.


def strike_distribution(chances: Floats) -> Floats:
    """The probability of 0, 1, 2 ... strikes: Poisson-binomial, as a product of polynomials.

    >>> strike_distribution(np.array([0.5, 0.2])).round(12).tolist()
    [0.4, 0.5, 0.1]
    """
    power_of_two = 1 << len(chances).bit_length()
    padded = np.pad(chances, (0, power_of_two - len(chances)))
    factors = np.column_stack([1 - padded, padded])
    while len(factors) > 1:
        size = 2 * factors.shape[1] - 1
        spectra = np.fft.rfft(factors, size)
        factors = np.fft.irfft(spectra[::2] * spectra[1::2], size)
    return np.maximum(factors[0, : len(chances) + 1], 0)


def exact_interval(chances: Floats) -> Floats:
    """The least and the most strikes of the 95 % interval, from the probability of each."""
    return np.searchsorted(np.cumsum(strike_distribution(chances)), _TAILS).astype(float)


def strike_interval(total: Floats, squares: Floats) -> Floats:
    """From ``Σ pd`` and ``Σ pd²`` alone, which a stream can keep: the binomial of the same mean and variance.

    >>> strike_interval(np.array([50.0]), np.array([25.0])).tolist()  # A hundred fair coins.
    [[40.0], [60.0]]
    """
    chance = np.clip(squares / np.maximum(total, 1e-300), 1e-12, 1)
    trials = total / chance
    # Both ends are found at once by bisection: each is over ``low``, and at most ``high``.
    trials, chance, tails = np.broadcast_arrays(trials, chance, _TAILS.reshape(2, *[1] * total.ndim))
    reach = _CHEBYSHEV_SD * np.sqrt(total * (1 - chance)) + 1
    low = np.maximum(np.floor(total - reach), -1)
    high = np.minimum(np.ceil(total + reach), np.ceil(trials - 1e-9))
    while (is_open := high - low > 1).any():
        middle = (low[is_open] + high[is_open]) // 2
        at_most = betainc(np.maximum(trials[is_open] - middle, 1e-12), middle + 1, 1 - chance[is_open])
        is_enough = at_most >= tails[is_open]
        low[is_open] = np.where(is_enough, low[is_open], middle)
        high[is_open] = np.where(is_enough, middle, high[is_open])
    return np.abs(high)  # Not -0.


def failure_interval(failures: Floats) -> Floats:
    """Garwood's exact limits for the mean of a Poisson count. With none seen, the upper is still 3.69.

    >>> failure_interval(np.array([0.0, 10.0])).round(2).tolist()
    [[0.0, 4.8], [3.69, 18.39]]
    """
    low = np.where(failures == 0, 0, gammaincinv(np.maximum(failures, 1e-300), _TAILS[0]))
    return np.stack([low, gammaincinv(failures + 1, _TAILS[1])])


def rates(strikes: Floats, failures: Floats, threat: Floats, log_years: float) -> dict[str, Floats]:
    """``vuln = failures / strikes`` and ``risk = threat · vuln`` (Leite et al. 2009).

    Without a strike there is no vulnerability. The risk is then the failures a year that the log itself shows.

    >>> line = rates(np.array([1099.0]), np.array([26.0]), np.array([161.9]), 1.0)
    >>> line["vuln"].round(4).tolist(), line["risk"].round(2).tolist()
    ([0.0237], [3.83])
    """
    counts = np.stack([failures, *failure_interval(failures)])
    vuln = counts / np.where(strikes > 0, strikes, np.nan)
    risk = np.where(strikes > 0, threat * vuln, counts / log_years)
    return dict(zip(("vuln", "vuln_lo", "vuln_hi", "risk", "risk_lo", "risk_hi"), (*vuln, *risk), strict=True))
