import shutil
import sqlite3
import struct
import zipfile
from contextlib import closing
from pathlib import Path

import geopandas as gpd
import numpy as np
import pyogrio
import pytest
import shapely

import gisrisk
from gisrisk.reading import limits
from tests.scenes import TABLE, at, drawn, losses, points, refusal, streets, told, write

UTM = 31983


def zipped(name, pattern):
    with zipfile.ZipFile(name, "w") as archive:
        for path in Path().glob(pattern):
            archive.write(path, "doc.kml" if name.endswith("kmz") else f"export/{path}")
    return name


def saved(form):
    """The same vaults in one of the forms that users have, with the arguments that it needs."""
    layer, flat = points().to_crs(UTM), TABLE.drop(columns=["lon", "lat"])
    if form in ("gpkg", "geojson", "shp", "tab", "mif", "fgb"):
        layer.to_file(f"v.{form}", **({"SPATIAL_INDEX": "NO"} if form == "fgb" else {}))
    elif form == "gdb":
        layer.to_file("v.gdb", driver="OpenFileGDB")
    elif form == "parquet":
        pytest.importorskip("pyarrow")
        layer.to_parquet("v.parquet")
    elif form in ("kml", "kmz"):
        marks = "".join(
            f"<Folder><Placemark><name>{row['id']}</name><ExtendedData>"
            + "".join(f'<Data name="{key}"><value>{row[key]}</value></Data>' for key in flat if key != "id")
            + f"</ExtendedData><Point><coordinates>{row['lon']},{row['lat']},0</coordinates></Point>"
            + "</Placemark></Folder>"
            for _, row in TABLE.iterrows()
        )
        write("v.kml", f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{marks}</Document></kml>')
        return (zipped("v.kmz", "v.kml") if form == "kmz" else "v.kml"), {}
    elif form == "zipped shapefile with no cpg":
        layer.to_file("v.shp", encoding="cp1252")
        Path("v.cpg").unlink()
        return zipped("all.zip", "v.*"), {}
    elif form == "dxf":
        layer[["id", "geometry"]].rename(columns={"id": "Layer"}).to_file("v.dxf", driver="DXF")
        flat.to_csv("ops.csv", index=False)
        return "v.dxf", {"join": "ops.csv", "join_on": "Layer=id", "crs": UTM}
    elif form == "xlsx":
        TABLE.to_excel("v.xlsx", index=False)
    elif form == "x and y":
        flat.assign(X=layer.geometry.x, Y=layer.geometry.y).to_csv("v.tsv", sep="\t", index=False)
        return "v.tsv", {"crs": UTM}
    elif form == "wkt":
        flat.assign(WKT=f"SRID={UTM};" + layer.geometry.to_wkt()).to_csv("v.csv", index=False)
        return "v.csv", {}
    else:
        shapes = {
            "polygons": layer.buffer(1, cap_style="square"),
            "z": layer.force_3d(12),
            "multipart": [shapely.MultiPoint([point]) for point in layer.geometry],
        }
        layer.set_geometry(shapes[form], crs=UTM).to_file("v.gpkg")
        return "v.gpkg", {}
    return f"v.{form}", {}


@pytest.mark.parametrize(
    "form",
    ["gpkg", "geojson", "shp", "tab", "mif", "fgb", "gdb", "parquet", "kml", "kmz", "zipped shapefile with no cpg",
     "dxf", "xlsx", "x and y", "wkt", "polygons", "z", "multipart"],
)  # fmt: skip
def test_one_table_in_every_form_gives_one_result(folder, form):
    path, arguments = saved(form)
    street = streets(5, highway="primary")
    result, expected = (
        gisrisk.vault_risk(path, streets=street, **arguments),
        gisrisk.vault_risk(points(), streets=street),
    )
    # MapInfo stores whole multiples of about a centimetre.
    np.testing.assert_allclose(
        result["vaults"]["loss"], expected["vaults"]["loss"], rtol=2e-3 if form == "tab" else 1e-5
    )
    assert result["inputs"]["id"].tolist() == TABLE["id"].tolist()
    assert result["vaults"]["rua"].tolist() == TABLE["rua"].tolist()
    assert result["zones"].to_crs(UTM).centroid.distance(expected["zones"].to_crs(UTM).centroid).max() < 0.02


def test_a_vault_drawn_with_arcs_is_scored_at_its_centre_and_the_change_is_said(folder):
    ring = struct.pack("<BII6d", 1, 8, 3, 686_999, 7_460_000, 687_001, 7_460_000, 686_999, 7_460_000)
    circle = np.array([struct.pack("<BII", 1, 10, 1) + ring], dtype=object)
    pyogrio.raw.write("v.gpkg", circle, [np.array([1])], ["id"], geometry_type="Unknown", crs=f"EPSG:{UTM}")
    result = gisrisk.vault_risk("v.gpkg")
    assert result["zones"].centroid[0].distance(shapely.Point(687_000, 7_460_000)) < 0.01
    assert "has curves" in told(result)
    drawn(shapely.box(0, 0, 1, 1)).to_file("plain.gpkg")
    assert "has curves" not in told(gisrisk.vault_risk("plain.gpkg"))


@pytest.mark.filterwarnings("ignore:Measured")
@pytest.mark.parametrize(("kind", "more", "heights"), [(1001, [12], [12]), (2001, [7], []), (3001, [12, 7], [12])])
def test_a_geopackage_with_z_or_m_keeps_its_place_and_its_z(folder, kind, more, heights):
    points()[:1].to_crs(UTM).to_file("v.gpkg", geometry_type="Unknown", SPATIAL_INDEX="NO")
    # By SQL, since Debian's pyogrio cannot write these kinds.
    point = b"GP" + struct.pack(f"<BBiBI{2 + len(more)}d", 0, 1, UTM, 1, kind, 687_000, 7_460_000, *more)
    with closing(sqlite3.connect("v.gpkg")) as database, database:
        database.execute("UPDATE v SET geom = ?", [point])
    (found,) = gisrisk.vault_risk("v.gpkg")["vaults"].geometry
    assert list(found.coords) == [(687_000, 7_460_000, *heights)]


def test_empty_null_and_zero_locations_are_problems_of_their_rows():
    layer = points().set_geometry([shapely.Point(-43, -22), shapely.Point(), None, shapely.Point(0, 0)], crs=4326)
    assert gisrisk.vault_risk(layer)["vaults"]["problem"].notna().tolist() == [False, True, True, True]


SWAPPED = TABLE.rename(columns={"lon": "lat", "lat": "lon"})


@pytest.mark.parametrize(
    ("vaults", "words"),
    [
        (SWAPPED, "swapped"),
        (TABLE.assign(lon=-33.9, lat=151.2), "latitude and longitude are swapped"),
        (points().to_crs(UTM).set_crs(4326, allow_override=True), "labelled as degrees"),
        (points().set_crs(UTM, allow_override=True), "look like degrees"),
        (points().set_crs(None, allow_override=True), "declares no CRS"),
        (TABLE.assign(lon=24.9, lat=60.2), "do not overlap"),
        (TABLE.drop(columns=["lon", "lat"]), "has no geometry"),
        (streets(0, 5), "holds lines, but the vaults must be points or polygons"),
    ],
)
def test_vaults_in_the_wrong_place_are_refused(vaults, words):
    assert words in refusal(gisrisk.vault_risk, vaults, streets=streets(0))


def test_one_swapped_row_is_a_problem_of_that_row():
    table = TABLE.copy()
    table.loc[1, ["lon", "lat"]] = TABLE.loc[1, ["lat", "lon"]].tolist()
    assert "swapped" in gisrisk.vault_risk(table, streets=streets(0))["vaults"]["problem"][1]


def test_a_wrong_label_can_be_overruled():
    mislabelled = points().to_crs(UTM).set_crs(3857, allow_override=True)
    found = losses(mislabelled, streets=streets(5), crs={"vaults": UTM})
    np.testing.assert_allclose(found, losses(points(), streets=streets(5)), rtol=1e-6)


@pytest.mark.parametrize("name", ["v.gpkg", "v.shp", "v.geojson", "v.zip", "v.xlsx", "v.parquet", "v.kml", "v.pdf"])
def test_a_file_that_is_not_what_it_says_is_refused_by_name(folder, name):
    assert refusal(gisrisk.vault_risk, write(name, "not what it says")).startswith(name)


@pytest.mark.parametrize("part", ["shp", "shx", "dbf"])
def test_a_shapefile_that_is_cut_short_is_refused(folder, part):
    points().to_file("v.shp")
    Path(f"v.{part}").write_bytes(Path(f"v.{part}").read_bytes()[:-20])
    assert "damaged" in refusal(gisrisk.vault_risk, "v.shp")


def test_of_several_layers_one_must_be_named(folder):
    for name in ("north", "south"):
        at((0, 0), side=name).to_file("v.gpkg", layer=name)
    assert "v.gpkg::north" in refusal(gisrisk.vault_risk, "v.gpkg")
    assert gisrisk.vault_risk("v.gpkg::south")["vaults"]["side"][0] == "south"


@pytest.mark.parametrize(
    ("what", "name"),
    [
        ("rows", "v.shp"),
        ("vertices", "v.shp"),
        ("bytes", "v.shp"),
        ("bytes unzipped", "all.zip"),
        ("bytes of text", "t.csv"),
    ],
)
def test_past_a_limit_a_file_is_refused(folder, monkeypatch, what, name):
    points().to_file("v.shp")
    zipped("all.zip", "v.*")
    TABLE.to_csv("t.csv")
    monkeypatch.setitem(limits.LIMITS, what, 3)
    assert f"{what}; the limit is 3." in refusal(gisrisk.vault_risk, name)


def test_an_archive_writes_nothing_outside_its_own_folder(folder, monkeypatch):
    (folder / "temp").mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(folder / "temp"))
    with zipfile.ZipFile("v.zip", "w") as archive:
        archive.writestr("../../v.csv", "id\nA")
    assert len(gisrisk.vault_risk("v.zip")["vaults"]) == 1
    assert sorted(path.name for path in folder.rglob("*")) == ["temp", "v.zip"]


