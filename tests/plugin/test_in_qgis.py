"""The built zip in a real QGIS gives the command line's numbers."""

import shutil
import subprocess
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pytest
import shapely

import gisrisk
from gisrisk.catalog.shared import CLASSES, UNSCORED
from tests.scenes import CASES, ROOT, SAMPLE, TABLE, at, drawn, losses, points, sample, streets, write
from tests.tools.vaults.test_context import people

LAYERS = {"VAULTS": f"{SAMPLE}|layername=vaults", "STREETS": f"{SAMPLE}|layername=streets"}


@pytest.fixture
def expected(cli):
    assert cli("vault-risk", SAMPLE, "--streets", SAMPLE, "-o", "cli.gpkg").status == 0
    return gpd.read_file("cli.gpkg", layer="vaults")


def test_qgis_process_writes_the_command_lines_shapefile(qgis, expected):
    outputs = {"OUT_VAULTS": "out.shp", "OUT_ZONES": "zones.gpkg"}
    ended = qgis.process(
        "run", "gisrisk:vaultrisk", "--", *(f"{key}={value}" for key, value in (LAYERS | outputs).items())
    )
    assert ended.returncode == 0, ended.stderr
    assert "Assumed for 397 rows" in ended.stdout
    pd.testing.assert_frame_equal(
        gpd.read_file("out.shp")[list(expected)], expected, check_dtype=False, check_exact=True
    )
    assert gpd.read_file("zones.gpkg", layer="zones").equals(gpd.read_file("cli.gpkg", layer="zones"))


def test_selected_features_only(qgis, expected):
    found = qgis.inside("selected", path=SAMPLE, where="volt_kv > 1")["OUT_VAULTS"]
    chosen = expected.query("volt_kv > 1")
    assert dict(zip(found["id"], found["loss"], strict=True)) == pytest.approx(
        dict(chosen[["id", "loss"]].to_numpy()), rel=1e-12
    )
    assert sorted(found["fid"]) == (chosen.index + 1).tolist()


def test_a_scratch_layer_with_an_unsaved_edit(qgis, expected):
    found = qgis.inside("scratch_with_an_unsaved_edit", path=SAMPLE)["OUT_VAULTS"]
    assert found["loss"][1:] == expected["loss"].tolist()[1:]
    edited = losses(sample("vaults")[:1].assign(customers=5000), streets=SAMPLE)
    assert found["loss"][0] == pytest.approx(edited[0], rel=1e-9) != expected["loss"][0]


def test_three_runs_in_a_row_as_a_background_task(qgis, expected):
    found = qgis.inside("three_background_runs", path=SAMPLE)
    assert [run["OUT_VAULTS"]["loss"] for run in found] == [expected["loss"].tolist()] * 3
    assert all(len(run["progress"]) > 4 and run["progress"] == sorted(run["progress"]) for run in found)


def test_cancel_stops_the_engine_and_leaves_no_output(qgis, folder):
    pd.concat([sample("vaults")] * 50).to_file("many.gpkg")
    found = qgis.inside("cancel", path="many.gpkg", output="out.gpkg")
    assert found == {"results": {}, "canceled": True, "children": ""}
    assert [path.name for path in folder.iterdir() if "many" not in path.name] == []


def test_a_box_takes_a_column_an_expression_or_a_constant(qgis, folder):
    layer = points().assign(**{"Tampa X": [800, 600, 1000, None], "amps": 30_000, "sep": "1,5"})
    layer.drop(columns="cover_m").to_file("v.gpkg")
    write("ops.csv", "id,Horas sem luz\n007,1\n012,2\n113,3\n214,4")
    boxes = {"COVER_M": "Tampa X mm", "FAULT_KA": '"amps" / 1000 + $id', "CLEAR_S": 1.125, "VOLT_KV": "480 V"}
    boxes |= {
        "PLACEMENT": "road",
        "GROUNDED": "no",
        "EQUIPMENT": "if($id = 1, 'cable', NULL)",
        "DOWN_H": "Horas sem luz",
    }
    call = {"VAULTS": "v.gpkg", "JOIN": "ops.csv", "ARC_MODEL": 1, **boxes}
    (found,) = qgis.inside("runs", calls=[call])
    same = points().assign(cover_m=[0.8, 0.6, 1, None], fault_ka=[31, 32, 33, 34], clear_s=1.125, volt_kv=0.48)
    same = same.assign(placement="road", grounded=False, equipment=["cable", None, None, None], down_h=[1, 2, 3, 4])
    assert found["OUT_VAULTS"]["loss"] == losses(same, arc_model="ieee2018").tolist()
    assert not [name for name in found["OUT_VAULTS"] if "dialog" in name]


