"""The questions of ``elicit``, worded from the answers so far, and what each accepts. Their keys are public.

The methods are from Garcez (2013), sections 2.1 and 3.5. Where a question rests on an answer that is not given yet,
that answer's key stands in the text, in brackets.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from ...catalog import Field
from ...catalog.language import local, tr, translatable
from ..vaults.fields import CUSTOMERS

Answers = Mapping[str, float]

CROSS_CHECK = "check"
OF_HARM = ("worst", "even", "check", "order", "trade")
POINTS = {"p01": 0.01, "p12": 0.125, "p25": 0.25, "p37": 0.375, "p50": 0.5, "p62": 0.625, "p75": 0.75, "p87": 0.875,
          "p99": 0.99}  # fmt: skip
OF_BELIEF = (*POINTS, "inside")
SIDES = ("inside", "outside", "same")
_SMALLEST, _LARGEST = 1e-15, 1e15  # Beyond these an answer is a slip, and the ratio of two could overflow.

# Each point of a belief, in the order of asking, with the two points whose interval it halves.
_HALVES = {"p50": ("p01", "p99"), "p25": ("p01", "p50"), "p75": ("p50", "p99"), "p12": ("p01", "p25"),
           "p37": ("p25", "p50"), "p62": ("p50", "p75"), "p87": ("p75", "p99")}  # fmt: skip
_WORDS = {
    "human": (
        translatable("harm to people"),
        translatable("injury"),
        translatable("injuries"),
        translatable("how many injuries"),
    ),
    "money": (
        translatable("cost"),
        translatable("in costs"),
        translatable("in costs"),
        translatable("how much in costs"),
    ),
    "outage": (
        translatable("outage"),
        translatable("hour of outage"),
        translatable("hours of outage"),
        translatable("how many hours of outage"),
    ),
    "traffic": (
        translatable("traffic delay"),
        translatable("vehicle-hour of delay"),
        translatable("vehicle-hours of delay"),
        translatable("how many vehicle-hours of delay"),
    ),
    "nature": (
        translatable("harm to vegetation"),
        *[translatable("m2 of burnt vegetation")] * 2,
        translatable("how many m2 of burnt vegetation"),
    ),
}


def figure(number: float, digits: int = 9) -> str:
    """With spaces between thousands, so that an answer typed in the same way can be read only one way.

    >>> figure(2500000), figure(1234.56, 3), figure(0.00125)
    ('2 500 000', '1 230', '0.00125')
    """
    return local(f"{float(f'{number:.{digits}g}'):,.15g}".replace(",", " "))


@dataclass(frozen=True)
class Harm:
    """A dimension, as the questions speak of it."""

    name: str
    title: str
    one: str
    many: str
    """What follows a number."""
    how: str
    """What asks for one, such as "how many injuries"."""
    unit: str = ""
    shape: str = ""
    """Of the curve that stays if its questions are skipped. Empty if there is none."""
    worst: float | None = None
    """Of that curve. A decay curve has none."""

    def amount(self, level: float | None, digits: int = 9, key: str = "worst") -> str:
        number = f"[{self.name}.{key}]" if level is None else figure(level, digits)
        return f"{number} {self.one if number == '1' else self.many}"

    def level(self, answers: Answers) -> float | None:
        """The bad level that the questions compare with."""
        return answers.get(f"{self.name}.worst", self.worst)


def harm_of(name: str, unit: str, curve: Mapping[str, Any], column: str | None = None) -> Harm:
    """One of a model's dimensions, or a user's column."""
    if column is None:
        title, one, many, how = map(tr, _WORDS[name])
    else:
        title = f'"{column}"'
        one = many = tr("in {column}", column=title)
        how = tr("how much {column}", column=title)
    shape = curve.get("shape", "")
    return Harm(name, title, one, many, how, unit, shape, None if shape == "decay" else curve.get("worst"))


@dataclass(frozen=True)
class Question:
    key: str
    text: str
    low: float = 0.0
    high: float = math.inf
    ends: bool = True
    """Whether the limits themselves are valid answers."""
    reason: str = ""
    """For the limits."""
    unit: str = ""
    among: tuple[int, ...] = ()
    words: tuple[str, ...] = ()
    """What may be typed for 1, 2 and so on."""
    optional: bool = False

    def refusal(self, answer: float) -> str:
        """What was expected, if this answer cannot be right."""
        if answer and not _SMALLEST <= abs(answer) <= _LARGEST:
            return tr("expected a number between {low:g} and {high:g} in size.", low=_SMALLEST, high=_LARGEST)
        if self.among:
            fits = answer in self.among
        else:
            fits = self.low <= answer <= self.high if self.ends else self.low < answer < self.high
        return "" if fits else f"{self._expected()} {self.reason}".strip()

    def _expected(self) -> str:
        if self.among:
            return tr("expected {choices}.", choices=(" " + tr("or") + " ").join(map(str, self.among)))
        low, high = figure(self.low), figure(self.high)
        if math.isinf(self.high):
            return tr("expected at least {low}.", low=low) if self.ends else tr("expected more than {low}.", low=low)
        if self.ends:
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
    """There is nothing to fall back on."""


def _worst(harm: Harm, *, for_weights: bool = False) -> Question:
    if harm.shape == "decay":
        text = tr("Think of a very bad accident, but one that could happen. It brings {how_many}?", how_many=harm.how)
    else:
        text = tr(
            "Think of the worst accident that you need to plan for. It brings {how_many}? Zero is no harm, and "
            "anything above your answer will count the same as it.",
            how_many=harm.how,
        )
    if harm.many == tr(_WORDS["outage"][2]):
        text += " " + tr("In all these questions, an outage cuts off {customers} customers.", customers=CUSTOMERS)
    if harm.worst is not None and not for_weights:
        text += " " + tr("If you skip this part, the worst stays at {amount}.", amount=harm.amount(harm.worst))
    return Question(f"{harm.name}.worst", text, ends=False, unit=harm.unit)


def _as_check(text: str) -> str:
    return tr("A check. {question}", question=text)


def curve_part(harm: Harm, answers: Answers) -> Part:
    def gamble(key: str, against: str, *, is_check: bool = False) -> Question:
        top = answers.get(f"{harm.name}.{against}")
        text = tr(
            "You must choose between a gamble and a sure loss. The gamble is the toss of a coin: heads, no harm; "
            "tails, {amount}. For certain, {how_many} would be just as bad?",
            amount=harm.amount(top, key=against),
            how_many=harm.how,
        )
        if harm.unit == "injuries":
            text += " " + tr("A fraction is fine.")
        return Question(
            f"{harm.name}.{key}",
            _as_check(text) if is_check else text,
            high=math.inf if top is None else top,
            ends=False,
            reason=tr("The sure amount must lie between the two outcomes of the toss."),
            unit=harm.unit,
            optional=is_check,
        )

    questions = (_worst(harm), gamble("even", "worst"), gamble("check", "even", is_check=True))
    return Part("curve", harm.name, tr("The curve for {harm}", harm=harm.title), questions, needed=not harm.shape)


def in_order(harms: Sequence[Harm], answers: Answers) -> list[Harm]:
    """The worst first; or none, until each has a place of its own."""
    places = {answers.get(f"{harm.name}.order"): harm for harm in harms}
    wanted = range(1, len(harms) + 1)
    return [places[place] for place in wanted] if set(places) == set(wanted) else []


def cross_pair(ordered: Sequence[Harm]) -> tuple[Harm, Harm, float]:
    """The check's two harms, and the part of its bad level at which the second stands. No trade-off asks this."""
    return (ordered[1], ordered[2], 1.0) if len(ordered) > 2 else (ordered[0], ordered[1], 0.5)


