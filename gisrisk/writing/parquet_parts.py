"""A long layer as a folder of Parquet files, which the workers write themselves. It is the option --in-parts."""

import io
import os
import re
import secrets
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import NamedTuple

import geopandas as gpd
import pandas as pd

from gisrisk.catalog.errors import InputError, MissingLibrary
from gisrisk.catalog.language import tr
from gisrisk.catalog.shared import IN_PARTS
from gisrisk.inputs.feedback import Feedback
from gisrisk.inputs.long_layer import Batch, LongLayer
from gisrisk.parsing.columns import cell_texts
from gisrisk.writing.locked_files import move
from gisrisk.writing.staging import Stage
from gisrisk.writing.write_errors import write_errors

_PART = re.compile(r"part-\d{8}\.parquet")


def is_folder_of_parts(path: Path) -> bool:
    """Whether it holds nothing but what this module writes, and so may be replaced."""
    return path.is_dir() and all(_PART.fullmatch(file.name) and file.is_file() for file in path.iterdir())


class _Part(NamedTuple):
    file_name: str
    content: bytes | None
    """Only from a worker that could not write the file."""


class ParquetParts(LongLayer):
    """The parts gather on a stage beside ``target``. Their names are in order of time."""

    def __init__(self, target: Path, stage: Stage, feedback: Feedback) -> None:
        self._target = target
        self._feedback = feedback
        with write_errors(target):
            self._folder = stage.path_for(target)
            self._folder.mkdir()
            # Apart from the rest, since a task that a cluster ran twice leaves a file that nobody asks for.
            self._inbox = self._folder.with_suffix(".inbox")
            self._inbox.mkdir()
        self.pack = partial(_write_part, self._inbox)
        self._stamps: dict[str, tuple[int, int]] = {}
        self._length = 0

    def __len__(self) -> int:
        return self._length

    def append(self, batch: Batch) -> None:
        with write_errors(self._target):
            self._place(batch)

    def _place(self, batch: Batch) -> None:
        part: _Part = batch.packed
        file = self._inbox / part.file_name
        if self._stamps and not batch.length:
            file.unlink(missing_ok=True)
            return
        if not self._length:  # An empty part is kept only as long as nothing else shows the columns.
            self._stamps.clear()
        if part.content is not None:
            _store(file, part.content)
            self._feedback.remark(
                tr(
                    "A worker could not write beside {file}, so it sent its parts here. A shared folder is quicker.",
                    file=self._target.name,
                )
            )
        placed = self._folder / f"part-{len(self._stamps):08}.parquet"
        move(file, placed)
        self._stamps[placed.name] = _stamp(placed)
        self._length += batch.length

    def finished(self) -> LongLayer:
        return self

    def move_to(self, path: Path) -> None:
        move(self._folder, path)

    def whole(self) -> gpd.GeoDataFrame:
        """From the target, once it is in place."""
        with suppress(OSError):
            if {file.name: _stamp(file) for file in self._target.iterdir()} == self._stamps:
                return pd.concat([gpd.read_parquet(self._target / name) for name in self._stamps], ignore_index=True)
        raise InputError(
            tr(
                "{file} has changed since this result was written there. Use the newer result, or run the tool again.",
                file=self._target,
            )
        )


def _stamp(file: Path) -> tuple[int, int]:
    status = file.stat()
    return status.st_size, status.st_mtime_ns


def _write_part(inbox: Path, frame: gpd.GeoDataFrame) -> Batch:
    """A worker on another machine finds the inbox, whose path is random, only if that is on a shared drive."""
    # A column of objects is text in every part, even in one that has only numbers, or no rows.
    texts = {name: pd.array(cell_texts(column), "string") for name, column in frame.items() if column.dtype == object}
    content = io.BytesIO()
    try:
        frame.assign(**texts).to_parquet(content, index=False)
    except ImportError:
        raise MissingLibrary(IN_PARTS.flag, "pyarrow") from None
    file_name = secrets.token_hex(8)
    try:
        _store(inbox / file_name, content.getvalue())
    except OSError:
        return Batch(len(frame), _Part(secrets.token_hex(8), content.getvalue()))
    return Batch(len(frame), _Part(file_name, None))


def _store(file: Path, content: bytes) -> None:
    with file.open("wb") as opened:
        opened.write(content)
        opened.flush()
        os.fsync(opened.fileno())
