"""Each way of writing a table gives the clean table's result, or a message that says what settles it."""

import datetime as dt
import json

import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gisrisk
from gisrisk.parsing import numbers
from tests.scenes import TABLE, losses, refusal, told, write

CLEAN = TABLE.to_csv(index=False)
PORTUGUESE = {
    "volt_kv": "Tensão (V)",
    "fault_ka": " Corrente de Falha ",
    "cover_m": "DIÂMETRO_MM",
    "grounded": "Aterrado",
}
BRAZILIAN = TABLE.assign(
    volt_kv=[480, 13800, 220, 480],
    cover_m=[800, 600, 1000, 1250],
    grounded=["Sim", "não", "S", "NAO"],
    revenue=["R$ 1.107.169,00", "1.400.775,50", "2.500", "75.000"],
).rename(columns=PORTUGUESE)

FORMS = {
    "utf-8 with a mark": (CLEAN, "utf-8-sig"),
    "utf-16": (TABLE.to_csv(index=False, sep="\t"), "utf-16"),
    "utf-16 with no mark": (CLEAN, "utf-16-be"),
    "windows": (CLEAN.replace("\n", "\r\n"), "cp1252"),
    "old mac": (CLEAN.replace("\n", "\r"), "utf-8"),
    "decimal commas": (TABLE.to_csv(index=False, sep=";", decimal=","), "utf-8"),
    "quoted decimal commas": (TABLE.to_csv(index=False, decimal=","), "utf-8"),
    "thousands": (TABLE.assign(revenue=TABLE.revenue.map("{:,}".format)).to_csv(index=False), "utf-8"),
    "title and empty rows": ("Vaults, north district\n\n" + CLEAN.replace("\n", "\n,,,,,,,,\n\n"), "utf-8"),
    "separator hint": ("sep=;\n" + TABLE.to_csv(index=False, sep=";"), "utf-8"),
    "headers in capitals": (
        TABLE.rename(columns=lambda c: c if c == "rua" else c.upper().replace("_", " ")).to_csv(index=False),
        "utf-8",
    ),
    "brazilian": (BRAZILIAN.to_csv(index=False, sep=";", decimal=","), "cp1252"),
    "units in cells": (TABLE.assign(volt_kv=["480 V", "13.8kV", "220 v", "0.48"]).to_csv(index=False), "utf-8"),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_dirty_table_gives_the_clean_result(folder, form):
    result = gisrisk.vault_risk(write("v.csv", *FORMS[form]))
    found = result["vaults"]
    assert found["loss"].tolist() == losses(TABLE).tolist()
    assert found["rua"].tolist() == TABLE["rua"].tolist()
    assert result["inputs"]["id"].tolist() == TABLE["id"].tolist()
    assert found.geometry.x.tolist() == TABLE["lon"].tolist()


@pytest.mark.parametrize("unknown", ["-9999", "-999999", "-9999.0", "n/a", ""])
def test_a_placeholder_is_unknown_and_counts_as_assumed(folder, unknown):
    used = gisrisk.vault_risk(write("v.csv", f"id,fault_ka\nA,{unknown}\nB,30"))["inputs"]
    assert used[["fault_ka", "fault_ka_from"]].to_numpy().tolist() == [[25, "assumed"], [30, "given"]]


@pytest.mark.parametrize("text", ['id,revenue\nA,"1,234"', "id;revenue\nA;1.234"])
def test_a_number_that_can_be_read_two_ways_needs_the_option(folder, text):
    message = refusal(gisrisk.vault_risk, write("v.csv", text))
    assert all(part in message for part in ("v.csv", '"revenue"', "row 2 (A)", "--decimal"))
    found = {gisrisk.vault_risk("v.csv", decimal=mark)["inputs"]["revenue"][0] for mark in ("point", "comma")}
    assert found == {1234, 1.234}


@given(st.decimals(-(10**9), 10**9, places=2), st.sampled_from([",.", ".,", " ,", "'."]))
def test_a_number_in_any_convention_reads_back(amount, marks):
    text = f"{amount:,}".translate(str.maketrans(",.", marks))
    assert numbers.value(numbers.read(text), None) == float(amount)


@pytest.mark.parametrize(
    ("field", "cell", "unit", "value"),
    [("cover_m", 800, "mm", 0.8), ("cover_m", 24, "in", 0.6096), ("depth_m", 10, "ft", 3.048),
     ("volt_kv", 208, "V", 0.208), ("fault_ka", 25_500, "A", 25.5), ("clear_s", 83, "ms", 0.083)],
)  # fmt: skip
def test_a_mapping_can_state_a_unit(field, cell, unit, value):
    result = gisrisk.vault_risk(pd.DataFrame({"MY COL": [cell]}), map={field: f"MY COL {unit}"})
    assert (result["inputs"][field][0], result["vaults"]["MY COL"][0]) == (value, cell)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("id,cover_m\nA,800\nB,600", 'Is the column in millimetres? Then use --map "cover_m=cover_m mm"'),
        ("id,volt_kv\nA,480\nB,220", "Is the column in volts?"),
        ("id,fault_ka\nA,25000\nB,31000\nC,250", "Is the column in amperes?"),
        ("id,equipment\nA,transformer", "expected switchgear or panel or cable or open_air"),
        ("id,lanes\nA,2.5", "a whole number"),
        ("id,block_h,reopen_h\nA,3,1", "Are they swapped?"),
        ("id,lon,lat\nA,west,3", '"lon" is "west" in row 2 (A); expected a number.'),
        ("id,lon\nA,3", "none for lat"),
        ("id,diam,diameter\nA,1,0.8", "Choose one with --map"),
        ("id,cover_m\nA,0,8", "row 2 has 3 cells"),
        ('id,name\nA,"open\nB,x', "row 2 has a quote"),
        ("id,cover_m\nA,0.8\nB,\0", "line 3 has a NUL"),
        ("1,2\n3,4", "no header"),
        ("id,cover_m\n", "no rows"),
    ],
)
def test_a_wrong_table_is_refused_with_its_cure(folder, text, words):
    message = refusal(gisrisk.vault_risk, write("v.csv", text))
    assert message.startswith("v.csv")
    assert words in message


