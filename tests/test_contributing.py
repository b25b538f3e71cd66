"""Follow CONTRIBUTING.md in a copy of the project, with the code that the page itself shows."""

import json
import math
import os
import re
import shlex
import shutil
import subprocess
import sys

import geopandas as gpd
import pytest

import gisrisk
from gisrisk.catalog.shared import CLASSES
from tests.plugin import qgis_host
from tests.plugin.conftest import Qgis
from tests.scenes import ROOT

GUIDE = (ROOT / "CONTRIBUTING.md").read_text(encoding="utf-8")
COPIED = ("gisrisk", "plugin", "scripts", "sample_layers", "examples", "LICENSE", "metadata.txt", "pyproject.toml")
# From the Weibull survival function, S(t) = exp(-(t / 60)²). P3 has the default of 20 customers.
CUT_YR = [
    customers * (1 - math.exp(-(((age + 1) / 60) ** 2)) / math.exp(-((age / 60) ** 2)))
    for age, customers in ((10, 40), (55, 40), (55, 20))
]


def block_after(words):
    return re.search(rf"{re.escape(words)}.*?```\w+\n(.*?) *```", GUIDE, re.DOTALL)[1]


def replace(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert text.count(old) == 1
    path.write_text(text.replace(old, new), encoding="utf-8")


def python(project, *words):
    environment = os.environ | {"PYTHONPATH": str(project)}
    ended = subprocess.run([sys.executable, *words], cwd=project, env=environment, capture_output=True, text=True)
    assert ended.returncode == 0, ended.stderr
    return ended.stdout


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    folder = tmp_path_factory.mktemp("project")
    for name in COPIED:
        (shutil.copytree if (ROOT / name).is_dir() else shutil.copy)(ROOT / name, folder / name)
    tools = folder / "gisrisk" / "tools"

    field = block_after("here `COSTS`").strip()
    replace(tools / "vaults/fields.py", "COSTS = (\n", f"COSTS = (\n    {field}\n")
    replace(tools / "vaults/model.py", 'vaults["fixed_cost"]', 'vaults["fixed_cost"] + vaults["clean_cost"]')

    (tools / "poles").mkdir()
    for name in ("__init__.py", "declaration.py", "tool.py"):
        (tools / "poles" / name).write_text(block_after(f"`gisrisk/tools/poles/{name}`"), encoding="utf-8")
    replace(tools / "__init__.py", "_DECLARATIONS = (\n", f"_DECLARATIONS = (\n    {block_after('Add this line')}")
    python(folder, "-m", "scripts.python_api")
    (folder / "poles.csv").write_text(block_after("Save this as `poles.csv`"))
    return folder


def test_the_new_field_is_read_by_its_alias_and_counts(project):
    (project / "vaults.csv").write_text("id,cleaning_cost\nA,\nB,5000\n")
    python(project, "-m", "gisrisk", "vault-risk", "vaults.csv", "-o", "vaults.gpkg")
    plain, cleaned = gpd.read_file(project / "vaults.gpkg", layer="vaults")["cost"]
    assert cleaned - plain == pytest.approx(5000)
    assert gpd.read_file(project / "vaults.gpkg", layer="inputs")["clean_cost"].dropna().tolist() == [5000]


@pytest.mark.parametrize(("edition", "header"), [(2, "other"), (1, "cleaning_cost")])
def test_the_new_field_changes_nothing_unless_it_is_given_in_the_newest_edition(project, edition, header):
    table, result = project / f"edition_{edition}.csv", project / f"result_{edition}.gpkg"
    table.write_text(f"id,{header}\nA,5000\n")
    python(project, "-m", "gisrisk", "vault-risk", table, "--edition", str(edition), "-o", result)
    before = gisrisk.vault_risk(table, edition=edition)["vaults"]
    after = gpd.read_file(result, layer="vaults")
    assert after[["loss", "assumed"]].to_numpy().tolist() == before[["loss", "assumed"]].to_numpy().tolist()


def test_the_new_tool_is_a_python_function(project):
    program = "import gisrisk; print(gisrisk.pole_risk('poles.csv', life_y=60)['poles']['cut_yr'].tolist())"
    assert json.loads(python(project, "-c", program)) == pytest.approx(CUT_YR)
    python(project, "-m", "doctest", "gisrisk/tools/poles/tool.py")


def test_the_new_tool_is_a_command_and_has_a_report(project):
    for command in re.search(r"```sh\n(gisrisk pole-risk.*?)```", GUIDE, re.DOTALL)[1].splitlines():
        python(project, "-m", *shlex.split(command))
    poles = gpd.read_file(project / "poles.gpkg", layer="poles")
    assert poles["cut_yr"].tolist() == pytest.approx(CUT_YR)
    assert (poles["rank"].tolist(), poles["assumed"].tolist()) == ([3, 1, 2], [0, 0, 1])
    page = (project / "poles.html").read_text(encoding="utf-8")
    assert re.findall(r">(P\d)<", page)[:3] == ["P2", "P3", "P1"]
    assert "The worst poles: customers cut off" in page


def test_the_new_tool_is_in_the_service(project, tmp_path, monkeypatch):
    serving = pytest.importorskip("tests.service.serving")
    monkeypatch.chdir(project)
    monkeypatch.setenv("PYTHONPATH", str(project))
    table = {"value": (project / "poles.csv").read_text(), "mediaType": "text/csv"}
    with serving.Server(tmp_path / "data", "--workers", 1) as server:
        job = server.submit("pole-risk", {"poles": table})
        assert server.ended(job)["status"] == "successful"
        rows = server.rows(server.get(f"{job}/results")["poles"]["href"])
    assert [row["cut_yr"] for row in rows] == pytest.approx(CUT_YR)


def test_the_new_tool_is_in_qgis_with_a_style(project, tmp_path):
    if not qgis_host.is_installed():
        pytest.skip(qgis_host.HOW_TO_GET)
    python(project, "-m", "scripts.build_plugin")
    qgis = Qgis(tmp_path, project / "dist" / "gisrisk_qgis.zip")
    result = tmp_path / "poles.gpkg"
    ended = qgis.process("run", "gisrisk:polerisk", "--", f"POLES={project / 'poles.csv'}", f"OUT_POLES={result}")
    assert ended.returncode == 0, ended.stderr
    assert gpd.read_file(result, layer="poles")["cut_yr"].tolist() == pytest.approx(CUT_YR)
    drawn = qgis.inside("open_and_draw", addresses={"poles": f"{result}|layername=poles"})["poles"]
    assert drawn["legend"][:5] == [label for label, _ in CLASSES.values()]
    assert CLASSES[5][1] in drawn["colours"]
