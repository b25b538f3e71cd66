"""Read a long record of points a chunk at a time: a frame, a file, a gzipped file, or a folder of files."""

import csv
import io
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain, count, islice, tee
from pathlib import Path
from typing import Any

import pandas as pd

from gisrisk.catalog import Layer
from gisrisk.catalog.errors import InputError
from gisrisk.catalog.language import tr
from gisrisk.inputs.feedback import Feedback
from gisrisk.reading import (
    archives,
    delimited,
    json_strokes,
    json_tables,
    parquet,
    sources,
    stroke_vendors,
    text_encoding,
    vectors,
)
from gisrisk.reading.dataset import Dataset
from gisrisk.reading.gdal_paths import gdal_safe_path
from gisrisk.reading.header_detection import HEAD_ROWS, ExpectedColumns
from gisrisk.reading.paths import temporary_folder
from gisrisk.reading.table_from_rows import find_header, table_under
from gisrisk.reading.text_blocks import Lines, plain_blocks

_HEAD_LINES = 500
_READ_WHOLE = (*sources.WORKBOOK, ".kmz", ".kml", ".gml", ".osm")
_BESIDE = (".shx", ".dbf", ".prj", ".cpg", ".qix", ".qml", ".qmd", ".xml", ".md", ".pdf", ".toml")

Chunk = tuple[Dataset, list[str]]
"""Rows, and what is wrong with any lines among them that are no row at all."""
_BlocksAfter = Callable[[int], Iterator[Lines | None]]
"""``plain_blocks`` of one file, given the number of lines to skip."""


@dataclass(frozen=True)
class TextBlock:
    lines: Lines
    parse: Callable[[Lines, Feedback], Chunk]


Piece = Chunk | parquet.Partition | TextBlock
"""Some of a record: rows that have been read, or what any process needs to read some."""


