"""A long record can fill the temporary folder."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager

from gisrisk.catalog.errors import InputError
from gisrisk.catalog.language import tr


@contextmanager
def writing_temporary_file() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            tr(
                "The temporary folder {folder} could not be written ({reason}). Make room there, or name another in "
                "the environment variable TMPDIR.",
                folder=tempfile.gettempdir(),
                reason=error.strerror or error,
            )
        ) from None
