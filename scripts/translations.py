"""Bring each language's .po file up to date with the source, compile it, and list what is still to be done."""

import io
import re
import string
import sys
from collections.abc import Iterator
from pathlib import Path

from babel.messages import mofile, pofile
from babel.messages.catalog import Catalog

from gisrisk.catalog.language import DOMAIN, ENGLISH, FOLDER, LANGUAGES
from scripts.build_plugin import ROOT
from scripts.messages import every_message, source_files, template_files, unmarked, unmarked_in_template

TRANSLATED = [name for name in LANGUAGES if name != ENGLISH]
_FOR_PROGRAMMERS = ROOT / "gisrisk" / "service"  # Its protocol errors, OpenAPI texts and web page stay English.


def po_file(language: str) -> Path:
    return FOLDER / language / "LC_MESSAGES" / f"{DOMAIN}.po"


def updated(language: str) -> Catalog:
    """The source's messages, with the translations that the file has for them."""
    with po_file(language).open("rb") as file:
        catalog = pofile.read_po(file)
    known = {message.id: message.string for message in catalog if message.id}
    for message in list(catalog)[1:]:
        catalog.delete(message.id)
    messages = every_message()
    # By file, and then by text: the order in which they are found differs between versions of Python.
    for text in sorted(messages, key=lambda text: (messages[text][0], str(text))):
        files = messages[text]
        blank = ("", "") if isinstance(text, tuple) else ""
        catalog.add(text, known.get(text, blank), [(file, 0) for file in dict.fromkeys(files)]).flags.clear()
    return catalog


def as_po(catalog: Catalog) -> bytes:
    content = io.BytesIO()
    pofile.write_po(content, catalog, width=0, include_lineno=False)
    return re.sub(rb'"Generated-By: [^\n]*\n', b"", content.getvalue())


def _kept_parts(text: str) -> set[str]:
    """What a translation must have as it is: the places with their formats, and the flags."""
    try:
        places = {f"{{{name}:{spec}}}" for _, name, spec, _ in string.Formatter().parse(text) if name}
    except ValueError:
        places = set()
    return places | set(re.findall(r"(?<![\w-])--[a-z][a-z-]*[a-z]", text))


def faults(catalog: Catalog) -> Iterator[str]:
    for message in list(catalog)[1:]:
        texts = [message.id] if isinstance(message.id, str) else message.id
        translations = [message.string] if isinstance(message.string, str) else message.string or [""]
        for text, translation in zip(texts, translations, strict=True):
            if not translation:
                yield f"No translation: {text}"
            elif _kept_parts(text) != _kept_parts(translation):
                yield f"Other places or flags than in English: {translation}"


def unmarked_texts() -> list[str]:
    paths = (path for path in source_files() if not path.is_relative_to(_FOR_PROGRAMMERS))
    found = ((path.relative_to(ROOT), *one) for path in paths for one in unmarked(path))
    in_code = [f"{path.as_posix()}:{line}: not given to tr: {text!r:.100}" for path, line, text in found]
    in_templates = [
        f"{path.relative_to(ROOT).as_posix()}: not given to tr: {word!r}"
        for path in template_files()
        for word in unmarked_in_template(path)
    ]
    return in_code + in_templates


def main() -> int:
    to_do = unmarked_texts()
    for language in TRANSLATED:
        catalog = updated(language)
        po_file(language).write_bytes(as_po(catalog))
        with po_file(language).with_suffix(".mo").open("wb") as file:
            mofile.write_mo(file, catalog)
        to_do += [f"{language}: {fault}" for fault in faults(catalog)]
    if any("not given to tr" in line for line in to_do):
        to_do.append("Where a text is not for people, end its line with the comment: # not translated")
    print("\n".join(to_do) or "Everything is translated.")
    return bool(to_do)


if __name__ == "__main__":
    sys.exit(main())
