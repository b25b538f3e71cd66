"""How well each model predicts, and what failures go with."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy.special import xlogy

from gisrisk.catalog.array_types import Array, Floats
from gisrisk.tools.cables import edp
from gisrisk.tools.cables.fitting import fit_poisson, fit_regression
from gisrisk.tools.cables.site import FIELDS

_FOLDS = 5
_TOP = 0.2
_LEAST_RATE = 0.01  # Of the mean. A rate of 0 on a cable that then fails would make the deviance infinite.
_LARGE_KM = 150  # The source correlates soil water over the districts with more cable than this.

# Codes in the tables skill and correlations.
_LENGTH_ALONE = "length alone"  # not translated
_PER_KM = "failures per km"  # not translated
_LARGE = f"districts over {_LARGE_KM} km"  # not translated


def skill(
    values: Mapping[str, Floats], scored: Mapping[str, Floats], published: Floats, failures: Floats, km_years: Floats
) -> pd.DataFrame:
    """Each fold is predicted from the others. The two regressions are first scaled to those others' failures."""
    # Dealt out from the most failures down, so that every fold has its share, whatever the order of the rows.
    order = np.lexsort((*values.values(), km_years, failures))
    fold = np.empty(len(order), dtype=int)
    fold[order] = np.arange(len(order)) % _FOLDS
    rates = {name: np.full(len(fold), np.nan) for name in (_LENGTH_ALONE, "poisson", "regression", "published")}
    for held in (fold == number for number in range(_FOLDS)):
        seen, exposure = failures[~held], km_years[~held]
        if not seen.sum():
            continue
        mean = rates[_LENGTH_ALONE][held] = seen.sum() / exposure.sum()
        rates["poisson"][held] = fit_poisson(_rows(values, ~held), seen, exposure).rate_km(_rows(values, held))
        refit = fit_regression(_rows(scored, ~held), seen / exposure)
        indices = {"published": published} | ({"regression": edp.rates_km(scored, refit[0])[0]} if refit else {})
        for name, index in indices.items():
            index = np.maximum(index, 0)
            index = np.maximum(index / max(np.average(index[~held], weights=exposure), 1e-300), _LEAST_RATE)
            rates[name][held] = mean * index[held] / np.average(index[~held], weights=exposure)
    table = pd.DataFrame(
        [
            (
                name,
                _deviance(failures, rate * km_years),
                _TOP if name == _LENGTH_ALONE else _caught(rate, failures, km_years),
            )
            for name, rate in rates.items()
            if not np.isnan(rate).any()
        ],
        columns=["model", "deviance", "top_fifth"],
    )
    return table.assign(skill=1 - table["deviance"] / max(table["deviance"].head(1).sum(), 1e-300))


def _rows(columns: Mapping[str, Floats], where: Array) -> dict[str, Floats]:
    return {name: column[where] for name, column in columns.items()}


def _deviance(seen: Floats, expected: Floats) -> float:
    return float(2 * (xlogy(seen, seen / expected) - seen + expected).sum())


def _caught(rate: Floats, failures: Floats, km_years: Floats) -> float:
    sums = pd.DataFrame({"km": km_years, "failures": failures}).groupby(-rate).sum().cumsum()
    shares = (sums / sums.iloc[-1]).to_numpy()
    return float(np.interp(_TOP, np.r_[0, shares[:, 0]], np.r_[0, shares[:, 1]]))


def correlations(cables: pd.DataFrame, district: Array) -> pd.DataFrame:
    """Those of chapter 5. ``cables`` has failures, length_km, joints, age_y and the site's fields."""
    by_district = pd.Series(district).nunique() >= 3
    means, over = ["age_y", *FIELDS.values()], "districts" if by_district else "cables"
    table = cables.assign(**{name: cables[name] * cables["length_km"] for name in means})
    table = table.groupby(district).sum() if by_district else table
    table[[*means, _PER_KM]] = table[[*means, "failures"]].div(table["length_km"], axis=0).to_numpy()
    pairs = [("failures", name, over, table) for name in ("length_km", "joints")]
    pairs += [(_PER_KM, name, over, table) for name in means]
    if by_district:
        pairs.append((_PER_KM, "soil_pct", _LARGE, table[table["length_km"] > _LARGE_KM]))
    found = [
        (y, x, words, len(some), some[y].corr(some[x]))
        for y, x, words, some in pairs
        if len(some) > 2 and all(np.ptp(some[name]) > 1e-9 * some[name].abs().max() for name in (x, y))
    ]
    return pd.DataFrame(found, columns=["y", "x", "over", "n", "r"])
