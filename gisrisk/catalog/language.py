"""The language of what people read. Names of columns, fields and coded values are never translated.

Write each message as a whole sentence with named places, as in ``tr("{file} has no rows.", file=name)``. Then run
``make translations``, and fill in gisrisk/locale/pt_BR/LC_MESSAGES/gisrisk.po.
"""

from __future__ import annotations

import gettext
import numbers
import string
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

FOLDER = Path(__file__).parent.parent / "locale"
DOMAIN = "gisrisk"
_Class = TypeVar("_Class", bound=type)


class Language(NamedTuple):
    name: str
    has_decimal_comma: bool
    date_format: str


ENGLISH = "en"
LANGUAGES = {one.name: one for one in (Language(ENGLISH, False, "%Y-%m-%d"), Language("pt_BR", True, "%d/%m/%Y"))}
_SWAPPED_MARKS = str.maketrans(".,", ",.")
_current = LANGUAGES[ENGLISH]  # For the whole process, so that a run's threads share it.


def current() -> Language:
    return _current


def nearest(locale: str) -> str | None:
    """The language that we have for a locale's name.

    >>> nearest("pt-PT"), nearest("en_GB"), nearest("fi")
    ('pt_BR', 'en', None)
    """
    wanted = locale.lower().replace("-", "_").partition("_")[0]
    return next((name for name in LANGUAGES if name.partition("_")[0] == wanted), None)


def use(name: str) -> None:
    global _current
    _current = LANGUAGES[name]


@contextmanager
def using(name: str | None) -> Iterator[None]:
    """None leaves the language as it is."""
    before = _current.name
    use(name or before)
    try:
        yield
    finally:
        use(before)


@cache
def _catalogue(name: str) -> gettext.NullTranslations:
    return gettext.NullTranslations() if name == ENGLISH else gettext.translation(DOMAIN, FOLDER, [name])


def local(number: str) -> str:
    """A number that was formatted in the English way, with the language's marks."""
    return number.translate(_SWAPPED_MARKS) if _current.has_decimal_comma else number


class _LocalFormatter(string.Formatter):
    def format_field(self, value: Any, format_spec: str) -> str:
        text = format(value, format_spec)
        return local(text) if isinstance(value, numbers.Real) else text


def formatted(text: str, /, **values: Any) -> str:
    """As ``str.format``, with numbers in the language's way. For a text with no words."""
    return _LocalFormatter().vformat(text, (), values) if _current.has_decimal_comma else text.format_map(values)


def tr(text: str, /, **values: Any) -> str:
    """The text in the language, with its places filled.

    >>> tr("{metres:,.1f} m", metres=1234.5)
    '1,234.5 m'
    """
    translated = _catalogue(_current.name).gettext(text) if text else text
    return formatted(translated, **values) if values else translated


def tr_count(singular: str, plural: str, count: int, /, **values: Any) -> str:
    """The form for so many. The place ``{count}`` takes the number.

    >>> tr_count("{count:,} row", "{count:,} rows", 1200)
    '1,200 rows'
    """
    return formatted(_catalogue(_current.name).ngettext(singular, plural, int(count)), count=count, **values)


def translatable(text: str) -> str:
    """Mark a constant, which is made before the language is known. Give it to ``tr`` where it is shown."""
    return text


def translated(*fields: str) -> Callable[[_Class], _Class]:
    """For a dataclass: these texts are stored in English, and read in the language of the moment."""

    def in_language(field: str) -> property:
        def store(instance: object, text: str) -> None:
            vars(instance)[field] = text

        return property(lambda instance: tr(vars(instance)[field]), store)

    def decorate(declaration: _Class) -> _Class:
        for field in fields:
            setattr(declaration, field, in_language(field))
        return declaration

    return decorate
