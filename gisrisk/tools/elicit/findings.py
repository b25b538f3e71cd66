"""What checked answers come to, as numbers and in words."""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from gisrisk.catalog import Field
from gisrisk.catalog.language import tr
from gisrisk.decision.belief_fitting import Fit, fit_belief
from gisrisk.decision.curves import Curve
from gisrisk.decision.elicitation import curve_through, level_at, loss_at, weights_from
from gisrisk.tools.elicit.interview import Interview
from gisrisk.tools.elicit.questions import CROSS_CHECK, POINTS, SIDES, Answers, Harm, cross_pair, figure, in_order

# Our assumptions: how far a check may be off, as a part of the loss at the bad level; and a fit, in probability.
TOLERANCE, POOR_FIT = 0.1, 0.05


class Finding(NamedTuple):
    about: str
    measure: str
    value: float
    meaning: str
    doubt: bool = False


def curve_of(interview: Interview, harm: Harm, answers: Answers) -> Curve:
    if f"{harm.name}.even" not in answers:
        return interview.curves[harm.name]
    return curve_through(harm.shape, answers[f"{harm.name}.worst"], answers[f"{harm.name}.even"])


def weights_of(interview: Interview, answers: Answers) -> Mapping[str, float]:
    if not (ordered := in_order(interview.harms, answers)):
        return interview.weights
    return weights_from(
        {harm.name: curve_of(interview, harm, answers) for harm in interview.harms},
        {harm.name: harm.level(answers) or math.nan for harm in interview.harms},
        ordered[0].name,
        {harm.name: answers[f"{harm.name}.trade"] for harm in ordered[1:]},
    )


def belief_fit(field: Field, answers: Answers) -> Fit:
    points = [answers[f"{field.name}.{point}"] for point in POINTS]
    return fit_belief(points, list(POINTS.values()), field.low, min(field.high, field.doubt_above))


def about_curve(interview: Interview, harm: Harm, answers: Answers) -> Iterator[Finding]:
    curve, asked = curve_of(interview, harm, answers), f"{harm.name}.even" in answers
    top = harm.level(answers) or 2 * curve.half
    full = loss_at(curve, top)
    even = level_at(curve, full / 2)
    if math.isclose(even, top / 2):
        attitude = tr("Neutral to risk")
    else:
        attitude = tr("Averse to risk") if even > top / 2 else tr("Prone to risk")
    shape = curve.shape if asked else f"{curve.shape}, {interview.source('curves', harm.name)}"
    text = tr(
        "{attitude}: a sure loss of {amount} is as bad as an even chance of none or {worst}, whose average is {mean}. "
        "The curve's shape is {shape}.",
        attitude=attitude,
        amount=harm.amount(even, 4),
        worst=figure(top),
        mean=figure(top / 2),
        shape=shape,
    )
    if curve.shape == "logistic":
        least = figure(level_at(curve, 0.01), 3)
        text += " " + tr("On it, anything under {least} counts for almost nothing.", least=least)
    if curve.shape != "decay":
        text += " " + tr("Anything above {worst} counts as {worst}.", worst=figure(top))
    yield Finding(harm.name, "attitude", even, text)
    if (key := f"{harm.name}.check") in answers:
        yield _compared(harm.name, key, harm, curve, answers[key], full / 4, full)


def _compared(about: str, key: str, harm: Harm, curve: Curve, answer: float, loss: float, full: float) -> Finding:
    said = loss_at(curve, answer)
    # In a trade, what is short of the full loss is the lesser harm's. A small one may not double or halve either.
    allowed = max(min(TOLERANCE * full, full - max(said, loss)), TOLERANCE**2 * full)
    implied, doubt = level_at(curve, loss), abs(said - loss) > allowed
    verdict = tr("They disagree.") if doubt else tr("They agree.")
    text = tr(
        "The other answers imply {amount} where you said {answer} ({key}).",
        amount=harm.amount(implied, 4),
        answer=figure(answer),
        key=key,
    )
    return Finding(about, "check", implied, f"{text} {verdict}", doubt)


