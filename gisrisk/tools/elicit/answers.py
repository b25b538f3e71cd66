"""A table of answers, checked against the questions."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import pandas as pd

from gisrisk.catalog.column_names import plain
from gisrisk.catalog.errors import InputError, unknown
from gisrisk.catalog.language import tr
from gisrisk.inputs.document import Document
from gisrisk.inputs.rows import Rows
from gisrisk.tools.elicit.interview import Interview, numeric_fields, plan_interview
from gisrisk.tools.elicit.questions import OF_BELIEF, OF_HARM, Answers, Part, Question, figure


class BadAnswer(Exception):
    """A row that cannot be used. The reason is the end of a sentence that begins by naming the row."""

    def __init__(self, row: int, reason: str) -> None:
        self.row = row
        self.reason = reason


class AnswerTable(NamedTuple):
    label: str
    answers: dict[str, float]
    rows: dict[str, int]
    """The row of each question in the table, answered or not."""
    names: list[tuple[str, str]]
    """What each question is about, as the user wrote it, and the ending of its key."""


def read_answers(rows: Rows) -> AnswerTable:
    if not rows.has_ids or "answer" not in rows.columns:
        column, field = ("answer", "answer") if rows.has_ids else ("question", "id")
        raise InputError(
            tr(
                "{file} has no column {column}. Add it, or name yours with --map {field}=COLUMN.",
                file=rows.label,
                column=column,
                field=field,
            )
        )
    if rows.constants:
        raise InputError(tr("One value cannot answer every question. Put the answers in the table."))
    table = AnswerTable(rows.label, {}, {}, [])
    for row, (stated_key, answer) in enumerate(zip(rows.ids, rows.resolve("answer").tolist(), strict=True)):
        if pd.isna(stated_key):
            if math.isnan(answer):
                continue
            raise BadAnswer(
                row, tr("has an answer but no question. Give its key, such as human.worst, or remove the row.")
            )
        name, dot, ending = str(stated_key).rpartition(".")
        key = plain(name) + dot + plain(ending)
        if key not in table.answers:
            table.rows[key] = row
            if not math.isnan(answer):
                table.answers[key] = answer
        elif not math.isnan(answer) and answer != table.answers[key]:
            raise BadAnswer(
                row,
                tr(
                    "is {answer}, but {earlier} further up. Keep one of them.",
                    answer=figure(answer),
                    earlier=figure(table.answers[key]),
                ),
            )
        if plain(name):
            table.names.append((name.strip(), plain(ending)))
    return table


def interview_of_table(
    table: AnswerTable,
    model: str,
    earlier: Document | None,
    columns: Iterable[str] = (),
    beliefs: Iterable[str] = (),
    edition: int | None = None,
) -> Interview:
    """The interview that a table answers. Its keys tell which columns and beliefs it is about."""
    fields = numeric_fields(model)
    columns = [*(name for name, ending in table.names if ending in OF_HARM), *columns]
    beliefs = [*(name for name, ending in table.names if ending in OF_BELIEF and plain(name) in fields), *beliefs]
    interview = plan_interview(model, earlier, columns, beliefs, edition)
    valid = interview.keys
    for key in table.answers:
        if key not in valid:
            similar = [f"{name}.{ending}" for name in fields for ending in OF_BELIEF if key.endswith(f".{ending}")]
            reason = unknown(tr("question"), key, similar or valid)
            raise BadAnswer(
                table.rows[key], tr("cannot be used: with --model {model} {reason}", model=model, reason=reason)
            )
    return interview


def is_begun(part: Part, answers: Answers) -> bool:
    """Whether any of its questions is answered. A bad level does not count, since a curve and the weights share it."""
    return any(question.key in answers and not question.key.endswith(".worst") for question in part.questions)


def check_answers(interview: Interview, table: AnswerTable) -> None:
    """Stop at the first answer that is missing or cannot be right, since later questions rest on it."""
    answers = table.answers
    if not answers:
        raise InputError(tr("{file} has no answers. Fill in its column answer.", file=table.label))
    parts = interview.parts(answers)
    asked = {question.key for part in parts if is_begun(part, answers) for question in part.questions}
    unasked = [key for key in answers if key not in asked]
    for part in parts:
        has_only_bad_level = part.kind == "curve" and f"{part.name}.worst" in unasked
        if part.needed or has_only_bad_level or is_begun(part, answers):
            for question in part.questions:
                _check_answer(question, part, table)
    if unasked:
        raise BadAnswer(
            table.rows[unasked[0]],
            tr(
                "has an answer, but its harm is in place 1, against which the others are traded. Leave it empty, or "
                "change the order."
            ),
        )


def _check_answer(question: Question, part: Part, table: AnswerTable) -> None:
    key = question.key
    if key in table.answers:
        answer = table.answers[key]
        refusal = question.refusal(answer)
        if refusal:
            raise BadAnswer(
                table.rows[key], tr("has the answer {answer}; {refusal}", answer=figure(answer), refusal=refusal)
            )
    elif not question.optional:
        cure = tr("Answer it.") if part.needed else tr("Answer it, or leave its whole part empty.")
        reason = tr(
            "{part} cannot do without it. {cure} It asks: {question}",
            part=part.title,
            cure=cure,
            question=question.text,
        )
        if key in table.rows:
            raise BadAnswer(table.rows[key], tr("has no answer. {reason}", reason=reason))
        raise InputError(
            tr("{file} has no row for the question {key}. {reason}", file=table.label, key=key, reason=reason)
        )


def questionnaire(parts: Iterable[Part], answers: Answers) -> pd.DataFrame:
    """The table to fill in, with the answers so far."""
    texts: dict[str, str] = {}
    for part in parts:
        for question in part.questions:
            unit = f" ({tr(question.unit)})" if question.unit else ""
            texts.setdefault(question.key, question.text + unit)
    given = [answers.get(key, math.nan) for key in texts]
    return pd.DataFrame({"question": list(texts), "answer": given, "wording": list(texts.values())})
