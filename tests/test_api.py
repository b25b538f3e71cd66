import inspect
import pickle
import subprocess
import sys
import typing

import pandas as pd
import pytest

import gisrisk
from scripts import python_api
from tests.scenes import ROOT

USERS_PROGRAM = """\
import gisrisk
result: gisrisk.Result = gisrisk.vault_risk("a.shp", reach_m=20, edition=1, decimal="comma", streets=None)
gisrisk.vault_risk("a.shp", raech_m=20)
gisrisk.vault_risk("a.shp", decimal="dot")
gisrisk.vault_rsik("a.shp")
gisrisk.vault_risk("a.shp", reach_m="far")
number: int = gisrisk.plan("a.shp")
"""


def test_the_generated_module_is_current():
    assert python_api.TARGET.read_text(encoding="utf-8") == python_api.module(), "run make generate"


def test_a_users_mypy_flags_a_wrong_keyword_choice_function_or_type(tmp_path):
    pytest.importorskip("mypy")
    program = tmp_path / "program.py"
    program.write_text(USERS_PROGRAM)
    command = [sys.executable, "-m", "mypy", "--follow-imports=silent", str(program)]
    said = subprocess.run(command, cwd=ROOT, capture_output=True, text=True).stdout
    errors = [line for line in said.splitlines() if ": error: " in line]
    found = [(line.split(": error: ")[0][-1], line.rpartition("[")[2].rstrip("]")) for line in errors]
    assert found == [
        ("3", "call-arg"),
        ("4", "arg-type"),
        ("5", "attr-defined"),
        ("6", "arg-type"),
        ("7", "assignment"),
    ]


def test_a_signature_shows_the_true_defaults_and_choices():
    parameters = inspect.signature(gisrisk.robustness).parameters
    assert (parameters["runs"].default, parameters["draws"].default) == (1000, "triangular")
    choices, _ = typing.get_args(typing.get_type_hints(gisrisk.robustness)["draws"])
    assert typing.get_args(choices) == ("triangular", "uniform")


@pytest.mark.parametrize(("passed", "value"), [({}, 1.5), ({"decimal": None}, 1.5), ({"decimal": "point"}, 1500)])
def test_settings_beat_a_default_that_was_not_passed(tmp_path, passed, value):
    settings = tmp_path / "settings.toml"
    settings.write_text('[options]\ndecimal = "comma"\n')
    table = pd.DataFrame({"age": ["1,500"]})
    result = gisrisk.score_layer(table, criteria="age worst=2000", settings=settings, **passed)
    assert result["inputs"]["age"].tolist() == [value]


def test_a_default_that_is_passed_beats_the_settings(tmp_path):
    settings = tmp_path / "settings.toml"
    settings.write_text("[options]\nstrict = true\n")
    table = pd.DataFrame({"age": ["10", "old"]})
    with pytest.raises(gisrisk.InputError):
        gisrisk.score_layer(table, criteria="age worst=60", settings=settings)
    result = gisrisk.score_layer(table, criteria="age worst=60", settings=settings, strict=False)
    assert result.summary["scored"] == 1


def test_a_function_can_be_sent_to_another_process():
    assert pickle.loads(pickle.dumps(gisrisk.report)) is gisrisk.report


def test_importing_loads_no_library():
    program = "import sys, gisrisk; print(sorted({'numpy', 'pandas', 'shapely', 'gisrisk.runner'} & set(sys.modules)))"
    assert subprocess.check_output([sys.executable, "-c", program], cwd=ROOT, text=True).strip() == "[]"
