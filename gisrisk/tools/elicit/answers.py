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
from gisrisk.tools.elicit.questions import OF_BELIEF, OF_HARM, Answers, Part, figure


class BadAnswer(Exception):
    """The reason is the end of a sentence that has named the row."""

    def __init__(self, row: int, reason: str) -> None:
        self.row, self.reason = row, reason


class AnswerTable(NamedTuple):
    label: str
    answers: dict[str, float]
    rows: dict[str, int]
    """Of each question in the table, answered or not."""
    names: list[tuple[str, str]]
    """What each is about, as the user wrote it, and the rest of its key."""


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
    for row, (written, answer) in enumerate(zip(rows.ids, rows.resolve("answer").tolist(), strict=True)):
        if pd.isna(written):
            if math.isnan(answer):
                continue
            raise BadAnswer(
                row, tr("has an answer but no question. Give its key, such as human.worst, or remove the row.")
            )
        name, dot, end = str(written).rpartition(".")
        key = plain(name) + dot + plain(end)
        if key in table.answers and not math.isnan(answer) and table.answers[key] != answer:
            raise BadAnswer(
                row,
                tr(
                    "is {answer}, but {earlier} further up. Keep one of them.",
                    answer=figure(answer),
                    earlier=figure(table.answers[key]),
                ),
            )
        if key not in table.answers:
            table.rows[key] = row
            table.answers.update({} if math.isnan(answer) else {key: answer})
        table.names.extend([(name.strip(), plain(end))] if plain(name) else [])
    return table


def interview_of_table(
    table: AnswerTable,
    model: str,
    earlier: Document | None,
    columns: Iterable[str] = (),
    beliefs: Iterable[str] = (),
    edition: int | None = None,
) -> Interview:
    """The table's own keys tell which columns and beliefs it is about."""
    fields = numeric_fields(model)
    columns = [*(name for name, end in table.names if end in OF_HARM), *columns]
    beliefs = [*(name for name, end in table.names if end in OF_BELIEF and plain(name) in fields), *beliefs]
    interview = plan_interview(model, earlier, columns, beliefs, edition)
    valid = interview.keys
    for key in (key for key in table.answers if key not in valid):
        near = [f"{name}.{end}" for name in fields for end in OF_BELIEF if key.endswith(f".{end}")]
        raise BadAnswer(
            table.rows[key],
            tr(
                "cannot be used: with --model {model} {reason}",
                model=model,
                reason=unknown(tr("question"), key, near or valid),
            ),
        )
    return interview


def is_begun(part: Part, answers: Answers) -> bool:
    """A bad level alone begins nothing, since it may belong to a curve or to the weights."""
    return any(question.key in answers and not question.key.endswith(".worst") for question in part.questions)


def check_answers(interview: Interview, table: AnswerTable) -> None:
    """Stop at the first answer that is missing or cannot be right, since later questions rest on it."""
    answers, parts = table.answers, interview.parts(table.answers)
    if not answers:
        raise InputError(tr("{file} has no answers. Fill in its column answer.", file=table.label))
    asked = {question.key for part in parts if is_begun(part, answers) for question in part.questions}
    for part in parts:
        has_level = f"{part.name}.worst" in answers.keys() - asked and part.kind == "curve"
        if not (part.needed or has_level or is_begun(part, answers)):
            continue
        for question in part.questions:
            key = question.key
            if key in answers and (refusal := question.refusal(answers[key])):
                raise BadAnswer(
                    table.rows[key],
                    tr("has the answer {answer}; {refusal}", answer=figure(answers[key]), refusal=refusal),
                )
            if key not in answers and not question.optional:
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
    for key in (key for key in answers if key not in asked):
        raise BadAnswer(
            table.rows[key],
            tr(
                "has an answer, but its harm is in place 1, against which the others are traded. Leave it empty, or "
                "change the order."
            ),
        )


def questionnaire(parts: Iterable[Part], answers: Answers) -> pd.DataFrame:
    """The table to fill in, with the answers so far."""
    texts: dict[str, str] = {}
    for question in (question for part in parts for question in part.questions):
        unit = f" ({tr(question.unit)})" if question.unit else ""
        texts.setdefault(question.key, question.text + unit)
    given = [answers.get(key, math.nan) for key in texts]
    return pd.DataFrame({"question": list(texts), "answer": given, "wording": list(texts.values())})
