"""Cancel, while the engine writes. Windows has no signal for it."""

import json
import sys

import pytest

import gisrisk
from tests.plugin.outside_qgis import Feedback, unpacked
from tests.scenes import SAMPLE, points

# After the first file of a shapefile, the engine goes slowly; or is stuck in a library, where nothing interrupts it.
SLOW = """
import pathlib, signal, time, gisrisk.writing.outputs as outputs
write = outputs.write_shapefile
def slowly(path, *more):
    write(path, *more)
    if {is_stuck}:
        signal.signal(signal.SIGINT, lambda *_: None)
    try:
        pathlib.Path({mark!a}).touch()
        while True:
            time.sleep(0.02)
    finally:
        pathlib.Path({mark!a}).write_text("it stopped by itself")
outputs._ONE_LAYER_WRITERS[".shp"] = slowly
"""


@pytest.mark.parametrize("is_stuck", [False, True])
def test_cancel_leaves_the_earlier_output_and_nothing_beside_it(plugin_zip, tmp_path, is_stuck):
    plugin, output, mark = unpacked(plugin_zip, tmp_path), tmp_path / "shared/out.shp", tmp_path / "writing"
    gisrisk.vault_risk(points(), output=output)
    before = {path.name: path.read_bytes() for path in output.parent.iterdir()}
    with (plugin.folder / "gisrisk/qgis_child.py").open("a") as child:
        child.write(SLOW.format(is_stuck=is_stuck, mark=str(mark)))
    job = {"tool": "vault-risk", "sources": {"vaults": {"path": str(SAMPLE), "layer": "vaults"}}, "copy": None}
    job |= {"outputs": {"vaults": str(output)}, "originals": []}
    job |= {name: {} for name in ("options", "map", "set", "crs", "scratch")}
    (tmp_path / "job.json").write_text(json.dumps(job))

    python = plugin.interpreters.Interpreter(sys.executable, "")
    events = plugin.engine_process.attempt(python, tmp_path / "job.json", Feedback(mark.exists))
    assert mark.read_text() == ("" if is_stuck else "it stopped by itself"), events
    assert {path.name: path.read_bytes() for path in output.parent.iterdir()} == before
