"""One clear message for a file that could not be written."""

import errno
import re
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from pyogrio import errors

from gisrisk.catalog.errors import InputError
from gisrisk.catalog.language import tr
from gisrisk.writing import locked_files

_FAILURES = (OSError, sqlite3.Error, errors.DataSourceError, errors.DataLayerError)
_TOO_WIDE = "too many columns"  # not translated


@contextmanager
def write_errors(path: Path) -> Iterator[None]:
    try:
        yield
    except PermissionError:
        raise InputError(
            tr(
                "{file} cannot be written: it is locked by another program, or the folder is read-only. {cure}",
                file=path,
                cure=tr(locked_files.CURE),
            )
        ) from None
    except _FAILURES as error:
        raise InputError(
            tr(
                "{file} could not be written ({reason}). {cure} Any earlier output is unchanged.",
                file=path,
                reason=_reason(error),
                cure=_cure(error),
            )
        ) from None


def _reason(error: Exception) -> str:
    if isinstance(error, OSError) and error.strerror:
        return error.strerror
    first_line = str(error).split("\n")[0]
    return first_line[-120:]  # GDAL's can hold a whole statement of SQL.


def _cure(error: Exception) -> str:
    code = getattr(error, "errno", None)
    text = str(error).lower()
    if _TOO_WIDE in text:
        return tr("It has more columns than the format holds: remove some from the input.")
    if code == errno.ENAMETOOLONG:
        return tr("Choose a shorter name, or a folder with a shorter path.")
    if code in (errno.EEXIST, errno.ENOTDIR, errno.ENOENT, errno.EISDIR, errno.EROFS):
        return tr("Check that its folder is one that you can write in.")
    if code in (0, errno.ENOSPC, errno.EFBIG, errno.EDQUOT) or re.search("full|space|i/o|write|large|commit", text):
        return tr("Is the disk full?")
    return tr("Try another folder or format.")
