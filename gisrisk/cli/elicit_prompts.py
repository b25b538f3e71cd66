"""The questions of ``elicit``, asked at the terminal."""

import re
import shutil
import sys
import textwrap
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import TextIO

from gisrisk.binding import cell_values
from gisrisk.catalog import Field
from gisrisk.catalog.column_names import plain
from gisrisk.catalog.language import tr, translatable
from gisrisk.cli.terminal import printable
from gisrisk.tools.elicit import findings
from gisrisk.tools.elicit.answers import is_begun
from gisrisk.tools.elicit.interview import Interview
from gisrisk.tools.elicit.questions import Answers, Part, Question

BACK = translatable("back")
SKIP = translatable("skip")
_YES = translatable("yes")
_NO = translatable("no")


def _spellings(*words: str) -> dict[str, str]:
    """Each word may be typed in English or in the user's language."""
    return {plain(spelling): word for word in words for spelling in (word, tr(word))}


@dataclass(frozen=True)
class Prompter:
    stream: TextIO
    decimal_mark: str | None
    """None unless the user has named one."""

    def say(self, text: str = "") -> None:
        width = min(shutil.get_terminal_size().columns, 100)
        # No line may break inside a number: 2 000 000 on two lines would read as 2 000.
        unbroken = re.sub(r"(?<=\d) (?=\d{3})", "\0", printable(text))
        print(textwrap.fill(unbroken, width, break_on_hyphens=False).replace("\0", " "), file=self.stream, flush=True)

    def read_line(self, prompt: str) -> str:
        print(f"{prompt}> ", end="", file=self.stream, flush=True)
        try:
            line = sys.stdin.readline() if sys.stdin else ""
        except UnicodeDecodeError:
            line = "?"
        if not (line and sys.stdin.isatty()):
            self.say(line.strip())  # Nothing has echoed it.
        if not line:
            raise EOFError
        return line.strip().lstrip("\ufeff")

    def confirm(self, question: str) -> bool:
        self.say(question)
        replies = _spellings(_YES, _NO)
        replies |= {spelling[0]: word for spelling, word in replies.items()}
        while True:
            reply = plain(self.read_line(tr("yes or no")))
            if reply in replies:
                return replies[reply] == _YES
            self.say(tr("Type yes or no."))

    def ask(self, question: Question) -> float | str:
        """An answer that fits, or BACK or SKIP."""
        self.say()
        self.say(f"{question.key}: {question.text}")
        commands = _spellings(BACK, SKIP)
        words = _spellings(*question.words)
        while True:
            text = self.read_line(tr(question.unit))
            if plain(text) in commands:
                return commands[plain(text)]
            if plain(text) in words:
                return question.words.index(words[plain(text)]) + 1.0
            try:
                answer = cell_values.parse(Field("answer", "", unit=question.unit), text, mark=self.decimal_mark).value
            except cell_values.Ambiguous:
                self.say(
                    tr("{text} can be read two ways. Leave out a thousands mark, or add a 0 after decimals.", text=text)
                )
                continue
            if answer is None:
                self.say(tr("Type a number, such as 0.5 or 20000; or {back}, or {skip}.", back=tr(BACK), skip=tr(SKIP)))
            elif question.refusal(answer):
                self.say(tr("That cannot be right: {refusal}", refusal=question.refusal(answer)))
            else:
                return float(answer)


@dataclass(frozen=True)
class _Progress:
    """How far an interview has come."""

    part: int
    answers: Answers
    skipped_check: bool = False


def run_interview(
    interview: Interview,
    parts_for: Callable[[Answers], list[Part]],
    prompter: Prompter,
    saved: Answers,
    save: Callable[[Answers], None],
) -> Answers:
    """Ask part by part. ``saved`` answers stand in for the user's as far as they go.

    Answers are only ever taken back from the end, so none outlives an answer that its question quoted.
    """
    now = _Progress(0, {})
    history: list[_Progress] = []
    announced_part = None
    while True:
        parts = parts_for(now.answers)
        if now.part >= len(parts):
            return now.answers
        part = parts[now.part]
        answers = now.answers
        before_part = next((step.answers for step in history if step.part == now.part), answers)
        question = _next_question(part, now)
        if question is None:
            was_accepted_before = any(is_begun(later, saved) for later in parts[now.part + 1 :])
            if was_accepted_before or _accepts_findings(interview, part, answers, prompter):
                now = _Progress(now.part + 1, answers)
            else:
                now = _Progress(now.part, before_part)
                history = [step for step in history if step.part < now.part]
                saved = {}
                announced_part = None
                save(before_part)
            continue

        reply = _saved_reply(question, parts[now.part :], saved)
        is_typed = reply is None
        if is_typed:
            if announced_part != now.part:
                _announce(part, now.part + 1, len(parts), prompter)
                announced_part = now.part
            saved = {}
            reply = prompter.ask(question)

        # What is neither BACK nor a number is SKIP.
        if reply == BACK and history:
            now = history.pop()
        elif reply == BACK:
            prompter.say(tr("This is the first question."))
        elif isinstance(reply, float):
            history.append(now)
            now = replace(now, answers={**answers, question.key: reply})
        elif question.optional:
            history.append(now)
            now = replace(now, skipped_check=True)
        elif part.needed:
            prompter.say(tr("This part cannot be skipped, since your own columns have no default."))
        else:
            history.append(now)
            now = _Progress(now.part + 1, before_part)
        if is_typed and now.answers != answers:
            save(now.answers)


def _next_question(part: Part, progress: _Progress) -> Question | None:
    for question in part.questions:
        is_skipped = question.optional and progress.skipped_check
        if question.key not in progress.answers and not is_skipped:
            return question
    return None


def _announce(part: Part, number: int, count: int, prompter: Prompter) -> None:
    prompter.say()
    prompter.say(tr("== Part {number} of {count}. {title} ==", number=number, count=count, title=part.title))


def _saved_reply(question: Question, parts: list[Part], saved: Answers) -> float | str | None:
    """What the user said to this question before, in the first of these parts. None if she must be asked."""
    if question.key in saved:
        return None if question.refusal(saved[question.key]) else saved[question.key]
    part, *later = parts
    could_skip = question.optional or not (part.needed or is_begun(part, saved))
    return SKIP if could_skip and any(is_begun(other, saved) for other in later) else None


def _accepts_findings(interview: Interview, part: Part, answers: Answers, prompter: Prompter) -> bool:
    """Tell what a part implies. Weights often surprise, so they are confirmed even where the check agrees."""
    implied: Iterable[findings.Finding]
    if part.kind == "weights":
        implied = findings.about_weights(interview, answers)
    elif part.kind == "curve":
        harm = next(harm for harm in interview.harms if harm.name == part.name)
        implied = findings.about_curve(interview, harm, answers)
    else:
        field = next(field for field in interview.beliefs if field.name == part.name)
        implied = findings.about_belief(field, findings.belief_fit(field, answers), answers)
    implied = list(implied)
    prompter.say()
    for finding in implied:
        prompter.say(finding.meaning)
    if part.kind != "weights" and not any(finding.doubt for finding in implied):
        return True
    return prompter.confirm(tr("Keep these answers? With no, this part is asked again."))
