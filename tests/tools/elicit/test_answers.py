import tomllib
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import gisrisk
from tests.tools.elicit.test_round_trips import EXAMPLE, table

GOOD = pd.read_csv(EXAMPLE).set_index("question")["answer"].to_dict()


def run(cli, changes, *flags):
    table(GOOD | changes).to_csv("a.csv", index=False)
    return cli("elicit", "a.csv", "--model", "vaults", "-o", "s.toml", *flags)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"human.even": 3}, "row 3 (human.even) has the answer 3; expected more than 0 and less than 3"),
        ({"human.worst": -1}, "row 2 (human.worst) has the answer -1; expected more than 0"),
        ({"human.worst": 1e20}, "1e+15 in size"),
        ({"human.check": 2}, "less than 1.8"),
        ({"human.even": "two"}, '"answer" is "two" in row 3 (human.even); expected a number'),
        ({"human.even": None, "human.check": None}, "row 3 (human.even) has no answer"),
        ({"money.order": 1}, "expected 2 or 3 or 4"),
        (
            {"outage.trade": 1},
            "24 hours of outage would be worse than 2 000 000 in costs, which contradicts your order",
        ),
        ({"money.trade": 4}, "at most 3"),
        ({"human.trade": 1}, "its harm is in place 1"),
        ({"traffic.trade": None}, "(traffic.trade) has no answer"),
        ({"throw_m.p37": 3.6}, "more than 2.5 and less than 3.5"),
        ({"throw_m.p99": 1}, "above your answer to throw_m.p01"),
        ({"throw_m.p99": 1200}, "at most 200"),
        ({"throw_m.inside": 4}, "expected 1 or 2 or 3"),
        ({"humen.worst": 4}, 'Did you mean "human.worst"?'),
        ({"trow_m.p50": 4}, 'Did you mean "throw_m.p50"?'),
        ({"Human.Worst": 4}, "is 4, but 3 further up"),
        ({None: 4}, "has an answer but no question"),
        (dict.fromkeys(GOOD), "has no answers"),
    ],
)
def test_a_bad_answer_stops_the_run_with_its_row_and_cure(cli, changes, words):
    ended = run(cli, changes)
    assert (ended.status, ended.err.count("\n"), Path("s.toml").exists()) == (2, 1, False)
    assert "a.csv" in ended.err
    assert words in ended.err


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"human.check": 1.7}, "where you said 1.7 (human.check). They disagree"),
        ({"check": 100_000}, "where you said 100 000 (check). They disagree"),
        ({"outage.trade": 2.95, "traffic.trade": 2.96, "check": 1_650_000}, "(check). They disagree"),
        ({"throw_m.inside": 1}, "closer together"),
        ({"throw_m.inside": 2}, "further apart"),
        ({"throw_m.p62": 11, "throw_m.p75": 11.1, "throw_m.p87": 11.2}, "poor fit"),
    ],
)
def test_a_failed_check_warns_and_with_strict_stops(cli, changes, words):
    assert run(cli, changes, "--strict").status == 2
    ended = run(cli, changes)
    assert ended.status == 0
    assert words in ended.err


def test_a_missing_row_is_named_with_its_question():
    with pytest.raises(gisrisk.InputError, match=r"no row for the question human\.even.*tails, 3 injuries"):
        gisrisk.elicit(table({"human.worst": 3}), model="vaults")


def test_weights_on_default_curves_say_so():
    answers = {key: value for key, value in GOOD.items() if key not in ("money.even", "money.check")}
    (warning,) = (w for w in gisrisk.elicit(table(answers), model="vaults").summary["warnings"] if "default" in w)
    assert "default curves of money" in warning


def test_class_limits_from_before_are_doubted():
    summary = gisrisk.elicit(EXAMPLE, model="vaults", earlier={"classes": {"limits": [1, 2, 3, 4]}}).summary
    assert ["class limits" in warning for warning in summary["warnings"]] == [True]


def test_own_columns_have_no_default_weights_unless_there_is_one_column():
    one = {"Custo (R$).worst": 8, "Custo (R$).even": 4}
    found = gisrisk.elicit(table(one), model="score")["settings"]
    assert found == {"version": 1, "weights": {"custo_r": 1}, "curves": {"custo_r": {"shape": "linear", "worst": 8}}}
    with pytest.raises(gisrisk.InputError, match=r"no row for the question custo_r\.order"):
        gisrisk.elicit(table({"b.worst": 8, "b.even": 4}), model="score", earlier=found)


def test_names_that_need_quotes_survive_the_settings_file(folder):
    gisrisk.elicit(table({"2020 Ущерб.worst": 8, "2020 Ущерб.even": 4}), model="score", output="s.toml")
    assert tomllib.loads(Path("s.toml").read_text(encoding="utf-8"))["weights"] == {"2020_ущерб": 1}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("version = 2", "Upgrade"),
        ("[curves]\nnature = { shape = 'linear', worst = 1 }", 'no dimension "nature"'),
        ("[wieghts]", 'Did you mean "weights"'),
        ("[set]\nclear_s = inf", "inf or nan"),
    ],
)
def test_bad_earlier_settings_are_refused(cli, text, words):
    Path("e.toml").write_text(text)
    ended = run(cli, {}, "--earlier", "e.toml")
    assert (ended.status, "e.toml" in ended.err, words in ended.err) == (2, True, True)


def test_the_scale_of_the_earlier_settings_gives_the_curves_that_are_kept():
    answers, earlier = {"nature.worst": 10, "nature.even": 2}, {"options": {"scale": "transmission"}}
    found = gisrisk.elicit(table(answers), model="pipelines", earlier=earlier)["settings"]
    assert found["curves"]["human"] == {"shape": "decay", "half": 10}


def test_the_workbook_of_questions_can_be_filled_in_and_given_back(cli):
    assert cli("elicit", "--model", "vaults", "--write-questions", "q.xlsx").status == 0
    book = openpyxl.load_workbook("q.xlsx")
    for key, answer, _ in book.active.iter_rows(min_row=2):
        answer.value = GOOD.get(key.value)
    book.save("q.xlsx")
    assert cli("elicit", "--model", "vaults", "--write-questions", "q.xlsx").status == 2
    found, expected = (gisrisk.elicit(path, model="vaults")["settings"] for path in ("q.xlsx", EXAMPLE))
    assert [found["weights"], found["curves"]] == [expected["weights"], expected["curves"]]


def test_the_questions_are_worded_again_from_the_answers_so_far(cli):
    table({"money.worst": 5e6}).to_csv("a.csv", index=False)
    assert cli("elicit", "a.csv", "--model", "vaults", "--write-questions", "q.csv").status == 0
    found = pd.read_csv("q.csv", index_col="question")
    assert found["answer"].dropna().to_dict() == {"money.worst": 5e6}
    assert "tails, 5 000 000 in costs" in found["wording"]["money.even"]
    assert "tails, [outage.worst] hours" in found["wording"]["outage.even"]
