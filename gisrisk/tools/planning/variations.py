"""From --vary, --together and --pattern to the variations that are run."""

import re

import numpy as np

from gisrisk.catalog.array_types import Floats, Mask
from gisrisk.catalog.errors import InputError, listing, unknown
from gisrisk.catalog.language import tr
from gisrisk.catalog.prices import INJURY
from gisrisk.decision.models import Model
from gisrisk.decision.variation import CURVES, WEIGHTS, Variation
from gisrisk.inputs.task import Task

_USUAL = (5.0, 10.0, 15.0, 20.0)
_ALL, _ASSUMED, _BELIEFS, _PRICES = "all", "assumed", "beliefs", "prices"
Wanted = dict[str, float | None]
"""Names, each with its percent if it has one."""
_PATTERNS = {  # Medeiros (2015), section 3.3.
    "1": "all",
    "2": "radius",
    "3": "flux",
    "4": "section",
    "5": "scenario",
    "6": "human=20; money=15; {others}; shared=5",
    "7": "weights=20; curves",
    "8": "all; weights=20; curves",
}


def variations(task: Task, model: Model) -> dict[float, Variation]:
    """By the width of the names that have none; NaN if all have theirs. A later name overrules an earlier."""
    common = _parsed(task, task.options["together"] or "", "--together", [*_of_inputs(model), *_of_prices(task)])
    wanted = _wanted(task, model, has_common=bool(common))
    is_open = any(
        width is None and name not in (CURVES, _BELIEFS) for name, width in (*wanted.items(), *common.items())
    )
    percents = _USUAL if is_open else (np.nan,)
    found = {percent: _variation(task, model, wanted, common, percent) for percent in percents}
    if not next(iter(found.values())).sizes(model, task.preferences):
        names = listing(wanted | common)
        raise InputError(
            tr("Nothing would vary: no row uses {names}, or its width is 0. Give another --vary.", names=names)
        )
    if task.preferences.beliefs and _BELIEFS not in wanted:
        task.feedback.remark(tr("The settings have beliefs, which --vary beliefs would sample."))
    return found


def _of_inputs(model: Model) -> list[str]:
    numeric = [name for name, one in model.inputs.items() if one.spec.kind in ("number", "integer")]
    return [_ALL, _ASSUMED, *model.groups, *numeric]


def _of_prices(task: Task) -> list[str]:
    return [_PRICES, *task.preferences.prices.in_use] if task.tool.has_prices else []


def _wanted(task: Task, model: Model, *, has_common: bool) -> Wanted:
    pattern, text = task.options["pattern"], task.options["vary"] or ""
    if pattern in ("2", "3", "5", "6") and "shared" not in model.groups:
        raise InputError(
            tr(
                "Pattern {pattern} is for vaults and pipelines. For a score choose 1, 4, 7 or 8, or --vary.",
                pattern=pattern,
            )
        )
    others = "; ".join(f"{name}=10" for name in task.preferences.weights if name not in ("human", "money"))
    preset = _PATTERNS.get(pattern or ("" if text.strip() or has_common else "1"), "").format(others=others)
    valid = [WEIGHTS, CURVES, _BELIEFS, *_of_prices(task), *_of_inputs(model)]
    return _parsed(task, f"{preset}; {text}", "--vary", valid)


def _parsed(task: Task, text: str, flag: str, valid: list[str]) -> Wanted:
    wanted: Wanted = {}
    for item in filter(None, re.split(r"[;\s]+|,(?![0-9])", re.sub(r"\s*=\s*", "=", text))):
        name, sign, width = item.lower().partition("=")
        if name not in valid:
            raise InputError(
                tr(
                    "{flag}: {reason} Choose from: {names}.",
                    flag=flag,
                    reason=unknown(tr("parameter"), name, ()),
                    names=listing(valid, 200),
                )
            )
        number = re.fullmatch(r"([0-9]*\.?[0-9]+)%?", width)
        if sign and name in (CURVES, _BELIEFS):
            raise InputError(
                tr('{flag} is "{item}"; expected no percent after {name}.', flag=flag, item=item, name=name)
            )
        if sign and (not number or float(number[1]) > 100):
            raise InputError(
                tr(
                    '{flag} is "{item}"; expected a percent from 0 to 100 after {name}.',
                    flag=flag,
                    item=item,
                    name=name,
                )
            )
        if number and 0 < float(number[1]) < 1 and not width.endswith("%"):
            task.feedback.warn(
                tr("{flag} {item} is under one percent. For a fifth, give {name}=20.", flag=flag, item=item, name=name)
            )
        wanted.pop(name, None)
        wanted[name] = float(number[1]) if number else None
    return wanted