def _trade(first: str, title: str, how: str, other: str) -> str:
    return tr(
        "Accident A brings {first} and no other harm. Accident B brings {other}, and also some {harm}. With "
        "{how_many} is B just as bad as A?",
        first=first,
        other=other,
        harm=title,
        how_many=how,
    )


def _half_of(amount: str) -> str:
    return tr("half of {amount}", amount=amount)


def _unordered_trades(harms: Sequence[Harm], shown: Mapping[str, str]) -> list[Question]:
    def placed(place: int) -> str:
        return tr("[the harm that you put in place {place}]", place=place)

    more = (tr("harm of the same kind as A's"), tr("how much of that"))
    pair = (placed(2), *more, placed(3)) if len(harms) > 2 else (placed(1), *more, _half_of(placed(2)))
    return [
        *(
            Question(
                f"{harm.name}.trade",
                tr("Leave this empty if {name}.order is 1. {question}", name=harm.name, question=text),
            )
            for harm in harms
            for text in [_trade(placed(1), *more, shown[harm.name])]
        ),
        Question(CROSS_CHECK, _as_check(_trade(*pair)), optional=True),
    ]


def _trades(ordered: Sequence[Harm], answers: Answers, shown: Mapping[str, str]) -> list[Question]:
    first, questions = ordered[0], []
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
        text = _trade(shown[first.name], first.title, first.how, shown[harm.name])
        if before is first:
            text += " " + tr("If B is worse even with none, change your order.")
        top = first.level(answers) or math.inf
        questions.append(Question(f"{harm.name}.trade", text, floor, top, reason=reason, unit=first.unit))
    upper, lower, share = cross_pair(ordered)
    level = lower.level(answers)
    if level is None:
        other = _half_of(shown[lower.name]) if share < 1 else shown[lower.name]
    else:
        other = lower.amount(level * share)
    check = Question(
        CROSS_CHECK,
        _as_check(_trade(shown[upper.name], upper.title, upper.how, other)),
        high=upper.level(answers) or math.inf,
        reason=tr("With more, B would be worse than A on both counts."),
        unit=upper.unit,
        optional=True,
    )
    return [*questions, check]


