"""How often each rule names the true stroke and sector, and each interval holds the truth, on simulated records."""

import logging
from typing import Any

import pandas as pd

import gisrisk
from scripts import lightning_sample as simulation

_RECORDS = 20
_LOGS = {  # The clock's error, what the run is told of it, and the window, in seconds.
    "20 s": (20, 20, 900),
    "1 ms": (0.001, 0.001, 0.005),
    "20 s, not stated": (20, None, 900),
    "300 s, stated as 20 s": (300, 20, 900),
}


def one_record(seed: int, clock_s: float, stated_s: float | None, window_s: float) -> dict[str, pd.Series]:
    """For each measure, whether it was right for each outage or sector of one simulated record."""
    lines = simulation.lines()
    record = simulation.strokes(lines, 115_430, 9, seed)
    log = simulation.outages(lines, record, seed, clock_s)
    truth = simulation.true_strikes(lines, record)
    options: dict[str, Any] = {
        "clock_s": stated_s,
        "window_s": window_s,
        "log_start": "2014-01-01",
        "log_end": "2025-01-01",
    }
    results = {
        rule: gisrisk.lightning_risk(record, lines=lines, outages=log, place_by=rule, **options)
        for rule in ("sum", "culprit")
    }
    # Dots: as if each stroke fell just where it was reported.
    as_dots = record.assign(major_m=0.001, minor_m=0.001)
    dots = gisrisk.lightning_risk(as_dots, lines=lines, outages=log, **options)["outages"]

    is_planted = log["true_stroke"].notna()
    verdicts = results["sum"]["outages"]
    sector = log.join(truth.set_index(["line", "stroke"])["sector"], on=["line", "true_stroke"])["sector"]
    right = {
        "dots: called lightning": dots["lightning"],
        "dots: nearest in time": dots["stroke_mt"] == log["true_stroke"],
        "called lightning": verdicts["lightning"],
        **{name: verdicts[name] == log["true_stroke"] for name in ("stroke_mp", "stroke_mt", "stroke_mc", "stroke_ml")},
        "dots: sector": dots["at_sector"] == sector,
        **{f"sector by {rule}": result["outages"]["at_sector"] == sector for rule, result in results.items()},
    }
    scores = {name: values[is_planted].fillna(False) for name, values in right.items()}
    scores["other outages called lightning"] = verdicts["lightning"][~is_planted]
    scores["dots: other outages called lightning"] = dots["lightning"][~is_planted]
    for rule, result in results.items():
        sectors = result["sectors"].join(truth.value_counts(["line", "sector"]), on=["line", "sector"])
        scores["strikes within the interval"] = sectors["count"].between(sectors["strikes_lo"], sectors["strikes_hi"])
        scores[f"vuln within the interval, by {rule}"] = lines["true_vuln"].between(
            sectors["vuln_lo"], sectors["vuln_hi"]
        )
    return scores


def main() -> None:
    logging.disable(logging.WARNING)
    for title, (clock_s, stated_s, window_s) in _LOGS.items():
        records = [one_record(seed, clock_s, stated_s, window_s) for seed in range(_RECORDS)]
        print(f"Clock error {title}, window {window_s:g} s, {_RECORDS} records of nine years")
        for name in records[0]:
            scores = pd.concat([record[name] for record in records])
            print(f"  {name:<40} {scores.mean():6.1%} of {len(scores):,}")


if __name__ == "__main__":
    main()
