"""The questions that find an expert's belief about a field's value (Garcez 2013, sections 2.1 and 3.5)."""

from __future__ import annotations

import math

from ...catalog import Field
from ...catalog.language import tr
from .questions import SIDES, Answers, Part, Question, figure

# Each inner quantile of a belief, in the order of asking, with the two whose interval it halves.
_BISECTIONS = {"p50": ("p01", "p99"), "p25": ("p01", "p50"), "p75": ("p50", "p99"), "p12": ("p01", "p25"),
               "p37": ("p25", "p50"), "p62": ("p50", "p75"), "p87": ("p75", "p99")}  # fmt: skip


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
