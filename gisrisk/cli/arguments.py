"""The commands and their flags, built from the declarations. It loads nothing heavy, so that help is instant."""

import argparse
import os
import re
import textwrap
from pathlib import Path
from typing import NoReturn

from gisrisk.catalog import Tool
from gisrisk.catalog.errors import InputError
from gisrisk.catalog.language import LANGUAGES, tr, translatable
from gisrisk.catalog.samples import samples_by_name
from gisrisk.catalog.shared import CALL
from gisrisk.catalog.version import __version__
from gisrisk.tools import TOOLS
from gisrisk.tools.elicit.declaration import ELICIT

DEMOS = tuple(samples_by_name(TOOLS.values()))
_SERVING = (
    ("--host", str, "127.0.0.1", translatable("The address to listen on. Any but loopback needs GISRISK_TOKEN.")),
    ("--port", int, 8000, translatable("0 takes a free one.")),
    ("--workers", int, 2, translatable("Jobs that run at once. As many uploads are read beside them.")),
    ("--queue", int, 100, translatable("Jobs that may wait.")),
    ("--job-s", float, 3600, translatable("Seconds that a job may run.")),
    ("--job-mb", float, 4000, translatable("Megabytes of memory that a job may take.")),
    ("--upload-mb", float, 200, translatable("Megabytes in one upload, which may unpack to ten times this.")),
    ("--data-mb", float, 0, translatable("Megabytes that the data folder may hold. Without it there is no limit.")),
    ("--keep-days", float, 30, translatable("Days from a job's end until it is removed, with its results.")),
    (
        "--base-map",
        str,
        "",
        translatable("Tiles under the web map, as in https://HOST/{z}/{x}/{y}.png. The browser fetches them."),
    ),
    ("--base-map-credit", str, "", translatable("The credit that those tiles require.")),
)


class Parser(argparse.ArgumentParser):
    """Abbreviated flags are off, since a later flag would break a script that used one."""

    def error(self, message: str) -> NoReturn:
        fault = message[0].upper() + message[1:]
        raise InputError(tr("{fault}. See {command} --help.", fault=fault, command=self.prog))


def build_parser(inspected: Tool | None = None, only: Tool | None = None) -> Parser:
    """``inspect`` takes the flags of the tool that it is for. A parser for ``only`` one tool is quicker to build."""
    parser = Parser(prog="gisrisk", description=tr("Risk maps for utility networks."), allow_abbrev=False)
    parser.add_argument("--version", action="version", version=f"gisrisk {__version__}")  # not translated
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)

    def command(name: str, title: str, description: str, epilog: str = "") -> argparse.ArgumentParser:
        return commands.add_parser(
            name,
            help=title,
            description=textwrap.fill(description, 100),
            epilog=epilog,
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )

    for tool in [only] if only else TOOLS.values():
        sub = command(tool.name, tool.title, tool.help, _field_list(tool))
        _add_inputs(sub, tool, asks=tool is ELICIT)
        if tool is ELICIT:
            _add_interview(sub)
        else:
            sub.add_argument("-o", "--output", metavar="FILE", required=True, help=tr(CALL["output"]))
        _add_common(sub)
    if only:
        return parser

    sub = command(
        "inspect",
        tr("Show how a file will be understood"),
        tr(
            "Show which column will feed which field, what will be assumed, and which rows have problems. It "
            "takes the tool's own flags too, and writes no result."
        ),
    )
    scoring = [tool for tool in TOOLS.values() if tool.scores]
    sub.add_argument(
        "--for",
        dest="tool",
        choices=[tool.name for tool in scoring],
        help=tr("The tool. Without it, the file's columns tell."),
    )
    _add_inputs(sub, inspected or scoring[0])
    sub.add_argument("--write-settings", metavar="FILE", help=tr("Write a settings file to start from."))
    _add_common(sub)

    sub = command(
        "workbook", tr("Write a workbook to fill in"), tr("Write an empty workbook with a tool's sheets and columns.")
    )
    sub.add_argument(
        "--for", dest="tool", required=True, choices=[t.name for t in scoring if t.sheets], help=tr("The tool.")
    )
    sub.add_argument("-o", "--output", metavar="FILE", required=True, help=tr("A name that ends in .xlsx."))
    _add_common(sub)

    sub = command("demo", tr("Score a sample"), tr("Score a sample; write a GeoPackage, a shapefile and a map."))
    sub.add_argument("subject", nargs="?", default=DEMOS[0], choices=DEMOS, help=_default(DEMOS[0]))
    sub.add_argument("-o", "--output", metavar="FOLDER", default="gisrisk-demo", help=_default("gisrisk-demo"))
    _add_common(sub)

    sub = command(
        "serve",
        tr("Serve every tool over HTTP, with a web map"),
        tr(
            "Serve every tool over OGC API - Processes, data sets and results over OGC API - Features, and a "
            "web map at /map. If the environment variable GISRISK_TOKEN is set, every request must give it."
        ),
    )
    sub.add_argument(
        "--data", type=Path, metavar="FOLDER", required=True, help=tr("Where data sets and jobs are kept.")
    )
    for flag, kind, default, text in _SERVING:
        about = f"{tr(text)} {_default(default)}" if default else tr(text)
        sub.add_argument(flag, type=kind, default=default, metavar="TEXT" if kind is str else "NUMBER", help=about)
    sub.add_argument(
        "--outputs-by-value",
        action="store_true",
        help=tr("Answer a request that names no outputs with their content, as OGC API - Processes asks, not links."),
    )
    return parser


