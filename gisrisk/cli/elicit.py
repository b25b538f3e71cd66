"""``gisrisk elicit``: the terminal's answers become a table, so that there is one way from answers to settings."""

import sys
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from gisrisk.catalog import Output
from gisrisk.catalog.column_names import plain
from gisrisk.catalog.errors import InputError
from gisrisk.catalog.language import tr, tr_count, translatable
from gisrisk.cli.elicit_files import saver, write_answers
from gisrisk.cli.elicit_prompts import BACK, SKIP, Voice, converse
from gisrisk.cli.terminal import Terminal
from gisrisk.inputs.document import Document
from gisrisk.inputs.feedback import Feedback
from gisrisk.parsing.numbers import MARKS
from gisrisk.reading.toml_files import read_document
from gisrisk.runner.field_settings import with_fields
from gisrisk.runner.loading import load
from gisrisk.runner.record import input_paths
from gisrisk.runner.request import Request, RunConfig, config_from
from gisrisk.runner.run import run
from gisrisk.runner.run_preferences import check_dimensions
from gisrisk.tools.elicit.answers import BadAnswer, interview_of_table, read_answers
from gisrisk.tools.elicit.interview import Interview, plan_interview
from gisrisk.tools.elicit.questions import Answers, Part
from gisrisk.writing import output_paths

_TABLE = Output("answers", translatable("Answers"), "table", "")


def elicit(
    request: Request, columns: Sequence[str], beliefs: Sequence[str], blank: Path | None, terminal: Terminal
) -> None:
    if request.layers and not blank:
        if columns or beliefs:
            raise InputError(
                tr("A table of answers names its own columns and beliefs. Leave out --columns and --beliefs.")
            )
    else:
        # Only the table of answers may be missing.
        optional = replace(request.tool, layers=(replace(request.tool.layers[0], required=False),))
        plan = config_from(replace(request, tool=optional), Feedback())
        _check_columns(plan.options["model"], columns)
        if blank:
            _write_questions(plan, columns, beliefs, blank, terminal)
            return
        answers = _interview(plan, columns, beliefs, terminal)
        request = replace(request, layers={"answers": answers}, options=_as_saved(plan))
    outcome = run(request)
    rows = outcome.frames["implied"][["about", "meaning"]].to_numpy().tolist()
    terminal.table(tr("What the answers imply"), (tr("about"), tr("meaning")), rows)
    # A count of rows would include the questions that were left empty.
    terminal.summary(outcome.summary if terminal.as_json else {**outcome.summary, "layers": {}})


def _as_saved(plan: RunConfig) -> dict[str, object]:
    return {**plan.request.options, "decimal": "point", "encoding": None}


def _check_columns(model: str, columns: Sequence[str]) -> None:
    if columns and model != "score":
        raise InputError(
            tr("--columns is for --model score. The harms of {model} are fixed, so leave it out.", model=model)
        )
    seen: dict[str, str] = {}
    for column in columns:
        if not plain(column) or seen.setdefault(plain(column), column) != column:
            raise InputError(
                tr('--columns has "{column}", whose letters and digits do not set it apart. Rename it.', column=column)
            )


def _opened(
    plan: RunConfig, columns: Sequence[str], beliefs: Sequence[str], feedback: Feedback
) -> tuple[Interview, Answers]:
    """The script, and any answers so far. They need not be complete."""
    model, given, layer = plan.options["model"], plan.options["earlier"], plan.request.tool.layers[0]
    earlier = None if given in (None, "none") else Document(Path(given).name, read_document(Path(given), feedback))
    if not plan.request.layers:
        interview = plan_interview(model, earlier, columns, beliefs, plan.options["edition"])
        if not interview.harms:
            raise InputError(tr('--model score needs the columns to ask about, as in --columns cost "customers lost".'))
        return interview, {}
    check_dimensions(plan, feedback)
    plan = with_fields(plan, feedback)
    loaded = load(plan, layer, feedback)
    if loaded.problems.by_row:
        raise InputError(loaded.problems.messages[0])
    try:
        table = read_answers(loaded.rows(plan))
        return interview_of_table(table, model, earlier, columns, beliefs, plan.options["edition"]), table.answers
    except BadAnswer as error:
        raise InputError(f"{loaded.dataset.label}: {loaded.problems.row(error.row)} {error.reason}") from None


def _write_questions(
    plan: RunConfig, columns: Sequence[str], beliefs: Sequence[str], path: Path, terminal: Terminal
) -> None:
    if path.suffix.lower() not in (".xlsx", ".csv"):
        raise InputError(tr("--write-questions is {file}; expected a name that ends in .xlsx or .csv.", file=path))
    output_paths.check_targets(
        [_TABLE], {_TABLE.name: output_paths.normalised(path)}, input_paths(plan), overwrite=plan.request.overwrite
    )
    feedback = Feedback()
    interview, answers = _opened(plan, columns, beliefs, feedback)
    parts = _parts(interview, bool(beliefs) and not plan.request.layers, answers)
    write_answers(parts, answers, path)
    feedback.remark(tr("Fill in the column answer. A key in brackets stands for your answer to that question."))
    terminal.summary({"outputs": {"questions": str(path)}, "remarks": feedback.remarks, "warnings": feedback.warnings})


def _parts(interview: Interview, only_beliefs: bool, answers: Answers) -> list[Part]:
    return [part for part in interview.parts(answers) if part.kind == "belief" or not only_beliefs]


def _interview(plan: RunConfig, columns: Sequence[str], beliefs: Sequence[str], terminal: Terminal) -> Path:
    """Ask, and tell where the answers are. Whatever could stop the run is checked before the first question."""
    request = plan.request
    if request.mapping or request.constants:
        raise InputError(tr("--map and --set are for a table of answers. Give one, or leave them out."))
    output = output_paths.normalised(Path(str(request.output)))
    targets = output_paths.paths_by_layer(request.tool.outputs, output)
    output_paths.check_targets(request.tool.outputs, targets, input_paths(plan), overwrite=request.overwrite)
    interview, saved = _opened(plan, columns, beliefs, Feedback())
    path = output.with_name(f"{output.stem}_answers.csv")
    voice = Voice(sys.stderr if terminal.as_json else sys.stdout, MARKS.get(plan.options["decimal"]))
    parts_for = partial(_parts, interview, bool(beliefs))
    try:
        if path.exists() and voice.agrees(tr("{file} has answers from before. Go on from them?", file=path.name)):
            before = replace(request, layers={"answers": path}, options=_as_saved(plan))
            saved = _opened(config_from(before, Feedback()), columns, beliefs, Feedback())[1]
            voice.say(tr_count("Going on after {count:,} answer.", "Going on after {count:,} answers.", len(saved)))
        save = saver(path, parts_for, saved, voice.say)
        voice.say(
            tr(
                "Answer with a number. Type {back} to change your last answer, or {skip} to leave out a part or a "
                "check. Each answer is saved in {file}, so you can stop and go on later with the same command.",
                back=tr(BACK),
                skip=tr(SKIP),
                file=path.name,
            )
        )
        answers = converse(interview, parts_for, voice, saved, save)
    except EOFError:
        message = tr("The input ended before the last question, so no settings were written.")
        if path.exists():
            message += " " + tr("The answers so far are in {file}. Run the same command to go on from them.", file=path)
        raise InputError(message) from None
    if not answers:
        raise InputError(tr("Every part was skipped, so there are no settings to write."))
    save(answers)
    voice.say()
    return path
