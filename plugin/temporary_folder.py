"""A folder for one run's temporary files."""

from __future__ import annotations

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from qgis.core import QgsProcessingUtils


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """QGIS keeps a file open for a while after reading it, and Windows cannot remove such a one. QGIS does, on exit."""
    folder = Path(tempfile.mkdtemp(dir=QgsProcessingUtils.tempFolder()))
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)
