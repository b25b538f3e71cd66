"""``elicit``: from a table of answers to a settings file."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from gisrisk.catalog import Field
from gisrisk.catalog.errors import InputError, listing
from gisrisk.catalog.language import tr
from gisrisk.decision import beliefs, curves
from gisrisk.inputs.document import Document
from gisrisk.inputs.feedback import Feedback
from gisrisk.inputs.frames import Frames
from gisrisk.inputs.rows import Rows
from gisrisk.tools.elicit import findings
from gisrisk.tools.elicit.answers import (
    AnswerTable,
    BadAnswer,
    check_answers,
    interview_of_table,
    is_begun,
    read_answers,
)
from gisrisk.tools.elicit.declaration import MODELS
from gisrisk.tools.elicit.harm_questions import in_order
from gisrisk.tools.elicit.interview import VERSION, Interview
from gisrisk.tools.elicit.questions import Answers, figure


def elicit(
    answers: Rows, model: str, earlier: Document | str | None, edition: int | None, strict: bool, feedback: Feedback
) -> Frames:
    """Check the answers, and turn them into a settings file and a table of what they imply."""
    if answers.unsound and answers.unsound.length:
        return {}
    earlier_file = earlier if isinstance(earlier, Document) else None  # The option may also be the word none.
    try:
        table = read_answers(answers)
        interview = _checked_interview(table, model, earlier_file, edition, feedback)
    except BadAnswer as error:
        answers.reject(np.arange(answers.length) == error.row, error.reason)
        return {}

    begun = [part for part in interview.parts(table.answers) if is_begun(part, table.answers)]
    settings: dict[str, Any] = {"version": VERSION, **interview.earlier}
    implied = []
    if any(part.kind != "belief" for part in begun):
        implied += _add_preferences(settings, interview, table.answers)
        _warn_of_what_was_kept(interview, table.answers, feedback)
    for field in interview.beliefs:
        if f"{field.name}.p50" in table.answers:
            implied += _add_belief(settings, field, table.answers)

    doubts = [f"{table.label}: {finding.meaning}" for finding in implied if finding.doubt]
    if doubts and strict:
        raise InputError(doubts[0])
    for doubt in doubts:
        feedback.warn(doubt)
    checks = [question.key for part in begun for question in part.questions if question.optional]
    unanswered = [key for key in checks if key not in table.answers]
    if unanswered:
        feedback.remark(tr("These checks have no answer: {keys}.", keys=listing(unanswered)))
    _warn_of_files(interview, model, feedback)
    return {"settings": settings, "implied": pd.DataFrame(implied)}


def _checked_interview(
    table: AnswerTable, model: str, earlier: Document | None, edition: int | None, feedback: Feedback
) -> Interview:
    """Edition 1 asked fewer questions about pipelines, and a table of answers does not say which edition it is of."""
    interview = interview_of_table(table, model, earlier, edition=edition)
    tool = MODELS[model]
    is_edition_unknown = tool is not None and tool.editions and "edition" not in interview.earlier.get("options", {})
    if is_edition_unknown and not _is_complete(interview, table):
        in_edition_1 = interview_of_table(table, model, earlier, edition=1)
        if _is_complete(in_edition_1, table):
            feedback.warn(
                tr(
                    "{file} answers the questions of edition 1, so the settings are for that edition and its worst "
                    "values. For the newest, give --edition 2 and answer what it asks.",
                    file=table.label,
                )
            )
            return in_edition_1
    check_answers(interview, table)
    return interview


def _is_complete(interview: Interview, table: AnswerTable) -> bool:
    try:
        check_answers(interview, table)
    except (BadAnswer, InputError):
        return False
    return True


def _add_preferences(settings: dict[str, Any], interview: Interview, answers: Answers) -> list[findings.Finding]:
    """Weights mean nothing without their curves, so both are written whole, whatever the defaults become."""
    weights = findings.weights_of(interview, answers)
    settings["weights"] = {name: _rounded(weight) for name, weight in weights.items()}
    settings["curves"] = {}
    implied: list[findings.Finding] = []
    for harm in interview.harms:
        settings["curves"][harm.name] = _as_setting(findings.curve_of(interview, harm, answers), curves.SHAPES)
        implied += findings.about_curve(interview, harm, answers)
    return [*implied, *findings.about_weights(interview, answers)]


def _add_belief(settings: dict[str, Any], field: Field, answers: Answers) -> list[findings.Finding]:
    fit = findings.belief_fit(field, answers)
    belief = _as_setting(fit.belief, beliefs.SHAPES)
    settings["beliefs"] = {**settings.get("beliefs", {}), field.name: belief}
    others = {name: value for name, value in settings.get("set", {}).items() if name != field.name}
    settings["set"] = {**others, field.name: belief["mean"]}  # Last, so that it overrules another spelling.
    return list(findings.about_belief(field, fit, answers))


def _rounded(number: float) -> float:
    return float(f"{number:.10g}")


def _as_setting(function: curves.Curve | beliefs.Belief, shapes: Mapping[str, tuple[str, ...]]) -> dict[str, Any]:
    return {"shape": function.shape, **{name: _rounded(getattr(function, name)) for name in shapes[function.shape]}}


def _warn_of_what_was_kept(interview: Interview, answers: Answers, feedback: Feedback) -> None:
    asked = [harm for harm in interview.harms if f"{harm.name}.even" in answers]
    kept = [harm.name for harm in interview.harms if harm not in asked]
    on_defaults = [name for name in kept if name not in interview.earlier.get("curves", {})]
    if not in_order(interview.harms, answers) and len(interview.harms) > 1:
        feedback.warn(
            tr(
                "The curves of {names} are new, but the weights are not. A weight belongs to its curve, so answer the "
                "questions on the weights too.",
                names=listing(harm.name for harm in asked),
            )
        )
    elif on_defaults:
        feedback.warn(
            tr(
                "The weights rest on the default curves of {names}. To use your own, answer their questions, or give "
                "your settings with --earlier.",
                names=listing(on_defaults),
            )
        )
    if "limits" in interview.earlier.get("classes", {}):
        feedback.warn(
            tr(
                "The class limits kept from {file} are losses, which new preferences change. Check them.",
                file=interview.label,
            )
        )
    for harm in asked:
        curve = findings.curve_of(interview, harm, answers)
        if harm.shape == "decay" and curve.shape != "decay":
            feedback.warn(
                tr(
                    "A decay curve is always prone to risk, and your answer to {name}.even is not. So the curve is "
                    "{shape}, and anything above {amount} counts as {worst}.",
                    name=harm.name,
                    shape=curve.shape,
                    amount=harm.amount(curve.worst),
                    worst=figure(curve.worst),
                )
            )


def _warn_of_files(interview: Interview, model: str, feedback: Feedback) -> None:
    """A path in a settings file is relative to that file's folder."""
    tool = MODELS[model]
    file_options = {option.name for option in tool.options if option.kind == "file"} if tool else {"join"}
    named = [str(value) for name, value in interview.earlier.get("options", {}).items() if name in file_options]
    if named:
        feedback.warn(
            tr(
                "{file} names {names} from its own folder. Keep the new settings there too.",
                file=interview.label,
                names=listing(named),
            )
        )
