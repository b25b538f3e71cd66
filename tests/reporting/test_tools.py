"""Each tool's page, against the figures in its result."""

import gzip
import re
from dataclasses import replace
from itertools import islice
from pkgutil import resolve_name

import pandas as pd
import pytest
from matplotlib.figure import Figure
from matplotlib.text import Text

from gisrisk.catalog import ReportLayout
from gisrisk.catalog.declarations import SHARED_STYLES
from gisrisk.tools import TOOLS
from tests.reporting.pages import SAMPLES, edit, figure, rounded, run, stored
from tests.scenes import ROOT, TABLE, write

CITY = f"'{SAMPLES}/helsinki.gpkg' --streets '{SAMPLES}/helsinki.gpkg'"
LINES = f"'{SAMPLES}/lightning/simulated_lines.geojson'"
STROKES = f"strokes.csv --lines {LINES}"
RHINE = f"{SAMPLES}/network/oberrhein"
CABLES = f"'{SAMPLES}/cables/oberrhein_simulated.geojson'"


@pytest.fixture(autouse=True)
def strokes(folder):
    """The sample's first few months."""
    with gzip.open(f"{SAMPLES}/lightning/simulated_strokes.csv.gz", "rt", encoding="utf-8") as lines:
        write("strokes.csv", "".join(islice(lines, 2500)))


def test_the_figures_of_vaults_are_those_of_the_result(report):
    run(f"vault-risk {CITY}")
    page, vaults = report("--top", 4), stored("SELECT * FROM vaults ORDER BY rank")
    rows, first = page.rows("#worst tbody tr"), vaults.iloc[0]
    assert [row[1] for row in rows] == vaults["id"][:4].tolist()
    assert [figure(row[5]) for row in rows] == rounded(vaults["loss"][:4].tolist())
    assert f"carry {vaults['loss'][:4].sum() / vaults['loss'].sum():.1%} of" in page.text("#summary")
    assert f"people {vaults['l_human'].sum() / vaults['loss'].sum():.1%}" in page.text("#summary")

    losses = [figure(row[2]) for row in page.rows("article:nth-of-type(1) .losses tbody tr")]
    assert losses == rounded(first[["l_human", "l_money", "l_outage", "l_traffic", "loss"]].tolist())
    radii = stored("SELECT radius_m FROM zones WHERE rank = 2")["radius_m"].tolist()
    assert [figure(row[1]) for row in page.rows("article:nth-of-type(2) .zones tbody tr")] == rounded(radii)
    used = stored(f"SELECT * FROM inputs WHERE id = '{first['id']}'").iloc[0]
    origins = [
        used[name] for name in used.index if name.endswith("_from") and used[name] in ("given", "derived", "assumed")
    ]
    assert [origin for _, origin in page.inputs(1).values()] == origins
    assert page.inputs(1)["Bolted fault current"] == [f"{first['fault_ka']:g} kA", "given"]

    pictures = page.pictures()
    assert list(pictures) == ["Map", "Close-up maps", "Loss by dimension", "Gaps between ranks"]
    assert f"4 high ({(vaults['class'] == 4).sum()})" in pictures["Map"]
    assert "60.17°N, 24.9" in page.text("#map")
    assert "attributes simulated; position from OpenStreetMap" in page.text("aside")
    assert page.fits_a4()


def test_a_manager_reads_injuries_and_money_first_and_a_crew_finds_the_street(report, monkeypatch):
    written, save = [], Figure.savefig

    def noted(drawn, *arguments, **named):
        """Text with a halo is outlines on the page, and cannot be read back."""
        written.append(" ".join(text.get_text() for text in drawn.findobj(Text)))
        save(drawn, *arguments, **named)

    monkeypatch.setattr(Figure, "savefig", noted)
    run(f"vault-risk {CITY} --places '{SAMPLES}/helsinki.gpkg' --prices injury=2e6 currency=GBP")
    page, vaults = report("--top", 3), stored("SELECT * FROM vaults ORDER BY rank")
    years, money = re.search(r"in all: one injury in (\S+) years, and (\S+) GBP", page.text("#summary")).groups()
    assert [figure(years), figure(money)] == rounded([1 / vaults["inj_yr"].sum(), vaults["money_yr"].sum()])
    assert "one injury counts as much as 2,000,000 GBP" in page.text("#summary")
    assert f"one injury in {1 / vaults['inj_yr'][0]:.3g} years" in page.text("article:nth-of-type(1)").replace(",", "")
    assert sum(all(name in texts for name in vaults["near_st"][:3]) for texts in written) == 2  # Map and close-ups.


