"""The longest pause of QGIS's main thread during each step of a day's work on 100,000 simulated vaults.

The peer is QGIS loading and drawing the same points with no plugin. It needs qgis and xvfb-run.
"""

import argparse
import json
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.vaults import make_layers, streets_file
from scripts.build_plugin import ROOT, build


def pauses(layers: Path, home: Path) -> dict[str, float]:
    build(home / "plugin.zip", {})
    tests = ROOT / "tests" / "plugin"
    environment = {"PATH": os.defpath, "HOME": str(home), "GISRISK_PYTHON": sys.executable, "LANG": "C.UTF-8"}
    environment |= {"PLUGIN_ZIP": str(home / "plugin.zip"), "TESTS_FOLDER": str(tests), "LAYERS": str(layers)}
    command = ["xvfb-run", "-a", "-s", "-screen 0 1500x950x24", "qgis", "--nologo", "--noversioncheck"]
    command += ["--profiles-path", str(home), "--code", str(tests / "timed_on_desktop.py")]
    subprocess.run(command, cwd=home, env=environment, capture_output=True, timeout=900, check=False)
    seen = json.loads((home / "seen.json").read_text(encoding="utf-8"))
    if seen["errors"]:
        sys.exit("\n".join(seen["errors"]))
    return dict(seen["pauses"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--pictures", type=Path, help="A folder for screenshots.")
    arguments = parser.parse_args()
    rounds = []
    with tempfile.TemporaryDirectory() as name:
        make_layers(streets_file(), 100_000, Path(name))
        for _ in range(arguments.rounds):
            home = Path(tempfile.mkdtemp(dir=name))
            rounds.append(pauses(Path(name), home))
            for picture in home.glob("*.png") if arguments.pictures else ():
                shutil.copy(picture, arguments.pictures)
    peer = next(iter(rounds[0]))
    for step in rounds[0]:
        seconds, ratio = [one[step] for one in rounds], statistics.median(one[step] / one[peer] for one in rounds)
        print(
            f"{step}: {statistics.median(seconds):.2f} s ({min(seconds):.2f} to {max(seconds):.2f}), "
            f"{ratio:.1f} of the peer"
        )


if __name__ == "__main__":
    main()