def _members(model: Model, name: str) -> dict[str, Mask]:
    """A group leaves out what is computed from other inputs, since that follows them."""
    numeric = {field: one for field, one in model.inputs.items() if one.spec.kind in ("number", "integer")}
    if name in numeric:
        return {name: ~np.isnan(numeric[name].values)}
    fields = numeric if name in (_ALL, _ASSUMED) else model.groups.get(name, ())
    return {
        field: one.is_free & (one.values != 0) & (one.is_assumed | (name != _ASSUMED))
        for field in fields
        for one in [numeric[field]]
    }


def _variation(task: Task, model: Model, wanted: Wanted, common: Wanted, percent: float) -> Variation:
    def as_fractions(widths: Wanted) -> dict[str, float]:
        return {name: (percent if width is None else width) / 100 for name, width in widths.items()}

    fractions = as_fractions(wanted)
    return Variation(
        _widths(task, model, fractions, "--vary"),
        _beliefs(task, model) if _BELIEFS in wanted else {},
        fractions.get(WEIGHTS, 0.0),
        CURVES in wanted,
        task.options["draws"] == "triangular",
        _widths(task, model, as_fractions(common), "--together"),
        _price_widths(task, fractions | as_fractions(common)),
    )


def _widths(task: Task, model: Model, fractions: dict[str, float], flag: str) -> dict[str, Floats]:
    widths = {name: np.zeros(len(one.owner)) for name, one in model.inputs.items()}
    for name, fraction in fractions.items():
        members = _members(model, name)
        for field, where in members.items():
            widths[field][where] = fraction
        if members and not any(where.any() for where in members.values()):
            task.feedback.warn(tr("{flag} {name} has no effect: no row has such a value.", flag=flag, name=name))
    return {name: width for name, width in widths.items() if width.any()}


def _price_widths(task: Task, fractions: dict[str, float]) -> dict[str, float]:
    """A price holds for every asset, whichever option names it."""
    widths: dict[str, float] = {}
    for name, fraction in fractions.items():
        if name in _of_prices(task):
            widths |= dict.fromkeys(task.preferences.prices.in_use if name == _PRICES else [name], fraction)
    priced = task.preferences.priced
    in_use = {INJURY, *priced.values()} if priced else set()
    idle = [name for name in widths if name not in in_use]
    if idle:
        told = tr(
            "No curve comes from the price {names}: yours, and those of edition 1, do not follow prices.",
            names=listing(idle),
        )
        if not in_use and set(fractions) <= set(_of_prices(task)):
            raise InputError(told + " " + tr("Vary weights instead."))
        task.feedback.warn(told + " " + tr("Varying it has no effect."))
    return {name: width for name, width in widths.items() if width and name in in_use}


def _beliefs(task: Task, model: Model) -> dict[str, object]:
    if not task.preferences.beliefs:
        raise InputError(tr("--vary beliefs needs [beliefs] in the settings. gisrisk elicit writes them."))
    numeric = [name for name, one in model.inputs.items() if one.spec.kind in ("number", "integer")]
    for name in task.preferences.beliefs:
        if name not in numeric:
            raise InputError(
                tr("In the settings, under [beliefs] {reason}", reason=unknown(tr("field"), name, numeric))
            )
        if not model.inputs[name].is_general.any():
            task.feedback.warn(tr("The belief about {name} has no effect: no row lacks a value of its own.", name=name))
    return {name: belief.distribution() for name, belief in task.preferences.beliefs.items()}
