"""How well each model predicts, and what the failures correlate with."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy.special import xlogy

from gisrisk.catalog.array_types import Array, Floats, Mask
from gisrisk.tools.cables import edp
from gisrisk.tools.cables.fitting import fit_poisson, fit_regression
from gisrisk.tools.cables.site import SITE_FIELDS

_FOLDS = 5
_WORST_SHARE = 0.2  # Of the network.
_LEAST_RATE = 0.01  # Of the mean. A rate of 0 on a cable that then fails would make the deviance infinite.
_LARGE_KM = 150  # The source correlates soil water over the districts with more cable than this.

# Codes in the tables skill and correlations.
_LENGTH_ALONE = "length alone"  # not translated
_PER_KM = "failures per km"  # not translated
_LARGE_DISTRICTS = f"districts over {_LARGE_KM} km"  # not translated


def cross_validate(
    values: Mapping[str, Floats], scores: Mapping[str, Floats], published_km: Floats, failures: Floats, km_years: Floats
) -> pd.DataFrame:
    """The table of skill. Each fold of the cables is predicted by models that are fitted to the other folds."""
    # The cables are dealt out in order of failures, so that every fold has its share, whatever the order of the rows.
    order = np.lexsort((*values.values(), km_years, failures))
    fold = np.empty(len(order), dtype=np.int64)
    fold[order] = np.arange(len(order)) % _FOLDS

    rates = {name: np.full(len(fold), np.nan) for name in (_LENGTH_ALONE, "poisson", "regression", "published")}
    for number in range(_FOLDS):
        test = fold == number
        train = ~test
        if not failures[train].sum():
            continue
        mean_rate = failures[train].sum() / km_years[train].sum()
        rates[_LENGTH_ALONE][test] = mean_rate
        poisson = fit_poisson(_subset(values, train), failures[train], km_years[train])
        rates["poisson"][test] = poisson.rate_km(_subset(values, test))
        rates["published"][test] = _rescaled(published_km, mean_rate, km_years, train)[test]
        regression = fit_regression(_subset(scores, train), failures[train] / km_years[train])
        if regression:
            fail_km, _ = edp.rates_km(scores, regression.coefficients)
            rates["regression"][test] = _rescaled(fail_km, mean_rate, km_years, train)[test]

    rows = []
    for name, rate in rates.items():
        if not np.isnan(rate).any():
            top_fifth = _WORST_SHARE if name == _LENGTH_ALONE else _share_in_worst_fifth(rate, failures, km_years)
            rows.append((name, _deviance(failures, rate * km_years), top_fifth))
    table = pd.DataFrame(rows, columns=["model", "deviance", "top_fifth"])
    baseline = table.loc[table["model"] == _LENGTH_ALONE, "deviance"].sum()
    return table.assign(skill=1 - table["deviance"] / max(baseline, 1e-300))


def _subset(columns: Mapping[str, Floats], where: Mask) -> dict[str, Floats]:
    return {name: column[where] for name, column in columns.items()}


def _rescaled(index: Floats, mean_rate: float, km_years: Floats, train: Mask) -> Floats:
    """A regression's index as a positive rate, whose mean over the training cables is ``mean_rate``."""

    def mean(values: Floats) -> float:
        return float(np.average(values[train], weights=km_years[train]))

    index = np.maximum(index, 0)
    relative = np.maximum(index / max(mean(index), 1e-300), _LEAST_RATE)
    return mean_rate * relative / mean(relative)


def _deviance(observed: Floats, expected: Floats) -> float:
    return float(2 * (xlogy(observed, observed / expected) - observed + expected).sum())


def _share_in_worst_fifth(rate: Floats, failures: Floats, km_years: Floats) -> float:
    """The share of the failures that befell the fifth of the network with the highest rates."""
    running = pd.DataFrame({"km": km_years, "failures": failures}).groupby(-rate).sum().cumsum()
    shares = running / running.iloc[-1]
    return float(np.interp(_WORST_SHARE, np.r_[0, shares["km"]], np.r_[0, shares["failures"]]))


def correlations(cables: pd.DataFrame, district: Array) -> pd.DataFrame:
    """The correlations of chapter 5. ``cables`` has failures, length_km, joints, age_y and the site's fields."""
    averaged = ["age_y", *SITE_FIELDS.values()]
    table = cables.assign(**{name: cables[name] * cables["length_km"] for name in averaged})
    by_district = pd.Series(district).nunique() >= 3
    if by_district:
        table = table.groupby(district).sum()
    table[[*averaged, _PER_KM]] = table[[*averaged, "failures"]].div(table["length_km"], axis=0).to_numpy()

    over = "districts" if by_district else "cables"
    pairs = [("failures", name, over, table) for name in ("length_km", "joints")]
    pairs += [(_PER_KM, name, over, table) for name in averaged]
    if by_district:
        pairs.append((_PER_KM, "soil_pct", _LARGE_DISTRICTS, table[table["length_km"] > _LARGE_KM]))
    rows = []
    for y, x, between, sample in pairs:
        if len(sample) > 2 and _varies(sample[x]) and _varies(sample[y]):
            rows.append((y, x, between, len(sample), sample[y].corr(sample[x])))
    return pd.DataFrame(rows, columns=["y", "x", "over", "n", "r"])


def _varies(column: pd.Series) -> bool:
    return bool(np.ptp(column) > 1e-9 * column.abs().max())
