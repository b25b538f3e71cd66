"""A file gives the clean file's result, or one message that names the cause. All are simulated."""

import datetime as dt
import gzip
import json
import shutil
import sqlite3
import subprocess
import sys
import zipfile
from contextlib import closing
from pathlib import Path

import geopandas as gpd
import numpy as np
import openpyxl
import pandas as pd
import pytest

import gisrisk
from gisrisk.inputs.workers import read_ahead
from gisrisk.reading.domains import from_definitions
from gisrisk.reading.sources import Source
from gisrisk.runner.repeated_ids import RepeatedIds, sample_of
from gisrisk.runner.request import Request
from gisrisk.runner.run import run
from gisrisk.tools import TOOLS
from tests.scenes import CASES, at, losses, one, refusal, streets, told, write
from tests.tools.lightning.scenes import line

CLEAN = pd.DataFrame(
    {
        "id": ["V-1", "V-2", "V-3", "V-4"],
        "lon": [-43.2, -43.201, -43.2025, -43.203],
        "lat": [-22.9, -22.901, -22.9025, -22.903],
        "volt_kv": [0.48, 0.48, 13.8, 13.8],
        "cover_m": [0.8, 1.0, 1.2, 1.5],
        "clear_s": [0.1, 0.5, 0.25, 1.0],
        "depth_m": [1.524, 1.8288, 2.4384, 3.048],
    }
)
FEET = [5, 6, 8, 10]


def layer(table=CLEAN):
    return gpd.GeoDataFrame(
        table.drop(columns=["lon", "lat"]), geometry=gpd.points_from_xy(table.lon, table.lat), crs=4326
    )


def check_is_clean(path, **arguments):
    result = gisrisk.vault_risk(path, **arguments)
    assert result["inputs"]["id"].tolist() == CLEAN["id"].tolist()
    found = result["vaults"].dropna(subset="loss")
    assert found["loss"].tolist() == pytest.approx(losses(CLEAN).tolist(), rel=1e-9)
    assert found.get_coordinates().to_numpy() == pytest.approx(CLEAN[["lon", "lat"]].to_numpy(), abs=1e-7)
    return result


def under(*header, separator=",", **columns):
    rows = CLEAN.assign(**columns).to_csv(index=False, header=False, sep=separator)
    return write("v.csv", "\n".join([*header, rows]))


def warnings_of(*positional, tool=gisrisk.vault_risk, **named):
    return "\n".join(tool(*positional, **named).summary["warnings"])


# The cases that were reported.


@pytest.mark.parametrize(
    "name",
    [
        "coded-domain-gdb/vaults.gdb",
        "merged-cells/vaults.xlsx",
        "units-row/vaults.csv",
        "kml-id/vaults.kml",
        "degrees-minutes-seconds/vaults.csv",
        "libreoffice/vaults.ods",
        "gml/vaults.gml",
        "mixed-case-extension/vaults.Shp",
    ],
)
def test_a_reported_file_gives_the_clean_result_and_so_does_its_own_result(folder, name):
    shutil.copytree((CASES / name).parent, "in")
    before = set(Path("in").rglob("*"))
    for output in ("a.gpkg", "b.shp", "c.csv"):
        check_is_clean(Path("in", Path(name).name), output=output)
        check_is_clean(output)
    assert set(Path("in").rglob("*")) == before


@pytest.mark.parametrize(
    ("case", "words", "status", "said"),
    [
        ("unknown-unit", ["vaults.csv", "--map", "clear_s=t (cycles)"], 2, "frequency"),
        ("nulls-as-zero", ["vaults.shp"], 0, "--unknown p_event=0"),
        ("less-than-one", ["vaults.csv", "--strict"], 2, '"<1" in row 4'),
        ("wrong-cpg", ["vaults.shp"], 0, "its text is UTF-8"),
        ("ids-as-floats", ["vaults.gpkg", "--join", "operations.csv"], 0, "Joined 4 rows"),
        ("ids-rounded-by-excel", ["vaults.gpkg", "--join", "operations.csv"], 2, "as Text"),
        (
            "excel-day-numbers",
            ["vaults.csv", "--events", "events.csv", "--start", "2015", "--end", "2022"],
            0,
            "2 counted",
        ),
    ],
)
def test_a_reported_file_gets_its_message(cli, case, words, status, said):
    shutil.copytree(CASES / case, ".", dirs_exist_ok=True)
    ended = cli("vault-risk", *words, "-o", "out.gpkg")
    assert (ended.status, said in ended.out + ended.err) == (status, True), ended.out + ended.err


