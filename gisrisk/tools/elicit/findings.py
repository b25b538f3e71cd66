"""What the answers imply: curves, weights and beliefs, as numbers and in words."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from gisrisk.catalog import Field
from gisrisk.catalog.language import tr
from gisrisk.decision.belief_fitting import Fit, fit_belief
from gisrisk.decision.curves import Curve
from gisrisk.decision.elicitation import curve_through, level_at, loss_at, weights_from
from gisrisk.tools.elicit.harm_questions import Harm, cross_check_pair, in_order
from gisrisk.tools.elicit.interview import Interview
from gisrisk.tools.elicit.questions import CROSS_CHECK, QUANTILES, SIDES, Answers, figure

# Both are our assumptions.
_TOLERANCE = 0.1  # How far a check may be off, as a share of the loss at the bad level.
_POOR_FIT = 0.05  # How far a distribution may miss a quantile, in probability.


class Finding(NamedTuple):
    """A row of the table ``implied``."""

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
    ordered = in_order(interview.harms, answers)
    if not ordered:
        return interview.weights
    return weights_from(
        {harm.name: curve_of(interview, harm, answers) for harm in interview.harms},
        {harm.name: harm.level(answers) or math.nan for harm in interview.harms},
        ordered[0].name,
        {harm.name: answers[f"{harm.name}.trade"] for harm in ordered[1:]},
    )


def belief_fit(field: Field, answers: Answers) -> Fit:
    points = [answers[f"{field.name}.{point}"] for point in QUANTILES]
    return fit_belief(points, list(QUANTILES.values()), field.low, min(field.high, field.doubt_above))


def about_curve(interview: Interview, harm: Harm, answers: Answers) -> Iterator[Finding]:
    curve = curve_of(interview, harm, answers)
    was_asked = f"{harm.name}.even" in answers
    worst = harm.level(answers) or 2 * curve.half
    full_loss = loss_at(curve, worst)
    even = level_at(curve, full_loss / 2)
    if math.isclose(even, worst / 2):
        attitude = tr("Neutral to risk")
    elif even > worst / 2:
        attitude = tr("Averse to risk")
    else:
        attitude = tr("Prone to risk")
    shape = curve.shape if was_asked else f"{curve.shape}, {interview.source('curves', harm.name)}"
    text = tr(
        "{attitude}: a sure loss of {amount} is as bad as an even chance of none or {worst}, whose average is {mean}. "
        "The curve's shape is {shape}.",
        attitude=attitude,
        amount=harm.amount(even, 4),
        worst=figure(worst),
        mean=figure(worst / 2),
        shape=shape,
    )
    if curve.shape == "logistic":
        least = figure(level_at(curve, 0.01), 3)
        text += " " + tr("On it, anything under {least} counts for almost nothing.", least=least)
    if curve.shape != "decay":
        text += " " + tr("Anything above {worst} counts as {worst}.", worst=figure(worst))
    yield Finding(harm.name, "attitude", even, text)
    key = f"{harm.name}.check"
    if key in answers:
        yield _check_finding(harm.name, key, harm, curve, answers[key], full_loss / 4, full_loss)


def _check_finding(
    about: str, key: str, harm: Harm, curve: Curve, answer: float, loss: float, full_loss: float
) -> Finding:
    """Compare the answer to a check with the level at which the curve has the ``loss`` that the others imply."""
    answered_loss = loss_at(curve, answer)
    # In a trade-off, the rest of the full loss is the lesser harm's. Where that is small, it may not double or halve.
    allowed = max(min(_TOLERANCE * full_loss, full_loss - max(answered_loss, loss)), _TOLERANCE**2 * full_loss)
    implied = level_at(curve, loss)
    doubt = abs(answered_loss - loss) > allowed
    verdict = tr("They disagree.") if doubt else tr("They agree.")
    text = tr(
        "The other answers imply {amount} where you said {answer} ({key}).",
        amount=harm.amount(implied, 4),
        answer=figure(answer),
        key=key,
    )
    return Finding(about, "check", implied, f"{text} {verdict}", doubt)


def about_weights(interview: Interview, answers: Answers) -> Iterator[Finding]:
    weights = weights_of(interview, answers)
    ordered = in_order(interview.harms, answers)
    curves = {harm.name: curve_of(interview, harm, answers) for harm in interview.harms}
    for harm in interview.harms:
        source = "" if ordered or len(weights) == 1 else f", {interview.source('weights', harm.name)}"
        text = tr(
            "The weight of {harm} is {weight}{source}.",
            harm=harm.title,
            weight=figure(weights[harm.name], 3),
            source=source,
        )
        level = harm.level(answers)
        if level and curves[harm.name].shape == "decay":
            # Else a harm could have the largest weight without being first in the order, and look like a mistake.
            weighted_loss = weights[harm.name] * loss_at(curves[harm.name], level)
            text += " " + tr(
                "That is for a loss without limit; {amount} counts for {part}.",
                amount=harm.amount(level),
                part=figure(weighted_loss, 3),
            )
        if not weights[harm.name]:
            text += " " + tr("It counts for nothing.")
        yield Finding(harm.name, "weight", weights[harm.name], text)
    yield from _equivalents(interview.harms, weights, curves, answers)
    if CROSS_CHECK in answers:
        yield from _cross_check(ordered, weights, curves, answers)


def _equivalents(
    harms: Sequence[Harm], weights: Mapping[str, float], curves: Mapping[str, Curve], answers: Answers
) -> Iterator[Finding]:
    """A small amount of each harm, in terms of money; or of the heaviest harm, if money counts for nothing."""
    counted = [harm for harm in harms if weights[harm.name] > 0]
    yardstick = max(counted, key=lambda harm: (harm.name == "money", weights[harm.name]))
    counted.remove(yardstick)
    for harm in counted:
        small = min(1.0, 10.0 ** math.floor(math.log10(harm.level(answers) or curves[harm.name].half)))
        loss = weights[harm.name] * loss_at(curves[harm.name], small) / weights[yardstick.name]
        equal = level_at(curves[yardstick.name], loss)
        if equal < math.inf:
            text = tr(
                "An accident with only {amount} is as bad as one with only {other}.",
                amount=harm.amount(small),
                other=yardstick.amount(equal, 4),
            )
        else:
            text = tr(
                "An accident with only {amount} is worse than any {harm}.",
                amount=harm.amount(small),
                harm=yardstick.title,
            )
        yield Finding(harm.name, "equal", equal if equal < math.inf else math.nan, text)


def _cross_check(
    ordered: Sequence[Harm], weights: Mapping[str, float], curves: Mapping[str, Curve], answers: Answers
) -> Iterator[Finding]:
    upper, lower, share = cross_check_pair(ordered)
    if not weights[upper.name]:  # Then any answer is right.
        return
    curve = curves[upper.name]
    full_loss = loss_at(curve, upper.level(answers) or math.nan)
    lower_loss = weights[lower.name] * loss_at(curves[lower.name], share * (lower.level(answers) or math.nan))
    loss = max(full_loss - lower_loss / weights[upper.name], 0.0)
    yield _check_finding("weights", CROSS_CHECK, upper, curve, answers[CROSS_CHECK], loss, full_loss)


def about_belief(field: Field, fit: Fit, answers: Answers) -> Iterator[Finding]:
    def shown(amount: float) -> str:
        return field.with_unit(figure(amount, 4))

    belief = fit.belief
    is_poor = fit.miss > _POOR_FIT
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
    verdict = tr("That is a poor fit.") if is_poor else tr("That is a good fit.")
    yield Finding(field.name, "fit", fit.miss, f"{text} {verdict}", is_poor)
    key = f"{field.name}.inside"
    if key in answers:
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
