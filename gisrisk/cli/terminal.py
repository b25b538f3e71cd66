"""Printing. A user's text is never taken for markup or for control codes."""

import json
import re
import shutil
import sys
import textwrap
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from gisrisk.catalog.language import tr
from gisrisk.runner.summary import sentences


def printable(value: object) -> str:
    return re.sub(r"[\0-\x1f\x7f-\x9f]", " ", str(value))


@dataclass(frozen=True)
class Terminal:
    as_json: bool = False
    quiet: bool = False

    @property
    def talks(self) -> bool:
        return not (self.as_json or self.quiet)

    @contextmanager
    def progress(self, *, threaded: bool = True) -> Iterator[Callable[[float, str], None] | None]:
        """Without a thread of its own, the bar and its clock move only when there is progress to show."""
        if not (self.talks and sys.stderr.isatty()):
            yield None
            return
        from rich.console import Console
        from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

        columns = TextColumn("{task.description}", markup=False), BarColumn(), TimeElapsedColumn()
        with Progress(*columns, console=Console(stderr=True), transient=True, auto_refresh=threaded) as bar:
            task = bar.add_task(tr("Starting"), total=1)

            def show(fraction: float, text: str) -> None:
                bar.update(task, completed=fraction, description=printable(text), refresh=not threaded)

            yield show

    def say(self, text: str, *, warning: bool = False) -> None:
        if warning or self.talks:
            stream, line = (
                (sys.stderr, tr("warning: {text}", text=printable(text))) if warning else (sys.stdout, printable(text))
            )
            if stream.isatty():
                width = shutil.get_terminal_size().columns
                line = textwrap.fill(
                    line, width, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False
                )
            print(line, file=stream, flush=True)

    def summary(self, summary: Mapping[str, Any]) -> None:
        if self.as_json:
            print(json.dumps(summary, indent=1))
            return
        for is_warning, text in sentences(summary):
            self.say(text, warning=is_warning)

    def table(self, title: str, header: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
        if not self.talks:
            return
        from rich import box
        from rich.console import Console
        from rich.table import Column, Table
        from rich.text import Text

        columns = (Column(name, overflow="fold") for name in header)
        table = Table(*columns, title=Text(title), title_justify="left", box=box.SIMPLE_HEAD, pad_edge=False)
        for row in rows:
            table.add_row(*(Text(printable(cell)) for cell in row))
        Console(width=None if sys.stdout.isatty() else 160).print(table)
