"""Install the engine's libraries with pip, from the internet or from a folder of wheels. It needs no QGIS."""

from __future__ import annotations

import json
import os
import re
import shutil
import tempfile
import threading
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from . import isolation
from .bundled import tr
from .child import run_child
from .engine_process import Feedback, attempt
from .interpreters import Interpreter, environment_python
from .libraries import Libraries
from .other_pythons import what_to_install
from .pip_failures import cure_for

_PIP = ("install", "--no-input", "--only-binary=:all:", "--retries=2", "--progress-bar=off", "--no-user")
_TAKING_LITTLE_ROOM = ("--no-cache-dir", "--no-compile")
_QUIETLY = ("--disable-pip-version-check", "--no-warn-script-location")
_NOT_FOUND = re.compile(r"No matching distribution found for (\S+)")
_PERCENT_A_PACKAGE = 4
_one_at_a_time = threading.RLock()


class SetUpError(Exception):
    """The message says what to do."""


class Unsuited(SetUpError):
    """Another Python might do better."""


class Canceled(Exception):
    pass


@dataclass(frozen=True)
class Network:
    variables: Mapping[str, str] = field(default_factory=dict)
    """Those that name a proxy."""
    certificates: str = ""
    """As PEM text, to be trusted beside the system's."""


@dataclass(frozen=True)
class Installer:
    private_folder: Path
    feedback: Feedback
    network: Network = field(default_factory=Network)
    wheels: Path | None = None

    def set_up(self, pythons: Iterable[Interpreter]) -> Interpreter:
        """The first of these that works, with the libraries that ranking vaults needs."""
        tried = []
        with _one_at_a_time:
            for python in pythons:
                try:
                    return self._with_first_libraries(python)
                except Unsuited as reason:
                    tried.append(f"{python.path}: {reason}")
        if self.wheels:
            cure = tr(
                "The libraries in {folder} suit no Python on this computer. Make the folder again for one of those "
                "below, as in: make bundle PLATFORM=win_amd64 PYTHON_VERSION=3.12.",
                folder=self.wheels,
            )
        else:
            cure = tr(
                "No Python on this computer can run the engine. {advice} Then set up again. If it is still not "
                "found, name it under Settings > Options > Processing > Providers > gisrisk.",
                advice=what_to_install(),
            )
        raise SetUpError("\n".join([cure, *tried]))

    def add(self, python: Interpreter, packages: Sequence[str]) -> Interpreter:
        """With these packages too. Those that it has keep their versions."""
        with _one_at_a_time:
            stored = Libraries.all_in(self.private_folder)  # Another run may have added some meanwhile.
            libraries = next(one for one in stored if python.libraries and one.folder == python.libraries.folder)
            lacking = [name for name in packages if name not in libraries.versions()]
            if lacking:
                libraries = self._install(python, self._describe(python)["pip"], libraries, lacking[0], lacking)
                libraries.save()
                self._share_with_scripts(libraries)
        return python._replace(libraries=libraries)

    def python_for_scripts(self, python: Interpreter) -> str:
        """A Python that has the libraries when it is started in the usual way; failing that, the bare one."""
        if not python.libraries:
            return python.path
        bare = python._replace(libraries=None)
        folder = python.libraries.folder / "venv"
        environment = python.environment(os.environ)
        self._run([python.path, "-m", "venv", "--clear", "--without-pip", str(folder)], environment)
        self._share_with_scripts(python.libraries, self._describe(bare)["dll_folders"])
        made = Interpreter(environment_python(folder), "")
        status, _ = self._run([made.path, "-c", "import sqlite3, shapely"], made.environment(os.environ))
        return made.path if status == 0 else python.path

    def _share_with_scripts(self, libraries: Libraries, dll_folders: Sequence[str] = ()) -> None:
        for site in libraries.folder.glob("venv/[Ll]ib/**/site-packages"):
            line = f"import sys; sys.path += {libraries.search_path!a}\n"  # not translated
            (site / "gisrisk.pth").write_text(line, encoding="ascii")
            for number, folder in enumerate(dll_folders):
                line = f"import os; os.add_dll_directory({folder!a})\n"  # not translated
                (site / f"dlls{number}.pth").write_text(line, encoding="ascii")

    def _with_first_libraries(self, python: Interpreter) -> Interpreter:
        about = self._describe(python)
        folder = Libraries.folder_for(self.private_folder, about["kind"])
        empty = Libraries(folder, python.path, python.is_qgis)
        stored = [
            replace(empty, parts=one.parts) for one in Libraries.all_in(self.private_folder) if one.folder == folder
        ]
        if stored and not self._shortcoming(python, stored[0]):
            libraries = stored[0]
        else:
            packages = [name for name in isolation.requirements() if name not in isolation.ON_FIRST_USE]
            # Under a name of its own, so that a failure leaves what is there for another Python of this kind.
            taken = {part.split("/")[0] for one in stored for part in one.parts}
            name = "first" if "first" not in taken else "first2"
            libraries = self._install(python, about["pip"], empty, name, packages)
            self.feedback.setProgressText(tr("Trying the libraries"))
            try:
                shortcoming = self._shortcoming(python, libraries)
                if shortcoming:
                    raise Unsuited(shortcoming)
            except (Unsuited, Canceled):
                shutil.rmtree(folder / name, ignore_errors=True)
                raise
            for replaced in taken:
                shutil.rmtree(folder / replaced, ignore_errors=True)
        libraries.save()
        return python._replace(role=tr("The private libraries"), libraries=libraries)

    def _shortcoming(self, python: Interpreter, libraries: Libraries) -> str:
        events = attempt(python._replace(libraries=libraries), None, self.feedback)
        if self.feedback.isCanceled():
            raise Canceled
        return "" if "ready" in events else str(events["unfit"]["text"])

    def _describe(self, python: Interpreter) -> dict[str, Any]:
        bare = python._replace(libraries=None)
        _, lines = self._run(bare.command("launch_pip.py"), bare.environment(os.environ))
        answers = [line for line in lines if line.startswith('{"event"')]
        if not answers:
            raise Unsuited(tr("it cannot be started ({reason})", reason=" ".join(lines[-1:])))
        about = dict(json.loads(answers[0]))
        if tuple(about["version"]) < isolation.OLDEST_PYTHON:
            version, oldest = ("{}.{}".format(*one) for one in (about["version"], isolation.OLDEST_PYTHON))
            raise Unsuited(tr("it is Python {version}, and the engine needs {oldest}", version=version, oldest=oldest))
        if not about["is_64_bit"]:
            raise Unsuited(tr("it is a 32-bit Python"))
        if self.wheels:
            about["pip"] = next(map(str, self.wheels.glob("pip-*.whl")), about["pip"])
        return about

    def _install(
        self, python: Interpreter, pip: str, libraries: Libraries, name: str, packages: Sequence[str]
    ) -> Libraries:
        """Into a new folder, which is removed if anything fails."""
        if not pip:
            raise Unsuited(tr("it has no pip"))
        self.feedback.setProgressText(tr("Installing {libraries}", libraries=", ".join(packages)))
        prefix = libraries.folder / name
        shutil.rmtree(prefix, ignore_errors=True)
        try:
            status, lines = self._run_pip(python._replace(libraries=libraries), pip, libraries, prefix, packages)
            if status != 0:
                raise self._failure(lines, libraries.kind)
        except BaseException:
            shutil.rmtree(prefix, ignore_errors=True)
            raise
        sites = sorted({found.parent for found in prefix.glob("**/*-packages/*.dist-info")})
        added = (site.relative_to(libraries.folder).as_posix() for site in sites)
        return replace(libraries, parts=(*libraries.parts, *added))

    def _run_pip(
        self, python: Interpreter, pip: str, libraries: Libraries, prefix: Path, packages: Sequence[str]
    ) -> tuple[int, list[str]]:
        scratch = Path(tempfile.mkdtemp(prefix="gisrisk-"))
        certificates = scratch / "trusted.pem"
        kept = scratch / "kept.txt"
        oldest = isolation.requirements()
        arguments = [*_PIP, *_TAKING_LITTLE_ROOM, *_QUIETLY, f"--prefix={prefix}", f"--constraint={kept}"]
        arguments += ["--no-index", f"--find-links={self.wheels}"] if self.wheels else []
        arguments += [f"{name}>={oldest[name]}" for name in packages]
        environment = {**python.environment(os.environ), **self.network.variables}
        environment.update(TMPDIR=str(scratch), PIP_REQUIRE_VIRTUALENV="no")
        try:
            certificates.write_text(self.network.certificates, encoding="ascii")
            kept.write_text("".join(f"{name}=={version}\n" for name, version in libraries.versions().items()), "utf-8")
            return self._run(python.command("launch_pip.py", pip, str(certificates), *arguments), environment)
        finally:
            shutil.rmtree(scratch, ignore_errors=True)

    def _failure(self, lines: list[str], kind: str) -> SetUpError:
        output = "\n".join(lines)
        cure = cure_for(output)
        if cure:
            return SetUpError(cure)
        lacking = _NOT_FOUND.search(output)
        if lacking:
            return Unsuited(
                tr("it is Python {version}, for which no {library} was found", version=kind, library=lacking[1])
            )
        return Unsuited(tr("pip failed ({reason})", reason=" ".join(lines[-2:])))

    def _run(self, command: list[str], environment: Mapping[str, str]) -> tuple[int, list[str]]:
        lines: list[str] = []

        def on_line(line: str) -> None:
            line = re.sub(r"//[^/\s]*@", "//", line)  # A proxy's password stays out of the log.
            lines.append(line)
            if not line.startswith('{"event"'):
                self.feedback.pushConsoleInfo(line)
            if line.startswith(("Collecting", "Processing")):
                self.feedback.setProgress(min(self.feedback.progress() + _PERCENT_A_PACKAGE, 80))

        try:
            status = run_child(command, environment, on_line, self.feedback.isCanceled)
        except OSError as error:
            return 1, [str(error.strerror)]
        if status is None:
            raise Canceled
        return status, lines
