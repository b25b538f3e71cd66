"""Which scenarios each section has, and their values there."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gisrisk.catalog.array_types import Array, Floats, Ints
from gisrisk.catalog.column_names import plain
from gisrisk.catalog.errors import InputError, listing
from gisrisk.catalog.language import tr, tr_count
from gisrisk.inputs.feedback import Feedback
from gisrisk.inputs.id_lookup import NONE, positions, written
from gisrisk.inputs.rows import ASSUMED, UNUSED, Rows
from gisrisk.tools.pipelines.fields import PAPER_OUTCOMES, RUPTURES
from gisrisk.tools.pipelines.fire import bore_area, ignition_chance

_FIRE = ("burn_ratio", "spread", "quench_hz", "repair_x")
_UNIGNITED = {"dispersion", "dispersao"}
_ROUNDING = 1e-3  # A full bore that is typed to three digits is no larger than the pipe.


@dataclass(frozen=True)
class ScenarioData:
    """The user's table of scenarios, the default outcomes, and the option for gas that does not ignite."""

    scenarios: Rows | None
    outcomes: pd.DataFrame
    unignited: str


def section_scenarios(sections: Rows, data: ScenarioData, feedback: Feedback) -> pd.DataFrame:
    """A row for each section that can be scored and each of its scenarios, in order of section.

    The columns are the scenario's fields, with ``p`` and ``hole_m2`` worked out for that section, and these:

    ===========  ========================================================================================
    ``section``  its position
    ``source``   the position of the user's scenario; unknown for a default outcome
    ``share``    for a default outcome that takes its rate from the section's rupture_km: its part of it
    ``by_bore``  whether the hole follows from the pipe's diameter
    ===========  ========================================================================================
    """
    pairs = _paired(sections, data.scenarios, _default_outcomes(data.outcomes), feedback)
    section = pairs["section"].to_numpy()
    pairs["is_unignited"] = pairs["scenario"].isin(filter(_is_unignited, pairs["scenario"].dropna().unique()))
    pairs["is_puncture"] = pairs["mode"].isin(["puncture"])
    pairs["burns"] = ~pairs["is_unignited"] | (data.unignited == "burns")

    _resolve_ruptures(sections, feedback, is_used=bool(pairs["share"].notna().any()))
    by_section = {name: sections[name][section] for name in ("rupture_km", "p_ignite")}
    pairs["rate_km"] = np.where(pairs["share"].notna(), rupture_rates(pairs, by_section), pairs["rate_km"])
    pieces = sections.pieces.total[section] if sections.pieces else 1
    p_by_rate = pairs["rate_km"] * sections["length_m"][section] / 1000
    pairs["p"] = np.where(pairs["p"].isna(), p_by_rate, pairs["p"] / pieces)

    bore_m2 = bore_area(sections["diam_m"])
    pairs["by_bore"] = pairs["hole_m2"].isna()
    pairs["hole_m2"] = np.where(pairs["by_bore"], pairs["hole_frac"] * bore_m2[section], pairs["hole_m2"])

    _reject_large_holes(sections, pairs, bore_m2)
    p_as_stated = pairs["p"] * np.where(pairs["rate_km"].isna(), pieces, 1)
    _reject_totals_past_one(sections, np.bincount(section, p_as_stated, sections.length))
    return pairs[sections.accepted[section]].reset_index(drop=True)


def rupture_rates(pairs: pd.DataFrame, values: Mapping[str, Floats]) -> Floats:
    """A year for each km, of the outcomes that have a ``share`` of the ruptures that ignite, or of those that don't."""
    chance = np.where(pairs["is_unignited"], 1 - values["p_ignite"], values["p_ignite"])
    return values["rupture_km"] * chance * pairs["share"].to_numpy(dtype=float)