def test_context_layers_and_a_settings_file(qgis, folder):
    at((100, 400), (-10, 0)).to_file("v.gpkg")
    streets(396, KIND="primary").to_file("s.gpkg")
    drawn(shapely.Polygon([(-20, -20), (20, 20), (20, -20), (-20, 20)])).to_file("invalid.gpkg")
    raster, settings = people([[2000, 10]]), write("s.toml", '[options]\ncrowd = "free"\nreach_m = 9')
    call = {"STREETS": "s.gpkg", "STREETS_HIGHWAY": "KIND", "SIDEWALKS": "invalid.gpkg", "PEOPLE": raster}
    (found,) = qgis.inside("runs", calls=[{"VAULTS": "v.gpkg", "SETTINGS": settings, **call}])
    context = {"streets": "s.gpkg", "sidewalks": "invalid.gpkg", "people": raster, "map": {"streets.highway": "KIND"}}
    assert found["OUT_VAULTS"]["loss"] == pytest.approx(losses("v.gpkg", settings=settings, **context), rel=1e-9)
    assert "no street within 9 m" in found["log"]


def test_errors_are_readable_and_name_the_dialogs_boxes(qgis, folder):
    points().assign(DIAM=800).drop(columns="cover_m").to_file("v.gpkg")
    points().to_file("bare.shp")
    Path("bare.prj").unlink()
    weights = write("s.toml", "[weights]\nhuman = 1")
    cases = {
        'Then use DIAM mm in the box "Cover diameter"': {"VAULTS": "v.gpkg"},
        "declares no CRS. Its coordinates look like degrees. Give it with Layer Properties": {"VAULTS": "bare.shp"},
        "holds lines": {"VAULTS": LAYERS["STREETS"]},
        "the weights add up to": {**LAYERS, "SETTINGS": weights},
        'Did you mean "fault_ka"': {**LAYERS, "FAULT_KA": "falt_ka"},
        "write decimals with a point": {**LAYERS, "COVER_M": "0,8 * 2"},
        "can be read two ways. Write 750000 or 750": {**LAYERS, "REVENUE": "750.000"},
        "fails in row 1": {**LAYERS, "COVER_M": 'to_real("id")'},
        "is an input of this run": {"VAULTS": "v.gpkg", "COVER_M": 1, "OUT_VAULTS": "v.gpkg"},
    }
    for words, found in zip(cases, qgis.inside("runs", calls=list(cases.values())), strict=True):
        assert words in found["error"]
        assert "Traceback" not in found["error"]
        assert "--" not in found["error"]


@pytest.mark.parametrize("outputs", [("TEMPORARY_OUTPUT",) * 2, ("both.gpkg",) * 2, ("a.shp", "b.geojson")])
def test_results_load_styled_with_a_legend(qgis, folder, outputs):
    points().assign(cover_m=[0.8, 9, 1, 1]).to_file("v.gpkg")
    found = qgis.inside(
        "load_and_draw", parameters={"VAULTS": "v.gpkg", "OUT_VAULTS": outputs[0], "OUT_ZONES": outputs[1]}
    )
    zones, vaults = sorted(found.values(), key=lambda look: len(look["legend"]))
    assert vaults["legend"] == ["5 highest", "4 high", "3 medium", "2 low", "1 lowest", UNSCORED[0]]
    assert {CLASSES[5][1], UNSCORED[1]} <= set(vaults["colours"])
    assert zones["legend"] == ["Thrown cover", "Arc burn"]
    assert vaults["alias"] == "Expected loss (utility a year)"