def test_a_guessed_code_page_is_said_and_can_be_stated(folder):
    write("v.csv", "id\nHněvošický", "cp1250")
    assert "--encoding" in told(gisrisk.vault_risk("v.csv"))
    assert gisrisk.vault_risk("v.csv", encoding="cp1250")["vaults"]["id"][0] == "Hněvošický"


def test_a_workbook_as_operations_keeps_it(folder):
    book = openpyxl.Workbook()
    book.active.append(["Read me first"])
    page = book.create_sheet("Data")
    for row in (["Vault survey"], [], ["ID", "Fault kA", "P event", "Seen"], [7, "31,5", 0.01, dt.date(2020, 4, 3)]):
        page.append(row)
    page["A4"].number_format, page["C4"].number_format = "000", "0%"
    book.save("v.xlsx")
    result = gisrisk.vault_risk("v.xlsx")
    assert result["inputs"].loc[0, ["id", "fault_ka", "p_event"]].tolist() == ["007", 31.5, 0.01]
    assert result["vaults"]["Seen"][0] == dt.date(2020, 4, 3)


def test_a_formula_that_was_never_worked_out_is_not_taken_for_empty(folder):
    pd.DataFrame({"id": ["A"], "fault_ka": ["=10*3"]}).to_excel("v.xlsx", index=False)
    assert "cell B2 is a formula" in refusal(gisrisk.vault_risk, "v.xlsx")


@pytest.mark.parametrize("long_id", [2**53 + 1, 2**70 + 1])
@pytest.mark.parametrize("gap", [{}, {"asset": None}])
def test_a_long_number_in_json_keeps_its_digits_beside_a_record_without_it(folder, long_id, gap):
    records = [{"id": "A", "cover_m": 0.8, "asset": long_id}, {"id": "B", "cover_m": 0.6, **gap}]
    vaults = gisrisk.vault_risk(write("vaults.json", json.dumps(records)))["vaults"]
    assert str(vaults["asset"][0]) == str(long_id)
