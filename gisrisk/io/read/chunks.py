"""Read a long record of points a chunk at a time: a frame, a file, a gzipped file, or a folder of files."""

import csv
import gzip
import io
import json
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import chain, count, islice, tee
from pathlib import Path
from typing import Any

import pandas as pd

from gisrisk.catalog.declarations import Layer
from gisrisk.catalog.errors import InputError
from gisrisk.io import text
from gisrisk.io.dataset import Dataset
from gisrisk.io.detours import plain_path
from gisrisk.io.read import delimited, parquet, sources, vectors, vendors
from gisrisk.io.read.grids import HEAD_ROWS, Row, Wanted, header_of, table_from
from gisrisk.job.feedback import Feedback

_HEAD_BYTES = 500_000
_WHOLE = (*sources.WORKBOOK, ".zip", ".kmz", ".kml")
_BESIDE = (".shx", ".dbf", ".prj", ".cpg", ".qix", ".qml", ".qmd", ".xml", ".md", ".pdf", ".toml")

Chunk = tuple[Dataset, list[str]]
"""Rows, and what is wrong with any lines among them that are no row at all."""


@dataclass(frozen=True)
class Chunker:
    layer: Layer
    wanted: Wanted
    encoding: str | None
    size: int
    feedback: Feedback

    def read(self, given: Any) -> Iterator[Chunk]:
        return chain.from_iterable(map(self.chunks_of, self.pieces(given)))

    def chunks_of(self, piece: Chunk | parquet.Partition) -> Iterator[Chunk]:
        if not isinstance(piece, parquet.Partition):
            yield piece
            return
        earlier = piece.after
        with _to_its_end(piece.label):
            for frame in parquet.read_partition(piece, self.size):
                yield sources.from_frame(frame, piece.label, self.feedback).after(earlier), []
                earlier += len(frame)

    def pieces(self, given: Any) -> Iterator[Chunk | parquet.Partition]:
        """Parquet is only divided, so that others can read it."""
        if isinstance(given, pd.DataFrame):
            for start in range(0, len(given), self.size):
                part = sources.from_frame(given.iloc[start : start + self.size], self.layer.name, self.feedback)
                yield part.after(start), []
            return
        source = sources.source_from(given, f"the {self.layer.name}")
        members = [source]
        if sources.is_folder(source.path):
            files = [file for file in sources.files_of(source.path) if not _is_beside(file)]
            members = [sources.Source(file, None, file.relative_to(source.path).as_posix()) for file in files]
        for member in members:
            with _to_its_end(member.label):
                if member.path.suffix.lower() in sources.PARQUET:
                    yield from parquet.partitions(member.path, member.label, self.size)
                else:
                    yield from self._file(member)

    def _file(self, source: sources.Source) -> Iterator[Chunk]:
        path, label, suffix = source.path, source.label, source.path.suffix.lower()
        if suffix in _WHOLE:
            yield sources.read_dataset(source, self.layer, self.wanted, self.encoding, self.feedback), []
        elif suffix in vectors.SUFFIXES and (suffix != ".json" or re.search(b"Feature|Topology", _head(path))):
            with plain_path(path) as plain:
                for start in count(0, self.size):
                    window = {"skip_features": start, "max_features": self.size}
                    part = vectors.read_vector(
                        plain, source.layer, label, self.layer, self.encoding, self.feedback, window
                    )
                    yield part.after(start), []
                    if len(part.table) < self.size:
                        break
        else:
            yield from self._text(path, label)

    def _text(self, path: Path, label: str) -> Iterator[Chunk]:
        codec = text.stream_codec(_head(path), label, self.encoding, self.feedback)
        try:
            with io.TextIOWrapper(_opened(path), codec, newline="") as file:
                head = file.readlines(_HEAD_BYTES)
                lines, first = chain(head, file), [line for line in head[:HEAD_ROWS] if line.strip()]
                if not first:
                    return
                if "\0" in "".join(first):
                    raise InputError(f"{label} is neither text nor a layer that gisrisk reads. Save it as CSV.")
                if layout := vendors.layout_of(first):
                    self.feedback.remark(
                        f"The {self.layer.name} were read as {layout.name}: UTC, with semi-axes in km."
                    )
                    numbered = ((number, line) for number, line in enumerate(lines, start=1) if line.strip())
                    while batch := list(islice(numbered, self.size)):
                        yield vendors.read_records(layout, batch, label)
                elif first[0].lstrip().startswith(("[", "{")):
                    yield from self._json(lines, label)
                else:
                    yield from self._table(lines, "".join(head), label)
        except UnicodeDecodeError:
            raise InputError(f"{label} is not {codec} text throughout. Give the right --encoding.") from None

    def _table(self, lines: Iterator[str], head: str, label: str) -> Iterator[Chunk]:
        separator, hinted = delimited.separator_of(head, self.wanted)
        lines = chain(["\n"], islice(lines, 1, None)) if hinted else lines
        try:
            lines, start = self._down_to_header(lines, separator)
            if not start:
                return
            (done, header), marks = start[-1], None
            list(delimited.rows_of(lines, separator, most=done))
            empty = table_from(start, label, self.wanted, self.feedback, text=True)
            while batch := list(islice(lines, self.size)):
                table = delimited.plain_rows(batch, separator, list(empty.headers)) if all(header) else None
                if table is not None:
                    dataset = replace(empty, table=table).after(done)
                else:  # A row may have several lines, so these rows may end beyond the batch.
                    rows = delimited.rows_of(chain(batch, lines), separator, strict=True, most=len(batch), after=done)
                    dataset = table_from([*start, *rows], label, self.wanted, self.feedback, text=True)
                dataset.semicolons, done = separator == ";", done + len(batch)
                dataset.marks = marks = marks or dataset.marks
                yield dataset, []
        except csv.Error as error:
            raise InputError(f'{label} has a quote (") that is not closed ({error}). Close it.') from None

    def _down_to_header(self, lines: Iterator[str], separator: str) -> tuple[Iterator[str], list[tuple[int, Row]]]:
        """The lines from their start again, and the rows up to the header."""
        lines, ahead = tee(lines)
        grid = list(islice(delimited.rows_of(ahead, separator, strict=True), HEAD_ROWS))
        at = header_of([row for _, row in grid], self.wanted) if grid else None
        return lines, grid[: (at or 0) + 1]

    def _json(self, lines: Iterator[str], label: str) -> Iterator[Chunk]:
        """One object a line, or a list of objects, or an object around one such list."""
        first = next(line for line in lines if line.strip())
        lines = chain([first], lines)
        try:
            if re.fullmatch(r"\s*\{[^\[]*\}\s*", first):
                records = (json.loads(line) for line in lines if line.strip())
            else:
                content = json.loads("".join(lines))
                (found,) = (
                    [content] if isinstance(content, list) else [v for v in content.values() if isinstance(v, list)]
                )
                records = (record for record in found)
            for start in count(0, self.size):
                if not (batch := [dict(record) for record in islice(records, self.size)]):
                    return
                frame = pd.DataFrame(batch, dtype=object).convert_dtypes()
                yield sources.from_frame(frame, label, self.feedback).after(start), []
        except (ValueError, TypeError) as error:
            raise InputError(f"{label} is not a JSON list of {self.layer.name} ({error}). Get it again.") from None


def _is_beside(file: Path) -> bool:
    """Spark and Dask leave _SUCCESS and _metadata in an archive."""
    return file.suffix.lower() in _BESIDE or file.name in ("_SUCCESS", "_metadata", "_common_metadata")


@contextmanager
def _to_its_end(label: str) -> Iterator[None]:
    try:
        yield
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"{label} cannot be read to its end ({error}). Get it again.") from None


def _opened(path: Path) -> Any:
    with path.open("rb") as file:
        return gzip.open(path) if file.read(2) == b"\x1f\x8b" else path.open("rb")


def _head(path: Path) -> bytes:
    with _opened(path) as file:
        return bytes(file.read(_HEAD_BYTES))
