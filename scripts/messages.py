"""Find every text that people read: in calls of tr and its like, in the report's templates, and in the declarations."""

import ast
import dataclasses
import functools
import importlib
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from jinja2 import Environment, nodes

from scripts.build_plugin import ROOT

Message = str | tuple[str, str]
"""A text; or its singular and plural."""

_MARKERS = ("tr", "tr_count", "translatable")
_DECLARATIONS = ("Field", "Layer", "Option", "Column", "Output", "Dimension", "Lookup", "Noun", "Sample", "Tool")
_TWO_WORDS = re.compile(r"\b[A-Za-z][a-z]+,? [a-z]{2,}\b|[a-z]{2} \{\}|\{\},? [a-z]{2}")
_NOT_FOR_PEOPLE = "# not translated"
_MATPLOTLIB_KEYWORDS = ("loc", "textcoords")
# Our own faults, and what no message shows.
_INTERNAL_CALLS = re.compile(
    r"(Arithmetic|Runtime|Attribute|Assertion|Type|Key)Error|execute\w*|query|split|compile|filterwarnings"
)


def source_files() -> list[Path]:
    paths = {*(ROOT / "gisrisk").rglob("*.py"), *(ROOT / "plugin").rglob("*.py")}
    generated = ROOT / "gisrisk" / "api.py"
    return sorted(paths - {generated})


@functools.cache
def declaration_files() -> list[Path]:
    """The catalogue, and the modules that the list of tools loads. They are what QGIS imports."""
    package = ROOT / "gisrisk"
    found = [path for path in sorted((package / "catalog").glob("*.py")) if path.stem != "__init__"]
    declarations = sorted((package / "tools").rglob("*declaration.py"))
    for path in declarations:
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level == 1:
                names = [node.module] if node.module else [alias.name for alias in node.names]
                found += [path.with_name(f"{name}.py") for name in names]
    # Those that are made of other tools' parts come last, so that each text is found where it is written.
    declarations.sort(key=lambda path: "planning" in path.parts)
    return list(dict.fromkeys([*found, *declarations]))


def _called(node: ast.AST) -> str:
    return getattr(node.func, "id", getattr(node.func, "attr", "")) if isinstance(node, ast.Call) else ""


def in_file(path: Path) -> Iterator[Message]:
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Call) and _called(node) in _MARKERS:
            texts = [one.value for one in node.args[:2] if isinstance(one, ast.Constant) and isinstance(one.value, str)]
            if texts:
                yield (texts[0], texts[1]) if _called(node) == "tr_count" else texts[0]


def template_files() -> list[Path]:
    return sorted((ROOT / "gisrisk" / "reporting" / "templates").glob("*.html"))


def _parsed_template(path: Path) -> nodes.Template:
    return Environment(autoescape=True).parse(path.read_text(encoding="utf-8"))


def in_template(path: Path) -> Iterator[str]:
    for call in _parsed_template(path).find_all(nodes.Call):
        if isinstance(call.node, nodes.Name) and call.node.name == "tr" and isinstance(call.args[0], nodes.Const):
            yield call.args[0].value


def unmarked_in_template(path: Path) -> list[str]:
    """The words that stand between a template's tags, and so are not given to tr."""
    markup = " ".join(node.data for node in _parsed_template(path).find_all(nodes.TemplateData))
    return re.findall(r"[A-Za-z][a-z]+", re.sub(r"(?s)<style>.*?</style>|<[^>]*>", " ", markup))


def in_declarations() -> Iterator[tuple[str, str]]:
    """Each text with the file that declares it. These are read from the objects, since many are put together."""
    seen: set[int] = set()

    def texts_of(value: Any) -> Iterator[str]:
        if id(value) in seen or isinstance(value, str | type):
            return
        seen.add(id(value))
        if dataclasses.is_dataclass(value):
            for name, inner in vars(value).items():
                if isinstance(getattr(type(value), name, None), property):
                    yield inner
                yield from texts_of(inner)
        elif isinstance(value, tuple | list | Mapping):
            for inner in value.values() if isinstance(value, Mapping) else value:
                yield from texts_of(inner)

    for path in declaration_files():
        module = importlib.import_module(".".join(path.relative_to(ROOT).with_suffix("").parts))
        for value in list(vars(module).values()):
            yield from ((text, path.relative_to(ROOT).as_posix()) for text in texts_of(value) if text)


@functools.cache
def _declared_texts() -> set[str]:
    return {text for text, _ in in_declarations()}


def every_message() -> dict[Message, list[str]]:
    """With the files that use each."""
    found: dict[Message, list[str]] = {}
    for text, file in in_declarations():
        found.setdefault(text, [file])
    for path in source_files():
        for message in dict.fromkeys(in_file(path)):
            found.setdefault(message, []).append(path.relative_to(ROOT).as_posix())
    for path in template_files():
        for text in dict.fromkeys(in_template(path)):
            found.setdefault(text, []).append(path.relative_to(ROOT).as_posix())
    return found


def unmarked(path: Path) -> Iterator[tuple[int, str]]:
    """What looks like words for people, and is not given to tr. A comment "not translated" exempts a statement."""
    source = path.read_text(encoding="utf-8")
    lines, is_declaring = source.splitlines(), path in declaration_files()

    def texts_in(node: ast.AST) -> Iterator[tuple[int, str]]:
        is_docstring = isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
        is_simple = isinstance(node, ast.stmt) and not hasattr(node, "body")
        if (
            is_docstring
            or (isinstance(node, ast.keyword) and node.arg in _MATPLOTLIB_KEYWORDS)
            or _INTERNAL_CALLS.fullmatch(_called(node))
            or (is_declaring and _called(node) in _DECLARATIONS)
        ):
            return
        if is_simple and any(_NOT_FOR_PEOPLE in line for line in lines[node.lineno - 1 : node.end_lineno]):  # type: ignore[attr-defined]
            return
        children = list(ast.iter_child_nodes(node))
        if isinstance(node, ast.Call) and _called(node) in _MARKERS:
            children = [child for child in children if not isinstance(child, ast.Constant)]
        elif isinstance(node, ast.JoinedStr):
            yield (
                node.lineno,
                "".join(str(part.value) if isinstance(part, ast.Constant) else "{}" for part in node.values),
            )
            children = [child for child in children if not isinstance(child, ast.Constant)]
        elif isinstance(node, ast.Constant) and isinstance(node.value, str):
            yield node.lineno, node.value
        for child in children:
            yield from texts_in(child)

    declared = _declared_texts() if is_declaring else set()
    for line, text in texts_in(ast.parse(source)):
        words = re.sub(r"<[^>]*>", "", text)
        is_declared = is_declaring and any(
            text.split("{}")[0] in one and text.split("{}")[-1] in one for one in declared
        )
        if _TWO_WORDS.search(words) and not is_declared:
            yield line, text