def _default(value: object) -> str:
    return tr("Default: {default}.", default=str(value))


def with_repeated_flags(words: list[str]) -> list[str]:
    """``--map a=b c=d`` as ``--map a=b --map c=d``. argparse's own lists would take the input's name for an item.

    >>> with_repeated_flags(["--map", "a=b", "c=d", "vaults.csv"])
    ['--map', 'a=b', '--map', 'c=d', 'vaults.csv']
    """
    found: list[str] = []
    for word in words:
        is_item = re.match(r"[\w.]+\s*=", word) and not os.path.exists(word.partition("::")[0])  # noqa: PTH110
        flag = next((flag for flag in ("--map", "--set", "--crs") if flag in found[-2:-1]), None)
        found += [flag, word] if flag and is_item else [word]
    return found


def _add_inputs(parser: argparse.ArgumentParser, tool: Tool, *, asks: bool = False) -> None:
    first, *context = tool.layers
    more = tr("Without it, the questions are asked here.") if asks else tr("FILE::LAYER picks one of several.")
    parser.add_argument(
        first.name, nargs="?" if asks else None, metavar=first.name.upper(), help=f"{first.help} {more}"
    )
    for layer in context:
        parser.add_argument(f"--{layer.name}", metavar="FILE", help=layer.help)
    for option in tool.options:
        text = f"{option.title}. {option.help_with_default}".replace("%", "%%")
        if option.kind == "flag":
            parser.add_argument(option.flag, action="store_true", default=None, help=text)
        elif option.kind == "list":
            parser.add_argument(option.flag, action="extend", nargs="+", metavar="ITEM", help=text)
        else:
            forms = [*option.choices, *[option.kind.upper()] * (option.kind != "choice")]
            parser.add_argument(option.flag, metavar="|".join(forms), help=text)
    parser.add_argument("--map", action="append", default=[], metavar="FIELD=COLUMN", help=tr(CALL["map"]))
    if tool.scores:
        parser.add_argument("--set", action="append", default=[], metavar="FIELD=VALUE", help=tr(CALL["set"]))
    parser.add_argument("--crs", action="append", default=[], metavar="[LAYER=]CRS", help=tr(CALL["crs"]))


def _add_interview(parser: argparse.ArgumentParser) -> None:
    """A table of answers names its own columns and beliefs, so the other front ends need none of these."""
    for flag, name, text in (
        ("--columns", "COLUMN", tr("With --model score: the columns to ask about. More of each must be worse.")),
        ("--beliefs", "FIELD", tr("Ask an expert about these fields, in place of the curves and weights.")),
    ):
        parser.add_argument(flag, action="extend", nargs="+", default=[], metavar=name, help=text)
    target = parser.add_mutually_exclusive_group(required=True)
    target.add_argument("-o", "--output", metavar="FILE", help=tr("The settings file to write, such as settings.toml."))
    target.add_argument(
        "--write-questions", metavar="FILE", help=tr("Write the questions as .xlsx or .csv, to fill in.")
    )


def _add_common(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--overwrite", action="store_true", help=tr(CALL["overwrite"]))
    parser.add_argument("--language", metavar="|".join(LANGUAGES), help=tr(CALL["language"]))
    parser.add_argument("--json", action="store_true", help=tr("Print the summary as JSON."))
    parser.add_argument("--quiet", action="store_true", help=tr("Print only warnings and errors."))


def _field_list(tool: Tool) -> str:
    lines = []
    for layer in tool.layers:
        lines += [tr("fields of {layer}:", layer=layer.name)] if layer.fields else []
        for field in layer.fields:
            about = f"{field.title} ({tr(field.unit)})" if field.unit else field.title
            if field.default_text:
                about = tr("{field}; default {default}", field=about, default=field.default_text)
            lines.append(f"  {field.name:<11} {about}")
    return "\n".join(lines)