# Codes.


def coded(codes, labels, column="volt_kv"):
    layer(CLEAN.assign(**{column: codes})).to_file("v.gpkg", layer="v")
    with closing(sqlite3.connect("v.gpkg")) as database, database:
        database.execute(
            "CREATE TABLE gpkg_data_columns (table_name, column_name, name, title, description, mime_type, "
            "constraint_name)"
        )
        database.execute(
            "CREATE TABLE gpkg_data_column_constraints (constraint_name, constraint_type, value TEXT, min, "
            "min_is_inclusive, max, max_is_inclusive, description)"
        )
        database.execute("INSERT INTO gpkg_data_columns VALUES ('v', ?, NULL, NULL, NULL, NULL, 'd')", [column])
        database.executemany(
            "INSERT INTO gpkg_data_column_constraints VALUES ('d', 'enum', ?, NULL, NULL, NULL, NULL, ?)",
            labels.items(),
        )
    return "v.gpkg"


@pytest.mark.parametrize(
    ("codes", "labels"),
    [
        ([10, 10, 20, 20], {10: "480 V", 20: "13.8 kV Grounded Y"}),
        (["L", "L", "M", "M"], {"L": "0,48 kV", "M": "13800 Volts"}),
        ([0.48, 0.48, 13.8, 13.8], {0.48: "Low", 13.8: "Medium"}),
    ],
)
def test_a_domain_is_read_and_her_column_comes_back_as_it_was(folder, codes, labels):
    assert check_is_clean(coded(codes, labels))["vaults"]["volt_kv"].tolist() == codes


def test_a_code_outside_its_domain_or_with_no_amount_is_a_problem_of_its_row(folder):
    found = gisrisk.vault_risk(coded([1, 2, 3, 9], {1: "480 V", 2: "Medium", 9: "Unknown"}))["vaults"]
    assert found["loss"].isna().tolist() == [False, True, True, False]
    assert 'a code for "Medium"' in found["problem"][1]
    assert "not among its codes (1, 2, 9)" in found["problem"][2]


def test_a_code_of_1_is_not_yes_when_its_label_says_no(folder):
    path = coded([1, 1, 2, 2], {1: "Ungrounded", 2: "Grounded"}, "grounded")
    assert gisrisk.vault_risk(path)["inputs"]["grounded"].tolist() == [False, False, True, True]


def test_each_subtype_of_a_geodatabase_has_its_own_codes(folder):
    def domain(name, label):
        return f"<D><DomainName>{name}</DomainName><CodedValue><Name>{label}</Name><Code>1</Code></CodedValue></D>"

    subtypes = "".join(
        f"<Subtype><SubtypeName>{name}</SubtypeName><SubtypeCode>{code}</SubtypeCode><FieldInfos><SubtypeFieldInfo>"
        f"<FieldName>volt_kv</FieldName><DomainName>{name}</DomainName></SubtypeFieldInfo></FieldInfos></Subtype>"
        for code, name in ((5, "low"), (6, "medium"))
    )
    definition = f"<L><SubtypeFieldName>SUB</SubtypeFieldName><Subtypes>{subtypes}</Subtypes></L>"
    codes = from_definitions(definition, [domain("low", "480 V"), domain("medium", "13.8 kV")])
    CLEAN.assign(volt_kv=1, SUB=[5, 5, 6, 6]).to_csv("v.csv", index=False)
    write("v_csv_run.json", json.dumps({"summary": {"codes": codes}}))
    check_is_clean("v.csv")


@pytest.mark.parametrize("name", ["TEN", "volt_kv"])
def test_the_settings_translate_a_columns_own_codes(folder, name):
    table = CLEAN.drop(columns="volt_kv").assign(TEN=["010", "10", "a", "A"])
    settings = write("s.toml", f'version = "1"\n[map]\nvolt_kv = "TEN"\n[codes.{name}]\n10 = "480 V"\nA = 13.8')
    assert "no effect" not in told(check_is_clean(table, settings=settings))
    assert "codes for TEN have no effect" in warnings_of(CLEAN, settings=write("t.toml", "[codes.TEN]\n1 = 2"))