@dataclass(frozen=True)
class Chunker:
    layer: Layer
    expected: ExpectedColumns
    encoding: str | None
    size: int
    """Rows in a chunk."""
    feedback: Feedback

    def read(self, given: Any) -> Iterator[Chunk]:
        return chain.from_iterable(map(self.chunks_of, self.pieces(given)))

    def chunks_of(self, piece: Piece) -> Iterator[Chunk]:
        if isinstance(piece, parquet.Partition):
            rows_before = piece.after
            with _read_errors(piece.label):
                for frame in parquet.read_partition(piece, self.size):
                    yield sources.from_frame(frame, piece.label, self.feedback).after(rows_before), []
                    rows_before += len(frame)
        elif isinstance(piece, TextBlock):
            with _read_errors(piece.lines.label):
                yield piece.parse(piece.lines, self.feedback)
        else:
            yield piece

    def pieces(self, given: Any) -> Iterator[Piece]:
        """Parquet and plain text are only divided, so that other processes can do the reading."""
        if isinstance(given, pd.DataFrame):
            for start in range(0, len(given), self.size):
                dataset = sources.from_frame(given.iloc[start : start + self.size], self.layer.name, self.feedback)
                yield dataset.after(start), []
            return
        source = sources.source_from(given, sources.input_label(self.layer.name))
        members = [source]
        if sources.is_folder(source.path):
            files = [file for file in sources.files_of(source.path) if not _is_beside(file)]
            members = [sources.Source(file, None, file.relative_to(source.path).as_posix()) for file in files]
        for member in members:
            with _read_errors(member.label):
                if member.path.suffix.lower() in sources.PARQUET:
                    yield from parquet.partitions(member.path, member.label, self.size)
                else:
                    yield from self._file(member, is_lasting=True)

    def _file(self, source: sources.Source, *, is_lasting: bool) -> Iterator[Piece]:
        suffix = source.path.suffix.lower()
        is_json_table = suffix == ".json" and not json_tables.is_layer(text_encoding.head_of(source.path))
        if suffix == ".zip":
            yield from self._archive(source)
        elif suffix in (*_READ_WHOLE, *sources.PARQUET):
            yield sources.read_dataset(source, self.layer, self.expected, self.encoding, self.feedback), []
        elif suffix in vectors.SUFFIXES and not is_json_table:
            yield from self._vector_layer(source)
        else:
            yield from self._text(source.path, source.label, is_lasting)

    def _archive(self, source: sources.Source) -> Iterator[Piece]:
        with temporary_folder() as name:
            folder = Path(name)
            archives.unzip(source.path, folder, source.label)
            endings = {file.suffix.lower() for file in folder.rglob("*.*") if not _is_beside(file)}
            is_from_vendor = endings and endings.isdisjoint(sources.READABLE)  # A vendor's file may have any ending.
            if not is_from_vendor:
                endings = set(sources.READABLE)
            member, inner_layer = archives.choose(folder, endings, source.layer, self.layer.name, source.label)
            yield from self._file(sources.Source(member, inner_layer, source.label), is_lasting=False)

    def _vector_layer(self, source: sources.Source) -> Iterator[Chunk]:
        with gdal_safe_path(source.path) as path:
            for start in count(0, self.size):
                window = {"skip_features": start, "max_features": self.size}
                dataset = vectors.read_vector(
                    path, source.layer, source.label, self.layer, self.encoding, self.feedback, window
                )
                yield dataset.after(start), []
                if len(dataset.table) < self.size:
                    break

    def _text(self, path: Path, label: str, is_lasting: bool) -> Iterator[Piece]:
        codec = text_encoding.stream_codec(text_encoding.head_of(path), label, self.encoding, self.feedback)
        is_utf8 = codec.startswith("utf-8")
        errors = "surrogateescape" if is_utf8 else "strict"
        blocks_after = partial(plain_blocks, path, label, codec, self.size, is_lasting)
        try:
            with io.TextIOWrapper(text_encoding.opened(path), codec, errors, newline="") as file:
                lines = text_encoding.mended(file, label, self.feedback) if is_utf8 else iter(file)
                head = list(islice(lines, _HEAD_LINES))
                lines = chain(head, lines)
                first_lines = [line for line in head[:HEAD_ROWS] if line.strip()]
                if not first_lines:
                    return
                if "\0" in "".join(first_lines):
                    raise InputError(
                        tr("{file} is neither text nor a layer that gisrisk reads. Save it as CSV.", file=label)
                    )
                layout = stroke_vendors.layout_of(first_lines)
                if layout:
                    yield from self._vendor_records(layout, lines, blocks_after, label)
                elif first_lines[0].lstrip().startswith(("[", "{")):
                    yield from self._json(lines, label)
                else:
                    yield from self._table(lines, blocks_after, "".join(head), label)
        except UnicodeDecodeError:
            raise InputError(
                tr("{file} is not {codec} text throughout. Give the right --encoding.", file=label, codec=codec)
            ) from None

    def _vendor_records(
        self, layout: stroke_vendors.Layout, lines: Iterator[str], blocks_after: _BlocksAfter, label: str
    ) -> Iterator[Piece]:
        self.feedback.remark(
            tr(
                "The {layer} were read as {layout}: UTC, with semi-axes in km.",
                layer=self.layer.name,
                layout=layout.name,
            )
        )
        lines_done = 0
        for block in blocks_after(0):
            if block is None:
                break
            if block.data and not block.data.isspace():
                yield TextBlock(block, partial(_parse_vendor_block, layout))
            lines_done += block.count
        else:
            return
        lines = islice(lines, lines_done, None)
        while batch := list(islice(lines, self.size)):
            if any(map(str.strip, batch)):
                yield stroke_vendors.read_records(layout, "".join(batch), len(batch), lines_done, label)
            lines_done += len(batch)

    def _table(self, lines: Iterator[str], blocks_after: _BlocksAfter, head: str, label: str) -> Iterator[Piece]:
        separator, is_hinted = delimited.separator_of(head, label, self.expected)
        if is_hinted:
            lines = chain(["\n"], islice(lines, 1, None))
        lines, lines_ahead = tee(lines)
        grid = list(islice(delimited.rows_of(lines_ahead, separator, strict=True), HEAD_ROWS))
        del lines_ahead  # Or it would keep every line.
        if not grid:
            return
        header, last_header_row = find_header(grid, label, self.expected, self.feedback)
        rows_done = grid[last_header_row][0]
        line_counter = count()
        counted_lines = (line for line, _ in zip(lines, line_counter, strict=False))
        list(delimited.rows_of(counted_lines, separator, most=rows_done))
        header_lines = next(line_counter)
        table = _Table(header, separator, table_under(header, [], label, self.feedback, text=True), marks=set())

        lines_in_blocks = 0
        for block in blocks_after(header_lines) if header_lines == rows_done else [None]:
            if block is None:
                break
            if table.marks:
                yield TextBlock(block, table.parse_block)
            else:  # The blocks after this one may need to know which decimal mark it proves.
                dataset, _ = table.parse_block(block, self.feedback)
                table = replace(table, marks=dataset.marks)
                yield dataset, []
            lines_in_blocks += block.count
        else:
            return

        lines = islice(lines, lines_in_blocks, None)
        rows_done += lines_in_blocks
        while batch := list(islice(lines, self.size)):
            dataset = table.parse("".join(batch), len(batch), chain(batch, lines), rows_done, self.feedback)
            table = replace(table, marks=dataset.marks)
            rows_done += len(batch)
            yield dataset, []

    def _json(self, lines: Iterator[str], label: str) -> Iterator[Chunk]:
        rows_before = 0
        for frame in json_strokes.frames_in(lines, self.size, label, self.feedback):
            yield sources.from_frame(frame, label, self.feedback).after(rows_before), []
            rows_before += len(frame)


