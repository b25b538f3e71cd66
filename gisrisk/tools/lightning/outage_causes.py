"""Whether each outage was lightning, and which stroke did it.

Four candidates of an outage are named, by the paper's abbreviations and one more: ``mp`` is the most probable, ``mt``
the nearest in time, ``mc`` the one with the most current, and ``ml`` the likeliest by probability and time together.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from gisrisk.catalog.array_types import Floats, Ints, Mask
from gisrisk.catalog.language import tr
from gisrisk.inputs.feedback import Feedback
from gisrisk.inputs.frames import Frames
from gisrisk.inputs.id_lookup import NONE
from gisrisk.tools.lightning.clock_checks import check_clock_error
from gisrisk.tools.lightning.lines import Network
from gisrisk.tools.lightning.outage_log import OutageLog, OutageOptions
from gisrisk.tools.lightning.outage_matching import Candidates
from gisrisk.tools.lightning.periods import Period
from gisrisk.tools.lightning.stroke_layers import StrokeLayers, in_utc

_WEAK_SUM_PD = 0.01


@dataclass(frozen=True)
class Causes:
    candidates: Candidates
    p_culprit: Floats
    """Of each candidate."""
    picks: dict[str, Ints]
    """For each of mp, mt, mc and ml: each outage's row among the candidates, or ``NONE``."""
    candidate_count: Ints
    sum_pd: Floats
    sector: Ints
    is_failure: Mask
    """Whether the outage is lightning, and counts."""


def culprit_chances(outage: Ints, chance: Floats, dt_s: Floats, clock_s: float) -> Floats:
    """Each candidate's pd times the normal likelihood of its offset, as a share of its outage's sum.

    >>> culprit_chances(np.array([0, 0]), np.array([0.3, 0.1]), np.array([5.0, -5.0]), 0.001).round(6).tolist()
    [0.75, 0.25]
    """
    squares = pd.Series((dt_s / clock_s) ** 2)
    least_squares = squares.groupby(outage).transform("min")  # Taken off, so that not every weight underflows.
    weight = chance * np.exp((least_squares - squares).to_numpy() / 2)
    return weight / np.bincount(outage, weight)[outage]


def find_causes(
    log: OutageLog, candidates: Candidates, options: OutageOptions, record: Period, counted: Period, feedback: Feedback
) -> Causes:
    """``counted`` is the period of the log. Doubts are noted on the log's rows."""
    clock_s = options.clock_s or options.window_s / 3
    if not options.clock_s:
        feedback.remark(
            tr(
                "p_culprit takes the log's clock as right to {seconds:g} s, one sigma. --clock-s states yours.",
                seconds=clock_s,
            )
        )
    rows = log.rows
    outage, chance, dt_s, serial = (candidates.table[name].to_numpy() for name in ("outage", "pd", "dt_s", "serial"))
    p_culprit = culprit_chances(outage, chance, dt_s, clock_s)
    picks = _picks(candidates, p_culprit, rows.length)
    candidate_count = np.bincount(outage, minlength=rows.length)
    sum_pd = np.bincount(outage, chance, rows.length).astype(float)
    is_lightning = candidate_count > 0
    check_clock_error(np.abs(dt_s[picks["mt"][is_lightning]]), clock_s, feedback)

    by_culprit = candidates.likeliest_sectors(p_culprit / chance, rows.length)
    by_sum = candidates.likeliest_sectors(np.ones(len(chance)), rows.length)
    is_unplaced = log.sector == NONE
    sector = np.where(is_unplaced, by_sum if options.place_by == "sum" else by_culprit, log.sector)
    rows.note(is_unplaced & (sector != by_culprit), tr("the times point to another sector: see --place-by"))

    is_duplicate = pd.DataFrame({"line": log.line, "time": log.time}).duplicated().to_numpy() & (log.line != NONE)
    is_outside = is_lightning & ~counted.holds(np.clip(log.time, record.first, record.last))
    has_culprit = is_lightning & ~is_duplicate
    culprits = pd.DataFrame({"line": log.line[has_culprit], "serial": serial[picks["ml"][has_culprit]]})
    shares_culprit = np.zeros(rows.length, dtype=bool)
    shares_culprit[has_culprit] = culprits.duplicated(keep=False)
    rows.note(is_duplicate, tr("line and time of an earlier row: counted once"))
    rows.note(is_outside, tr("outside --log-start and --log-end: not counted"))
    rows.note(
        is_lightning & (sum_pd < _WEAK_SUM_PD), tr("weak evidence: sum_pd is under {least:g}", least=_WEAK_SUM_PD)
    )
    rows.note(shares_culprit, tr("shares its likeliest culprit with another outage: both count"))
    return Causes(candidates, p_culprit, picks, candidate_count, sum_pd, sector, has_culprit & ~is_outside)


