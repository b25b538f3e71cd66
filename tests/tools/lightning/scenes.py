"""A line along the x axis of PLANE, and strokes and outages about it."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy.stats import norm

import gisrisk
from tests.scenes import PLANE, ROOT, drawn

NOON = pd.Timestamp("2020-01-15 12:00", tz="UTC")
K = np.sqrt(2 * np.log(2))
"""Sigmas in the semi-axis of a 50 % ellipse."""
YEAR = {"start": "2020-01-01T00:00Z", "end": "2020-12-31T06:00Z"}
SAMPLE = {name: next(ROOT.glob(f"sample_layers/lightning/*_{name}.*")) for name in ("strokes", "lines", "outages")}


def line(*cuts, **columns):
    """From x = -20 km to 20 km, as one row between each two cuts."""
    ends = [-20_000, *cuts, 20_000]
    rows = [shapely.LineString([(ends[at], 0), (ends[at + 1], 0)]) for at in range(len(cuts) + 1)]
    return drawn(*rows, **{"id": "L", "buffer_m": 250, **columns})


def after(seconds):
    return NOON + pd.to_timedelta(np.round(np.asarray(seconds) * 1e9).astype("int64"), unit="ns")


def strokes(*places, seconds=None, sigma=50, **columns):
    """By default so sharp that one on the line is a strike, and a second apart."""
    usual = {"time": after(np.arange(len(places)) if seconds is None else seconds), "peak_ka": -20.0}
    usual |= {"major_m": np.multiply(sigma, K), "minor_m": np.multiply(sigma, K), "azimuth": 0.0}
    table = pd.DataFrame({"id": np.arange(len(places)) + 1, **usual, **columns})
    return gpd.GeoDataFrame(table, geometry=shapely.points(places), crs=PLANE)


def outages(*seconds, **columns):
    return pd.DataFrame({"id": [f"O{n + 1}" for n in range(len(seconds))], "time": after(seconds), **columns})


def across(y, sigma, half_m=250):
    """The closed form for a straight corridor without end."""
    return norm.cdf((half_m - np.asarray(y)) / sigma) - norm.cdf((-half_m - np.asarray(y)) / sigma)


def hits(record, lines=None, **options):
    return gisrisk.stroke_probability(record, lines=line() if lines is None else lines, **options)["hits"]


def risk(record, log=None, lines=None, **options):
    return gisrisk.lightning_risk(record, lines=line() if lines is None else lines, outages=log, **options)
