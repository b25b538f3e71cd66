import pytest

import gisrisk
from gisrisk.catalog.shared import CLASSES
from tests.scenes import at, write
from tests.tools.history.test_roll_up import TOWN

TEMPORARY = "TEMPORARY_OUTPUT"
SIMULATED_LOG = "caixa,quando\nA,2012-05-01\nA,2014-02-03\nC,2018-07-07\nZ,2013-01-01\n"


@pytest.fixture
def files(folder):
    at((5, 5), (500, 5), (2000, 5), (4000, 5), id=list("ABCD"), feeder=list("xxyy")).to_file("v.gpkg")
    TOWN.to_file("d.gpkg")
    arguments = {"events": write("e.csv", SIMULATED_LOG), "start": "2010", "end": "2015"}
    result = gisrisk.vault_risk("v.gpkg", **arguments, map={"events.date": "quando", "group": "feeder"})
    result["vaults"].to_file("r.gpkg")
    return result


def test_events_give_the_command_lines_losses(qgis, files):
    call = {"VAULTS": "v.gpkg", "EVENTS": "e.csv", "EVENTS_DATE": "quando", "GROUP": "feeder", "OUT_EVENTS": TEMPORARY}
    (found,) = qgis.inside("runs", calls=[call | {"START": "2010", "END": "2015"}])
    assert found["OUT_VAULTS"]["loss"] == pytest.approx(files["vaults"]["loss"].tolist())
    assert found["OUT_EVENTS"]["on_asset"] == ["A", "A", "C", None]


def test_a_backtest_gives_the_command_lines_shares_and_warns(qgis, files):
    call = {"RANKING": "r.gpkg", "EVENTS": "e.csv", "EVENTS_DATE": "quando", "OUT_TOP": TEMPORARY}
    (found,) = qgis.inside("runs", calls=[call | {"OUT_CURVE": TEMPORARY}], algorithm="gisrisk:backtest")
    assert found["OUT_TOP"]["share"] == pytest.approx([2 / 3 * 4 * top for top in (0.01, 0.05, 0.1, 0.2)])
    assert found["OUT_CURVE"]["events"][-1] == 3
    assert "up to 2015-12-31, and 2 of the 3" in str(found["log"])


def test_a_roll_up_by_column_or_district_loads_styled(qgis, files):
    loss, call = files["vaults"]["loss"], {"RANKING": "r.gpkg", "OUT_TOTALS": TEMPORARY}
    by_district = call | {"DISTRICTS": "d.gpkg", "OUT_DISTRICTS": TEMPORARY, "OUT_WORST": TEMPORARY}
    feeders, town = qgis.inside("runs", calls=[call | {"BY": "feeder"}, by_district], algorithm="gisrisk:rollup")
    assert feeders["OUT_TOTALS"]["total"] == pytest.approx([loss[:2].sum(), loss[2:].sum()])
    assert town["OUT_DISTRICTS"]["total"] == pytest.approx([loss[:2].sum(), loss[2]])
    assert town["OUT_DISTRICTS"]["mayor"] == ["Ana", "Bo"]
    looks = qgis.inside("load_and_draw", parameters=by_district, algorithm="gisrisk:rollup")
    assert CLASSES[5][1] in looks["District risk"]["colours"]