def test_a_switchs_code_can_mean_open(folder):
    components = pd.DataFrame({"id": ["a", "b"], "cost": [1, 10], "p_fault": [0.1, 0]})
    settings = write("s.toml", '[map]\nlinks.open = "P_N_OPE"\n[codes.P_N_OPE]\nA = "open"\nF = "closed"')

    def risk(code):
        links = pd.DataFrame({"from_id": ["a"], "to_id": ["b"], "P_N_OPE": [code]})
        return gisrisk.cascade_risk(components, links=links, settings=settings)["components"]["r_root"][0]

    assert (risk("A"), risk("F")) == pytest.approx((0.1, 1.1))


def test_a_copy_from_qgis_takes_its_codes_from_the_original(folder):
    original = Source(Path(coded([10, 10, 20, 20], {10: "480 V", 20: "13.8 kV"})))
    gpd.read_file("v.gpkg").to_file("copy.gpkg")
    outcome = run(Request(TOOLS["vault-risk"], {"vaults": Source(Path("copy.gpkg"), None, "v", original)}))
    assert outcome.frames["inputs"]["volt_kv"].tolist() == CLEAN["volt_kv"].tolist()


# Units.


@pytest.mark.parametrize("mapped", [False, True])
def test_cycles_need_their_frequency_whether_the_column_is_found_or_mapped(mapped):
    table = CLEAN.drop(columns="clear_s").assign(**{"Clearing time (cycles)": [6, 30, 15, 60]})
    assert "frequency" in refusal(
        gisrisk.vault_risk, table, map={"clear_s": "Clearing time (cycles)"} if mapped else {}
    )
    check_is_clean(table, map={"clear_s": "Clearing time (cycles) cycles@60Hz"})


@pytest.mark.parametrize("header", ["depth (fathoms)", "depth [kg]", "depth_m (psi)"])
def test_a_unit_that_cannot_be_converted_is_refused(header):
    assert "does not know as a unit of depth_m" in refusal(
        gisrisk.vault_risk, CLEAN.rename(columns={"depth_m": header})
    )


def test_a_rate_and_a_sum_of_money_are_converted():
    mapping = {"ped_per_h": "Pedestres/dia", "p_event": "eventos por 1000 caixas"}
    stated = {"Pedestres/dia": 2400, "eventos por 1000 caixas": 3, "Receita (R$ mil)": 250}
    assert one(**stated, options={"map": mapping})["loss"] == pytest.approx(
        one(ped_per_h=100, p_event=0.003, revenue=250_000)["loss"]
    )


@pytest.mark.parametrize(
    ("column", "value", "unit"), [("diam_m", 24, "in"), ("diam_m", 600, "mm"), ("press_kpa", 70, "bar")]
)
def test_the_advice_on_a_unit_is_the_plausible_one(column, value, unit):
    table = pd.DataFrame({"id": ["a", "b"], "V": value})
    assert f'"{column}=V {unit}"' in refusal(gisrisk.pipeline_risk, table, map={column: "V"})


def test_a_list_counts_if_its_values_agree():
    found = gisrisk.vault_risk(pd.DataFrame({"voltage (V)": ["480;480", "480;13800", "[480]"]}))["vaults"]
    assert found["loss"][[0, 2]].tolist() == [one(volt_kv=0.48)["loss"]] * 2
    assert "these differ" in found["problem"][1]


def test_a_point_that_may_mark_thousands_is_never_read_in_silence():
    assert "was read as 2. For thousands" in warnings_of(CLEAN, set={"customers": "2.000"})
    assert gisrisk.vault_risk(CLEAN, set={"customers": "2.000"}, decimal="comma")["inputs"]["customers"][0] == 2000


# Sheets made for people.

NAMES = "id,lon,lat,voltage,cover_diameter,clearing_time,depth"


@pytest.mark.parametrize(
    "header",
    [
        [NAMES, "-,(°),(°),[kV],[m],[s],[ft]"],
        ["Vaults 2020", "", NAMES, "unit,,,kV,m,s,feet"],
        [NAMES, "Vault,Where it is,,Of the bus,Of the lid,Of the relay,Of the arc", ",deg,deg,kV,m,s,ft"],
        ["id,lon,lat,Nominal,Cover,Clearing,Arc", ",,,voltage,diameter,time,depth (ft)"],
        [",Position,,Electrical,,,Sizes (ft)", NAMES],
    ],
)
def test_a_header_of_several_rows(folder, header):
    check_is_clean(under(*header, depth_m=FEET))


