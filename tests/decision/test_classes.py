"""An asset with nothing to lose is in class 1, even where so many tie with it that its rank is high."""

import pandas as pd
import pytest

import gisrisk
from tests.scenes import write
from tests.tools.lightning.scenes import YEAR, line, risk, strokes


@pytest.mark.parametrize("classes", ["shares = [20, 30, 30, 15, 5]", "limits = [1e-30, 1e-29, 1e-28, 1e-27]"])
def test_a_vault_with_no_loss_is_in_class_1(folder, classes):
    settings = write("s.toml", f"[classes]\n{classes}")
    found = gisrisk.vault_risk(pd.DataFrame({"p_event": [1e-9] + [0] * 19}), settings=settings)["vaults"]
    assert found["rank"].tolist() == [1] + [2] * 19
    assert found["class"].tolist() == [5] + [1] * 19


def test_where_no_vault_has_a_loss_none_stands_out():
    found = gisrisk.vault_risk(pd.DataFrame({"p_event": [0, 0, 0]}))["vaults"]
    assert found[["rank", "class", "score", "why"]].to_numpy().tolist() == [[1, 1, 0, "no loss"]] * 3
    assert found["driver"].isna().all()


def test_a_sector_that_lightning_never_struck_is_in_class_1():
    sectors = risk(strokes((-15_000, 0)), None, line(-9000, 0, 9000, sector=list("abcd")), **YEAR)["sectors"]
    assert sectors["rank"].tolist() == [1, 2, 2, 2]
    assert sectors["class"].tolist() == [5, 1, 1, 1]