def test_lightning(report):
    run(f"lightning-risk {STROKES} --outages '{SAMPLES}/lightning/simulated_outages.csv' --timezone America/Sao_Paulo")
    page, sectors = report(), stored("SELECT * FROM sectors ORDER BY rank")
    shown = [[figure(cell) for cell in row[3:]] for row in page.rows("#worst tbody tr")]
    for row, wanted in zip(shown, sectors[["threat", "failures", "risk", "risk_lo", "risk_hi"]].values, strict=True):
        assert row == rounded(wanted.tolist())
    assert f"{stored('SELECT * FROM outages')['lightning'].sum():.0f} had a stroke" in page.text("#summary")
    assert page.inputs(1)["Half-width of the corridor"] == ["250 m", "given"]
    assert {"Map", "Threat by month", "Cumulative distributions of the strokes"} < set(page.pictures())
    assert page.fits_a4()


def test_lightning_without_outages_speaks_of_strikes_alone(report):
    run(f"lightning-risk {STROKES}")
    page = report()
    most = stored("SELECT max(threat) AS most FROM sectors")["most"][0]
    assert figure(page.text("#summary").split("Its threat is")[1]) == rounded(most)
    assert "failures a year" not in page.text("#summary, #worst, #cards")


def test_cables_are_ranked_by_circuit_with_the_inputs_of_its_segments(report):
    run(f"cable-risk {CABLES} --as-of 2025 --chain ends")
    page, circuits = report(), stored("SELECT * FROM circuits ORDER BY rank")
    assert [figure(row[3]) for row in page.rows("#worst tbody tr")] == rounded(circuits["fail_idx"][:10].tolist())
    years = stored("SELECT installed FROM cables WHERE rank = 1")["installed"]
    assert page.inputs(1)["Year or date of installation"] == [f"{years.min()} to {years.max()}", "given"]
    counts = [int(text) for text in page.pictures()["Risk matrix"][12:] if text.isdigit()]
    assert sum(counts) == len(circuits)


def test_cascade(report):
    run(f"cascade-risk '{RHINE}_lines.geojson' --breakers '{RHINE}_breakers.geojson'")
    page, sectors = report(), stored("SELECT * FROM sectors")
    assert f"whole network is {sectors['r_root'].sum():,.0f} over a year" in page.text("#summary")
    assert f"improving is {stored('SELECT id FROM breakers WHERE rank = 1')['id'][0]}:" in page.text("#summary")
    assert {"Sectors and breakers", "The breakers most worth improving"} < set(page.pictures())
    assert page.fits_a4()


def test_reliability_from_tables_has_curves_and_no_word_of_simulation(report):
    run(f"line-reliability '{SAMPLES}/network/chesf_lines.csv' --history '{SAMPLES}/network/chesf_failures.csv'")
    page, worst = report(), stored("SELECT * FROM lines WHERE rank = 1").iloc[0]
    assert f"is {worst['p_year']:.1%} within 12 months" in page.text("#summary")
    assert f"1. {worst['id']}" in page.pictures()["Reliability curves"]
    assert "Residuals of the gamma fit" in page.pictures()
    assert "there is no map" in page.text("#map")
    assert "simulat" not in page.text()


def test_robustness(report):
    TABLE.to_csv("vaults.csv", index=False)
    run("robustness vaults.csv --model vaults --vary all=30 --runs 40 --sobol 16 --top 2")
    page, assets = report(), stored("SELECT * FROM assets ORDER BY rank")
    assert [figure(row[4]) / 100 for row in page.rows("#worst tbody tr")] == rounded(assets["p_keep"].tolist())
    assert figure(page.text("#summary").split("tau of")[1]) == rounded(stored("SELECT mean FROM tau")["mean"][0])
    assert list(page.pictures())[1:] == ["Rank distributions", "Agreement of the rankings", "Sobol indices"]


@pytest.mark.parametrize("budget", [9000, 1])
def test_plan(report, budget):
    TABLE.to_csv("vaults.csv", index=False)
    run(f"plan vaults.csv --model vaults --measures '{ROOT.as_posix()}/examples/vault_measures.csv' --budget {budget}")
    page, totals = report(), stored("SELECT * FROM totals").iloc[0]
    spent = f"costs {totals['spend']:,.0f} of a budget of 9,000, and removes {totals['removed'] / totals['loss']:.1%}"
    assert ("is empty" if budget == 1 else spent) in page.text(".lead")
    assert [row[1] for row in page.rows("#worst tbody tr")] == stored("SELECT id FROM work")["id"].tolist()
    assert {"Map", "Budget curve"} == set(page.pictures())