def test_a_row_of_dashes_and_a_chats_fences_are_no_assets(folder):
    table = Path(under("```csv", NAMES, ",-,-,-,-,-,-"))
    table.write_text(table.read_text() + "```\n")
    check_is_clean(table)


def test_an_unknown_unit_in_a_row_of_units_is_refused(folder):
    assert "fathoms" in refusal(gisrisk.vault_risk, under(NAMES, ",deg,deg,kV,m,s,fathoms"))


def test_a_column_is_mapped_by_its_name_above_a_row_of_units(folder):
    check_is_clean(under(NAMES.replace("depth", "PRF"), ",,,kV,m,s,ft", depth_m=FEET), map={"depth_m": "PRF"})


def merged_rows():
    rows = [["id", "lon", "lat", "voltage", "cover_m", "clear_s", "depth"], [*[None] * 3, "V", None, None, "ft"]]
    rows += CLEAN.assign(volt_kv=[480, None, 13800, None], depth_m=FEET).astype(object).to_numpy().tolist()
    return [[None if pd.isna(cell) else cell for cell in row] for row in rows], [(0, 1, 0), (2, 3, 3), (4, 5, 3)]


def test_merged_cells_in_xlsx(folder):
    book, (rows, merges) = openpyxl.Workbook(), merged_rows()
    for row in rows:
        book.active.append(row)
    for first, last, column in merges:
        book.active.merge_cells(None, first + 1, column + 1, last + 1, column + 1)
    book.save("v.xlsx")
    check_is_clean("v.xlsx")
    check_is_clean(shutil.copy("v.xlsx", "named_as_old.XLS"))


def test_merged_cells_dates_and_percentages_in_xls(folder):
    xlwt, (rows, merges) = pytest.importorskip("xlwt"), merged_rows()
    book = xlwt.Workbook()
    page = book.add_sheet("v", cell_overwrite_ok=True)
    for number, row in enumerate(rows):
        for column, cell in enumerate(row):
            page.write(number, column, cell)
    for first, last, column in merges:
        page.merge(first, last, column, column)
    for column, (name, cell, shown) in enumerate(
        [("f_repair (%)", 0.1, "0%"), ("seen", dt.date(2020, 4, 3), "dd/mm/yy")], 7
    ):
        page.write(0, column, name)
        page.write(2, column, cell, xlwt.easyxf(num_format_str=shown))
    book.save("v.xls")
    assert check_is_clean("v.xls")["vaults"]["seen"][0] == dt.date(2020, 4, 3)
    Path("cut.xls").write_bytes(Path("v.xls").read_bytes()[:900])
    assert "not a readable workbook" in refusal(gisrisk.vault_risk, "cut.xls")


def test_merged_repeated_and_percentage_cells_in_ods(folder):
    def cell(value, more=""):
        if isinstance(value, str):
            return f'<t:table-cell o:value-type="string" {more}><x:p>{value}</x:p></t:table-cell>'
        kind = "percentage" if value == 0.1 else "float"
        return f'<t:table-cell o:value-type="{kind}" o:value="{value}" {more}/>'

    rows = [
        "".join(map(cell, ["id", "volt_kv", "cover_m", "clear_s", "f_repair (%)"])),
        cell("a") + cell(13.8, 't:number-rows-spanned="2"') + cell(1.5, 't:number-columns-repeated="2"') + cell(0.1),
        cell("b") + '<t:covered-table-cell/><t:table-cell t:number-columns-repeated="16000"/>',
    ]
    spaces = " ".join(
        f'xmlns:{short}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for short, name in (("t", "table"), ("o", "office"), ("x", "text"))
    )
    body = "".join(f"<t:table-row>{row}</t:table-row>" for row in rows) + '<t:table-row t:number-rows-repeated="9999"/>'
    with zipfile.ZipFile("v.ods", "w") as archive:
        archive.writestr("content.xml", f'<o:document {spaces}><t:table t:name="v">{body}</t:table></o:document>')
    used = gisrisk.vault_risk("v.ods")["inputs"][["volt_kv", "cover_m", "clear_s", "f_repair"]]
    assert used.to_numpy().tolist() == [[13.8, 1.5, 1.5, 0.1], [13.8, 1, 0.5, 0.1]]


@pytest.mark.parametrize("row", ["Subtotal Centro,,900", ",Centro Total,900", ",TOTAL:,900", "Média,,450"])
def test_a_subtotal_is_not_ranked(folder, row):
    found = gisrisk.vault_risk(write("v.csv", f"id,area,customers\nA,Total Street,400\nB,Centro,500\n{row}\n"))[
        "vaults"
    ]
    assert found["rank"].isna().tolist() == [False, False, True]


