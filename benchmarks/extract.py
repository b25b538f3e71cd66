"""Time and memory of ``--osm`` on an extract the size of a state's, beside the city's own extract.

The large one is simulated: Helsinki's, copied side by side. Writing it needs ``pip install osmium``.
"""

import argparse
import importlib
import os
import sys
import tempfile
from pathlib import Path

from benchmarks.measuring import in_another_process, in_turn

_ACROSS, _STEP_DEG = 20, 0.1


def write_copies(city: Path, copies: int, target: Path) -> int:
    """The first copy stays where it is. Gives the number of nodes."""
    osmium = importlib.import_module("osmium")
    nodes = [(one.id, one.lon, one.lat, dict(one.tags)) for one in osmium.FileProcessor(city, osmium.osm.NODE)]
    place = {node[0]: at for at, node in enumerate(nodes, 1)}
    ways = [
        ([place[node.ref] for node in one.nodes if node.ref in place], dict(one.tags))
        for one in osmium.FileProcessor(city, osmium.osm.WAY)
    ]
    with osmium.SimpleWriter(target) as writer:
        for copy in range(copies):
            north, east = (_STEP_DEG * steps for steps in divmod(copy, _ACROSS))
            for at, (_, lon, lat, tags) in enumerate(nodes, copy * len(nodes) + 1):
                writer.add_node(osmium.osm.mutable.Node(id=at, location=(lon + east, lat + north), tags=tags))
        for copy in range(copies):
            for at, (path, tags) in enumerate(ways, copy * len(ways) + 1):
                moved = [copy * len(nodes) + node for node in path]
                writer.add_way(osmium.osm.mutable.Way(id=at, nodes=moved, tags=tags))
    return copies * len(nodes)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--copies", type=int, default=400)
    parser.add_argument("--rounds", type=int, default=5)
    arguments = parser.parse_args()
    city = Path(os.environ["GISRISK_TEST_DATA"], "data/city/helsinki.osm.pbf").absolute()
    manholes = f"{city.with_name('helsinki.gpkg')}::manholes"
    run = [sys.executable, "-m", "gisrisk", "vault-risk", manholes, "-o", "out.gpkg", "--osm"]
    with tempfile.TemporaryDirectory() as name:
        state = Path(name, "state.osm.pbf")
        nodes = in_another_process(write_copies, city, arguments.copies, state)
        print(f"{nodes:,} nodes, {state.stat().st_size / 1e6:.0f} MB, against the city's extract")
        print(in_turn([*run, str(state)], [*run, str(city)], Path(name), arguments.rounds))


if __name__ == "__main__":
    main()
