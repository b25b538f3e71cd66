"""The one exception that is the user's to fix, and the wording that its messages share."""

from __future__ import annotations

import difflib
from collections.abc import Iterable

from .language import LANGUAGES, nearest, tr, tr_count


class InputError(ValueError):
    """The input or the call is wrong. The message says where, and what to do."""


class MissingLibrary(InputError):
    """This Python lacks a library that only some files need. The plugin installs it, or tries its next Python."""

    def __init__(self, label: str, library: str) -> None:
        super().__init__(
            tr(
                "{label} needs the Python package {library}. Install it with: pip install {library}",
                label=label,
                library=library,
            )
        )
        self.label = label
        self.library = library

    def __reduce__(self) -> tuple[type, tuple[str, str]]:
        """So that it can come back from a cluster's worker."""
        return MissingLibrary, (self.label, self.library)


def listing(items: Iterable[object], most: int = 12) -> str:
    """Join items for a message, cutting a long list.

    >>> listing("abcd", most=2)
    'a, b and 2 more'
    """
    texts = [str(item) for item in items]
    first = ", ".join(texts[:most])
    return tr("{items} and {count:,} more", items=first, count=len(texts) - most) if len(texts) > most else first


def row_count(count: int) -> str:
    """
    >>> row_count(1), row_count(1200)
    ('1 row', '1,200 rows')
    """
    return tr_count("{count:,} row", "{count:,} rows", count)


def unknown(what: str, name: object, valid: Iterable[str]) -> str:
    """Say that a name is not known, and offer the nearest or else all. ``what`` is a translated noun, with no article.

    >>> unknown("field", "falt_ka", ["fault_ka", "lanes"])
    'there is no field "falt_ka". Did you mean "fault_ka"?'
    """
    names = {choice.lower(): choice for choice in valid}
    close = difflib.get_close_matches(str(name).lower(), names, n=1, cutoff=0.7)
    if close:
        return tr('there is no {what} "{name}". Did you mean "{other}"?', what=what, name=name, other=names[close[0]])
    if names:
        return tr(
            'there is no {what} "{name}". Choose from: {all}.', what=what, name=name, all=listing(names.values(), 60)
        )
    return tr('there is no {what} "{name}".', what=what, name=name)


def language_named(name: str | None) -> str | None:
    found = nearest(str(name)) if name else None
    if name and not found:
        raise InputError(
            tr('--language is "{name}"; expected one of: {choices}.', name=name, choices=listing(LANGUAGES))
        )
    return found
