"""Portuguese is whole, and changes nothing but words."""

import io
import re

import pandas as pd
import pytest
from babel.messages import mofile

import gisrisk
from gisrisk.tools import TOOLS
from scripts import translations
from tests.scenes import points

WORDS = ("why", "note", "problem", "cure")
ENGLISH = re.compile(r"(?<![-_])\b(?:the|and|with|of|is|are|rows?)\b")


@pytest.mark.parametrize("language", translations.TRANSLATED)
def test_every_message_is_translated_and_compiled(language):
    catalog = translations.updated(language)
    assert list(translations.faults(catalog)) == []
    assert translations.as_po(catalog) == translations.po_file(language).read_bytes(), "run make translations"
    compiled = io.BytesIO()
    mofile.write_mo(compiled, catalog)
    with translations.po_file(language).with_suffix(".mo").open("rb") as file:
        stored, fresh = mofile.read_mo(file), mofile.read_mo(io.BytesIO(compiled.getvalue()))
    assert [one.string for one in stored if one.id] == [one.string for one in fresh if one.id], "run make translations"


def test_no_words_for_people_go_around_the_translation():
    assert translations.unmarked_texts() == []


@pytest.mark.parametrize("name", ["vault-risk", "lightning-risk", "cable-risk", "pipeline-risk", "cascade-risk"])
def test_in_portuguese_only_the_words_differ(folder, name):
    tool, sample = getattr(gisrisk, TOOLS[name].identifier), TOOLS[name].sample
    given = sample.paths | dict(sample.options)
    english, portuguese = tool(**given), tool(**given, language="pt_BR", output="r.gpkg")
    assert list(english) == list(portuguese)
    for name, frame in english.items():
        assert list(frame) == list(portuguese[name])
        others = [column for column in frame if column not in WORDS]
        pd.testing.assert_frame_equal(frame[others], portuguese[name][others])
        said = {text for column in set(WORDS) & set(frame) for text in portuguese[name][column].dropna()}
        assert [text for text in said if ENGLISH.search(text)] == []
    assert [text for key in ("warnings", "remarks") for text in portuguese.summary[key] if ENGLISH.search(text)] == []
    page = gisrisk.report("r.gpkg", language="pt_BR")["page"]
    shown = re.sub(r"(?s)<style>.*?</style>|“.*?”|<[^>]*>", " ", page)
    assert re.findall(rf".{{0,40}}{ENGLISH.pattern}.{{0,40}}", shown) == []


def test_numbers_for_people_follow_the_language_and_the_next_call_is_english_again(cli):
    points().assign(cover_m=[0.8, 0.6, 1.0, 1234.5], revenue=2e7).to_file("v.gpkg")
    ended = cli("vault-risk", "v.gpkg", "-o", "r.csv", "--language", "pt_BR")
    assert "1.810.000" in ended.out
    assert "0,2 a 3 m" in ended.err
    written = pd.read_csv("r.csv")
    assert "3.000.000" in written["why"][0]
    assert written["driver"][0] == "money"
    assert "1,810,000" in cli("vault-risk", "v.gpkg", "-o", "e.csv").out
    assert "expected one of: en, pt_BR" in cli("vault-risk", "v.gpkg", "-o", "x.csv", "--language", "fi").err
