"""From --vary, --together and --pattern to the variations that are run."""

import re
from dataclasses import dataclass

import numpy as np

from gisrisk.catalog.array_types import Floats, Mask
from gisrisk.catalog.errors import InputError, listing, unknown
from gisrisk.catalog.language import tr
from gisrisk.catalog.prices import INJURY
from gisrisk.decision.models import Model
from gisrisk.decision.preferences import Preferences
from gisrisk.decision.variation import CURVES, WEIGHTS, Variation
from gisrisk.inputs.feedback import Feedback

_USUAL_PERCENTS = (5.0, 10.0, 15.0, 20.0)
_ALL, _ASSUMED, _BELIEFS, _PRICES = "all", "assumed", "beliefs", "prices"
ExpectedColumns = dict[str, float | None]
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


@dataclass(frozen=True)
class VaryOptions:
    vary: str | None
    together: str | None
    pattern: str | None
    draws: str


def variations(
    options: VaryOptions, model: Model, preferences: Preferences, feedback: Feedback
) -> dict[float, Variation]:
    """A variation for each percent that is tried on the names that state none. If all state one, the key is NaN."""
    common = _parsed(options.together or "", "--together", _input_names(model) + _price_names(preferences), feedback)
    valid = [WEIGHTS, CURVES, _BELIEFS, *_price_names(preferences), *_input_names(model)]
    wanted = _parsed(_vary_text(options, model, preferences, has_common=bool(common)), "--vary", valid, feedback)
    without_percent = {name for name, percent in (*wanted.items(), *common.items()) if percent is None}
    percents = _USUAL_PERCENTS if without_percent - {CURVES, _BELIEFS} else (np.nan,)

    by_percent = {}
    for percent in percents:
        fractions = _fractions(wanted, percent)
        common_fractions = _fractions(common, percent)
        by_percent[percent] = Variation(
            widths=_widths(model, fractions, "--vary", feedback),
            beliefs=_beliefs(model, preferences, feedback) if _BELIEFS in wanted else {},
            weights=fractions.get(WEIGHTS, 0.0),
            curves=CURVES in wanted,
            triangular=options.draws == "triangular",
            common=_widths(model, common_fractions, "--together", feedback),
            prices=_price_widths(fractions | common_fractions, preferences, feedback),
        )
    if not by_percent[percents[0]].draws_per_run(model, preferences):
        names = listing(wanted | common)
        raise InputError(
            tr("Nothing would vary: no row uses {names}, or its width is 0. Give another --vary.", names=names)
        )
    if preferences.beliefs and _BELIEFS not in wanted:
        feedback.remark(tr("The settings have beliefs, which --vary beliefs would sample."))
    return by_percent


def _input_names(model: Model) -> list[str]:
    return [_ALL, _ASSUMED, *model.groups, *model.numeric_inputs]


def _price_names(preferences: Preferences) -> list[str]:
    in_use = preferences.prices.in_use
    return [_PRICES, *in_use] if in_use else []


def _vary_text(options: VaryOptions, model: Model, preferences: Preferences, *, has_common: bool) -> str:
    """The pattern's names, and after them those of --vary. With nothing at all to vary, it is pattern 1."""
    pattern = options.pattern or ""
    text = options.vary or ""
    if not (pattern or text.strip() or has_common):
        pattern = "1"
    if pattern in ("2", "3", "5", "6") and "shared" not in model.groups:
        raise InputError(
            tr(
                "Pattern {pattern} is for vaults and pipelines. For a score choose 1, 4, 7 or 8, or --vary.",
                pattern=pattern,
            )
        )
    others = "; ".join(f"{name}=10" for name in preferences.weights if name not in ("human", "money"))
    preset = _PATTERNS.get(pattern, "").format(others=others)
    return f"{preset}; {text}"


def _parsed(text: str, flag: str, valid: list[str], feedback: Feedback) -> ExpectedColumns:
    """Read a text such as ``assumed=30; weights``. A name that comes again moves to the end, and so overrules."""
    wanted: ExpectedColumns = {}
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
            feedback.warn(
                tr("{flag} {item} is under one percent. For a fifth, give {name}=20.", flag=flag, item=item, name=name)
            )
        wanted.pop(name, None)
        wanted[name] = float(number[1]) if number else None
    return wanted


def _fractions(wanted: ExpectedColumns, default_percent: float) -> dict[str, float]:
    return {name: (default_percent if percent is None else percent) / 100 for name, percent in wanted.items()}


def _members(model: Model, name: str) -> dict[str, Mask]:
    """The values that a name stands for, by field. A group leaves out what is computed, since that follows anyway."""
    numeric = model.numeric_inputs
    if name in numeric:
        return {name: ~np.isnan(numeric[name].values)}
    members = {}
    for field in numeric if name in (_ALL, _ASSUMED) else model.groups.get(name, ()):
        members[field] = numeric[field].is_free & (numeric[field].values != 0)
        if name == _ASSUMED:
            members[field] &= numeric[field].is_assumed
    return members


def _widths(model: Model, fractions: dict[str, float], flag: str, feedback: Feedback) -> dict[str, Floats]:
    widths = {name: np.zeros(len(model_input.owner)) for name, model_input in model.inputs.items()}
    for name, fraction in fractions.items():
        members = _members(model, name)
        for field, where in members.items():
            widths[field][where] = fraction
        if members and not any(where.any() for where in members.values()):
            feedback.warn(tr("{flag} {name} has no effect: no row has such a value.", flag=flag, name=name))
    return {name: width for name, width in widths.items() if width.any()}


def _price_widths(fractions: dict[str, float], preferences: Preferences, feedback: Feedback) -> dict[str, float]:
    """A price holds for every asset, whichever option names it."""
    widths: dict[str, float] = {}
    for name, fraction in fractions.items():
        if name in _price_names(preferences):
            widths |= dict.fromkeys(preferences.prices.in_use if name == _PRICES else [name], fraction)
    priced = preferences.priced
    in_use = {INJURY, *priced.values()} if priced else set()
    idle = [name for name in widths if name not in in_use]
    if idle:
        message = tr(
            "No curve comes from the price {names}: yours, and those of edition 1, do not follow prices.",
            names=listing(idle),
        )
        if not in_use and set(fractions) <= set(_price_names(preferences)):
            raise InputError(message + " " + tr("Vary weights instead."))
        feedback.warn(message + " " + tr("Varying it has no effect."))
    return {name: width for name, width in widths.items() if width and name in in_use}


def _beliefs(model: Model, preferences: Preferences, feedback: Feedback) -> dict[str, object]:
    if not preferences.beliefs:
        raise InputError(tr("--vary beliefs needs [beliefs] in the settings. gisrisk elicit writes them."))
    numeric = model.numeric_inputs
    for name in preferences.beliefs:
        if name not in numeric:
            raise InputError(
                tr("In the settings, under [beliefs] {reason}", reason=unknown(tr("field"), name, numeric))
            )
        if not model.inputs[name].is_general.any():
            feedback.warn(tr("The belief about {name} has no effect: no row lacks a value of its own.", name=name))
    return {name: belief.distribution() for name, belief in preferences.beliefs.items()}
