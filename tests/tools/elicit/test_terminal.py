import io
import sys
import tomllib
from pathlib import Path

import pandas as pd
import pytest

SKIPS = ["skip"] * 4
LINEAR = ["4", "2", "1"]
WEIGHTS = ["6124625", "484.1404", "69069.96", "1", "2", "3", "4", "0", "2", "4", "skip", "yes"]
# The three bad levels are the default halves, so the weights are as 1 : 1 / 0.5 : 0.5 / 0.5 : 0.
EXPECTED = {"human": 0.25, "money": 0.5, "outage": 0.25, "traffic": 0}


@pytest.fixture
def talk(cli, monkeypatch):
    def run(lines, *flags, model="vaults"):
        monkeypatch.setattr(sys, "stdin", io.StringIO("".join(f"{line}\n" for line in lines)))
        ended = cli("elicit", "--model", model, "-o", "s.toml", *flags)
        ended.out = " ".join(ended.out.split())
        return ended

    return run


def written():
    return tomllib.loads(Path("s.toml").read_text())


def saved(name="s_answers.csv"):
    return pd.read_csv(name, index_col="question")["answer"].dropna().to_dict()


def test_a_bad_answer_is_asked_again(talk):
    ended = talk(["", "lots", "-4", "4", "4", "2,000", "2,0", "1", *SKIPS])
    assert written()["curves"]["human"] == {"shape": "linear", "worst": 4}
    assert [words in ended.out for words in ("Type a number", "less than 4", "two ways")] == [True] * 3


def test_the_input_may_end_at_any_question_and_the_interview_goes_on_from_there(talk):
    lines = [*LINEAR, *SKIPS[:3], *WEIGHTS]
    for cut in (1, 2, 3, 10, 13, 15):
        ended = talk(lines[:cut])
        assert (ended.status, ended.err.count("\n"), Path("s.toml").exists()) == (2, 1, False)
        assert "s_answers.csv" in ended.err
        assert talk(["yes", *lines[cut:]]).status == 0
        assert written()["weights"] == pytest.approx(EXPECTED)
        for path in Path().iterdir():
            path.unlink()


def test_no_input_at_all_ends_cleanly_and_leaves_nothing(talk):
    assert (talk([]).status, list(Path().iterdir())) == (2, [])


def test_starting_afresh_keeps_the_old_answers(talk):
    talk(["4", "2"])
    talk(["no", "9"])
    assert (saved("s_answers_1.csv"), saved()) == ({"human.worst": 4, "human.even": 2}, {"human.worst": 9})


def test_saved_answers_that_no_longer_fit_are_asked_again_and_kept_aside(talk):
    Path("s_answers.csv").write_text("question,answer\nhuman.worst,4\nhuman.even,5\nhuman.check,1\n")
    assert talk(["yes", "2", "1", *SKIPS]).status == 0
    assert (saved()["human.even"], saved("s_answers_1.csv")["human.even"]) == (2, 5)


def test_back_takes_back_answers_and_skips(talk):
    talk(["back", "9", "back", "skip", "back", *LINEAR, "7", "skip", *SKIPS[:3]])
    assert saved() == {"human.worst": 4, "human.even": 2, "human.check": 1}


def test_a_failed_check_offers_the_part_again(talk):
    ended = talk(["8", "4", "3.9", "no", *LINEAR, *SKIPS])
    assert "They disagree" in ended.out
    assert (written()["curves"]["human"]["worst"], "disagree" in ended.err) == (4, False)


def test_an_output_in_the_way_is_told_before_the_first_question(talk):
    Path("s.toml").write_text("")
    ended = talk([*LINEAR, *SKIPS])
    assert (ended.status, ended.out, "--overwrite" in ended.err) == (2, "", True)


def test_skipping_everything_writes_nothing(talk):
    assert (talk(["skip"] * 5).status, list(Path().iterdir())) == (2, [])


def test_an_expert_may_type_units_and_words(talk):
    minutes = [100.5, 379.5, 240, 199.5, 280.5, 171, 220.9, 259.1, 309]  # Of a normal with mean 240 and sd 60.
    ended = talk([*(f"{n} min" for n in minutes), "same"], "--beliefs", "down_h", "--json")
    assert [written()["beliefs"]["down_h"][key] for key in ("mean", "sd")] == pytest.approx([4, 1], rel=2e-3)
    assert ended.json["warnings"] == []


def test_a_decimal_comma_is_saved_as_the_same_number(talk):
    talk(["2,250", "1,125", "skip", *SKIPS], "--decimal", "comma")
    assert written()["curves"]["human"] == {"shape": "linear", "worst": 2.25}


def test_own_columns_cannot_be_skipped_and_their_names_stay_text(talk):
    ended = talk(["skip", *LINEAR], "--columns", "=[red]a\x1b[2J", model="score")
    assert (ended.status, "cannot be skipped" in ended.out, "\x1b" in ended.out) == (0, True, False)
    assert written()["weights"] == {"red_a_2j": 1}


@pytest.mark.parametrize(
    ("model", "flags", "words"),
    [
        ("score", (), "--columns"),
        ("score", ("--columns", "Cost", "cost"), "set it apart"),
        ("score", ("--columns", "a", "--beliefs", "a"), "no beliefs"),
        ("vaults", ("--columns", "a"), "is for --model score"),
        ("vaults", ("--beliefs", "trow_m"), 'Did you mean "throw_m"'),
        ("vaults", ("--earlier", "gone.toml"), "gone.toml"),
    ],
)
def test_a_wrong_call_asks_nothing(talk, model, flags, words):
    ended = talk(LINEAR, *flags, model=model)
    assert (ended.status, ended.out, words in ended.err) == (2, "", True)
