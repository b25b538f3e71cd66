"""Time ``pipeline-risk`` on Europe's network, beside GeoPandas buffering and writing the same sections.

The network comes from the folder in GISRISK_TEST_DATA.
"""

import os
import sys
import tempfile
from pathlib import Path

from benchmarks.measuring import in_turn, measure

_PEER = """
import geopandas
sections = geopandas.read_file("sections.gpkg")
sections.to_file("out.gpkg", layer="sections")
metres = sections.to_crs(3035)
for radius in ("cdr_m", "pir_m"):
    metres[["id"]].set_geometry(metres.buffer(metres[radius])).to_crs(sections.crs).to_file("out.gpkg", layer=radius)
"""
_SECTIONS = """
import geopandas, gisrisk, sys
found = gisrisk.pipeline_risk(sys.argv[1], section_km=float(sys.argv[2]) or None)["sections"].dropna(subset="cdr_m")
found[[*geopandas.read_file(sys.argv[1], rows=1), "cdr_m", "pir_m"]].to_file("sections.gpkg")
"""


def main() -> None:
    network = Path(os.environ.get("GISRISK_TEST_DATA", ""), "data", "gas", "gas_scigrid_europe.gpkg").absolute()
    if not network.is_file():
        sys.exit("This needs GISRISK_TEST_DATA naming a folder with data/gas/gas_scigrid_europe.gpkg.")
    for title, section_km in (("Whole pipelines", "0"), ("Sections of 1 km", "1")):
        with tempfile.TemporaryDirectory() as name:
            measure([[sys.executable, "-c", _SECTIONS, str(network), section_km]], Path(name), dict(os.environ))
            ours = [sys.executable, "-m", "gisrisk", "pipeline-risk", str(network)]
            ours += ["-o", "out.gpkg"]
            if section_km != "0":
                ours += ["--section-km", section_km]
            print(f"{title}: {in_turn(ours, [sys.executable, '-c', _PEER], Path(name), 5)}")


if __name__ == "__main__":
    main()
