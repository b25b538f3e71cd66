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

BACK, SKIP = translatable("back"), translatable("skip")
_YES, _NO = translatable("yes"), translatable("no")


def _spellings(*words: str) -> dict[str, str]:
    """Each word may be typed in English or in the user's language."""
    return {plain(spelling): word for word in words for spelling in (word, tr(word))}


@dataclass(frozen=True)
class Voice:
    stream: TextIO
    mark: str | None
    """The decimal mark, if the user has named one."""

    def say(self, text: str = "") -> None:
        width = min(shutil.get_terminal_size().columns, 100)
        whole = re.sub(r"(?<=\d) (?=\d{3})", "\0", printable(text))  # 2 000 000 on two lines would read as 2 000.
        print(textwrap.fill(whole, width, break_on_hyphens=False).replace("\0", " "), file=self.stream, flush=True)

    def hear(self, prompt: str) -> str:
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

    def agrees(self, question: str) -> bool:
        self.say(question)
        replies = _spellings(_YES, _NO)
        replies |= {spelling[0]: word for spelling, word in replies.items()}
        while (reply := plain(self.hear(tr("yes or no")))) not in replies:
            self.say(tr("Type yes or no."))
        return replies[reply] == _YES

    def ask(self, question: Question) -> float | str:
        """An answer that fits, or BACK or SKIP."""
        self.say()
        self.say(f"{question.key}: {question.text}")
        commands, words = _spellings(BACK, SKIP), _spellings(*question.words)
        while plain(text := self.hear(tr(question.unit))) not in commands:
            if plain(text) in words:
                return question.words.index(words[plain(text)]) + 1.0
            try:
                answer = cell_values.parse(Field("answer", "", unit=question.unit), text, mark=self.mark).value
            except cell_values.Ambiguous:
                self.say(
                    tr("{text} can be read two ways. Leave out a thousands mark, or add a 0 after decimals.", text=text)
                )
                continue
            if answer is None:
                self.say(tr("Type a number, such as 0.5 or 20000; or {back}, or {skip}.", back=tr(BACK), skip=tr(SKIP)))
            elif refusal := question.refusal(answer):
                self.say(tr("That cannot be right: {refusal}", refusal=refusal))
            else:
                return float(answer)
        return commands[plain(text)]


@dataclass(frozen=True)
class _Place:
    part: int
    answers: Answers
    unchecked: bool = False
    """The part's check was skipped."""


def converse(
    interview: Interview,
    parts_for: Callable[[Answers], list[Part]],
    voice: Voice,
    saved: Answers,
    save: Callable[[Answers], None],
) -> Answers:
    """Ask part by part. ``saved`` answers stand in for the user's as far as they go.

    Answers are only ever taken back from the end, so none outlives an answer that its question quoted.
    """
    place, trail, heading = _Place(0, {}), list[_Place](), -1
    while place.part < len(parts := parts_for(place.answers)):
        part, answers = parts[place.part], place.answers
        waiting = [q for q in part.questions if q.key not in answers and not (q.optional and place.unchecked)]
        at_start = next((earlier.answers for earlier in trail if earlier.part == place.part), answers)
        if not waiting:
            passed = any(is_begun(later, saved) for later in parts[place.part + 1 :])
            if passed or _is_content(interview, part, answers, voice):
                place = _Place(place.part + 1, answers)
            else:
                place, saved, heading = _Place(place.part, at_start), {}, -1
                trail = [earlier for earlier in trail if earlier.part < place.part]
                save(at_start)
            continue

        question, reply = waiting[0], _replayed(waiting[0], parts[place.part :], saved)
        if is_live := reply is None:
            if heading != place.part:
                voice.say()
                voice.say(
                    tr(
                        "== Part {number} of {count}. {title} ==",
                        number=place.part + 1,
                        count=len(parts),
                        title=part.title,
                    )
                )
            saved, heading, reply = {}, place.part, voice.ask(question)
        if reply == BACK:
            if not trail:
                voice.say(tr("This is the first question."))
            place = trail.pop() if trail else place
        elif reply == SKIP and part.needed and not question.optional:
            voice.say(tr("This part cannot be skipped, since your own columns have no default."))
        else:
            trail.append(place)
            if isinstance(reply, float):
                place = replace(place, answers={**answers, question.key: reply})
            else:
                place = replace(place, unchecked=True) if question.optional else _Place(place.part + 1, at_start)
        if is_live and place.answers != answers:
            save(place.answers)
    return place.answers


def _replayed(question: Question, parts: list[Part], saved: Answers) -> float | str | None:
    """What the user said to this question before, in the first of these parts. None if she must be asked."""
    if question.key in saved:
        return None if question.refusal(saved[question.key]) else saved[question.key]
    part, *later = parts
    could_skip = question.optional or not (part.needed or is_begun(part, saved))
    return SKIP if could_skip and any(is_begun(other, saved) for other in later) else None


def _is_content(interview: Interview, part: Part, answers: Answers, voice: Voice) -> bool:
    """Tell what a part implies. Weights often surprise, so they are confirmed even where the check agrees."""
    found: Iterable[findings.Finding]
    if part.kind == "weights":
        found = findings.about_weights(interview, answers)
    elif part.kind == "curve":
        found = findings.about_curve(
            interview, next(harm for harm in interview.harms if harm.name == part.name), answers
        )
    else:
        field = next(field for field in interview.beliefs if field.name == part.name)
        found = findings.about_belief(field, findings.belief_fit(field, answers), answers)
    found = list(found)
    voice.say()
    for finding in found:
        voice.say(finding.meaning)
    if part.kind != "weights" and not any(finding.doubt for finding in found):
        return True
    return voice.agrees(tr("Keep these answers? With no, this part is asked again."))