def _picks(candidates: Candidates, p_culprit: Floats, outage_count: int) -> dict[str, Ints]:
    """A tie goes to the more probable, then to the nearer in time, then to the earlier."""
    outage = candidates.table["outage"].to_numpy()
    # Rounded, so that no tie is settled by the last digits, which a CRS can change.
    chance = candidates.table["pd"].to_numpy().round(9)
    apart_s = candidates.table["dt_s"].abs().to_numpy()
    current_ka = np.abs(candidates.strokes.measured["peak_ka"])
    picks = {}
    for name, merit in {"mp": chance, "mt": -apart_s, "mc": current_ka, "ml": p_culprit.round(9)}.items():
        best_first = np.lexsort((apart_s, -chance, -merit))
        best_first = best_first[~np.isnan(merit[best_first])]
        with_pick, first = np.unique(outage[best_first], return_index=True)
        picks[name] = np.full(outage_count, NONE)
        picks[name][with_pick] = best_first[first]
    return picks


def reject_unjudged(log: OutageLog, causes: Causes, record: Period, is_line_unreached: Mask, label: str) -> None:
    """Having no candidate says nothing of an outage at a time or a place that the stroke record does not cover."""
    has_none = (causes.candidate_count == 0) & (log.line != NONE)
    beyond = tr("is on a line that {file} does not reach. Add strokes from its area.", file=label)
    outside = tr("is outside the stroke record, {period}. Add strokes, or give --start and --end.", period=record)
    log.rows.reject(has_none & is_line_unreached[log.line], beyond)
    log.rows.reject(has_none & ~record.holds(log.time), outside)


def cause_layers(log: OutageLog, causes: Causes, network: Network, layers: StrokeLayers) -> Frames:
    """The layers outages, candidates and ellipses."""
    table = causes.candidates.table
    strokes = causes.candidates.strokes
    outage = table["outage"].to_numpy()
    outage_ids = log.rows.ids.iloc[outage].array
    sector_names = network.sectors["sector"].to_numpy()
    candidates = layers.points(
        strokes,
        outage=outage_ids,
        line=network.ids.iloc[log.line[outage]].array,
        sector=sector_names[table["sector"].to_numpy()],
        pd=table["pd"],
        dt_s=table["dt_s"],
        p_culprit=causes.p_culprit,
    )

    def of_picks(values: pd.Series, name: str) -> pd.Series:
        """Empty for an outage that has no such pick."""
        picked = values.reindex(causes.picks[name]).reset_index(drop=True)
        return picked.where(picked.notna(), None) if picked.dtype == object else picked

    picks = causes.picks
    agree = (picks["mp"] == picks["mt"]) & (picks["mp"] == picks["mc"])
    outages = pd.DataFrame(
        {
            "lightning": causes.candidate_count > 0,
            "n_cand": causes.candidate_count,
            **{f"stroke_{name}": of_picks(candidates["stroke"], name) for name in picks},
            "agree": pd.Series(agree, dtype="boolean").where(picks["mc"] != NONE),
            "p_culprit": of_picks(candidates["p_culprit"], "ml"),
            "sum_pd": causes.sum_pd,
            "at_sector": pd.Series(sector_names[causes.sector], dtype=object).where(causes.sector != NONE, None),
            "at_utc": in_utc(log.time),
        }
    )
    return {
        "outages": outages[log.rows.accepted],
        "candidates": candidates,
        "ellipses": layers.ellipses(strokes, outage=outage_ids, pd=table["pd"]),
    }