def about_weights(interview: Interview, answers: Answers) -> Iterator[Finding]:
    weights, ordered = weights_of(interview, answers), in_order(interview.harms, answers)
    curves = {harm.name: curve_of(interview, harm, answers) for harm in interview.harms}
    for harm in interview.harms:
        source = "" if ordered or len(weights) == 1 else f", {interview.source('weights', harm.name)}"
        text = tr(
            "The weight of {harm} is {weight}{source}.",
            harm=harm.title,
            weight=figure(weights[harm.name], 3),
            source=source,
        )
        if (level := harm.level(answers)) and curves[harm.name].shape == "decay":
            # Else a harm could have the largest weight without being first in the order, and look like a mistake.
            part = weights[harm.name] * loss_at(curves[harm.name], level)
            text += " " + tr(
                "That is for a loss without limit; {amount} counts for {part}.",
                amount=harm.amount(level),
                part=figure(part, 3),
            )
        if not weights[harm.name]:
            text += " " + tr("It counts for nothing.")
        yield Finding(harm.name, "weight", weights[harm.name], text)

    counted = [harm for harm in interview.harms if weights[harm.name] > 0]
    scale = max(counted, key=lambda harm: (harm.name == "money", weights[harm.name]))
    for harm in (harm for harm in counted if harm is not scale):
        one = min(1.0, 10.0 ** math.floor(math.log10(harm.level(answers) or curves[harm.name].half)))
        loss = weights[harm.name] * loss_at(curves[harm.name], one) / weights[scale.name]
        equal = level_at(curves[scale.name], loss)
        if equal < math.inf:
            text = tr(
                "An accident with only {amount} is as bad as one with only {other}.",
                amount=harm.amount(one),
                other=scale.amount(equal, 4),
            )
        else:
            text = tr(
                "An accident with only {amount} is worse than any {harm}.", amount=harm.amount(one), harm=scale.title
            )
        yield Finding(harm.name, "equal", equal if equal < math.inf else math.nan, text)

    if CROSS_CHECK in answers:
        upper, lower, share = cross_pair(ordered)
        curve = curves[upper.name]
        full = loss_at(curve, upper.level(answers) or math.nan)
        other = weights[lower.name] * loss_at(curves[lower.name], share * (lower.level(answers) or math.nan))
        loss = max(full - other / weights[upper.name], 0.0) if other else full
        if weights[upper.name]:  # Else any answer is right.
            yield _compared("weights", CROSS_CHECK, upper, curve, answers[CROSS_CHECK], loss, full)


def about_belief(field: Field, fit: Fit, answers: Answers) -> Iterator[Finding]:
    def shown(amount: float) -> str:
        return field.with_unit(figure(amount, 4))

    belief, poor = fit.belief, fit.miss > POOR_FIT
    text = tr(
        "The mean is {mean}. It becomes the value of every row that has none of its own.", mean=shown(belief.mean)
    )
    yield Finding(field.name, "mean", belief.mean, text)
    yield Finding(field.name, "sd", belief.sd, tr("The standard deviation is {sd}.", sd=shown(belief.sd)))
    low, high = belief.distribution().ppf([0.01, 0.99])
    text = tr(
        "A {shape} distribution misses your nine points for {name} by at most {miss:.1f} in 100. Its 1 and 99 % "
        "points are {low} and {high}.",
        shape=belief.shape,
        name=field.name,
        miss=100 * fit.miss,
        low=shown(low),
        high=shown(high),
    )
    verdict = tr("That is a poor fit.") if poor else tr("That is a good fit.")
    yield Finding(field.name, "fit", fit.miss, f"{text} {verdict}", poor)
    if (key := f"{field.name}.inside") in answers:
        side = SIDES[int(answers[key]) - 1]
        if side == "inside":
            text = tr(
                "You would bet on inside, but your points make both equally likely. Move {name}.p25 and {name}.p75 "
                "closer together.",
                name=field.name,
            )
        elif side == "outside":
            text = tr(
                "You would bet on outside, but your points make both equally likely. Move {name}.p25 and {name}.p75 "
                "further apart.",
                name=field.name,
            )
        else:
            text = tr("Inside and outside the quartiles feel equally likely, as they should.")
        yield Finding(field.name, "check", math.nan, text, side != "same")