def test_backtest(report):
    pd.DataFrame({"id": [f"A{n}" for n in range(100)], "rank": range(1, 101)}).to_csv("ranking.csv", index=False)
    write("events.csv", "asset_id\nA0\nA7\nA15\nA70\n")
    run("backtest ranking.csv --events events.csv")
    page = report()
    assert [row[3] for row in page.rows("#tables tbody tr")] == ["25%", "25%", "50%", "75%"]
    assert "flatters" in page.text("#summary")
    assert list(page.pictures()) == ["Gain curve"]


def test_elicit(report):
    run(f"elicit '{ROOT.as_posix()}/examples/answers_vaults.csv' --model vaults")
    meanings = stored("SELECT meaning FROM implied")["meaning"].tolist()
    assert [row[1] for row in report().rows("#tables tbody tr")] == meanings


def test_roll_up(report):
    write("ranking.csv", "id,rank,loss,feeder\nA,1,5,north\nB,2,4,south\nC,3,3,south\nD,4,2,\n")
    run("roll-up ranking.csv --map by=feeder")
    rows = report().rows("#worst tbody tr")
    assert [(row[1], row[3], row[4]) for row in rows] == [("south", "7", "50%"), ("north", "5", "35.7%")]


@pytest.mark.parametrize(
    ("command", "wanted"),
    [
        (f"corridors {LINES}", "61.7"),
        (f"stroke-probability {STROKES}", "expected strikes"),
        (f"storm-risk {STROKES} --start 2015-01-01 --end 2015-01-31 --set lines.vuln=0.01", "the worst is L1"),
        (f"cable-fit {CABLES} --failures '{SAMPLES}/cables/simulated_failures.csv'", "length alone"),
        (f"export {CABLES}", "layer (171 rows)"),
        (f"pipeline-risk '{SAMPLES}/pipelines/sections_on_simulated_route.geojson' --section-km 2", ", part 2"),
    ],
    ids=lambda value: value.split()[0],
)
def test_other_tools_get_a_sound_page(report, command, wanted):
    run(command)
    page = report()
    assert wanted in page.text()
    assert "Map" in page.pictures()
    assert not re.search(r"\b(nan|None|inf|NaT)\b|<NA>|lacks", page.text())
    assert page.fits_a4()


def test_a_tool_that_the_report_does_not_know_gets_its_page_from_its_declaration(report, monkeypatch):
    monkeypatch.setitem(TOOLS, "line-reliability", replace(TOOLS["line-reliability"], report=ReportLayout()))
    run(f"line-reliability '{SAMPLES}/network/chesf_lines.csv'")
    page = report()
    assert page.rows("#worst tbody tr")[0][1] == stored("SELECT id FROM lines WHERE rank = 1")["id"][0]
    assert "Typical time to failure" in page.text("#worst")


@pytest.mark.parametrize("tool", TOOLS.values(), ids=TOOLS)
def test_every_column_and_function_that_a_declaration_names_exists(tool):
    layout, tables = tool.report, tool.report.tables or ()
    declared = {output.name: {"id", *(column.name for column in output.columns)} for output in tool.outputs}
    leading = next(iter(layout.ranked), tool.outputs[0].name)
    assert set(layout.ranked) <= set(declared)
    if layout.columns:
        assert {*layout.ranked_by, *layout.columns} <= declared[leading]
    for table in tables:
        assert set(table.columns) <= declared[table.output]

    paths = [layout.findings, layout.charts, *(table.select for table in tables)]
    paths += [path for output in tool.outputs for path in (output.style, output.legend) if path not in SHARED_STYLES]
    paths += [tool.sample.picture, tool.sample.table] if tool.sample else []
    assert all(callable(resolve_name(path)) for path in paths if path)


def test_a_layer_that_is_emptied_or_deleted_loses_only_its_own_part(report):
    TABLE.to_csv("vaults.csv", index=False)
    run("robustness vaults.csv --model vaults --vary all=30 --runs 5 --sobol 0")
    edit("DELETE FROM ranks", "DROP TABLE tau", "DELETE FROM gpkg_contents WHERE table_name = 'tau'")
    page = report()
    assert list(page.pictures()) == ["Map"]
    assert "The layer tau is no longer in the file" in page.text("aside")
    edit("DELETE FROM assets")
    assert "The file holds no ranked rows" in report().text("#summary")
