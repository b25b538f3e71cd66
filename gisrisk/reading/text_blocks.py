"""Cut a long text file into blocks of lines without looking at its cells, so that other processes can parse them."""

import gzip
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from gisrisk.catalog.errors import InputError
from gisrisk.catalog.language import tr
from gisrisk.reading import text_encoding

_READ_BYTES = 1 << 20
_BYTE_CODECS = ("utf-8", "ascii", "cp125", "iso8859")  # In these a line feed or a quote is always that one byte.


@dataclass(frozen=True)
class Lines:
    """Whole lines of a file, each of which is one row."""

    label: str
    codec: str
    before: int
    """The number of lines that come before them."""
    count: int
    data: bytes | None
    """None in another process, which reads them from the path."""
    path: Path | None
    """None if the file is compressed, or will not stay."""
    byte_range: range
    checksum: int = 0

    def __getstate__(self) -> dict[str, Any]:
        """Another process is told only where the bytes are, and how to know them."""
        if self.path is None or self.data is None:
            return vars(self)
        return vars(replace(self, data=None, checksum=zlib.crc32(self.data)))

    def text(self) -> str:
        if self.data is not None or self.path is None:
            return (self.data or b"").decode(self.codec)
        with self.path.open("rb") as file:
            file.seek(self.byte_range.start)
            data = file.read(len(self.byte_range))
        if zlib.crc32(data) != self.checksum:
            raise InputError(tr("{file} changed while it was read. Run the tool again.", file=self.label))
        return data.decode(self.codec)


def plain_blocks(
    path: Path, label: str, codec: str, size: int, is_lasting: bool, skipped_lines: int
) -> Iterator[Lines | None]:
    """Blocks of ``size`` lines. None comes last, in place of the first block that has to be read line by line.

    That is one with a quote, within which a row may go on over several lines; with a line that ends in a carriage
    return alone; or with bytes that are not in the codec. A file ``is_lasting`` if it is not a temporary one.
    """
    if not codec.startswith(_BYTE_CODECS):
        yield None
        return
    with text_encoding.opened(path) as file:
        skipped = b"".join(file.readline(_READ_BYTES) for _ in range(skipped_lines))
        if skipped.count(b"\n") != skipped_lines or _has_lone_return(skipped):
            yield None
            return
        shared_path = path.absolute() if is_lasting and not isinstance(file, gzip.GzipFile) else None
        lines_before = skipped_lines
        offset = len(skipped)
        for data, line_count in _cut_into_lines(file, size):
            if b'"' in data or _has_lone_return(data) or not _is_in(codec, data):
                yield None
                return
            byte_range = range(offset, offset + len(data))
            yield Lines(label, codec, lines_before, line_count, data, shared_path, byte_range)
            lines_before += line_count
            offset += len(data)


def _cut_into_lines(file: BinaryIO, size: int) -> Iterator[tuple[bytes, int]]:
    """The bytes of each ``size`` lines, and how many lines that is: fewer at the end of the file."""
    pending: list[bytes] = []
    pending_lines = 0
    while data := file.read(_READ_BYTES):
        is_line_end = np.frombuffer(data, np.uint8) == ord("\n")
        line_count = int(np.count_nonzero(is_line_end))
        start = 0
        if pending_lines + line_count >= size:
            line_ends = np.flatnonzero(is_line_end) + 1
            for end in line_ends[size - pending_lines - 1 :: size].tolist():
                yield b"".join([*pending, data[start:end]]), size
                pending = []
                start = end
        pending.append(data[start:])
        pending_lines = (pending_lines + line_count) % size
        if not line_count and b"\r" in data[:-1]:  # No line feed is coming, and the caller will refuse the block.
            break
    rest = b"".join(pending)
    if rest:
        yield rest, pending_lines + (not rest.endswith(b"\n"))


def _has_lone_return(data: bytes) -> bool:
    return b"\r" in data and data.count(b"\r") != data.count(b"\r\n")


def _is_in(codec: str, data: bytes) -> bool:
    try:
        return data.isascii() or bool(data.decode(codec))
    except UnicodeDecodeError:
        return False
