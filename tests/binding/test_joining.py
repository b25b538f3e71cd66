import pandas as pd

import gisrisk
from tests.scenes import TABLE, losses, points, refusal, told, write

BARE = points()[["id", "geometry"]]


def test_a_spreadsheet_is_joined_by_id_in_any_order(folder):
    TABLE.drop(columns=["lon", "lat"])[::-1].rename(columns={"id": "Código"}).to_excel("ops.xlsx", index=False)
    assert losses(BARE, join="ops.xlsx").tolist() == losses(points()).tolist()


def test_unmatched_and_duplicate_ids_are_reported(folder):
    table = write("ops.csv", "id,fault_ka\n007,30\n007,30\n012,11\n012,12\n999,5\n214,40")
    result = gisrisk.vault_risk(BARE, join=table)
    assert result["inputs"][["id", "fault_ka"]].to_numpy().tolist() == [["007", 30], ["113", 25], ["214", 40]]
    assert '"012" is duplicated in rows 4, 5, which differ' in result["vaults"]["problem"][1]
    assert "not in the joined table" in result["vaults"]["note"][2]
    for words in ("unmatched in ops.csv: 113", "and not used: 999", "duplicate id: 007, 012"):
        assert words in told(result)


def test_a_bad_cell_is_named_by_its_row_in_the_spreadsheet(folder):
    result = gisrisk.vault_risk(BARE, join=write("ops.csv", "Title\nid,fault_ka\n214,lots\n007,30"))
    assert result["vaults"]["problem"][3].startswith('ops.csv: "fault_ka" is "lots" in row 3 (214)')


def test_ids_that_lost_their_zeros_to_a_number_column_match_with_a_warning():
    result = gisrisk.vault_risk(BARE, join=pd.DataFrame({"id": [7, 12], "fault_ka": [30, 40]}))
    assert result["inputs"]["fault_ka"].tolist() == [30, 40, 25, 25]
    assert "leading zeros" in told(result)


def test_columns_of_other_names_are_joined_only_when_named():
    table = pd.DataFrame({"CAMARA": ["113"], "fault_ka": [50]})
    assert "--join-on" in refusal(gisrisk.vault_risk, BARE, join=table)
    assert gisrisk.vault_risk(BARE, join=table, join_on="id=camara")["inputs"]["fault_ka"][2] == 50


def test_a_join_that_matches_nothing_is_refused():
    assert "No id" in refusal(gisrisk.vault_risk, BARE, join=pd.DataFrame({"id": ["x"], "fault_ka": [50]}))
