"""Which scenarios each section has, and their values there."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from gisrisk.catalog.array_types import Floats, Ints
from gisrisk.catalog.column_names import plain
from gisrisk.catalog.errors import InputError, listing
from gisrisk.catalog.language import tr, tr_count
from gisrisk.inputs.id_lookup import NONE, positions, written
from gisrisk.inputs.rows import ASSUMED, UNUSED, Rows
from gisrisk.inputs.task import Task
from gisrisk.tools.pipelines.fields import PAPER_OUTCOMES, RUPTURES
from gisrisk.tools.pipelines.fire import bore_area, ignition_chance

_FIRE = ("burn_ratio", "spread", "quench_hz", "repair_x")
_UNIGNITED = {"dispersion", "dispersao"}
_ROUNDING = 1e-3  # A full bore that is typed to three digits is no larger than the pipe.


def pairs_of(task: Task) -> pd.DataFrame:
    """A row for each section and scenario, by section, with ``p`` and ``hole_m2`` for that section."""
    sections, given, table = task.layers["sections"], task.layers.get("scenarios"), _usual(task)
    at = pd.DataFrame({"at": np.arange(sections.length)})
    if given is None:
        task.feedback.remark(tr("Without --scenarios each section has those of the table outcomes, which are assumed."))
        pairs, lacking = at.merge(table, how="cross"), np.ones(sections.length, dtype=bool)
    else:
        pairs = _stated(sections, given, table)
        lacking = ~at["at"].isin(pairs["at"]).to_numpy() & sections.accepted
        sections.note(lacking, tr("no scenario of its own: those of the table outcomes are assumed"))
        if lacking.any():
            task.feedback.warn(
                tr_count(
                    "{file} has nothing for {count:,} section: see their note.",
                    "{file} has nothing for {count:,} sections: see their note.",
                    int(lacking.sum()),
                    file=given.label,
                )
            )
        pairs = pd.concat([pairs, at[lacking].merge(table, how="cross")]).sort_values("at", kind="stable")

    sections.origins["scenarios"] = np.where(lacking, ASSUMED, UNUSED)  # The whole table counts as one value.

    of = pairs["at"].to_numpy()
    is_unignited = pairs["scenario"].isin(filter(_is_unignited, pairs["scenario"].dropna().unique()))
    pairs["is_unignited"], pairs["is_puncture"] = is_unignited, pairs["mode"].isin(["puncture"])
    pairs["burns"] = ~is_unignited | (task.options["unignited"] == "burns")
    _resolve_ruptures(task, is_used=bool(pairs["share"].notna().any()))
    by_section = {name: sections.values[name][of] for name in ("rupture_km", "p_ignite")}
    pairs["rate_km"] = np.where(pairs["share"].notna(), rupture_rates(pairs, by_section), pairs["rate_km"])

    pieces, bore_m2 = sections.pieces.total[of] if sections.pieces else 1, bore_area(sections.values["diam_m"])
    pairs["p"] = np.where(
        pairs["p"].isna(), pairs["rate_km"] * sections.values["length_m"][of] / 1000, pairs["p"] / pieces
    )
    pairs["by_bore"] = pairs["hole_m2"].isna()
    pairs["hole_m2"] = np.where(pairs["by_bore"], pairs["hole_frac"] * bore_m2[of], pairs["hole_m2"])
    for at, hole_m2 in pairs[pairs["hole_m2"] > bore_m2[of] * (1 + _ROUNDING)].groupby("at")["hole_m2"].max().items():
        sections.rejected.setdefault(
            at,
            tr(
                "has a scenario whose hole_m2, {hole:g}, is larger than the pipe, whose bore is {bore:.4g} m2. "
                "Correct it or diam_m, or give hole_frac in its place.",
                hole=hole_m2,
                bore=bore_m2[at],
            ),
        )
    total = np.bincount(of, pairs["p"] * np.where(pairs["rate_km"].isna(), pieces, 1), sections.length)
    for at in np.flatnonzero(total > 1 + 1e-9).tolist():
        sections.rejected.setdefault(
            at,
            tr(
                "has scenarios whose probabilities add up to {total:.5g}, which is past 1. Correct p or rate_km, and "
                "leave out normal operation; or cut a long line with --section-km.",
                total=total[at],
            ),
        )
    return pairs[sections.accepted[of]].reset_index(drop=True)


def rupture_rates(pairs: pd.DataFrame, values: Mapping[str, Floats]) -> Floats:
    """A year for each km, of the outcomes that have a ``share`` of the ruptures that ignite, or of those that don't."""
    chance = np.where(pairs["is_unignited"], 1 - values["p_ignite"], values["p_ignite"])
    return values["rupture_km"] * chance * pairs["share"].to_numpy(dtype=float)


def _is_unignited(outcome: str) -> bool:
    return not _UNIGNITED.isdisjoint(plain(outcome).split("_"))


