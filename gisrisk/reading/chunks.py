"""Read a long record of points a chunk at a time: a frame, a file, a gzipped file, or a folder of files."""

import csv
import io
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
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
from gisrisk.reading.gdal_paths import plain_path
from gisrisk.reading.header_detection import HEAD_ROWS, Wanted
from gisrisk.reading.paths import temporary_folder
from gisrisk.reading.table_from_rows import find_header, table_under

_HEAD_LINES = 500
_WHOLE = (*sources.WORKBOOK, ".kmz", ".kml", ".gml", ".osm")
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
        source = sources.source_from(given, sources.the_input(self.layer.name))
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
        if suffix == ".zip":
            with temporary_folder() as folder:
                archives.unzip(path, Path(folder), label)
                endings = {file.suffix.lower() for file in Path(folder).rglob("*.*") if not _is_beside(file)}
                # A vendor's file may have any ending.
                endings = endings if endings and endings.isdisjoint(sources.READABLE) else set(sources.READABLE)
                member, inner = archives.choose(Path(folder), endings, source.layer, self.layer.name, label)
                yield from self._file(sources.Source(member, inner, label))
        elif suffix in (*_WHOLE, *sources.PARQUET):
            yield sources.read_dataset(source, self.layer, self.wanted, self.encoding, self.feedback), []
        elif suffix in vectors.SUFFIXES and (suffix != ".json" or json_tables.is_layer(text_encoding.head_of(path))):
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
        codec = text_encoding.stream_codec(text_encoding.head_of(path), label, self.encoding, self.feedback)
        is_utf8 = codec.startswith("utf-8")
        errors = "surrogateescape" if is_utf8 else "strict"
        try:
            with io.TextIOWrapper(text_encoding.opened(path), codec, errors, newline="") as file:
                mended = text_encoding.mended(file, label, self.feedback) if is_utf8 else iter(file)
                head = list(islice(mended, _HEAD_LINES))
                lines, first = chain(head, mended), [line for line in head[:HEAD_ROWS] if line.strip()]
                if not first:
                    return
                if "\0" in "".join(first):
                    raise InputError(
                        tr("{file} is neither text nor a layer that gisrisk reads. Save it as CSV.", file=label)
                    )
                if layout := stroke_vendors.layout_of(first):
                    self.feedback.remark(
                        tr(
                            "The {layer} were read as {layout}: UTC, with semi-axes in km.",
                            layer=self.layer.name,
                            layout=layout.name,
                        )
                    )
                    lines_before = 0
                    while batch := list(islice(lines, self.size)):
                        if any(map(str.strip, batch)):
                            yield stroke_vendors.read_records(layout, batch, lines_before, label)
                        lines_before += len(batch)
                elif first[0].lstrip().startswith(("[", "{")):
                    yield from self._json(lines, label)
                else:
                    yield from self._table(lines, "".join(head), label)
        except UnicodeDecodeError:
            raise InputError(
                tr("{file} is not {codec} text throughout. Give the right --encoding.", file=label, codec=codec)
            ) from None

    def _table(self, lines: Iterator[str], head: str, label: str) -> Iterator[Chunk]:
        separator, hinted = delimited.separator_of(head, label, self.wanted)
        lines = chain(["\n"], islice(lines, 1, None)) if hinted else lines
        try:
            lines, ahead = tee(lines)
            grid = list(islice(delimited.rows_of(ahead, separator, strict=True), HEAD_ROWS))
            del ahead  # Or it would keep every line.
            if not grid:
                return
            header, last = find_header(grid, label, self.wanted, self.feedback)
            done, marks = grid[last][0], None
            list(delimited.rows_of(lines, separator, most=done))
            empty = table_under(header, [], label, self.feedback, text=True)
            while batch := list(islice(lines, self.size)):
                table = delimited.plain_rows(batch, separator, list(empty.headers)) if all(header) else None
                if table is not None:
                    dataset = replace(empty, table=table).after(done)
                else:  # A row may have several lines, so these rows may end beyond the batch.
                    rows = delimited.rows_of(chain(batch, lines), separator, strict=True, most=len(batch), after=done)
                    dataset = table_under(header, list(rows), label, self.feedback, text=True)
                dataset.semicolons, done = separator == ";", done + len(batch)
                dataset.marks = marks = marks or dataset.marks
                yield dataset, []
        except csv.Error as error:
            raise InputError(
                tr('{file} has a quote (") that is not closed ({error}). Close it.', file=label, error=error)
            ) from None

    def _json(self, lines: Iterator[str], label: str) -> Iterator[Chunk]:
        rows_before = 0
        for frame in json_strokes.frames_in(lines, self.size, label, self.feedback):
            yield sources.from_frame(frame, label, self.feedback).after(rows_before), []
            rows_before += len(frame)


def _is_beside(file: Path) -> bool:
    """Spark and Dask leave _SUCCESS and _metadata in an archive."""
    return file.suffix.lower() in _BESIDE or file.name in ("_SUCCESS", "_metadata", "_common_metadata")


@contextmanager
def _to_its_end(label: str) -> Iterator[None]:
    try:
        yield
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(
            tr("{file} cannot be read to its end ({error}). Get it again.", file=label, error=error)
        ) from None