def _paired(sections: Rows, scenarios: Rows | None, defaults: pd.DataFrame, feedback: Feedback) -> pd.DataFrame:
    """Each section with its own scenarios, or else with all the default outcomes."""
    all_sections = pd.DataFrame({"section": np.arange(sections.length)})
    if scenarios is None:
        feedback.remark(tr("Without --scenarios each section has those of the table outcomes, which are assumed."))
        has_none = np.ones(sections.length, dtype=bool)
        pairs = all_sections.merge(defaults, how="cross")
    else:
        own = _assigned(sections, scenarios, _scenario_table(scenarios, defaults))
        has_none = ~all_sections["section"].isin(own["section"]).to_numpy() & sections.accepted
        sections.note(has_none, tr("no scenario of its own: those of the table outcomes are assumed"))
        if has_none.any():
            feedback.warn(
                tr_count(
                    "{file} has nothing for {count:,} section: see their note.",
                    "{file} has nothing for {count:,} sections: see their note.",
                    int(has_none.sum()),
                    file=scenarios.label,
                )
            )
        assumed = all_sections[has_none].merge(defaults, how="cross")
        pairs = pd.concat([own, assumed]).sort_values("section", kind="stable")
    sections.origins["scenarios"] = np.where(has_none, ASSUMED, UNUSED)  # The whole table counts as one value.
    return pairs


def _reject_large_holes(sections: Rows, pairs: pd.DataFrame, bore_m2: Floats) -> None:
    too_large = pairs[pairs["hole_m2"] > bore_m2[pairs["section"]] * (1 + _ROUNDING)]
    for section, hole_m2 in too_large.groupby("section")["hole_m2"].max().items():
        reason = tr(
            "has a scenario whose hole_m2, {hole:g}, is larger than the pipe, whose bore is {bore:.4g} m2. "
            "Correct it or diam_m, or give hole_frac in its place.",
            hole=hole_m2,
            bore=bore_m2[section],
        )
        sections.rejected.setdefault(section, reason)


def _reject_totals_past_one(sections: Rows, total_p: Array) -> None:
    for section in np.flatnonzero(total_p > 1 + 1e-9).tolist():
        reason = tr(
            "has scenarios whose probabilities add up to {total:.5g}, which is past 1. Correct p or rate_km, and "
            "leave out normal operation; or cut a long line with --section-km.",
            total=total_p[section],
        )
        sections.rejected.setdefault(section, reason)


def _is_unignited(outcome: str) -> bool:
    return not _UNIGNITED.isdisjoint(plain(outcome).split("_"))


def _resolve_ruptures(sections: Rows, feedback: Feedback, *, is_used: bool) -> None:
    sections.resolve("rupture_km", used=is_used)
    sections.resolve("p_ignite", default=ignition_chance(sections["diam_m"]), used=is_used)
    idle = [name for name in ("rupture_km", "p_ignite") if not is_used and sections.is_stated(name).any()]
    if idle:
        feedback.warn(
            tr(
                "{file}: {names} had no effect, since each outcome of a rupture has its own probability: from the "
                "scenarios, the settings or edition 1.",
                file=sections.label,
                names=listing(idle),
            )
        )


def _rupture_shares() -> pd.Series:
    """The paper's proportions among the outcomes that ignite, and 1 for the one that does not."""
    rates = pd.Series({name: PAPER_OUTCOMES.rows[name]["rate_km"] for name in RUPTURES})
    return rates / rates.groupby(_is_unignited).transform("sum")


def _default_outcomes(outcomes: pd.DataFrame) -> pd.DataFrame:
    """The table outcomes of the settings, with the columns of a table of scenarios."""
    share = _rupture_shares().reindex(outcomes.index).where(outcomes["rate_km"].isna())
    for name, is_missing in outcomes.fillna({"rate_km": share}).isna().iterrows():
        if is_missing.any():
            raise InputError(
                tr(
                    "In the settings, [outcomes.{name}] lacks {fields}. Give it those.",
                    name=name,
                    fields=listing(is_missing.index[is_missing]),
                )
            )
    names = outcomes.index.to_series().str.extract("^(?:(puncture|rupture)_)?(.*)")
    return outcomes.assign(
        share=share, mode=names[0], scenario=names[1], p=np.nan, hole_m2=np.nan, leak_m3s=np.nan, source=np.nan
    )


