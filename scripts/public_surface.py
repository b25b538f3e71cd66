"""Add new public names to tests/catalog/public_surface.txt. It never removes one, so that a test can see a break."""

import inspect
import textwrap
from argparse import _SubParsersAction

import gisrisk
from gisrisk.cli.arguments import build_parser
from gisrisk.tools import TOOLS
from gisrisk.tools.elicit.questions import OF_BELIEF, OF_HARM
from scripts.build_plugin import ROOT

FILE = ROOT / "tests" / "catalog" / "public_surface.txt"
Name = tuple[str, str]
"""Its kind and itself, as in ("vault-risk flag", "--streets")."""


def offered() -> set[Name]:
    names = {("python", name) for name in gisrisk.__all__}
    names |= {("elicit question", key) for key in (*OF_HARM, *OF_BELIEF)}
    (commands,) = (action for action in build_parser()._actions if isinstance(action, _SubParsersAction))
    for command, parser in commands.choices.items():
        names |= {(f"{command} flag", flag) for action in parser._actions for flag in action.option_strings}
    for tool in TOOLS.values():
        by_kind = {
            "argument": list(inspect.signature(getattr(gisrisk, tool.identifier)).parameters),
            "choice": [f"{option.name}={choice}" for option in tool.options for choice in option.choices],
            "field": [f"{layer.name}.{field.name}" for layer in tool.layers for field in layer.fields],
            "layer": [output.name for output in tool.outputs],
            "column": [f"{output.name}.{column.name}" for output in tool.outputs for column in output.columns],
        }
        names |= {(f"{tool.name} {kind}", name) for kind in by_kind for name in by_kind[kind]}
    return names


def promised() -> set[Name]:
    names = set()
    for line in FILE.read_text(encoding="utf-8").splitlines():
        kind, _, words = line.partition(": ")
        names |= {(kind, name) for name in words.split()}
    return names


def main() -> None:
    by_kind: dict[str, list[str]] = {}
    for kind, name in sorted(promised() | offered()):
        by_kind.setdefault(kind, []).append(name)
    lines = []
    for kind, names in by_kind.items():
        lines += [f"{kind}: {line}\n" for line in textwrap.wrap(" ".join(names), 95, break_on_hyphens=False)]
    FILE.write_text("".join(lines), encoding="utf-8", newline="\n")


if __name__ == "__main__":
    main()
