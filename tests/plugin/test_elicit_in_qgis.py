import tomllib
from pathlib import Path

import pytest

import gisrisk
from tests.tools.elicit.test_round_trips import EXAMPLE


def test_a_table_of_answers_gives_the_command_lines_settings(qgis, folder):
    Path("e.toml").write_text("[set]\nclear_s = 0.3\n")
    call = (f"ANSWERS={EXAMPLE}", "MODEL=0", "EARLIER=e.toml", "OUT_SETTINGS=s.toml", "OUT_IMPLIED=implied.csv")
    ended = qgis.process("run", "gisrisk:elicit", "--", *call)
    assert ended.returncode == 0, ended.stderr
    found = tomllib.loads(Path("s.toml").read_text())
    assert found == gisrisk.elicit(EXAMPLE, model="vaults", earlier="e.toml")["settings"]
    assert found["set"]["clear_s"] == pytest.approx(0.3)
    assert "1 injury is as bad as" in Path("implied.csv").read_text()


def test_a_bad_answer_is_named(qgis, folder):
    Path("a.csv").write_text("question,answer\nhuman.worst,3\nhuman.even,5\n")
    ended = qgis.process("run", "gisrisk:elicit", "--", "ANSWERS=a.csv", "MODEL=0", "OUT_SETTINGS=s.toml")
    assert "(human.even) has the answer 5" in ended.stdout + ended.stderr
    assert not Path("s.toml").exists()
