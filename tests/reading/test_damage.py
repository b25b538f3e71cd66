"""Files and options that were damaged at random give a result or one message, and never a traceback.

GISRISK_EXAMPLES=1000 makes this a thorough run.
"""

import os
import random
import re
import traceback
from pathlib import Path

import pytest

import gisrisk
from gisrisk.tools import TOOLS
from tests.reading.test_records import FILES, PLAIN
from tests.scenes import ROOT, TABLE, refusal, write
from tests.tools.lightning.scenes import hits, line, strokes

EXAMPLES = range(
    first := int(os.environ.get("GISRISK_FIRST", "0")), first + int(os.environ.get("GISRISK_EXAMPLES", "8"))
)
WORDS = (
    "0|-0|-1|1|2|0.5|1e-320|1e308|1e999|-1e30|nan|inf|-inf|99999999999999999999|-9999|1,234|1.2.3|²|٣|0x10|1_0|50%|"
    "true|yes|[]|{}|[1]|[[]]|{a=1}|null|''|=|;|*|.|-|,|\\|\0|\ufeff|é|ß|😀|=1+1|<b>|a=b|x>1|all=|| |\n|\r|\t|'|5 kV|"
    "2020-02-30|0001-01-01|9999-12-31|1979-05-27T07:32:00Z|31/12/99|24:00|2020-01-15T18:00+99:99|12:00:00|"
    f'"|""|"x"|"-1"|5\'3"|POINT (1 2)|POLYGON EMPTY|{"9" * 400}|{"9" * 5000}'
).split("|")


def text_of(path, lines=None):
    return "".join((ROOT / path).read_text(encoding="utf-8").splitlines(True)[:lines])


VAULTS = "v.csv", TABLE.to_csv(index=False)
CABLES = "c.csv", "id,installed,insulation,length_km,joints,circuit\nA,1985,XLPE,1.2,4,K\nB,1970-05-01,PILC,0.4,2,K\n"
SETTINGS_PAGE = text_of("docs/reference/settings.md")
SETTINGS = re.search(r"```toml\n(.*?)```", SETTINGS_PAGE, re.DOTALL)[1].replace("DIAM mm", "cover_m m")
STROKES = "s.csv", PLAIN
LOG = "o.csv", "id,line,date,time\nA,L,15/01/2020,15:00:09\nB,L,16/01/2020,00:04\n"
EVENTS = "e.csv", "vault,date\n007,2020-03-01\n113,14/06/2021\n007,2022-01-05\n"
RANKING = "r.csv", "id,rank,loss,feeder\n007,1,0.3,A\n012,2,0.2,A\n113,3,0.1,B\n"
SECTIONS = "p.csv", 'id,diam_m,press_kpa,people,wkt\nS1,0.2,3400,15,"LINESTRING (7 48, 7.01 48)"\n'
SCENARIOS = "x.csv", text_of("sample_layers/pipelines/scenarios.csv", 11)
JOINED = "j.csv", "id;clear_s\n007;0,2\n012;0,35\n"
MODEL = "m.toml", text_of("tests/tools/cables/model_version_1.toml")
COMPONENTS = "c.csv", "id,cost,p_fault\nA,5,0.1\nB,7,0.2\nC,1,0.05\n"
LINKS = "l.csv", "from_id,to_id,p_stuck,open\nA,B,0.1,0\nB,C,,0\n"
LINES = "l.csv", text_of("sample_layers/network/chesf_lines.csv", 4)
HISTORY = "h.csv", text_of("sample_layers/network/chesf_failures.csv", 40)
MEASURES = "m.csv", text_of("examples/vault_measures.csv")
PROFILE = """version = 1
crs = "EPSG:31983"
encoding = "cp1252"
columns = [
    { name = "ID", from = "id", type = "text", width = 9, unique = true },
    { name = "KA", from = "fault_ka", type = "real", decimals = 1, default = 0 },
]"""
JOBS = {
    "vaults": ("vault-risk", {"vaults": VAULTS, "join": JOINED, "events": EVENTS}),
    "settings": ("vault-risk", {"vaults": VAULTS, "settings": ("s.toml", re.sub("streets.highway.*", "", SETTINGS))}),
    **{
        name: ("stroke-probability", {"strokes": ("s.txt", text), "lines": line()})
        for name, text in FILES.items()
        if "with" not in name
    },
    "outages": ("lightning-risk", {"strokes": STROKES, "outages": LOG, "lines": line(), "timezone": "America/Bahia"}),
    "storm": ("storm-risk", {"strokes": STROKES, "lines": line(), "start": "2020-01-15", "end": "2020-01-16"}),
    "cables": ("cable-risk", {"cables": CABLES, "model": MODEL, "as_of": "2025"}),
    "pipelines": ("pipeline-risk", {"sections": SECTIONS, "scenarios": SCENARIOS, "crs": "EPSG:4326"}),
    "cascade": ("cascade-risk", {"components": COMPONENTS, "links": LINKS}),
    "reliability": ("line-reliability", {"lines": LINES, "history": HISTORY}),
    "score": ("score-layer", {"assets": VAULTS, "criteria": "fault_ka worst=60 weight=0.7; revenue half=5e5"}),
    "study": ("robustness", {"assets": VAULTS, "model": "vaults", "vary": "all=9; weights=20", "runs": 5, "sobol": 0}),
    "plan": ("plan", {"assets": VAULTS, "model": "vaults", "measures": MEASURES, "budget": 20_000}),
    "elicit": ("elicit", {"answers": ("a.csv", text_of("examples/answers_vaults.csv")), "model": "vaults"}),
    "backtest": ("backtest", {"ranking": RANKING, "events": ("e.csv", EVENTS[1].replace("vault", "asset"))}),
    "roll-up": ("roll-up", {"ranking": RANKING, "map": {"by": "feeder"}}),
    "export": ("export", {TOOLS["export"].layers[0].name: VAULTS, "profile": ("p.toml", PROFILE)}),
}


