"""A new field takes its declaration and the formula that reads it, and nothing else."""

from dataclasses import replace

import pandas as pd

from gisrisk.catalog import Field
from gisrisk.runner.request import Request
from gisrisk.runner.run import run
from gisrisk.tools.vaults import model
from gisrisk.tools.vaults.declaration import VAULT_RISK


def test_a_field_that_a_formula_reads_is_filled_and_accounted_for(monkeypatch):
    layer = VAULT_RISK.layers[0]
    layer = replace(layer, fields=(*layer.fields, Field("cleanup", "Cleaning up", unit="money", default=700)))
    tool = replace(VAULT_RISK, layers=(layer, *VAULT_RISK.layers[1:]))
    event_cost = model.event_cost
    monkeypatch.setattr(model, "event_cost", lambda vaults: event_cost(vaults) + vaults["cleanup"])

    outcome = run(Request(tool, {"vaults": pd.DataFrame({"revenue": 0, "cleanup": [50, None]})}))
    assert outcome.frames["vaults"]["cost"].tolist() == [50, 700]
    assert outcome.frames["inputs"]["cleanup"].tolist() == [50, 700]
    given, assumed = outcome.frames["vaults"]["assumed"]
    assert assumed == given + 1
