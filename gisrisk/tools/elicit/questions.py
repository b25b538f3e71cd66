"""The questions of ``elicit``, worded from the answers so far, and what each accepts. Their keys are public.

The methods are from Garcez (2013), sections 2.1 and 3.5. Where a question rests on an answer that is not given yet,
that answer's key stands in the text, in brackets.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from ...catalog import Field
from ...catalog.language import local, tr, translatable
from ..vaults.fields import CUSTOMERS

Answers = Mapping[str, float]

CROSS_CHECK = "check"
"""The key of the check on the weights. Every other key is NAME.ENDING, with one of the endings below."""
OF_HARM = ("worst", "even", "check", "order", "trade")
QUANTILES = {"p01": 0.01, "p12": 0.125, "p25": 0.25, "p37": 0.375, "p50": 0.5, "p62": 0.625, "p75": 0.75, "p87": 0.875,
             "p99": 0.99}  # fmt: skip
OF_BELIEF = (*QUANTILES, "inside")
SIDES = ("inside", "outside", "same")

# Beyond these an answer is a slip, and the ratio of two could overflow.
_SMALLEST = 1e-15
_LARGEST = 1e15

# Each inner quantile of a belief, in the order of asking, with the two whose interval it halves.
_BISECTIONS = {"p50": ("p01", "p99"), "p25": ("p01", "p50"), "p75": ("p50", "p99"), "p12": ("p01", "p25"),
               "p37": ("p25", "p50"), "p62": ("p50", "p75"), "p87": ("p75", "p99")}  # fmt: skip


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


def figure(number: float, digits: int = 9) -> str:
    """A number with spaces between thousands, so that an answer typed in the same way can be read only one way.

    >>> figure(2500000), figure(1234.56, 3), figure(0.00125)
    ('2 500 000', '1 230', '0.00125')
    """
    rounded = float(f"{number:.{digits}g}")
    return local(f"{rounded:,.15g}".replace(",", " "))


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


@dataclass(frozen=True)
class Question:
    key: str
    text: str
    low: float = 0.0
    high: float = math.inf
    inclusive: bool = True
    """Whether the limits themselves are valid answers."""
    reason: str = ""
    """Why the limits are what they are."""
    unit: str = ""
    among: tuple[int, ...] = ()
    """The only valid answers, in place of the limits."""
    words: tuple[str, ...] = ()
    """What may be typed for 1, 2 and so on."""
    optional: bool = False

    def refusal(self, answer: float) -> str:
        """What was expected, if this answer cannot be right. Otherwise empty."""
        if answer and not _SMALLEST <= abs(answer) <= _LARGEST:
            return tr("expected a number between {low:g} and {high:g} in size.", low=_SMALLEST, high=_LARGEST)
        if self.among:
            is_valid = answer in self.among
        elif self.inclusive:
            is_valid = self.low <= answer <= self.high
        else:
            is_valid = self.low < answer < self.high
        return "" if is_valid else f"{self._expected()} {self.reason}".strip()

    def _expected(self) -> str:
        if self.among:
            return tr("expected {choices}.", choices=(" " + tr("or") + " ").join(map(str, self.among)))
        low = figure(self.low)
        high = figure(self.high)
        if math.isinf(self.high):
            return (
                tr("expected at least {low}.", low=low) if self.inclusive else tr("expected more than {low}.", low=low)
            )
        if self.inclusive:
            return tr("expected at least {low} and at most {high}.", low=low, high=high)
        return tr("expected more than {low} and less than {high}.", low=low, high=high)


@dataclass(frozen=True)
class Part:
    """Questions that are answered or skipped together."""

    kind: Literal["curve", "weights", "belief"]
    name: str
    title: str
    questions: tuple[Question, ...]
    needed: bool = False
    """It cannot be skipped, since there is no default to fall back on."""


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


def _title_with_unit(field: Field) -> str:
    if field.unit == "fraction":
        return tr("{title} as a fraction of 1", title=field.title)
    return (
        field.title if field.unit in ("money", "") else tr("{title} in {unit}", title=field.title, unit=tr(field.unit))
    )


def belief_part(field: Field, answers: Answers) -> Part:
    """Nine quantiles of a field's value, found by halving intervals, and a check."""
    top = min(field.high, field.doubt_above)

    def shown(quantile: str) -> str:
        key = f"{field.name}.{quantile}"
        return field.with_unit(figure(answers[key]) if key in answers else f"[{key}]")

    lowest = answers.get(f"{field.name}.p01")
    questions = [
        Question(
            f"{field.name}.p01",
            tr(
                "{title}: what value is so low that there is only 1 chance in 100 of a lower one?",
                title=_title_with_unit(field),
            ),
            low=field.low,
            high=top,
            reason=tr("That is the range of {name}.", name=field.name),
            unit=field.unit,
        ),
        Question(
            f"{field.name}.p99",
            tr("What value is so high that there is only 1 chance in 100 of a higher one?"),
            low=field.low if lowest is None else math.nextafter(lowest, math.inf),
            high=top,
            reason=tr("It must be above your answer to {name}.p01, and within the range of {name}.", name=field.name),
            unit=field.unit,
        ),
    ]
    for quantile, (below, above) in _BISECTIONS.items():
        # The outer quantiles are not limits, so the halves that end at them are open.
        if quantile == "p50":
            text = tr("What value is it as likely to be above as below?")
        elif below == "p01":
            text = tr(
                "Suppose that it is under {high}. What value is it then as likely to be above as below?",
                high=shown(above),
            )
        elif above == "p99":
            text = tr(
                "Suppose that it is over {low}. What value is it then as likely to be above as below?", low=shown(below)
            )
        else:
            text = tr(
                "Suppose that it is between {low} and {high}. What value is it then as likely to be above as below?",
                low=shown(below),
                high=shown(above),
            )
        questions.append(
            Question(
                f"{field.name}.{quantile}",
                text,
                low=answers.get(f"{field.name}.{below}", field.low),
                high=answers.get(f"{field.name}.{above}", top),
                inclusive=False,
                reason=tr(
                    "Those are your answers to {name}.{below} and {name}.{above}.",
                    name=field.name,
                    below=below,
                    above=above,
                ),
                unit=field.unit,
            )
        )
    check = tr(
        "A check. Which would you bet on: that it is inside {low} to {high}, or outside? Answer 1 for inside, 2 for "
        "outside, or 3 if they are equally likely.",
        low=shown("p25"),
        high=shown("p75"),
    )
    questions.append(Question(f"{field.name}.inside", check, among=(1, 2, 3), words=SIDES, optional=True))
    return Part("belief", field.name, tr("Your belief about {name}", name=field.name), tuple(questions))
