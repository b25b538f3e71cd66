"""Bytes to text."""

import codecs
import gzip
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from gisrisk.catalog.errors import InputError
from gisrisk.catalog.language import tr
from gisrisk.inputs.feedback import Feedback
from gisrisk.reading import limits

# UTF-32 comes first because its little-endian mark begins with UTF-16's.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_STRAY = re.compile("[\udc80-\udcff]")
_NOT_ASCII = re.compile(r"[^\0-\x7f]")


def codec(name: str, asked_by: str) -> str:
    """Python's name for an encoding that the user gave."""
    try:
        "a".encode(name)
        return codecs.lookup(name).name
    except (LookupError, ValueError):
        raise InputError(
            tr(
                '{asked_by} is "{name}", which is no encoding. Try utf-8, cp1252 or cp1250.',
                asked_by=asked_by,
                name=name,
            )
        ) from None


def opened(path: Path) -> Any:
    """Open a file for reading bytes, whether or not it is gzipped."""
    with path.open("rb") as file:
        return gzip.open(path) if file.read(2) == b"\x1f\x8b" else path.open("rb")


def head_of(path: Path) -> bytes:
    with opened(path) as file:
        return bytes(file.read(500_000))


def read_text(path: Path, label: str, encoding: str | None, feedback: Feedback) -> str:
    limits.check(label, path.stat().st_size, limits.TEXT_BYTES)
    with opened(path) as file:
        data = file.read(limits.LIMITS[limits.TEXT_BYTES] + 1) if isinstance(file, gzip.GzipFile) else file.read()
    limits.check(label, len(data), limits.TEXT_BYTES)
    return decode(data, label, _declared(data), encoding, feedback)


def _declared(data: bytes) -> str | None:
    """The encoding that a byte order mark gives away, or the many NUL bytes of UTF-16."""
    for mark, name in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return name
    head = data[:400]
    if head.count(0) > len(head) / 4:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    return None


def stream_codec(head: bytes, label: str, stated: str | None, feedback: Feedback) -> str:
    """The encoding of a file of which only the start is at hand."""
    declared = _declared(head)
    if declared:
        return declared
    lines = head.rpartition(b"\n")[0] or head
    if is_mostly_utf8(lines):
        return "utf-8"
    is_utf8 = decode(lines, label, None, stated, feedback).encode() == lines
    if is_utf8 and not (stated and lines.isascii()):  # A start in ASCII is no reason to doubt the user's word.
        return "utf-8"
    return codec(stated or "cp1252", "--encoding")


def is_mostly_utf8(data: bytes) -> bool:
    """Whether the bytes have at least as many valid UTF-8 accents as invalid bytes. Other text almost never has one."""
    text = data.decode("utf-8", "surrogateescape")
    strays = len(_STRAY.findall(text))
    return len(_NOT_ASCII.findall(text)) - strays >= max(strays, 1)


def mended(lines: Iterable[str], label: str, feedback: Feedback) -> Iterator[str]:
    """Lines of UTF-8 that were decoded with surrogateescape, with each stray byte as Windows-1252 has it."""
    is_first = True
    for number, line in enumerate(lines, start=1):
        if line.isascii() or not _STRAY.search(line):
            yield line
            continue
        repaired = _STRAY.sub(lambda byte: byte[0].encode("utf-8", "surrogateescape").decode("cp1252", "replace"), line)
        if is_first:
            feedback.warn(
                tr(
                    "{file} is UTF-8 with stray bytes, the first in line {number}. "
                    "They were read as Windows-1252: check the accents there.",
                    file=label,
                    number=number,
                )
            )
        is_first = False
        yield repaired


def decode(data: bytes, label: str, declared: str | None, stated: str | None, feedback: Feedback) -> str:
    """Decode by what the file declares; else as UTF-8, which other text almost never passes for; else as stated."""
    try:
        return data.decode(declared or "utf-8")
    except UnicodeDecodeError as error:
        failure = error
    if declared == "utf-8-sig" or (not declared and is_mostly_utf8(data)):
        return "\n".join(mended(data.decode("utf-8-sig", "surrogateescape").split("\n"), label, feedback))
    if not declared:
        try:
            text = data.decode(codec(stated or "cp1252", "--encoding"))
        except UnicodeDecodeError as error:
            failure = error
        else:
            if not stated:
                position = next(index for index, letter in enumerate(text) if not letter.isascii())
                sample = " ".join(text[max(position - 12, 0) : position + 12].replace("\0", " ").split())
                feedback.warn(
                    tr(
                        '{file} declares no encoding and is not UTF-8, so it was read as Windows-1252 ("{sample}"). '
                        "If the accents are wrong, give --encoding.",
                        file=label,
                        sample=sample,
                    )
                )
            return text
    line = data.count(b"\n", 0, failure.start) + 1
    encoding = declared or stated or tr("UTF-8 or Windows-1252")
    raise InputError(
        tr(
            "{file}: line {line} is not {encoding} text. Give the right --encoding, or save the file again as UTF-8.",
            file=label,
            line=line,
            encoding=encoding,
        )
    )