def test_export_with_a_profile(qgis, expected):
    profile = ROOT / "examples/asset_system.toml"
    call = {"LAYER": "cli.gpkg|layername=vaults", "PROFILE": profile, "OUT_LAYER": "qgis.shp"}
    assert "error" not in qgis.inside("runs", calls=[call], algorithm="gisrisk:export")[0]
    gisrisk.export("cli.gpkg", profile=profile, output="cli.shp")
    assert Path("qgis.dbf").read_bytes()[4:] == Path("cli.dbf").read_bytes()[4:]
    assert gpd.read_file("qgis.shp")["LOSS"].tolist() == expected["loss"].tolist()


def test_qgis_and_ogrinfo_open_every_export_with_its_accents_and_crs(qgis, folder):
    layer = points().to_crs(31983).assign(big=pd.array([9007199254740993, None, 1, 2], dtype="Int64"), tiny=1e-16)
    maps, tables = ["a.shp", "b.zip", "c.gpkg", "d.geojson", "latin.shp"], ["e.csv", "f.xlsx"]
    for name in (*maps, *tables):
        gisrisk.export(layer, output=name, profile=write("p.toml", 'encoding = "cp1252"') if "latin" in name else None)
    paths = [f"/vsizip/{name}" if name.endswith("zip") else name for name in (*maps, *tables)]
    for name, path, found in zip((*maps, *tables), paths, qgis.inside("open_files", paths=paths), strict=True):
        listed = subprocess.run(
            [shutil.which("ogrinfo"), "-al", path], capture_output=True, text=True, check=True
        ).stdout
        assert found["rua"] == TABLE["rua"].tolist(), name
        assert all(words in listed for words in ("São João", "31983", "9007199254740993")), name
        if name in maps:
            assert (found["crs"], found["big"][:2], found["tiny"][0]) == ("EPSG:31983", [9007199254740993, None], 1e-16)


def test_the_few_boxes_that_matter_are_in_view_and_qgis_loads_no_engine_library(qgis):
    found = qgis.inside("describe")
    advanced = found["gisrisk:vaultrisk"]
    assert [advanced[name] for name in ("VAULTS", "STREETS", "FAULT_KA", "OUT_ZONES", "F_PUBLIC")] == [False] * 4 + [
        True
    ]
    assert sum(not hidden for hidden in advanced.values()) < 20
    assert (found["heavy"], found["unloaded"]) == ([], True)


def test_the_dialog_follows_qgis_4_or_is_left_to_qgis(qgis):
    assert qgis.inside("dialogs_without_the_old_class") == {
        "no class": True,
        "new class": True,
        "rasters": ["tif", "tiff"],
    }


def test_codes_merged_cells_and_a_row_of_units_survive_qgis(qgis, folder):
    clean = pd.read_csv(CASES / "clean.csv")
    gisrisk.vault_risk(CASES / "coded-domain-gdb/vaults.gdb", output="earlier.shp")
    clean.assign(volt_kv=[1, 1, 2, 2]).to_csv("coded.csv", index=False)
    sources = [
        ("ogr", CASES / "coded-domain-gdb/vaults.gdb"),
        ("ogr", folder / "earlier.shp"),
        ("ogr", CASES / "merged-cells/vaults.xlsx"),
        ("delimitedtext", f"{(CASES / 'units-row/vaults.csv').as_uri()}?xField=lon&yField=lat&crs=EPSG:4326"),
        ("ogr", folder / "coded.csv"),
    ]
    for used in qgis.inside("ordinary_files", sources=sources, value_map={"1": "480 V", "2": "13.8 kV"}):
        assert used.get("volt_kv") == clean["volt_kv"].tolist(), used
        assert used["depth_m"] == pytest.approx(clean["depth_m"].tolist())
