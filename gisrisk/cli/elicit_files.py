"""Write a table of questions, with the answers so far."""

from collections.abc import Callable
from itertools import count
from pathlib import Path

from gisrisk.catalog.errors import InputError
from gisrisk.catalog.language import tr
from gisrisk.inputs.feedback import Feedback
from gisrisk.reading.excel import excel_library
from gisrisk.reading.paths import user_path
from gisrisk.tools.elicit.answers import questionnaire
from gisrisk.tools.elicit.questions import Answers, Part
from gisrisk.writing.output_layer import OutputLayer
from gisrisk.writing.staging import staged_file
from gisrisk.writing.tables import write_csv, write_workbook


def write_answers(parts: list[Part], answers: Answers, path: Path) -> None:
    layer = OutputLayer("answers", questionnaire(parts, answers), {})
    with staged_file(user_path(path)) as staged:
        if path.suffix.lower() == ".xlsx":
            write_workbook(staged, layer, Feedback())
            _make_readable(staged)
        else:
            write_csv(staged, layer, Feedback())


def _make_readable(path: Path) -> None:
    """Widen the columns and wrap their text, since a question is several lines long."""
    openpyxl = excel_library(path.name)
    book = openpyxl.load_workbook(path)
    for cells, width in zip(book.active.columns, (20, 14, 100), strict=True):
        book.active.column_dimensions[cells[0].column_letter].width = width
        cells[0].font = openpyxl.styles.Font(bold=True)
        for cell in cells:
            cell.alignment = openpyxl.styles.Alignment(wrap_text=True, vertical="top")
    book.save(path)


def answer_saver(
    path: Path, parts_for: Callable[[Answers], list[Part]], saved: Answers, say: Callable[[str], None]
) -> Callable[[Answers], None]:
    """A function that saves the answers so far. An old file is set aside, unless all its answers are taken over."""
    holds_old_answers = path.exists()

    def save(answers: Answers) -> None:
        nonlocal holds_old_answers
        keeps_saved = saved and saved.items() <= answers.items()
        if holds_old_answers and not keeps_saved:
            numbered = (path.with_stem(f"{path.stem}_{number}") for number in count(1))
            aside = next(candidate for candidate in numbered if not candidate.exists())
            try:
                path.rename(aside)
            except OSError as error:
                raise InputError(
                    tr("{file} cannot be renamed: {reason}. Close it, and run again.", file=path, reason=error.strerror)
                ) from None
            say(tr("The answers from before are now in {file}.", file=aside.name))
        holds_old_answers = False
        write_answers(parts_for(answers), answers, path)

    return save
