"""``elicit``: from a table of answers to a settings file."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from gisrisk.catalog.errors import InputError, listing
from gisrisk.catalog.language import tr
from gisrisk.decision import beliefs, curves
from gisrisk.inputs.feedback import Feedback
from gisrisk.inputs.frames import Frames
from gisrisk.inputs.task import Task
from gisrisk.tools.elicit import findings
from gisrisk.tools.elicit.answers import BadAnswer, Table, check, is_begun, script_of, table_from
from gisrisk.tools.elicit.declaration import MODELS
from gisrisk.tools.elicit.questions import Answers, figure, in_order
from gisrisk.tools.elicit.topics import VERSION, Script


def elicit(task: Task) -> Frames:
    rows = task.layers["answers"]
    if rows.unsound and rows.unsound.length:
        return {}
    try:
        table = table_from(rows)
        script = _checked_script(task, table)
    except BadAnswer as error:
        rows.reject(np.arange(rows.length) == error.row, error.reason)
        return {}

    answers, found = table.answers, []
    begun = [part for part in script.parts(answers) if is_begun(part, answers)]
    settings: dict[str, Any] = {"version": VERSION, **script.earlier}
    if any(part.kind != "belief" for part in begun):
        # Weights mean nothing without their curves, so both are written whole, whatever the defaults become.
        settings["weights"] = {name: _rounded(k) for name, k in findings.weights_of(script, answers).items()}
        settings["curves"] = {
            harm.name: _stated(findings.curve_of(script, harm, answers), curves.SHAPES) for harm in script.harms
        }
        found += [finding for harm in script.harms for finding in findings.of_curve(script, harm, answers)]
        found += findings.of_weights(script, answers)
        _warn_of_what_was_kept(script, answers, task.feedback)
    for spec in (spec for spec in script.beliefs if f"{spec.name}.p50" in answers):
        fit = findings.fit_of(spec, answers)
        stated = _stated(fit.belief, beliefs.SHAPES)
        settings["beliefs"] = {**settings.get("beliefs", {}), spec.name: stated}
        others = {name: value for name, value in settings.get("set", {}).items() if name != spec.name}
        settings["set"] = {**others, spec.name: stated["mean"]}  # Last, so that it overrules another spelling.
        found += findings.of_belief(spec, fit, answers)

    for finding in (finding for finding in found if finding.doubt):
        if task.options["strict"]:
            raise InputError(f"{table.label}: {finding.meaning}")
        task.feedback.warn(f"{table.label}: {finding.meaning}")
    if unchecked := [q.key for part in begun for q in part.questions if q.optional and q.key not in answers]:
        task.feedback.remark(tr("These checks have no answer: {keys}.", keys=listing(unchecked)))
    _warn_of_files(script, task.options["model"], task.feedback)
    return {"settings": settings, "implied": pd.DataFrame(found)}


def _checked_script(task: Task, table: Table) -> Script:
    """Edition 1 asked fewer questions about pipelines, and a table of answers does not say which edition it is of."""
    model, earlier = task.options["model"], task.documents.get("earlier")
    script = script_of(table, model, earlier, edition=task.options["edition"])
    tool = MODELS[model]
    is_open = tool is not None and tool.editions and "edition" not in script.earlier.get("options", {})
    if is_open and not _is_complete(script, table):
        first = script_of(table, model, earlier, edition=1)
        if _is_complete(first, table):
            task.feedback.warn(
                tr(
                    "{file} answers the questions of edition 1, so the settings are for that edition and its worst "
                    "values. For the newest, give --edition 2 and answer what it asks.",
                    file=table.label,
                )
            )
            return first
    check(script, table)
    return script


def _is_complete(script: Script, table: Table) -> bool:
    try:
        check(script, table)
    except (BadAnswer, InputError):
        return False
    return True


def _rounded(number: float) -> float:
    return float(f"{number:.10g}")


def _stated(found: curves.Curve | beliefs.Belief, shapes: Mapping[str, tuple[str, ...]]) -> dict[str, Any]:
    return {"shape": found.shape, **{name: _rounded(getattr(found, name)) for name in shapes[found.shape]}}


def _warn_of_what_was_kept(script: Script, answers: Answers, feedback: Feedback) -> None:
    asked = [harm for harm in script.harms if f"{harm.name}.even" in answers]
    kept = [harm.name for harm in script.harms if harm not in asked]
    if not in_order(script.harms, answers) and len(script.harms) > 1:
        feedback.warn(
            tr(
                "The curves of {names} are new, but the weights are not. A weight belongs to its curve, so answer the "
                "questions on the weights too.",
                names=listing(harm.name for harm in asked),
            )
        )
    elif defaults := [name for name in kept if name not in script.earlier.get("curves", {})]:
        feedback.warn(
            tr(
                "The weights rest on the default curves of {names}. To use your own, answer their questions, or give "
                "your settings with --earlier.",
                names=listing(defaults),
            )
        )
    if "limits" in script.earlier.get("classes", {}):
        feedback.warn(
            tr(
                "The class limits kept from {file} are losses, which new preferences change. Check them.",
                file=script.label,
            )
        )
    for harm in (harm for harm in asked if harm.shape == "decay"):
        if (curve := findings.curve_of(script, harm, answers)).shape != "decay":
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


def _warn_of_files(script: Script, model: str, feedback: Feedback) -> None:
    tool, options = MODELS[model], script.earlier.get("options", {})
    files = {option.name for option in tool.options if option.kind == "file"} if tool else {"join"}
    if named := [str(value) for name, value in options.items() if name in files]:
        feedback.warn(
            tr(
                "{file} names {names} from its own folder. Keep the new settings there too.",
                file=script.label,
                names=listing(named),
            )
        )
