"""Wording for messages, tables and pictures: safe labels, plurals and lists; and typed numbers."""

import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from itertools import islice

# Unicode's categories of control and format characters, surrogates and line breaks.
_INVISIBLE = ("Cc", "Cf", "Cs", "Zl", "Zp")
_JOINERS = "\u200c\u200d"  # Persian, Indic scripts and emoji are spelt with them.


def printable(value: object) -> str:
    r"""The value's text with its control characters spelt out, as in `\x1b`."""
    return "".join(
        ascii(letter)[1:-1]
        if unicodedata.category(letter) in _INVISIBLE and letter not in _JOINERS
        else letter
        for letter in str(value)
    )


def short(label: object, most: int = 32, ellipsis: str = "…") -> str:
    """A printable label of at most `most` letters, for a line that holds several."""
    text = printable(label)
    return text if len(text) <= most else text[: most - len(ellipsis)] + ellipsis


def first_few(texts: Iterable[str], most: int, ellipsis: str = "...") -> str:
    """Up to `most` texts with commas between them, and the ellipsis if there are more."""
    shown = list(islice(texts, most + 1))
    return ", ".join(shown if len(shown) <= most else [*shown[:most], ellipsis])


def typed_number(text: str | None) -> int | float | None:
    """The number that a user typed, if the text is one. An integer stays exact."""
    for kind in (int, float):
        with suppress(ValueError):
            return kind(text or "")
    return None


def counted(count: int, noun: str) -> str:
    """Such as "1 path" and "1,200 paths"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def agreeing(count: int, one: str = "is", many: str = "are") -> str:
    """The form of a verb that agrees with this count."""
    return one if count == 1 else many


def joined(parts: list[str]) -> str:
    """Such as "a, b and c"."""
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))
