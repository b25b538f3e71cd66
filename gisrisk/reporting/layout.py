"""What a declaration does not say: which layer a report leads with, and which columns a manager wants of it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple, Self

from gisrisk.catalog import Tool
from gisrisk.catalog.language import tr, translatable
from gisrisk.catalog.shared import INPUTS

_PLURALS = {
    translatable("vault"): translatable("vaults"),
    translatable("section"): translatable("sections"),
    translatable("asset"): translatable("assets"),
    translatable("sector"): translatable("sectors"),
    translatable("line"): translatable("lines"),
    translatable("circuit"): translatable("circuits"),
    translatable("cable"): translatable("cables"),
    translatable("component"): translatable("components"),
    translatable("group"): translatable("groups"),
    translatable("district"): translatable("districts"),
    translatable("row"): translatable("rows"),
}


class Noun(NamedTuple):
    """What is ranked, in the language. Its gender varies, so a sentence's translation must do without one."""

    one: str
    many: str

    @classmethod
    def named(cls, name: str) -> Self:
        return cls(tr(name), tr(_PLURALS[name]))

    def for_count(self, count: int) -> str:
        return self.one if count == 1 else self.many


@dataclass(frozen=True)
class Subject:
    layers: Mapping[str, str] = field(default_factory=dict)
    """Each with its noun. The first that the file has is the ranking."""
    by: str = ""
    """The columns that decide its order, the strongest first."""
    shown: str = ""
    """Those in the table of the worst. Without it, the first few."""
    tables: Mapping[str, str] = field(default_factory=dict)
    """Further layers to list, with their columns."""
    order: str = "rank"
    members: str = ""
    """The column by which a row of the ranking finds the user's rows, where it is made of several."""


# fmt: off
_LOSS = "class score loss why"  # not translated
_RATES = "class threat failures risk risk_lo risk_hi"  # not translated
_STORM = "class p_fail p_strike strikes"
_SUBJECTS = {  # not translated
    "vault-risk": Subject({"vaults": "vault"}, "loss", "near_st inj_yr money_yr loss why"),
    "pipeline-risk": Subject({"sections": "section"}, "loss", "class inj_yr money_yr loss why",
                             {"hca": "id from_m to_m n_build"}),
    "score-layer": Subject({"assets": "asset"}, "loss", _LOSS),
    "lightning-risk": Subject({"sectors": "sector", "lines": "line"}, "risk threat", _RATES,
                              {"lines": f"rank id {_RATES} risk_100km"}, members="line"),
    "storm-risk": Subject({"lines": "line"}, "p_fail", _STORM,
                          {"sectors": f"rank line sector {_STORM} share", "currents": ""}),
    "stroke-probability": Subject(tables={"hits": ""}),
    "corridors": Subject(tables={"corridors": "id half_m length_km area_km2", "sectors": ""}),
    "cable-risk": Subject({"circuits": "circuit", "cables": "cable"}, "verdict fail_idx",
                          "verdict fail_idx fail_level severity driver circuit_km", members="circuit_no"),
    "cable-fit": Subject(tables={"skill": "", "terms": "", "correlations": ""}),
    "cascade-risk": Subject({"sectors": "sector", "components": "component"}, "r_total",
                            "first_id class components cust_cut r_total r_root r_external",
                            {"breakers": "rank id r_removed p_stuck from_id to_id sector_a sector_b", "accidents": "",
                             "fixes": ""}, members="sector"),
    "line-reliability": Subject({"lines": "line"}, "p_year rate_y", "class p_year rate_y median_d",
                                {"fits": "model used records failures shape deviance dof aic", "terms": ""}),
    "robustness": Subject({"assets": "asset"}, "loss", "class loss p_keep p_top rank_p05 rank_p95",
                          {"tau": "percent runs mean median min max sd sig_05"}),
    "plan": Subject({"work": "asset"}, "", "measures spend inj_cut money_cut bcr removed loss_after rank",
                    {"benefits": ""}, order="priority"),
    "elicit": Subject(tables={"implied": "about meaning"}),
    "backtest": Subject(tables={"top": ""}),
    "roll-up": Subject({"totals": "group"}, "total",
                       "inj_yr money_yr class total share assets unscored top_class worst_id",
                       {"worst": "name place id rank amount share"}),
}
# fmt: on


def subject_of(tool: Tool) -> Subject:
    """A tool that is not listed leads with its first ranked layer of shapes, and lists its other layers."""
    if tool.name in _SUBJECTS:
        return _SUBJECTS[tool.name]
    outputs = [output for output in tool.outputs if output.columns and output is not INPUTS]
    ranked = [o.name for o in outputs if o.geometry != "table" and any(column.name == "rank" for column in o.columns)]
    return Subject(dict.fromkeys(ranked[:1], "asset"), tables={o.name: "" for o in outputs if o.name not in ranked[:1]})
