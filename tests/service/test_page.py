"""Both flows of the web map, in Chromium. Each leaves a screenshot in its temporary folder."""

import json
import re

import pandas as pd
import pytest

import gisrisk
from gisrisk.catalog.shared import CHANCES, CLASSES
from gisrisk.tools import TOOLS
from tests.service.serving import PATIENCE_S, SAMPLES, points

STROKES, LINES, OUTAGES = (
    SAMPLES / "lightning" / f"simulated_{name}" for name in ("strokes.csv.gz", "lines.geojson", "outages.csv")
)
COLOURS = """() => {
    const canvas = document.querySelector("#map canvas"), found = new Set();
    const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    for (let at = 0; at < data.length; at += 4) if (data[at + 3] > 200) found.add([...data.slice(at, at + 3)].join());
    return [...found].map((text) => text.split(",").map(Number));
}"""


@pytest.fixture
def page(browser, server):
    """It may ask for nothing from elsewhere, and raise no error."""
    page, faults = browser.new_page(viewport={"width": 1280, "height": 900}), []
    page.set_default_timeout(PATIENCE_S * 1000)
    page.on("pageerror", lambda error: faults.append(error))
    page.on("console", lambda said: "Content Security Policy" in said.text and faults.append(said.text))
    page.on("request", lambda request: request.url.startswith((server.url, "data:")) or faults.append(request.url))
    page.goto(f"{server.url}/map")
    settle(page)
    yield page
    page.close()
    assert faults == []


def settle(page):
    assert page.wait_for_selector("#status:is(.done, .failed)").get_attribute("class") == "done", page.inner_text(
        "#status"
    )


def pick(page, **choices):
    for name, label in choices.items():
        page.select_option(f"form:not([hidden]) [name={name}]", label=label)
        settle(page)


def figures(page):
    return dict(zip(page.locator("dt").all_inner_texts(), page.locator("dd").all_inner_texts(), strict=True))


def has_colour(page, colour):
    page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
    wanted = bytes.fromhex(colour[1:])
    return any(max(abs(a - b) for a, b in zip(found, wanted, strict=True)) < 4 for found in page.evaluate(COLOURS))


def test_a_line_in_a_period_and_an_outage_show_the_librarys_figures(page, tmp_path):
    strokes = pd.read_csv(STROKES, dtype=str).query("time < '2015-04'")
    strokes.to_csv(record := tmp_path / "strokes.csv", index=False)
    page.set_input_files("#upload", [record, LINES, OUTAGES])
    settle(page)
    pick(page, strokes=record.name, lines=LINES.name, line="L1")
    page.fill("[name=start]", "2015-01-05T00:00")
    page.fill("[name=end]", "2015-01-06T00:00")
    page.click("#lightning > button")
    settle(page)
    page.screenshot(path=tmp_path / "period.png")
    storm = gisrisk.storm_risk(record, lines=LINES, start="2015-01-05T00:00Z", end="2015-01-06T00:00Z")["lines"]
    hits = gisrisk.stroke_probability(record, lines=LINES)["hits"].query("line == 'L1'")
    hits, shown = hits[hits["time"].dt.strftime("%m-%d") == "01-05"], figures(page)
    own = storm.set_index("id").loc["L1"]
    assert shown["Chance of a strike"] == f"{100 * own['p_strike']:.1f} %"
    assert shown["Chance of a failure"] == f"{100 * own['p_fail']:.1f} %"
    assert shown["Strokes that may have struck"] == str(len(hits)) != "0"
    assert has_colour(page, next(colour for low, colour in CHANCES.items() if hits["pd"].max() >= low))
    assert "0.0237 failures for each strike are assumed" in page.inner_text("#answer")

    pick(page, question="An outage")
    assert page.inner_text("#answer") == ""
    pick(page, outages=OUTAGES.name, outage="O-02 · L1 · 2015-01-07 16:22:55")
    page.fill("[name=timezone]", "America/Sao_Paulo")
    page.fill("[name=clock_s]", "20")
    page.click("#lightning > button")
    settle(page)
    page.screenshot(path=tmp_path / "outage.png")
    risk = gisrisk.lightning_risk(record, lines=LINES, outages=OUTAGES, timezone="America/Sao_Paulo", clock_s=20)
    culprit = risk["outages"].set_index("id").loc["O-02", "stroke_ml"]
    # Summer time put São Paulo at UTC-2.
    storm = gisrisk.storm_risk(record, lines=LINES, start="2015-01-07T18:07:55Z", end="2015-01-07T18:37:55Z")["lines"]
    assert (figures(page)["Lightning"], figures(page)["Likeliest culprit"]) == ("yes", f"stroke {culprit}")
    assert figures(page)["Chance of a strike"] == f"{100 * storm.set_index('id').loc['L1', 'p_strike']:.1f} %"


