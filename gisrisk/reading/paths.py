"""A path as the user gave it, and folders of our own."""

import os
import tempfile
from pathlib import Path

from gisrisk.catalog.errors import InputError
from gisrisk.catalog.language import tr


def user_path(given: str | Path) -> Path:
    """The path that a user means, with ~ expanded. It need not exist, but asking whether it does raises no error."""
    path = Path(os.path.expanduser(given))  # noqa: PTH111  # Path's own fails on a name such as Excel's ~$book.xlsx.
    try:
        path.stat()
    except (FileNotFoundError, NotADirectoryError):
        pass
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        shown = repr(str(path)[:200])
        raise InputError(
            tr("{shown} cannot be used: {reason}. Check the name and the folder.", shown=shown, reason=reason)
        ) from None
    return path


def temporary_folder() -> "tempfile.TemporaryDirectory[str]":
    """On Windows a file that a virus scanner still has open cannot be removed. That must not fail a run."""
    return tempfile.TemporaryDirectory(prefix="gisrisk-", ignore_cleanup_errors=True)