@pytest.mark.parametrize(
    ("name", "rows", "column", "value"),
    [
        ("codepage_1250.zip", 2, "field", "Hněvošický háj"),
        ("cpg_latin1/naturalearth_cities.shp", 243, "name", "São Tomé"),
        ("nybb_16a.zip", 5, "Shape_Area", 1623819823.81),
        ("null_geom.geojson", 2, "Name", "Null Geometry"),
        ("multigeometry.kml", 1, "Name", "SF Marina Harbor Master"),
        ("point_zm/point_zm.shp", 16, "Id", 102),
        ("polyline_m/polyline_m.shp", 2, "Id", 2222),
        ("testopenfilegdb.gdb.zip::pointzm", 1, "OBJECTID", 1),
    ],
)
def test_awkward_files_reach_a_shapefile_whole(shared, folder, name, rows, column, value):
    gisrisk.export(f"{shared}/data/awkward/{name}", crs=3857 if "point_zm" in name else None, output="out.shp")
    found = gpd.read_file("out.shp")
    assert len(found) == rows
    assert value in found[column].tolist()
    assert found.geometry.notna().sum() == rows - ("null" in name)


def test_awkward_files_are_refused_only_for_true_reasons(shared, folder):
    awkward = shared / "data/awkward"
    assert "declares no CRS" in refusal(gisrisk.vault_risk, awkward / "point_zm/point_zm.shp")
    assert "holds lines" in refusal(gisrisk.vault_risk, awkward / "polyline_m/polyline_m.shp")
    assert "several layers" in refusal(gisrisk.vault_risk, awkward / "testopenfilegdb.gdb.zip")
    assert "cannot be read, such as a multipatch" in refusal(
        gisrisk.export, f"{awkward}/testopenfilegdb.gdb.zip::multipatch"
    )
    assert "M values" in told(gisrisk.export(awkward / "polyline_m/polyline_m.shp"))
    in_feet = gisrisk.vault_risk(awkward / "nybb_16a.zip")["zones"]
    np.testing.assert_allclose(in_feet.area * (1200 / 3937) ** 2, np.pi * in_feet["radius_m"] ** 2, rtol=1e-3)
    shutil.copytree(awkward / "cpg_latin1", "bare", ignore=shutil.ignore_patterns("*.cpg"))
    assert "São Tomé" in gisrisk.export("bare/naturalearth_cities.shp")["layer"]["name"].tolist()
