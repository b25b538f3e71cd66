"""What the panel computes and shows when a slider moves. None of it needs QGIS."""

import sqlite3
from contextlib import closing

import pytest

import gisrisk
from plugin import weights
from plugin.desktop.number_formats import figure
from tests.scenes import TABLE, write

RUN = {"human": 0.5, "money": 0.3, "outage": 0.2, "traffic": 0.0}
SHARES = {"shares": [20, 30, 30, 15, 5]}


def ranks(losses):
    return weights.ranks(losses, weights.worst_first(losses))


def scored_with(chosen):
    settings = write("s.toml", "[weights]\n" + "".join(f"{name} = {weight}\n" for name, weight in chosen.items()))
    return gisrisk.vault_risk(TABLE, settings=settings)["vaults"]


def test_the_other_weights_share_the_rest_as_they_did():
    moved = weights.shifted(RUN, "human", 0.8, RUN)
    assert moved == pytest.approx({"human": 0.8, "money": 0.12, "outage": 0.08, "traffic": 0})
    moved = weights.shifted(moved, "money", 0.56, RUN)
    assert moved == pytest.approx({"human": 0.4, "money": 0.56, "outage": 0.04, "traffic": 0})


def test_a_slider_that_comes_back_from_the_end_brings_back_the_proportions_of_the_run():
    assert weights.shifted(weights.shifted(RUN, "human", 1, RUN), "human", 0.5, RUN) == pytest.approx(RUN)


def test_the_only_dimension_with_a_weight_keeps_it_all():
    alone = {"human": 1.0, "money": 0.0}
    assert weights.shifted(alone, "human", 0.3, alone) == alone


def test_new_weights_give_the_losses_of_a_new_run_with_them(folder):
    moved = {"human": 0.1, "money": 0.2, "outage": 0.7, "traffic": 0.0}
    before = scored_with(RUN)
    after = scored_with(moved)
    found = weights.losses([before[f"l_{name}"].tolist() for name in RUN], weights.factors(RUN, moved))
    assert found == pytest.approx(after["loss"].tolist(), rel=1e-12, abs=0)


@pytest.mark.parametrize("size", [1e-15, 1, 1e9])
def test_losses_tie_within_a_billionth_of_their_size(size):
    assert ranks([size, size * (1 - 0.5e-9), size * (1 - 2.5e-9)]) == [1, 1, 3]


def test_a_loss_of_zero_is_class_1_however_high_it_ranks():
    losses = [3e-12] + [0.0] * 19
    assert weights.classes_of(losses, ranks(losses), SHARES) == [5] + [1] * 19


def test_the_expression_on_the_map_gives_each_loss_its_class():
    """The losses are so small that they are written with exponents. SQLite reads CASE as QGIS does."""
    losses = [number * 1.5e-9 for number in range(19, -1, -1)]
    classes = [5] + [4] * 3 + [3] * 6 + [2] * 6 + [1] * 4
    assert weights.classes_of(losses, ranks(losses), SHARES) == classes
    query = f"SELECT {weights.class_expression(':loss', losses, classes)}"
    with closing(sqlite3.connect(":memory:")) as database:
        assert [database.execute(query, {"loss": loss}).fetchone()[0] for loss in losses] == classes


@pytest.mark.parametrize(("value", "text"), [(1.9509e-5, "1.95e-05"), (0.012345, "0.0123"), (1234567.8, "1,234,568")])
def test_a_small_figure_keeps_three_digits_and_its_exponent(value, text):
    assert figure(value) == text