def weights_part(harms: Sequence[Harm], answers: Answers, *, needed: bool) -> Part:
    unbounded = [harm for harm in harms if harm.shape == "decay" and f"{harm.name}.even" not in answers]
    questions = [_worst(harm, for_weights=True) for harm in unbounded]
    shown = {harm.name: harm.amount(harm.level(answers)) for harm in harms}
    free = list(range(1, len(harms) + 1))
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
        questions.append(Question(key, text, among=tuple(free), reason=tr("Each accident has a place of its own.")))
        free = [place for place in free if place != answers.get(key)]
    ordered = in_order(harms, answers)
    questions += _trades(ordered, answers, shown) if ordered else _unordered_trades(harms, shown)
    return Part("weights", "weights", tr("The weights"), tuple(questions), needed)


def _title_with_unit(spec: Field) -> str:
    if spec.unit == "fraction":
        return tr("{title} as a fraction of 1", title=spec.title)
    return spec.title if spec.unit in ("money", "") else tr("{title} in {unit}", title=spec.title, unit=tr(spec.unit))


def belief_part(spec: Field, answers: Answers) -> Part:
    top = min(spec.high, spec.doubt_above)

    def shown(point: str) -> str:
        key = f"{spec.name}.{point}"
        return spec.with_unit(figure(answers[key]) if key in answers else f"[{key}]")

    lowest = answers.get(f"{spec.name}.p01")
    questions = [
        Question(
            f"{spec.name}.p01",
            tr(
                "{title}: what value is so low that there is only 1 chance in 100 of a lower one?",
                title=_title_with_unit(spec),
            ),
            spec.low,
            top,
            reason=tr("That is the range of {name}.", name=spec.name),
            unit=spec.unit,
        ),
        Question(
            f"{spec.name}.p99",
            tr("What value is so high that there is only 1 chance in 100 of a higher one?"),
            spec.low if lowest is None else math.nextafter(lowest, math.inf),
            top,
            reason=tr("It must be above your answer to {name}.p01, and within the range of {name}.", name=spec.name),
            unit=spec.unit,
        ),
    ]
    for point, (below, above) in _HALVES.items():
        # The outer points are not limits, so the halves that end at them are open.
        if point == "p50":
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
                f"{spec.name}.{point}",
                text,
                answers.get(f"{spec.name}.{below}", spec.low),
                answers.get(f"{spec.name}.{above}", top),
                ends=False,
                reason=tr(
                    "Those are your answers to {name}.{below} and {name}.{above}.",
                    name=spec.name,
                    below=below,
                    above=above,
                ),
                unit=spec.unit,
            )
        )
    check = tr(
        "A check. Which would you bet on: that it is inside {low} to {high}, or outside? Answer 1 for inside, 2 for "
        "outside, or 3 if they are equally likely.",
        low=shown("p25"),
        high=shown("p75"),
    )
    questions.append(Question(f"{spec.name}.inside", check, among=(1, 2, 3), words=SIDES, optional=True))
    return Part("belief", spec.name, tr("Your belief about {name}", name=spec.name), tuple(questions))