def _scenario_table(scenarios: Rows, defaults: pd.DataFrame) -> pd.DataFrame:
    """The user's scenarios. A gap is filled from the default outcome of that name, or else from its mode's mean."""
    names = scenarios.stated("scenario")
    mode = scenarios.resolve("mode", used=False)
    keys = [f"{its_mode}_{plain(name or '')}" for its_mode, name in zip(mode, names, strict=True)]
    namesake = defaults.reindex(keys)
    of_mode = defaults.groupby("mode")[["hole_frac", *_FIRE]].mean().reindex(mode)
    typical = {name: np.where(namesake[name].isna(), of_mode[name], namesake[name]) for name in of_mode}

    has_p = scenarios.is_stated("p")
    has_hole_m2 = scenarios.is_stated("hole_m2")
    has_hole = has_hole_m2 | scenarios.is_stated("hole_frac")
    has_fire = np.all([scenarios.is_stated(name) for name in _FIRE], axis=0)
    needs_mode = ~(has_hole & has_fire)
    scenarios.resolve("mode", used=needs_mode | scenarios.is_stated("mode"))
    rate_km = scenarios.resolve("rate_km", default=namesake["rate_km"].to_numpy(), used=~has_p)
    scenarios.reject(~has_p & np.isnan(rate_km), tr("has neither p nor rate_km. Give it one of them."))
    is_normal = np.array(["normal" in plain(name or "").split("_") for name in names], dtype=bool)
    scenarios.note(is_normal, tr("is this normal operation? It counts as a failure"))
    return pd.DataFrame(
        {
            "mode": np.where(needs_mode, mode, scenarios.stated("mode")),
            "scenario": names,
            "source": np.arange(scenarios.length),
            **{name: scenarios[name] for name in ("p", "hole_m2", "leak_m3s")},
            "rate_km": np.where(has_p, np.nan, rate_km),
            "hole_frac": scenarios.resolve("hole_frac", default=typical["hole_frac"], used=~has_hole_m2),
            **{name: scenarios.resolve(name, default=typical[name]) for name in _FIRE},
            "key": np.where(pd.isna(names), np.array(None), np.array(keys, dtype=object)),
        }
    )


def _assigned(sections: Rows, scenarios: Rows, table: pd.DataFrame) -> pd.DataFrame:
    """Give each section the scenarios that name it, and those that name none unless it has its own of that name."""
    all_ids = written([*sections.ids.tolist(), *(sections.unsound or sections).ids.tolist()])
    id_of_section, ids = pd.factorize(np.array(all_ids, dtype=object))
    id_of_section = id_of_section[: sections.length]
    every_section = len(ids)
    target = _targets(scenarios, list(ids))
    for row in np.flatnonzero(target == NONE).tolist():
        scenarios.rejected[row] = tr(
            'is for the section "{section}", which {file} does not have. Give it an id such as {ids}, or none for '
            "every section.",
            section=scenarios.stated("section")[row],
            file=sections.label,
            ids=listing(ids[:3]),
        )
    incomplete = np.r_[_targets(scenarios.unsound or scenarios, list(ids)), target[~scenarios.accepted]]
    sections.reject(
        np.isin(id_of_section, incomplete) | (every_section in incomplete),
        tr("lacks a scenario whose row in {file} has a problem.", file=scenarios.label),
    )

    table = table.assign(target=target)[scenarios.accepted]
    is_repeat = table[["target", "key"]].dropna().duplicated().reindex(range(scenarios.length), fill_value=False)
    scenarios.note(is_repeat.to_numpy(), tr("section, mode and outcome of an earlier row: both count"))

    all_sections = pd.DataFrame({"section": range(sections.length), "target": id_of_section})
    specific = all_sections.merge(table, on="target")
    general = all_sections[["section"]].merge(table[table["target"] == every_section], how="cross")
    own_outcomes = specific.dropna(subset="key").set_index(["section", "key"]).index
    is_replaced = general.set_index(["section", "key"]).index.isin(own_outcomes)
    return pd.concat([specific, general[~is_replaced]])


def _targets(scenarios: Rows, ids: list[str]) -> Ints:
    """The position among the ids of each scenario's section; past the last for one that is for every section."""
    named = scenarios.stated("section")
    return np.where(pd.isna(named), len(ids), positions(named, ids))
