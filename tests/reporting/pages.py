"""Make a result and its report, and read the page as a browser does."""

import base64
import re
import shlex
import sqlite3
from contextlib import closing
from pathlib import Path
from xml.etree import ElementTree

import pandas as pd
import pytest

from gisrisk.cli.main import main
from tests.scenes import ROOT

SAMPLES = (ROOT / "sample_layers").as_posix()


def run(command):
    assert main([*shlex.split(command), "-o", "result.gpkg", "--quiet"]) == 0


def stored(query):
    """Straight from SQLite, and so not by the report's own reader."""
    with closing(sqlite3.connect("result.gpkg")) as database:
        return pd.read_sql(query, database)


def edit(*statements):
    with closing(sqlite3.connect("result.gpkg")) as database, database:
        for statement in statements:
            database.execute(statement)


def figure(text):
    return float(re.search(r"-?[\d,]*\.?\d+(e-?\d+)?", text)[0].replace(",", ""))


def rounded(value):
    """To three significant digits."""
    return pytest.approx(value, rel=5e-3, abs=0)


class Page:
    def __init__(self, tab, *flags):
        assert main(["report", "result.gpkg", "-o", "report.html", "--overwrite", "--quiet", *map(str, flags)]) == 0
        self.tab, self.path = tab, Path("report.html").absolute()
        tab.goto(self.path.as_uri())

    def text(self, selector="body"):
        return "\n".join(self.tab.locator(selector).all_inner_texts())

    def rows(self, selector):
        script = "rows => rows.map(row => [...row.children].map(cell => cell.innerText))"
        return self.tab.locator(selector).evaluate_all(script)

    def inputs(self, card):
        return {title: rest for title, *rest in self.rows(f"article:nth-of-type({card}) .inputs .entry")}

    def pictures(self):
        """The texts of each, by its title."""
        found = self.tab.locator("img").evaluate_all("all => all.map(one => [one.alt, one.src, one.naturalWidth])")
        assert all(width for _, _, width in found)
        trees = {title: ElementTree.fromstring(base64.b64decode(source.split(",")[1])) for title, source, _ in found}
        return {title: [node.text for node in tree.iterfind(".//{*}text")] for title, tree in trees.items()}

    def fits_a4(self):
        self.tab.emulate_media(media="print")
        self.tab.set_viewport_size({"width": 680, "height": 1000})  # 180 mm.
        return self.tab.evaluate("document.documentElement.scrollWidth") <= 680