@dataclass(frozen=True)
class _Table:
    """What the top of a delimited file has told about the rest."""

    header: Sequence[Any]
    separator: str
    no_rows: Dataset
    marks: set[str]
    """The decimal marks that its numbers have proved."""

    def parse_block(self, block: Lines, feedback: Feedback) -> Chunk:
        text = block.text()
        return self.parse(text, block.count, _lines_of(text), block.before, feedback), []

    def parse(self, text: str, count: int, lines: Iterator[str], rows_before: int, feedback: Feedback) -> Dataset:
        """The next ``count`` rows. ``text`` is as many lines, but a row of several lines makes it take more."""
        headers = list(self.no_rows.headers)
        table = delimited.plain_rows(text, count, self.separator, headers) if all(self.header) else None
        if table is not None:
            dataset = replace(self.no_rows, table=table).after(rows_before)
        else:
            rows = delimited.rows_of(lines, self.separator, strict=True, most=count, after=rows_before)
            dataset = table_under(self.header, list(rows), self.no_rows.label, feedback, text=True)
        dataset.semicolons = self.separator == ";"
        if self.marks:
            dataset.marks = self.marks
        return dataset


def _parse_vendor_block(layout: stroke_vendors.Layout, block: Lines, _: Feedback) -> Chunk:
    return stroke_vendors.read_records(layout, block.text(), block.count, block.before, block.label)


def _lines_of(text: str) -> Iterator[str]:
    """Split only when the first is asked for."""
    yield from io.StringIO(text, newline="")


def rows_in(piece: Piece) -> int:
    """At most; a line of text may turn out to be blank."""
    if isinstance(piece, parquet.Partition):
        return piece.rows
    return piece.lines.count if isinstance(piece, TextBlock) else len(piece[0].table)


def is_in_file(piece: Piece) -> bool:
    """Whether a process that is sent this piece must open a file for it."""
    return isinstance(piece, parquet.Partition) or (isinstance(piece, TextBlock) and piece.lines.path is not None)


def _is_beside(file: Path) -> bool:
    """Spark and Dask leave _SUCCESS and _metadata in an archive."""
    return file.suffix.lower() in _BESIDE or file.name in ("_SUCCESS", "_metadata", "_common_metadata")


@contextmanager
def _read_errors(label: str) -> Iterator[None]:
    try:
        yield
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(
            tr("{file} cannot be read to its end ({error}). Get it again.", file=label, error=error)
        ) from None
    except csv.Error as error:
        raise InputError(
            tr('{file} has a quote (") that is not closed ({error}). Close it.', file=label, error=error)
        ) from None