@pytest.mark.parametrize(
    ("start", "pair", "between", "end"),
    [
        (
            "<html><table><tr><td><table>",
            '<tr bgcolor="#D4E4F3"><td>{}</td>\n<td>{}</td></tr>',
            "\n",
            "</table></td></tr></table>",
        ),
        ("", "<b>{}</b>: {}", "<br>", ""),
        ("", "{} = {}", "; ", ""),
        ("", '"{}"=>"{}"', ",", ""),
        ("{", '"{}": "{}"', ", ", "}"),
    ],
)
def test_attributes_that_are_packed_into_one_column_are_read(start, pair, between, end):
    rows = CLEAN.drop(columns=["lon", "lat"]).to_dict("records")
    packed = [start + between.join(pair.format(*item) for item in row.items()) + end for row in rows]
    check_is_clean(CLEAN[["lon", "lat"]].assign(description=packed))


def test_a_packed_attribute_that_does_not_fit_is_named_and_can_be_mapped():
    table = CLEAN.drop(columns="cover_m").assign(other_tags=[f'"diameter"=>"{1000 * m:g}"' for m in CLEAN["cover_m"]])
    assert '--map "cover_m=diameter"' in warnings_of(table)
    check_is_clean(table, map={"cover_m": "diameter mm"})


def test_values_in_free_text_are_named():
    assert '"obs" mentions voltage' in warnings_of(CLEAN[["id"]].assign(obs="Old vault, voltage 13.8 kV, floods"))


# Zeros and ids.


def test_zeros_can_be_marked_as_unknown():
    table = CLEAN.assign(p_event=[0, 0.0011, 0, 0.0011], revenue=["0,00", "0", "500000", "500000"])
    assert '"revenue" is exactly 0 in 2 of 4 rows' in warnings_of(table)
    result = check_is_clean(table, unknown="p_event=0 revenue=0")
    assert result["vaults"]["p_event"].tolist() == table["p_event"].tolist()
    assert "exactly 0" not in told(result)


@pytest.mark.parametrize(
    "columns",
    [
        {"OBJECTID": [1, 2, 3, 4], "Name": CLEAN["id"]},
        {"id": [None, None, None, "x"], "asset_id": CLEAN["id"]},
        {"fid": CLEAN["id"], "name": "Vault"},
    ],
)
def test_the_assets_own_id_comes_first(columns):
    check_is_clean(CLEAN.drop(columns="id").assign(**columns))


def test_a_log_finds_ids_that_it_prints_in_another_way():
    vaults, log = pd.DataFrame({"id": ["007", "V-2"]}), pd.DataFrame({"asset": ["7.0", "v-2"], "date": 2020})
    assert gisrisk.vault_risk(vaults, events=log)["vaults"]["log_events"].tolist() == [1, 1]


@pytest.mark.parametrize(
    ("ours", "theirs", "words"),
    [
        ("412345678901", "4,12E+11", "rounded"),
        ("41234567890123456", "41234567890123400", "15 digits"),
        ("3-1", "01-Mar", "into dates"),
    ],
)
def test_ids_that_a_spreadsheet_has_destroyed_are_explained(folder, ours, theirs, words):
    table = write("t.csv", f"id;cover_m\nA;1\n{theirs};1")
    assert words in refusal(gisrisk.vault_risk, pd.DataFrame({"id": ["A", ours]}), join=table)


STROKES = pd.DataFrame(
    {
        "id": [1, 2, 3],
        "time": [f"2020-01-15T18:00:0{n}Z" for n in range(3)],
        "lon": -43.18,
        "lat": -22.95,
        "major_m": [300, 400, 500],
    }
)


def chances(strokes):
    return next(iter(gisrisk.stroke_probability(strokes, lines=line(), min_pd=0).values()))["pd"].tolist()


def test_a_sample_of_ids_is_the_same_however_far_ahead_the_rows_are_read(monkeypatch):
    monkeypatch.setattr("gisrisk.runner.repeated_ids._MOST_KEPT", 300)
    chunks = np.split(np.tile(np.arange(2000), 2).astype("S4"), 20)

    def repeats(ahead):
        ids = RepeatedIds()
        samples = (ids.expect(len(chunk)) or sample_of(chunk, ids.largest_hash) for chunk in chunks)
        for sample in read_ahead(samples, ahead):
            ids.add(sample)
        return ids.repeats().tolist()

    assert repeats(0) == repeats(7) == repeats(20)
    assert 300 / 8 < len(set(repeats(0))) <= 300 / 2


