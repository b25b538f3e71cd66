"""The questions that find each harm's curve and the weights (Garcez 2013, sections 2.1 and 3.5)."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from ...catalog.language import tr, translatable
from ..vaults.fields import CUSTOMERS
from .questions import CROSS_CHECK, Answers, Part, Question, figure


class _Wording(NamedTuple):
    title: str
    singular: str
    plural: str
    how_many: str


_WORDINGS = {
    "human": _Wording(
        translatable("harm to people"),
        translatable("injury"),
        translatable("injuries"),
        translatable("how many injuries"),
    ),
    "money": _Wording(
        translatable("cost"), translatable("in costs"), translatable("in costs"), translatable("how much in costs")
    ),
    "outage": _Wording(
        translatable("outage"),
        translatable("hour of outage"),
        translatable("hours of outage"),
        translatable("how many hours of outage"),
    ),
    "traffic": _Wording(
        translatable("traffic delay"),
        translatable("vehicle-hour of delay"),
        translatable("vehicle-hours of delay"),
        translatable("how many vehicle-hours of delay"),
    ),
    "nature": _Wording(
        translatable("harm to vegetation"),
        translatable("m2 of burnt vegetation"),
        translatable("m2 of burnt vegetation"),
        translatable("how many m2 of burnt vegetation"),
    ),
}


@dataclass(frozen=True)
class Harm:
    """A dimension, as the questions speak of it."""

    name: str
    title: str
    singular: str
    plural: str
    """What follows a number, such as "injuries"."""
    how_many: str
    """What asks for a number, such as "how many injuries"."""
    unit: str = ""
    shape: str = ""
    """Of the curve that stays if its questions are skipped. Empty if there is none."""
    worst: float | None = None
    """Of that curve. A decay curve has none."""

    def amount(self, level: float | None, digits: int = 9, key: str = "worst") -> str:
        """A level in words. Until it is known, the key of the question that asks for it stands in its place."""
        number = f"[{self.name}.{key}]" if level is None else figure(level, digits)
        return f"{number} {self.singular if number == '1' else self.plural}"

    def level(self, answers: Answers) -> float | None:
        """The bad level that the questions compare with."""
        return answers.get(f"{self.name}.worst", self.worst)


def harm_of(name: str, unit: str, curve: Mapping[str, Any], column: str | None = None) -> Harm:
    """One of a model's dimensions, or a user's column."""
    if column is None:
        wording = _Wording(*map(tr, _WORDINGS[name]))
    else:
        title = f'"{column}"'
        in_column = tr("in {column}", column=title)
        wording = _Wording(title, in_column, in_column, tr("how much {column}", column=title))
    shape = curve.get("shape", "")
    return Harm(name, *wording, unit=unit, shape=shape, worst=None if shape == "decay" else curve.get("worst"))


def _worst_question(harm: Harm, *, for_weights: bool = False) -> Question:
    if harm.shape == "decay":
        text = tr(
            "Think of a very bad accident, but one that could happen. It brings {how_many}?", how_many=harm.how_many
        )
    else:
        text = tr(
            "Think of the worst accident that you need to plan for. It brings {how_many}? Zero is no harm, and "
            "anything above your answer will count the same as it.",
            how_many=harm.how_many,
        )
    if harm.plural == tr(_WORDINGS["outage"].plural):
        text += " " + tr("In all these questions, an outage cuts off {customers} customers.", customers=CUSTOMERS)
    if harm.worst is not None and not for_weights:
        text += " " + tr("If you skip this part, the worst stays at {amount}.", amount=harm.amount(harm.worst))
    return Question(f"{harm.name}.worst", text, inclusive=False, unit=harm.unit)


def _as_check(text: str) -> str:
    return tr("A check. {question}", question=text)


def curve_part(harm: Harm, answers: Answers) -> Part:
    """A bad level, the sure loss that is as bad as an even chance of it, and a check."""

    def gamble(key: str, against: str, *, is_check: bool = False) -> Question:
        top = answers.get(f"{harm.name}.{against}")
        text = tr(
            "You must choose between a gamble and a sure loss. The gamble is the toss of a coin: heads, no harm; "
            "tails, {amount}. For certain, {how_many} would be just as bad?",
            amount=harm.amount(top, key=against),
            how_many=harm.how_many,
        )
        if harm.unit == "injuries":
            text += " " + tr("A fraction is fine.")
        return Question(
            f"{harm.name}.{key}",
            _as_check(text) if is_check else text,
            high=math.inf if top is None else top,
            inclusive=False,
            reason=tr("The sure amount must lie between the two outcomes of the toss."),
            unit=harm.unit,
            optional=is_check,
        )

    questions = (_worst_question(harm), gamble("even", "worst"), gamble("check", "even", is_check=True))
    return Part("curve", harm.name, tr("The curve for {harm}", harm=harm.title), questions, needed=not harm.shape)


def in_order(harms: Sequence[Harm], answers: Answers) -> list[Harm]:
    """The harms as the user has ordered them, the worst first. Empty until each has a place of its own."""
    places = {answers.get(f"{harm.name}.order"): harm for harm in harms}
    wanted = range(1, len(harms) + 1)
    return [places[place] for place in wanted] if set(places) == set(wanted) else []


def cross_check_pair(ordered: Sequence[Harm]) -> tuple[Harm, Harm, float]:
    """The two harms that the check compares, and the share of its bad level at which the second stands.

    It is a pair that no trade-off has asked about.
    """
    if len(ordered) > 2:
        return ordered[1], ordered[2], 1.0
    return ordered[0], ordered[1], 0.5


def _trade_text(first: str, title: str, how_many: str, other: str) -> str:
    return tr(
        "Accident A brings {first} and no other harm. Accident B brings {other}, and also some {harm}. With "
        "{how_many} is B just as bad as A?",
        first=first,
        other=other,
        harm=title,
        how_many=how_many,
    )


def _half_of(amount: str) -> str:
    return tr("half of {amount}", amount=amount)


def _unordered_trades(harms: Sequence[Harm], shown: Mapping[str, str]) -> list[Question]:
    """The trade-offs for a table to fill in, while the order of the harms is not known."""

    def in_place(place: int) -> str:
        return tr("[the harm that you put in place {place}]", place=place)

    def trade(first: str, other: str) -> str:
        return _trade_text(first, tr("harm of the same kind as A's"), tr("how much of that"), other)

    questions = []
    for harm in harms:
        text = trade(in_place(1), shown[harm.name])
        text = tr("Leave this empty if {name}.order is 1. {question}", name=harm.name, question=text)
        questions.append(Question(f"{harm.name}.trade", text))
    check = trade(in_place(2), in_place(3)) if len(harms) > 2 else trade(in_place(1), _half_of(in_place(2)))
    return [*questions, Question(CROSS_CHECK, _as_check(check), optional=True)]


def _trades(ordered: Sequence[Harm], answers: Answers, shown: Mapping[str, str]) -> list[Question]:
    """Each harm is traded against the worst one. ``shown`` holds each harm's bad level in words."""
    first = ordered[0]
    questions = []
    for before, harm in zip(ordered, ordered[1:]):
        floor = 0.0 if before is first else answers.get(f"{before.name}.trade", 0.0)
        reason = tr("With more, B would be worse than A on both counts.")
        if floor:
            reason += " " + tr(
                "With less than your answer to {name}.trade, {lesser} would be worse than {greater}, which "
                "contradicts your order. Change one of the two answers, or the order.",
                name=before.name,
                lesser=shown[harm.name],
                greater=shown[before.name],
            )
        text = _trade_text(shown[first.name], first.title, first.how_many, shown[harm.name])
        if before is first:
            text += " " + tr("If B is worse even with none, change your order.")
        top = first.level(answers) or math.inf
        questions.append(Question(f"{harm.name}.trade", text, low=floor, high=top, reason=reason, unit=first.unit))
    upper, lower, share = cross_check_pair(ordered)
    level = lower.level(answers)
    if level is None:
        other = _half_of(shown[lower.name]) if share < 1 else shown[lower.name]
    else:
        other = lower.amount(level * share)
    check = Question(
        CROSS_CHECK,
        _as_check(_trade_text(shown[upper.name], upper.title, upper.how_many, other)),
        high=upper.level(answers) or math.inf,
        reason=tr("With more, B would be worse than A on both counts."),
        unit=upper.unit,
        optional=True,
    )
    return [*questions, check]


def weights_part(harms: Sequence[Harm], answers: Answers, *, needed: bool) -> Part:
    """The order of the harms at their bad levels, a trade-off for each, and a check."""
    unbounded = [harm for harm in harms if harm.shape == "decay" and f"{harm.name}.even" not in answers]
    questions = [_worst_question(harm, for_weights=True) for harm in unbounded]
    shown = {harm.name: harm.amount(harm.level(answers)) for harm in harms}
    free_places = list(range(1, len(harms) + 1))
    for harm in harms:
        text = tr("Which place has the accident with {amount}?", amount=shown[harm.name])
        if harm is harms[0]:
            text = tr(
                "Put these accidents in order, from 1 for the worst to {last}: {accidents}. {question}",
                last=len(harms),
                accidents="; ".join(shown.values()),
                question=text,
            )
        key = f"{harm.name}.order"
        questions.append(
            Question(key, text, among=tuple(free_places), reason=tr("Each accident has a place of its own."))
        )
        free_places = [place for place in free_places if place != answers.get(key)]
    ordered = in_order(harms, answers)
    questions += _trades(ordered, answers, shown) if ordered else _unordered_trades(harms, shown)
    return Part("weights", "weights", tr("The weights"), tuple(questions), needed)
