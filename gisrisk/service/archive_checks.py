"""What an upload unpacks to, judged before anything is unpacked to disk."""

import gzip
import re
import zipfile
import zlib
from pathlib import Path

from gisrisk.service.errors import Problem

_MOST_FILES = 1000
_BLOCK = 1 << 20


def check_packing(path: Path, label: str, most: int) -> None:
    try:
        with path.open("rb") as file:
            is_gzip = file.read(2) == b"\x1f\x8b"
        size = _gunzipped(path, most) if is_gzip else 0
        if path.suffix.lower() in (".zip", ".xlsx"):
            size = _unzipped(path, label)
    except (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, EOFError, ValueError, NotImplementedError) as error:
        raise Problem(400, f"{label} cannot be unpacked ({error}). Pack it again.") from None
    if size > most:
        raise Problem(413, f"{label} unpacks to over {most:,} bytes. Split it, or raise the service's --upload-mb.")


def _gunzipped(path: Path, most: int) -> int:
    """By counting, since the size that a gzip file states is that of its last member only."""
    size = 0
    with gzip.open(path) as file:
        while size <= most and (block := file.read(_BLOCK)):
            size += len(block)
    return size


def _unzipped(path: Path, label: str) -> int:
    """zipfile never gives more bytes than the index states."""
    with zipfile.ZipFile(path) as archive:
        members = archive.infolist()
    if len(members) > _MOST_FILES:
        raise Problem(413, f"{label} holds {len(members):,} files; the limit is {_MOST_FILES:,}.")
    for member in members:
        if re.search(r"^[/\\]|^\w:|(^|[/\\])\.\.([/\\]|$)", member.filename):
            raise Problem(400, f'{label} holds "{member.filename}", which points outside it. Zip the files again.')
    return sum(member.file_size for member in members)
