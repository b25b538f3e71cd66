"""Time ``lightning-risk`` on the same simulated strokes in each format, against plain CSV.

    python -m benchmarks.stroke_formats [STROKES]

The default number of strokes keeps the whole run to a few minutes. Starting Python is then a large part of each
time, so give 1154300 to see the ratios for a long record.
"""

import json
import os
import statistics
import sys
import tempfile
from pathlib import Path

import pandas as pd

from benchmarks.measuring import in_another_process, measure, spread
from scripts import lightning_sample as simulation

_STROKES = 346_290  # Three times those of Leite et al. (2009).
_ROUNDS = 5
_PLAIN = "plain.csv"
_ARCHIVE_COLUMNS = ("Lightning_Time_String", "Latitude", "Longitude", "Stroke_Type", "Amplitude", "Stroke_Solution")
FILES = {
    "CSV with decimal commas": "commas.csv",
    "CSV with AM and PM": "am_pm.csv",
    "CSV with Unix times": "unix.csv",
    "UALF": "ualf.txt",
    "NLDN": "nldn.txt",
    "Earth Networks, CSV": "earth.csv",
    "Earth Networks, archive": "archive.csv",
    "Earth Networks, JSON lines": "earth.jsonl",
    "Earth Networks, flashes in a list": "flashes.json",
    "Meteocat, JSON list": "meteocat.json",
}


def write_files(folder: Path, count: int) -> None:
    """Write a line, its outage log, and its strokes in every format."""
    line = simulation.lines().query("id == 'L1'")
    strokes = simulation.strokes(line, count, 9, seed=0)
    line.to_crs(4326).to_file(folder / "line.gpkg")
    simulation.outages(line.assign(true_vuln=0.02), strokes, seed=0).to_csv(folder / "log.csv", index=False)

    # Only what every format can hold.
    strokes = strokes[["time", "lon", "lat", "peak_ka", "major_m", "minor_m", "azimuth"]].assign(cloud=0)
    strokes.to_csv(folder / _PLAIN, index=False)
    day_first = strokes.assign(time=strokes["time"].dt.strftime("%d/%m/%Y %H:%M:%S,%f"))
    day_first.to_csv(folder / "commas.csv", index=False, sep=";", decimal=",")
    am_pm = strokes["time"].dt.strftime("%m/%d/%Y %I:%M:%S.%f %p").str.replace(" 0", " ")
    strokes.assign(time=am_pm).to_csv(folder / "am_pm.csv", index=False)
    unix_ms = (strokes["time"] - pd.Timestamp(0, tz="UTC")) // pd.Timedelta(1, "ms")
    strokes.assign(time=unix_ms).to_csv(folder / "unix.csv", index=False)
    _write_lines(strokes, folder)


def _write_lines(strokes: pd.DataFrame, folder: Path) -> None:
    ualf, nldn, pulses, archive, meteocat = [], [], [], [], []
    for time, lon, lat, peak_ka, major_m, minor_m, azimuth, _ in strokes.itertuples(index=False):
        clock = f"{time.year} {time.month} {time.day} {time.hour} {time.minute} {time.second} {time.microsecond * 1000}"
        iso = f"{time:%Y-%m-%dT%H:%M:%S.%f}Z"
        axes_km = f"{major_m / 1000} {minor_m / 1000}"
        ualf.append(f"0 {clock} {lat} {lon} {peak_ka} 1 7 11 {azimuth} {axes_km} 0.9 5.1 30.2 4.4 0 1 0 1\n")
        nldn.append(f"{time:%m/%d/%y %H:%M:%S.%f} {lat:9} {lon:9} {peak_ka:6} kA 1 {axes_km} 3.0 {azimuth} 0.9 7 G\n")
        pulses.append(
            {"time": iso, "type": 0, "latitude": lat, "longitude": lon, "peakCurrent": round(peak_ka * 1000)}
            | {"icHeight": 0, "eeMajor": 2 * major_m, "eeMinor": 2 * minor_m, "eeBearing": azimuth}
        )
        ellipse = {"maj": major_m / 500, "min": minor_m / 500, "b": azimuth}  # Full axes, in km.
        archive.append((iso[:-1], lat, lon, 0, round(peak_ka * 1000), json.dumps({"ee": ellipse, "v": "4.0"})))
        meteocat.append(
            {"data": iso, "correntPic": peak_ka, "nuvolTerra": True}
            | {"ellipse": {"eixMajor": major_m, "eixMenor": minor_m, "angle": azimuth}}
            | {"coordenades": {"latitud": lat, "longitud": lon}}
        )
    (folder / "ualf.txt").write_text("".join(ualf))
    (folder / "nldn.txt").write_text("".join(nldn))
    pd.DataFrame(pulses).to_csv(folder / "earth.csv", index=False)
    pd.DataFrame(archive, columns=_ARCHIVE_COLUMNS).to_csv(folder / "archive.csv", index=False)
    (folder / "earth.jsonl").write_text("".join(json.dumps(pulse) + "\n" for pulse in pulses))
    in_threes = [pulses[first : first + 3] for first in range(0, len(pulses), 3)]
    flashes = [three[0] | {"cgMultiplicity": len(three), "pulses": three} for three in in_threes]
    (folder / "flashes.json").write_text(json.dumps({"result": {"count": len(flashes), "flashes": flashes}}))
    (folder / "meteocat.json").write_text(json.dumps(meteocat))


def _seconds(file: str, folder: Path) -> float:
    command = [sys.executable, "-m", "gisrisk", "lightning-risk", file, "--lines", "line.gpkg"]
    command += ["--outages", "log.csv", "--stroke-timezone", "UTC", "-o", "out.gpkg"]
    seconds, _ = measure([command], folder, dict(os.environ))
    return seconds


def main() -> None:
    count = int(sys.argv[1]) if sys.argv[1:] else _STROKES
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        in_another_process(write_files, folder, count)
        rounds = [{file: _seconds(file, folder) for file in (_PLAIN, *FILES.values())} for _ in range(_ROUNDS)]
    plain_s = statistics.median(seconds[_PLAIN] for seconds in rounds)
    print(f"lightning-risk, {count:,} strokes from plain CSV: {plain_s:.1f} s. Against that, in {_ROUNDS} rounds:")
    for title, file in FILES.items():
        print(f"{title:<34} {spread([seconds[file] / seconds[_PLAIN] for seconds in rounds])}")


if __name__ == "__main__":
    main()
