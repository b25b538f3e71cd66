"""``gisrisk elicit``: ask the questions at the terminal, or write them to a table to fill in.

Answers from the terminal are saved as such a table too, so that there is one way from answers to settings.
"""

import sys
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from gisrisk.catalog import Output
from gisrisk.catalog.column_names import plain
from gisrisk.catalog.errors import InputError
from gisrisk.catalog.language import tr, tr_count, translatable
from gisrisk.cli.elicit_files import answer_saver, write_answers
from gisrisk.cli.elicit_prompts import BACK, SKIP, Prompter, run_interview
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

_QUESTION_TABLE = Output("answers", translatable("Answers"), geometry="table", help="")


def elicit(
    request: Request, columns: Sequence[str], beliefs: Sequence[str], questions_path: Path | None, terminal: Terminal
) -> None:
    if request.layers and not questions_path:
        if columns or beliefs:
            raise InputError(
                tr("A table of answers names its own columns and beliefs. Leave out --columns and --beliefs.")
            )
    else:
        # Only the table of answers may be missing.
        answers_optional = replace(request.tool, layers=(replace(request.tool.layers[0], required=False),))
        config = config_from(replace(request, tool=answers_optional), Feedback())
        _check_columns(config.options["model"], columns)
        if questions_path:
            _write_questions(config, columns, beliefs, questions_path, terminal)
            return
        answers = _ask_at_terminal(config, columns, beliefs, terminal)
        request = replace(request, layers={"answers": answers}, options=_options_for_saved_answers(config))
    outcome = run(request)
    rows = outcome.frames["implied"][["about", "meaning"]].to_numpy().tolist()
    terminal.table(tr("What the answers imply"), (tr("about"), tr("meaning")), rows)
    # A count of rows would include the questions that were left empty.
    terminal.summary(outcome.summary if terminal.as_json else {**outcome.summary, "layers": {}})


def _options_for_saved_answers(config: RunConfig) -> dict[str, object]:
    return {**config.request.options, "decimal": "point", "encoding": None}


def _check_columns(model: str, columns: Sequence[str]) -> None:
    if columns and model != "score":
        raise InputError(
            tr("--columns is for --model score. The harms of {model} are fixed, so leave it out.", model=model)
        )
    seen: dict[str, str] = {}
    for column in columns:
        first_spelling = seen.setdefault(plain(column), column)
        if not plain(column) or first_spelling != column:
            raise InputError(
                tr('--columns has "{column}", whose letters and digits do not set it apart. Rename it.', column=column)
            )


def _load_interview(
    config: RunConfig, columns: Sequence[str], beliefs: Sequence[str], feedback: Feedback
) -> tuple[Interview, Answers]:
    """The interview, and any answers so far. They need not be complete."""
    model = config.options["model"]
    edition = config.options["edition"]
    earlier = None
    if config.options["earlier"] not in (None, "none"):
        path = Path(config.options["earlier"])
        earlier = Document(path.name, read_document(path, feedback))
    if not config.request.layers:
        interview = plan_interview(model, earlier, columns, beliefs, edition)
        if not interview.harms:
            raise InputError(tr('--model score needs the columns to ask about, as in --columns cost "customers lost".'))
        return interview, {}
    check_dimensions(config, feedback)
    config = with_fields(config, feedback)
    loaded = load(config, config.request.tool.layers[0], feedback)
    if loaded.problems.by_row:
        raise InputError(loaded.problems.messages[0])
    try:
        table = read_answers(loaded.rows(config))
        return interview_of_table(table, model, earlier, columns, beliefs, edition), table.answers
    except BadAnswer as error:
        raise InputError(f"{loaded.dataset.label}: {loaded.problems.row_label(error.row)} {error.reason}") from None


def _write_questions(
    config: RunConfig, columns: Sequence[str], beliefs: Sequence[str], path: Path, terminal: Terminal
) -> None:
    if path.suffix.lower() not in (".xlsx", ".csv"):
        raise InputError(tr("--write-questions is {file}; expected a name that ends in .xlsx or .csv.", file=path))
    output_paths.check_targets(
        [_QUESTION_TABLE],
        {_QUESTION_TABLE.name: output_paths.normalised(path)},
        input_paths(config),
        overwrite=config.request.overwrite,
    )
    feedback = Feedback()
    interview, answers = _load_interview(config, columns, beliefs, feedback)
    parts = _parts(interview, bool(beliefs) and not config.request.layers, answers)
    write_answers(parts, answers, path)
    feedback.remark(tr("Fill in the column answer. A key in brackets stands for your answer to that question."))
    terminal.summary({"outputs": {"questions": str(path)}, "remarks": feedback.remarks, "warnings": feedback.warnings})


def _parts(interview: Interview, only_beliefs: bool, answers: Answers) -> list[Part]:
    return [part for part in interview.parts(answers) if part.kind == "belief" or not only_beliefs]


def _ask_at_terminal(config: RunConfig, columns: Sequence[str], beliefs: Sequence[str], terminal: Terminal) -> Path:
    """The path of the saved answers. Whatever could stop the run is checked before the first question."""
    request = config.request
    if request.mapping or request.constants:
        raise InputError(tr("--map and --set are for a table of answers. Give one, or leave them out."))
    output = output_paths.normalised(Path(str(request.output)))
    targets = output_paths.paths_by_layer(request.tool.outputs, output)
    output_paths.check_targets(request.tool.outputs, targets, input_paths(config), overwrite=request.overwrite)
    interview, saved = _load_interview(config, columns, beliefs, Feedback())
    path = output.with_name(f"{output.stem}_answers.csv")
    prompter = Prompter(sys.stderr if terminal.as_json else sys.stdout, MARKS.get(config.options["decimal"]))
    parts_for = partial(_parts, interview, bool(beliefs))
    try:
        if path.exists() and prompter.confirm(tr("{file} has answers from before. Go on from them?", file=path.name)):
            with_saved = replace(request, layers={"answers": path}, options=_options_for_saved_answers(config))
            saved = _load_interview(config_from(with_saved, Feedback()), columns, beliefs, Feedback())[1]
            prompter.say(tr_count("Going on after {count:,} answer.", "Going on after {count:,} answers.", len(saved)))
        save = answer_saver(path, parts_for, saved, prompter.say)
        prompter.say(
            tr(
                "Answer with a number. Type {back} to change your last answer, or {skip} to leave out a part or a "
                "check. Each answer is saved in {file}, so you can stop and go on later with the same command.",
                back=tr(BACK),
                skip=tr(SKIP),
                file=path.name,
            )
        )
        answers = run_interview(interview, parts_for, prompter, saved, save)
    except EOFError:
        message = tr("The input ended before the last question, so no settings were written.")
        if path.exists():
            message += " " + tr("The answers so far are in {file}. Run the same command to go on from them.", file=path)
        raise InputError(message) from None
    if not answers:
        raise InputError(tr("Every part was skipped, so there are no settings to write."))
    save(answers)
    prompter.say()
    return path
