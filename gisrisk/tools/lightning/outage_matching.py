"""Outages beside the strokes on their lines, as the record goes by."""

import numpy as np
import pandas as pd

from gisrisk.catalog.array_types import Array, Floats, Ints
from gisrisk.catalog.language import tr
from gisrisk.inputs.id_lookup import NONE
from gisrisk.tools.lightning.outage_log import Log
from gisrisk.tools.lightning.periods import SECOND
from gisrisk.tools.lightning.strikes import Strikes

SHIFTS_H = np.arange(-14, 15)
_FINER_S = (60.0, 2.0)  # A storm lasts hours, so a wide window matches at a wrong hour too. These do not.


class Matcher:
    def __init__(self, log: Log, window_s: float) -> None:
        self._log, self._window_s = log, window_s
        self._window = np.timedelta64(round(window_s * 1e9), "ns")
        self._seen = 0
        self._candidates: list[pd.DataFrame] = []
        self._shares: list[pd.DataFrame] = []
        self._nearest_s = np.full((len(SHIFTS_H), len(log.time)), np.inf)

    def add(self, chunk: Strikes) -> Ints:
        """Keep a chunk's candidates, and tell which of its strokes those are."""
        log, table = self._log, chunk.strokes.table
        table = table.assign(**{f"ellipse_{name}": part for name, part in chunk.strokes.ellipses._asdict().items()})
        pairs = chunk.lines.join(table, on="stroke").sort_values("line", kind="stable")
        line, time = pairs["line"].to_numpy(), pairs["time"].to_numpy()
        moments = np.unique(time)
        keys = line * (len(moments) + 1) + np.searchsorted(moments, time)

        def first_from(times: Array) -> Ints:
            """The first pair that is on each outage's line and no earlier than these, or else on a later line."""
            return np.searchsorted(keys, log.line * (len(moments) + 1) + np.searchsorted(moments, times))

        start = first_from(log.time - self._window)
        count = first_from(log.time + self._window + np.timedelta64(1, "ns")) - start
        outage = np.repeat(np.arange(len(count)), count)
        found = pairs.iloc[start[outage] + np.arange(len(outage)) - (np.cumsum(count) - count)[outage]]
        found = found.assign(outage=outage).rename_axis("pair").reset_index()
        shares = found[["outage", "pair"]].merge(chunk.sectors, on="pair")
        likeliest = shares.sort_values("pd", kind="stable").groupby("pair")["sector"].last()
        self._shares.append(shares[["outage", "sector", "pd"]].assign(serial=self._seen + shares["stroke"]))
        self._candidates.append(found.join(likeliest, on="pair").assign(serial=self._seen + found["stroke"]))
        self._seen += len(table)

        if len(pairs):
            shifted = log.time + SHIFTS_H[:, None] * 3600 * SECOND
            for at in np.clip(first_from(shifted) - np.array([0, 1])[:, None, None], 0, len(pairs) - 1):
                apart_s = np.where(line[at] == log.line, np.abs(time[at] - shifted) / SECOND, np.inf)
                self._nearest_s = np.minimum(self._nearest_s, apart_s)
        return np.unique(found["stroke"].to_numpy())

    def candidates(self) -> pd.DataFrame:
        """By outage and time. ``serial`` tells strokes apart, whatever their ids."""
        found = pd.concat(self._candidates).sort_values(["outage", "serial"], ignore_index=True)
        return found.assign(dt_s=(found["time"].to_numpy() - self._log.time[found["outage"]]) / SECOND)

    def likeliest_sectors(self, weights: pd.DataFrame) -> Ints:
        """For each outage, the sector with the largest sum of pd, each times its candidate's ``weight``."""
        shares = pd.concat(self._shares).merge(weights[["outage", "serial", "weight"]])
        sums = (shares["pd"] * shares["weight"]).groupby([shares["outage"], shares["sector"]]).sum()
        best = sums.sort_values(kind="stable").index.to_frame(index=False).groupby("outage")["sector"].last()
        return best.reindex(range(len(self._log.time)), fill_value=NONE).to_numpy(dtype=int)

    def clock_doubt(self) -> str | None:
        scales = (self._window_s, *(scale for scale in _FINER_S if scale < self._window_s))
        doubts = [found for scale in scales if (found := better_shift(self._nearest_s, scale))]
        if not doubts:
            return None
        _, hours, scale, there, here = max(doubts)
        shift = tr("{hours} h later", hours=hours) if hours > 0 else tr("{hours} h earlier", hours=-hours)
        return tr(
            "{file}: moved {shift}, {there:,} outages would have a stroke within {seconds:g} s; as they are, {here:,} "
            "do. That points to a wrong time zone, or to daylight saving. Check --timezone and --stroke-timezone "
            "before you use these results.",
            file=self._log.rows.label,
            shift=shift,
            there=there,
            seconds=scale,
            here=here,
        )


def better_shift(nearest_s: Floats, scale_s: float) -> tuple[int, int, float, int, int] | None:
    """The whole hours by which outages fit far better, if any: the gain, the hours, the scale, and both counts.

    Either most of the log is off, and a shift doubles the matches. Or one season is, and a single shift matches many
    outages that nothing else does.
    """
    matched = nearest_s <= scale_s
    as_given = matched[SHIFTS_H == 0][0]
    gained = (matched & ~as_given).sum(axis=1)
    best, second = np.lexsort((np.abs(SHIFTS_H), -gained))[:2]
    there, here, able = int(matched[best].sum()), int(as_given.sum()), np.isfinite(nearest_s[0]).sum()
    is_all_off = there >= 2 * here + 2 and there >= 0.25 * able
    is_part_off = gained[best] >= max(5, 0.1 * able, 4 * gained[second])
    return (int(gained[best]), int(SHIFTS_H[best]), scale_s, there, here) if is_all_off or is_part_off else None
