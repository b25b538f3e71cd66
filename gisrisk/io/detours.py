"""Paths that pyogrio would misread: it takes ``!`` for the inside of an archive, and drops what follows ``;``."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def plain_path(path: Path, *, writing: bool = False) -> Iterator[Path]:
    """The path itself if it is safe; else a copy of its files under a plain name, copied back if ``writing``."""
    path = path.absolute()
    if not {"!", ";"} & set(str(path)):
        yield path
        return
    with tempfile.TemporaryDirectory(prefix="gisrisk-") as folder:
        for file in path.parent.iterdir():
            if file.stem == path.stem or file.name in (f"{path.stem}_fields.csv", f"{path.name}-wal"):
                copy = shutil.copytree if file.is_dir() else shutil.copyfile
                copy(file, Path(folder, "layer" + file.name.removeprefix(path.stem)))
        yield Path(folder, "layer" + path.suffix)
        for file in Path(folder).iterdir() if writing else ():
            shutil.copyfile(file, path.with_name(path.stem + file.name.removeprefix("layer")))