def test_a_period_of_a_record_shows_the_figures_of_the_whole_record(page, server, tmp_path):
    strokes = pd.read_csv(STROKES, dtype=str).query("time < '2015-01-12'")
    strokes.to_csv(tmp_path / "strokes.csv", index=False)
    for _, batch in strokes.groupby(strokes["time"].str[:10]):
        server.append("by-day", batch.to_csv(index=False))
    server.put("lines.geojson", LINES).raise_for_status()
    page.reload()
    settle(page)
    pick(page, strokes="by-day", lines="lines.geojson", line="L1")
    page.fill("[name=start]", "2015-01-05T00:00")
    page.fill("[name=end]", "2015-01-06T00:00")
    page.click("#lightning > button")
    settle(page)
    storm = gisrisk.storm_risk(
        tmp_path / "strokes.csv", lines=LINES, start="2015-01-05T00:00Z", end="2015-01-06T00:00Z"
    )
    assert figures(page)["Chance of a failure"] == f"{100 * storm['lines'].set_index('id').loc['L1', 'p_fail']:.1f} %"
    shown = int(re.search(r"([\d,]+) strokes outside --start", page.inner_text("#answer"))[1].replace(",", ""))
    assert shown < storm.summary["left_out"]["strokes outside --start and --end"]


def test_a_generated_form_runs_a_tool_and_shows_its_ranking(page, vault_truth, tmp_path):
    page.click("text=Any tool")
    settle(page)
    for tool in reversed(TOOLS.values()):
        page.select_option("#tool", tool.name)
        settle(page)
        names = page.eval_on_selector_all("#inputs [name]", "all => all.map((one) => one.name)")
        assert {part.name for part in (*tool.layers, *tool.options)} - {"cluster", "in_parts"} <= set(names)
    pick(page, vaults="helsinki.gpkg::vaults", streets="helsinki.gpkg::streets")
    page.click("#tools > button")
    settle(page)
    page.screenshot(path=tmp_path / "tool.png")
    worst = vault_truth.sort_values("rank", kind="stable")["id"].astype(str).tolist()[:20]
    assert page.locator("#answer tbody td:nth-child(2)").all_inner_texts()[:20] == worst
    assert has_colour(page, CLASSES[5][1])


def test_a_users_text_stays_text(page, tmp_path):
    text = "<img src=x><b>bold</b>"
    (tmp_path / "Câmaras 1.geojson").write_text(json.dumps(points((10, 50, {"id": text, text: 1}))))
    page.set_input_files("#upload", tmp_path / "Câmaras 1.geojson")
    settle(page)
    page.click("text=Any tool")
    page.select_option("#tool", "vault-risk")
    settle(page)
    pick(page, vaults="Camaras_1.geojson")
    page.click("#tools > button")
    settle(page)
    page.click("#map")
    page.wait_for_selector(".leaflet-popup td")
    for part in ("#answer table", ".leaflet-popup table"):
        assert len(re.findall(re.escape(text), page.inner_text(part))) == 2
    assert page.locator("main img, main table b").count() == 0


def test_a_page_of_another_site_cannot_drive_the_service(browser, server):
    """To a browser, localhost and 127.0.0.1 are two sites."""
    page, other = browser.new_page(), server.url.replace("127.0.0.1", "localhost")
    page.route(
        f"{other}/other",
        lambda route: route.fulfill(body="<form method=post enctype=text/plain></form>", content_type="text/html"),
    )
    page.goto(f"{other}/other")
    with page.expect_response(f"{server.url}/datasets/planted") as answer:
        page.eval_on_selector(
            "form", "(form, url) => { form.action = url; form.submit(); }", f"{server.url}/datasets/planted"
        )
    assert answer.value.status == 403
    page.close()
