"""The private libraries of one kind of Python: a folder for each download, and a record of those that are whole."""

from __future__ import annotations

import json
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

_RECORD = "installed.json"


@dataclass(frozen=True)
class Libraries:
    folder: Path
    python: str
    """The one that installed them."""
    by_qgis: bool
    parts: tuple[str, ...] = ()
    """The folders with packages, within ``folder``."""

    @staticmethod
    def folder_for(private_folder: Path, kind: str) -> Path:
        return private_folder / "libraries" / kind

    @staticmethod
    def all_in(private_folder: Path) -> list[Libraries]:
        """The newest first."""
        found = []
        for record in sorted(private_folder.glob(f"libraries/*/{_RECORD}"), key=lambda file: -file.stat().st_mtime):
            with suppress(OSError, ValueError, KeyError, TypeError):  # Setting up again replaces it.
                stored = json.loads(record.read_text(encoding="utf-8"))
                found.append(Libraries(record.parent, stored["python"], stored["by_qgis"], tuple(stored["parts"])))
        return found

    @property
    def kind(self) -> str:
        return self.folder.name

    @property
    def search_path(self) -> list[str]:
        return [str(self.folder / part) for part in self.parts]

    def versions(self) -> dict[str, str]:
        names = [found.stem for part in self.parts for found in (self.folder / part).glob("*.dist-info")]
        return dict(name.lower().split("-", 1) for name in names)

    def save(self) -> None:
        """Until this is written, a download that was cut short counts for nothing."""
        draft = self.folder / f"{_RECORD}.new"
        stored = {"python": self.python, "by_qgis": self.by_qgis, "parts": self.parts}
        draft.write_text(json.dumps(stored), encoding="utf-8")
        draft.replace(self.folder / _RECORD)