def test_repeated_stroke_ids_are_reported(monkeypatch):
    monkeypatch.setattr("gisrisk.runner.streaming.CHUNK_ROWS", 2)
    assert 'earlier one, such as "10"' in warnings_of(
        STROKES.assign(id=[10, 123456789012, 10]), lines=line(), tool=gisrisk.stroke_probability
    )
    assert "earlier one" not in warnings_of(STROKES, lines=line(), tool=gisrisk.stroke_probability)


# Formats.


def nested(table):
    rows = [{"where": {"lon": row.pop("lon"), "lat": row.pop("lat")}, **row} for row in table.to_dict("records")]
    return json.dumps({"status": "ok", "result": {"count": len(rows), "rows": rows}})


FORMATS = {
    "hash.txt": lambda table: table.to_csv(index=False, sep="#").encode(),
    "t.Csv.GZ": lambda table: gzip.compress(table.to_csv(index=False).encode()),
    "nested.json": lambda table: nested(table).encode(),
    "lines.jsonl": lambda table: table.to_json(orient="records", lines=True).encode(),
    "wrapped.json": lambda table: ('{"data": ' + layer(table).to_json(drop_id=True) + "}").encode(),
    "stray.csv": lambda table: table.assign(rua="São João ~").to_csv(index=False).encode().replace(b"~", b"\xb0", 1),
    "units.csv": lambda table: (
        table.to_csv(index=False)
        .replace("\n", "\n" + ",".join("deg" * (name in ("lon", "lat")) for name in table) + "\n", 1)
        .encode()
    ),
}


@pytest.mark.parametrize("zipped", [False, True])
@pytest.mark.parametrize("name", FORMATS)
def test_a_format_gives_the_clean_result_for_assets_and_for_strokes(folder, name, zipped):
    def saved(table):
        Path(name).write_bytes(FORMATS[name](table))
        with zipfile.ZipFile("t.zip", "w") as archive:
            archive.write(name)
        return "t.zip" if zipped else name

    result = check_is_clean(saved(CLEAN))
    assert chances(saved(STROKES)) == chances(STROKES) != []
    if name == "stray.csv":
        assert result["vaults"]["rua"][:2].tolist() == ["São João °", "São João ~"]
        assert "stray bytes, the first in line 2" in told(result)


def test_a_date_and_a_time_as_excel_keeps_them(folder):
    table = STROKES.assign(date=43845, time=[0.75 + seconds / 86400 for seconds in range(3)])
    found = gisrisk.stroke_probability(table, lines=line(), min_pd=0)
    assert next(iter(found.values()))["time"].tolist() == pd.to_datetime(STROKES["time"]).tolist()


def test_gml_without_its_schema_and_openstreetmap_xml(folder):
    layer(CLEAN.assign(code="007")).to_file("v.gml")
    Path("v.xsd").unlink()
    assert check_is_clean("v.gml")["vaults"]["code"][0] == "007"
    nodes = [
        f'<node id="{9 - at}" lon="{row.pop("lon")}" lat="{row.pop("lat")}">'
        + "".join(f'<tag k="{key}" v="{value}"/>' for key, value in row.items())
        + "</node>"
        for at, row in enumerate(CLEAN.to_dict("records"))
    ]
    check_is_clean(write("v.osm", f'<?xml version="1.0"?>\n<osm version="0.6">{"".join(nodes)}</osm>'))


@pytest.mark.parametrize(("actual", "declared"), [("utf-8", "1252"), ("cp1252", "UTF-8")])
def test_a_wrong_cpg_is_named_and_the_text_comes_back_whole(folder, actual, declared):
    layer(CLEAN.assign(rua="São João")).to_file("v.shp", encoding=actual)
    write("v.cpg", declared)
    result = check_is_clean("v.shp")
    assert (result["vaults"]["rua"][0], f"declares the encoding {declared}" in told(result)) == ("São João", True)