def _resolve_ruptures(task: Task, *, is_used: bool) -> None:
    rows = task.layers["sections"]
    rows.resolve("rupture_km", used=is_used)
    rows.resolve("p_ignite", default=ignition_chance(rows.values["diam_m"]), used=is_used)
    idle = [name for name in ("rupture_km", "p_ignite") if not is_used and rows.is_stated(name).any()]
    if idle:
        task.feedback.warn(
            tr(
                "{file}: {names} had no effect, since each outcome of a rupture has its own probability: from the "
                "scenarios, the settings or edition 1.",
                file=rows.label,
                names=listing(idle),
            )
        )


def _rupture_shares() -> pd.Series:
    """The paper's proportions among the outcomes that ignite, and 1 for the one that does not."""
    rates = pd.Series({name: PAPER_OUTCOMES.rows[name]["rate_km"] for name in RUPTURES})
    return rates / rates.groupby(_is_unignited).transform("sum")


def _usual(task: Task) -> pd.DataFrame:
    table = task.lookups["outcomes"]
    share = _rupture_shares().reindex(table.index).where(table["rate_km"].isna())
    lacks = table.fillna({"rate_km": share}).isna()
    for name, row in lacks[lacks.any(axis=1)].iterrows():
        raise InputError(
            tr(
                "In the settings, [outcomes.{name}] lacks {fields}. Give it those.",
                name=name,
                fields=listing(row.index[row]),
            )
        )
    table = table.assign(share=share)
    names = table.index.to_series().str.extract("^(?:(puncture|rupture)_)?(.*)")
    return table.assign(mode=names[0], scenario=names[1], p=np.nan, hole_m2=np.nan, leak_m3s=np.nan, source=np.nan)


def _stated(sections: Rows, given: Rows, usual: pd.DataFrame) -> pd.DataFrame:
    names = given.stated("scenario")
    mode = given.resolve("mode", used=False)
    keys = [f"{kind}_{plain(name or '')}" for kind, name in zip(mode, names, strict=True)]
    own, means = usual.reindex(keys), usual.groupby("mode")[["hole_frac", *_FIRE]].mean().reindex(mode)
    typical = {name: np.where(own[name].isna(), means[name], own[name]) for name in ("hole_frac", *_FIRE)}
    has_p, has_hole = given.is_stated("p"), given.is_stated("hole_m2")
    needs_mode = ~(
        (has_hole | given.is_stated("hole_frac")) & np.all([given.is_stated(name) for name in _FIRE], axis=0)
    )
    given.resolve("mode", used=needs_mode | given.is_stated("mode"))
    table = pd.DataFrame(
        {
            "mode": np.where(needs_mode, mode, given.stated("mode")),
            "scenario": names,
            "source": np.arange(given.length),
            **{name: given.resolve(name) for name in ("p", "hole_m2", "leak_m3s")},
            "rate_km": np.where(
                has_p, np.nan, given.resolve("rate_km", default=own["rate_km"].to_numpy(), used=~has_p)
            ),
            "hole_frac": given.resolve("hole_frac", default=typical["hole_frac"], used=~has_hole),
            **{name: given.resolve(name, default=typical[name]) for name in _FIRE},
            "key": np.where(pd.isna(names), np.array(None), np.array(keys, dtype=object)),
        }
    )
    given.reject(~has_p & table["rate_km"].isna().to_numpy(), tr("has neither p nor rate_km. Give it one of them."))
    is_normal = np.array(["normal" in plain(name or "").split("_") for name in names], dtype=bool)
    given.note(is_normal, tr("is this normal operation? It counts as a failure"))

    unsound = sections.unsound or sections
    ids, distinct = pd.factorize(np.array(written([*sections.ids.tolist(), *unsound.ids.tolist()]), dtype=object))
    target, broken = (_targets(rows, list(distinct)) for rows in (given, given.unsound or given))
    for at in np.flatnonzero(target == NONE).tolist():
        given.rejected[at] = tr(
            'is for the section "{section}", which {file} does not have. Give it an id such as {ids}, or none for '
            "every section.",
            section=given.stated("section")[at],
            file=sections.label,
            ids=listing(distinct[:3]),
        )
    everyone, ids = len(distinct), ids[: sections.length]
    broken = np.r_[broken, target[~given.accepted]]
    sections.reject(
        np.isin(ids, broken) | (everyone in broken),
        tr("lacks a scenario whose row in {file} has a problem.", file=given.label),
    )

    table, places = table.assign(target=target)[given.accepted], pd.DataFrame({"at": range(len(ids)), "target": ids})
    given.note(
        table[["target", "key"]].dropna().duplicated().reindex(range(given.length), fill_value=False).to_numpy(),
        tr("section, mode and outcome of an earlier row: both count"),
    )
    specific = places.merge(table, on="target")
    general = places[["at"]].merge(table[table["target"] == everyone], how="cross")
    replaced = general.set_index(["at", "key"]).index.isin(specific.dropna(subset="key").set_index(["at", "key"]).index)
    return pd.concat([specific, general[~replaced]])


def _targets(rows: Rows, ids: list[str]) -> Ints:
    """Each row's position among the ids; past the last for a row that is for every section."""
    named = rows.stated("section")
    return np.where(pd.isna(named), len(ids), positions(named, ids))