def damaged(text, chance):
    for _ in range(chance.choice([1, 1, 1, 2, 4])):
        cells, word = list(re.finditer(r'"[^"\n]*"|[^\s,;=\[\]{}]+', text + " x")), chance.choice(WORDS)
        cell, at, lines = chance.choice(cells), chance.randrange(len(text) + 1), text.splitlines(True) or [""]
        text = chance.choice(
            [
                *[text[: cell.start()] + word + text[cell.end() :]] * 5,
                text.replace(cell[0], word),
                text[:at] + word + text[at:],
                text[:at] + text[at + chance.randrange(1, 12) :],
                text[:at],
                "".join(chance.choices(lines, k=len(lines))),
                "".join(lines[:1] + chance.sample(lines[1:], len(lines) // 2)),
            ]
        )
    return text


def arguments_for(tool, given, chance):
    """With no ``chance``, as they are."""
    given, files = dict(given), [name for name, value in given.items() if isinstance(value, tuple)]
    way = chance.random() if chance else 1
    if way < 0.8:
        name = chance.choice(files)
        given[name] = given[name][0], damaged(given[name][1], chance)
    elif way < 0.93:
        # Not what would connect anywhere, or rightly take an hour.
        option = chance.choice([one for one in tool.options if one.name not in ("cluster", "runs", *files)])
        usual = given.get(option.name)
        given[option.name] = damaged(usual, chance) if isinstance(usual, str) else chance.choice(WORDS)
    elif way < 1 and tool.scores:
        given[chance.choice(["map", "set"])] = {chance.choice(tool.layers[0].fields).name: chance.choice(WORDS)}
    for name in files:
        Path(given[name][0]).write_text(given[name][1], encoding="utf-8", newline="")
        given[name] = given[name][0]
    return given


@pytest.mark.parametrize("job", JOBS)
def test_damage_gives_a_result_or_a_message(folder, job):
    tool, given = TOOLS[JOBS[job][0]], JOBS[job][1]
    function, faults = getattr(gisrisk, tool.identifier), {}
    assert len(function(**arguments_for(tool, given, None))) > 0
    for number in EXAMPLES:
        chance = random.Random(f"{job} {number}")
        arguments = arguments_for(tool, given, chance)
        ending = "toml" if job == "elicit" else chance.choice(["gpkg", "zip", "csv", "xlsx", *[None] * 12])
        try:
            function(**arguments, output=ending and f"out.{ending}", overwrite=True)
        except gisrisk.InputError:
            pass
        except Exception as error:
            frame = [one for one in traceback.extract_tb(error.__traceback__) if str(ROOT / "gisrisk") in one.filename][
                -1
            ]
            faults.setdefault(f"{Path(frame.filename).name}:{frame.lineno}", f"case {number}: {error!r:.150}")
    assert not faults, "\n".join(f"{place} {what}" for place, what in faults.items())


@pytest.mark.parametrize("name", ["x" * 5000, "a\0b.csv", "~$book.xlsx"], ids=["long", "NUL", "tilde"])
def test_a_name_that_no_file_has_is_a_message(folder, name):
    assert "Check the name" in refusal(gisrisk.vault_risk, name)
    assert "Check the name" in refusal(gisrisk.vault_risk, TABLE, settings=name)


def test_a_number_beyond_all_measure_is_a_problem_of_its_row(folder):
    result = gisrisk.vault_risk(TABLE.assign(revenue=[3.4e38, 1, 2, 3], lon=[-43, 1e308, -43, -43]))["vaults"]
    assert result["problem"].notna().tolist() == [True, True, False, False]
    assert "too large" in refusal(gisrisk.vault_risk, TABLE, settings=write("s.toml", "set.revenue = " + "9" * 400))


def test_an_axis_of_next_to_nothing_is_one_of_nothing():
    assert hits(strokes((0, 230), sigma=1e-320))["pd"][0] == hits(strokes((0, 230), sigma=0))["pd"][0]


def test_a_column_to_score_needs_a_curve():
    assert "revenue has no curve" in refusal(gisrisk.score_layer, TABLE, criteria="revenue")
