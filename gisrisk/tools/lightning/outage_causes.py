"""Whether each outage was lightning, and which stroke did it."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from gisrisk.catalog.array_types import Floats, Ints, Mask
from gisrisk.catalog.language import tr
from gisrisk.geometry.ellipses import Ellipses
from gisrisk.inputs.feedback import Feedback
from gisrisk.inputs.frames import Frames
from gisrisk.inputs.id_lookup import NONE
from gisrisk.inputs.stream import Stream
from gisrisk.tools.lightning.lines import Network
from gisrisk.tools.lightning.outage_log import Log
from gisrisk.tools.lightning.outage_matching import Matcher
from gisrisk.tools.lightning.periods import Moment, Period
from gisrisk.tools.lightning.probability_tool import ellipse_layer
from gisrisk.tools.lightning.strokes import as_layer, in_utc

_FAR_SIGMAS, _MANY, _FEW = 3, 0.25, 5  # A share of the outages with candidates; a count of them.
_WEAK = 0.01  # Expected strikes.


class Verdicts(NamedTuple):
    frames: Frames
    failures: pd.DataFrame
    """sector and time of each lightning outage that counts."""
    groups: dict[str, pd.DataFrame]
    """The strokes that are candidates, most probable, and nearest in time."""
    judged: int


def culprit_chances(outage: Ints, chance: Floats, dt_s: Floats, clock_s: float) -> Floats:
    """Each candidate's pd times the normal likelihood of its offset, as a share of its outage's sum.

    >>> culprit_chances(np.array([0, 0]), np.array([0.3, 0.1]), np.array([5.0, -5.0]), 0.001).round(6).tolist()
    [0.75, 0.25]
    """
    squares = pd.Series((dt_s / clock_s) ** 2)
    weight = chance * np.exp((squares.groupby(outage).transform("min") - squares).to_numpy() / 2)
    return weight / np.bincount(outage, weight)[outage]


@dataclass(frozen=True)
class OutageOptions:
    log_start: Moment
    log_end: Moment
    window_s: float
    clock_s: float | None
    place_by: str


def verdicts(
    stream: Stream,
    options: OutageOptions,
    confidence: float,
    feedback: Feedback,
    network: Network,
    log: Log,
    matcher: Matcher,
    record: Period,
    counted: Period,
    unreached: Mask,
) -> Verdicts:
    """``counted`` is the period of the log, and ``unreached`` marks the lines beyond the area of the record."""
    rows, found = log.rows, matcher.candidates()
    clock_s = options.clock_s or options.window_s / 3
    if not options.clock_s:
        feedback.remark(
            tr(
                "p_culprit takes the log's clock as right to {seconds:g} s, one sigma. --clock-s states yours.",
                seconds=clock_s,
            )
        )
    outage = found["outage"].to_numpy()
    found["p_culprit"] = culprit_chances(outage, found["pd"].to_numpy(), found["dt_s"].to_numpy(), clock_s)
    picks = _picks(found)
    _check_clock(feedback, picks["mt"]["dt_s"].abs(), clock_s)
    count, sum_pd = (np.bincount(outage, weights, rows.length) for weights in (None, found["pd"]))
    is_lightning = count > 0

    outside = tr("is outside the stroke record, {period}. Add strokes, or give --start and --end.", period=record)
    beyond = tr("is on a line that {file} does not reach. Add strokes from its area.", file=stream.label)
    for where, reason in ((~record.holds(log.time), outside), (unreached[log.line], beyond)):
        rows.rejected |= dict.fromkeys(np.flatnonzero(where & ~is_lightning & (log.line != NONE)).tolist(), reason)
    judged = np.setdiff1d(np.arange(rows.length), list(rows.rejected))

    weights = {"sum": 1.0, "culprit": found["p_culprit"] / found["pd"]}
    placed = {rule: matcher.likeliest_sectors(found.assign(weight=weight)) for rule, weight in weights.items()}
    sector = np.where(log.sector == NONE, placed[options.place_by], log.sector)
    rows.note(
        (log.sector == NONE) & (sector != placed["culprit"]), tr("the times point to another sector: see --place-by")
    )
    is_twin = pd.DataFrame({"line": log.line, "time": log.time}).duplicated().to_numpy() & (log.line != NONE)
    is_outside = is_lightning & ~counted.holds(np.clip(log.time, record.first, record.last))
    shared = picks["ml"][~is_twin[picks["ml"].index]].duplicated(["line", "serial"], keep=False)
    rows.note(is_twin, tr("line and time of an earlier row: counted once"))
    rows.note(is_outside, tr("outside --log-start and --log-end: not counted"))
    rows.note(is_lightning & (sum_pd < _WEAK), tr("weak evidence: sum_pd is under {least:g}", least=_WEAK))
    rows.note(
        np.isin(np.arange(rows.length), shared.index[shared]),
        tr("shares its likeliest culprit with another outage: both count"),
    )

    chosen = {name: pick.reindex(range(rows.length)) for name, pick in picks.items()}
    agree = (chosen["mp"]["serial"] == chosen["mt"]["serial"]) & (chosen["mp"]["serial"] == chosen["mc"]["serial"])
    names = network.sectors["sector"].to_numpy()
    table = pd.DataFrame(
        {
            "lightning": is_lightning,
            "n_cand": count,
            **{f"stroke_{name}": stream.ids(pick["id"]) for name, pick in chosen.items()},
            "agree": agree.astype("boolean").where(chosen["mc"]["serial"].notna()),
            "p_culprit": chosen["ml"]["p_culprit"],
            "sum_pd": sum_pd.astype(float),
            "at_sector": pd.Series(np.where(sector == NONE, np.array(None), names[sector]), dtype=object),
            "at_utc": in_utc(log.time),
        }
    )
    named = found.assign(
        outage=rows.ids.iloc[outage].array,
        line=network.ids.iloc[found["line"]].array,
        sector=names[found["sector"].to_numpy(dtype=int)],
    )
    used = named.assign(**{name: named[f"ellipse_{name}"] for name in Ellipses._fields})
    return Verdicts(
        {
            "outages": table.iloc[judged],
            "candidates": as_layer(stream, named),
            "ellipses": ellipse_layer(stream, confidence, used),
        },
        pd.DataFrame({"sector": sector, "time": log.time})[is_lightning & ~is_twin & ~is_outside],
        {
            name: group.sort_values("pd").drop_duplicates("serial", keep="last")
            for name, group in (("candidates", found), ("mp", picks["mp"]), ("mt", picks["mt"]))
        },
        len(judged),
    )


def _check_clock(feedback: Feedback, nearest_s: pd.Series, clock_s: float) -> None:
    """A clock that is taken as better than it is makes the culprit a worse guide to the sector than the sum of pd."""
    is_far = nearest_s > _FAR_SIGMAS * clock_s
    if is_far.sum() >= _FEW and is_far.mean() > _MANY:
        feedback.warn(
            tr(
                "{far:,} of the {outages:,} outages with candidates have none within {seconds:g} s, so the log's "
                "clock seems worse than --clock-s {clock}. Culprits and sectors may then be wrong. Give a larger "
                "--clock-s, or a shorter --window-s if the clock is that good.",
                far=is_far.sum(),
                outages=len(is_far),
                seconds=_FAR_SIGMAS * clock_s,
                clock=f"{clock_s:g}",
            )
        )


def _picks(found: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """By outage, the best candidate by each measure. A tie goes to the more probable, the nearer, then the earlier."""
    # Rounded, so that no tie is settled by the last digits, which a CRS can change.
    chance, nearness = found["pd"].round(9), -found["dt_s"].abs()
    measures = {"mp": chance, "mt": nearness, "mc": found["peak_ka"].abs(), "ml": found["p_culprit"].round(9)}
    picks = {}
    for name, measure in measures.items():
        order = np.lexsort((-nearness, -chance, -measure))
        picks[name] = found.iloc[order][measure.notna().to_numpy()[order]].drop_duplicates("outage").set_index("outage")
    return picks
