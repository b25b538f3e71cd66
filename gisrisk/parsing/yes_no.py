"""Yes and no."""

import re

from gisrisk.catalog.column_names import plain

# Access stores true as -1.
_YES = ("yes", "y", "true", "t", "sim", "s", "si", "verdadeiro", "verdadero", "v", "1", "-1", "x", "✓", "✔", "☑")
_NO = ("no", "n", "false", "f", "nao", "falso", "0", "☐")
_WORDS = re.compile(r"\.?[^\W\d_]+(?:[ _-][^\W\d_]+)*[.!]?")
_WHOLE = re.compile(r"(-?\d)(?:[.,]0+)?")


def read(text: str, own_words: tuple[tuple[str, ...], tuple[str, ...]] = ((), ())) -> bool | None:
    """Read yes or no; None if it is neither. ``own_words`` are a field's further words for yes, and for no.

    >>> read("Não"), read("1,0"), read("<1"), read("yes?"), read("Aberta", (("aberta",), ()))
    (False, True, None, None, True)
    """
    word = text.strip()
    whole = _WHOLE.fullmatch(word)
    if whole:
        word = whole[1]
    elif _WORDS.fullmatch(word):
        word = plain(word)
    if word in (*_YES, *own_words[0]):
        return True
    return False if word in (*_NO, *own_words[1]) else None
