"""What an upload unpacks to, judged before anything is unpacked to disk."""

import gzip
import re
import zipfile
import zlib
from pathlib import Path

from gisrisk.service.errors import Problem

_MOST_FILES = 1000
_BLOCK_BYTES = 1 << 20
_OUTSIDE = re.compile(r"^[/\\]|^\w:|(^|[/\\])\.\.([/\\]|$)")  # An absolute path, a drive, or a step up.


def check_archive(path: Path, label: str, most_bytes: int) -> int:
    """Returns the size that the file unpacks to, or 0 if it is not packed."""
    try:
        with path.open("rb") as file:
            is_gzip = file.read(2) == b"\x1f\x8b"
        size_bytes = _gunzipped_bytes(path, most_bytes) if is_gzip else 0
        if path.suffix.lower() in (".zip", ".xlsx"):
            size_bytes = _unzipped_bytes(path, label)
    except (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, EOFError, ValueError, NotImplementedError) as error:
        raise Problem(400, f"{label} cannot be unpacked ({error}). Pack it again.") from None
    if size_bytes > most_bytes:
        raise Problem(
            413, f"{label} unpacks to over {most_bytes:,} bytes. Split it, or raise the service's --upload-mb."
        )
    return size_bytes


def _gunzipped_bytes(path: Path, most_bytes: int) -> int:
    """The bytes are counted, since the size that a gzip file states is that of its last member only."""
    size_bytes = 0
    with gzip.open(path) as file:
        while block := file.read(_BLOCK_BYTES):
            size_bytes += len(block)
            if size_bytes > most_bytes:
                break
    return size_bytes


def _unzipped_bytes(path: Path, label: str) -> int:
    """The zip's own index can be trusted, since zipfile never gives more bytes than it states."""
    with zipfile.ZipFile(path) as archive:
        members = archive.infolist()
    if len(members) > _MOST_FILES:
        raise Problem(413, f"{label} holds {len(members):,} files; the limit is {_MOST_FILES:,}.")
    for member in members:
        if _OUTSIDE.search(member.filename):
            raise Problem(400, f'{label} holds "{member.filename}", which points outside it. Zip the files again.')
    return sum(member.file_size for member in members)
