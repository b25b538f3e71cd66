"""The entry point: exit status 0 when done, 2 when the input or the call is wrong, 1 when the fault is ours."""

import os
import signal
import sys
import traceback
from collections.abc import Sequence
from contextlib import nullcontext, suppress
from pathlib import Path

from gisrisk.catalog.errors import InputError, language_named
from gisrisk.catalog.language import tr, using
from gisrisk.cli.arguments import Parser, build_parser, with_repeated_flags
from gisrisk.runner.own_process import loading_libraries, run_to_the_end
from gisrisk.tools import TOOLS


def _keep_stdout_for_python() -> None:
    """Drop what compiled libraries print. SciPy's solver has a stray line that no option turns off."""
    with suppress(AttributeError, OSError), Path(os.devnull).open("wb") as nowhere:
        descriptor = sys.stdout.fileno()
        sys.stdout = os.fdopen(os.dup(descriptor), "w", encoding=sys.stdout.encoding)
        os.dup2(nowhere.fileno(), descriptor)


def program() -> int:
    """For the command ``gisrisk``, which has its process to itself."""
    return run_to_the_end(main)


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    if argv is None:
        signal.signal(signal.SIGTERM, signal.default_int_handler)  # So that a stopped run removes what is half written.
        if "--json" in words:
            _keep_stdout_for_python()
        with suppress(AttributeError):
            sys.stdout.reconfigure(errors="replace")  # type: ignore[union-attr]  # A console may lack a name's letters.
    try:
        with using(language_named(_language_in(words))):
            return _run(words, is_own_process=argv is None)
    except InputError as error:
        print(f"gisrisk: {error}", file=sys.stderr)
        return 2


def _language_in(words: list[str]) -> str | None:
    """Before the parser is built, since its help is in that language."""
    parser = Parser(add_help=False, allow_abbrev=False, prog="gisrisk")
    parser.add_argument("--language")
    return parser.parse_known_args(words)[0].language


def _run(words: list[str], *, is_own_process: bool) -> int:
    try:
        inspected = next(
            (tool for tool in TOOLS.values() if tool.scores and {tool.name, f"--for={tool.name}"} & set(words)), None
        )
        parser = build_parser(inspected, only=TOOLS.get(words[0]) if words else None)
        if not words:
            parser.print_help()
            return 2
        arguments = parser.parse_args(with_repeated_flags(words))
        with loading_libraries() if is_own_process else nullcontext():
            from gisrisk.cli.commands import dispatch  # Only now, so that help does not wait for GeoPandas.
        dispatch(arguments)
    except InputError as error:
        print(f"gisrisk: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print(tr("gisrisk: stopped."), file=sys.stderr)
        return 130
    except BrokenPipeError:  # The reader, such as head, has seen enough.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except Exception:
        traceback.print_exc()
        print(tr("gisrisk: this is a fault in gisrisk, not in your data. Please report it."), file=sys.stderr)
        return 1
    return 0