def test_the_checksums_cover_edits_that_are_still_in_the_log(folder):
    CLEAN.pipe(layer).to_file("v.gpkg", layer="v", SPATIAL_INDEX="NO")
    with closing(sqlite3.connect("v.gpkg", isolation_level=None)) as database:
        database.execute("PRAGMA journal_mode = WAL")
        sums = []
        for cover_m in (0.5, 0.6):
            database.execute("UPDATE v SET cover_m = ?", [cover_m])
            # In another process, since two SQLites in one would undo each other's locks.
            words = ["-m", "gisrisk", "vault-risk", "v.gpkg", "-o", "r.csv", "--overwrite"]
            subprocess.run([sys.executable, *words], check=True, capture_output=True)
            assert pd.read_csv("r.csv")["cover_m"][0] == cover_m
            sums.append(json.loads(Path("r_csv_run.json").read_text())["inputs"]["vaults"]["sha256"])
    assert sums[0] != sums[1]


# Columns that were missed.


@pytest.mark.parametrize(
    ("column", "field"),
    [("Nº de Clientes", "customers"), ("TEN_OPER", "volt_kv"), ("U (V)", "volt_kv"), ("Tampa mm", "cover_m")],
)
def test_an_unused_column_that_could_be_a_key_field_is_named(column, field):
    assert f'--map "{field}={column}"' in warnings_of(pd.DataFrame({"id": ["A"], column: 480}))


def test_numbers_under_any_name_are_listed_when_key_fields_fall_to_their_defaults():
    assert "these numbers were not used: JANNITE" in told(
        gisrisk.vault_risk(pd.DataFrame({"id": ["A"], "JANNITE": 480}))
    )


def test_spanish_coordinates_are_read_and_the_axes_are_named():
    strokes = STROKES.rename(columns={"lon": "longitud", "lat": "latitud", "major_m": "semieje_mayor"})
    assert 'major_m=semieje_mayor"' in warnings_of(strokes, lines=line(), tool=gisrisk.stroke_probability)
    assert '"GPS_LON" and "GPS_LAT" were not used' in warnings_of(
        CLEAN.rename(columns={"lon": "GPS_LON", "lat": "GPS_LAT"})
    )


@pytest.mark.parametrize(
    ("table", "tool"),
    [
        (CLEAN, "vault-risk"),
        (STROKES, "flash-density"),
        (pd.DataFrame({"diam_m": [0.3], "press_kpa": 3000}), "pipeline-risk"),
    ],
)
def test_inspect_tells_which_tool_a_file_suits(cli, table, tool):
    table.to_csv("t.csv", index=False)
    assert cli("inspect", "t.csv", "--json").json["suits"][0]["tool"] == tool
    assert tool in cli("inspect", "t.csv").out


def test_one_flag_takes_several_mappings_before_or_after_the_input(cli):
    CLEAN.rename(columns={"volt_kv": "U", "cover_m": "D"}).to_csv("t.csv", index=False)
    flags = ["--map", "volt_kv=U", "cover_m=D m"]
    for words in ([*flags, "t.csv"], ["t.csv", *flags]):
        columns = cli("inspect", "--for", "vault-risk", *words, "--json").json["columns"]
        assert (columns["volt_kv"], columns["cover_m"]) == (["U"], ["D m"])


# Datums and width.


@pytest.mark.parametrize(
    ("crs", "shift"), [("+proj=utm +zone=23 +south +ellps=intl", "30 to 300 m"), (4267, "30 to 300 m"), (31983, None)]
)
def test_a_step_between_datums_that_is_a_guess_gets_a_warning(crs, shift):
    vaults, lines = at((0, 1)).to_crs(crs), streets(0, highway="primary")
    said = warnings_of(vaults, streets=lines.to_crs(4326))
    assert f"out of line by {shift}" in said if shift else "datums" not in said
    assert "datums" not in warnings_of(vaults, streets=lines.to_crs(crs))


def test_a_table_at_the_limit_of_columns_is_written_and_a_wider_one_is_refused(folder):
    def table(width):
        return write("t.csv", ",".join(["id", *(f"c{n}" for n in range(1, width))]) + "\nA" + ",x" * (width - 1))

    assert gisrisk.vault_risk(table(1900), output="r.gpkg").summary["scored"] == 1
    assert "has 50,000 columns; the limit is 1,900" in refusal(gisrisk.vault_risk, table(50_000))


def test_a_write_that_fails_for_another_reason_does_not_blame_the_disk(folder):
    write("file", "")
    assert "disk" not in refusal(gisrisk.vault_risk, CLEAN, output="file/inside/r.gpkg")
