"""The exceptions that manyways raises, and how their messages quote what the user gave."""

from collections.abc import Iterable
from itertools import islice


class ManywaysError(Exception):
    """The base of every error that manyways raises on purpose."""


class InputError(ManywaysError, ValueError):
    """An argument or a file is wrong, or past a limit. The message names cause and remedy."""


class NoSolutionError(ManywaysError):
    """The input is sound, but the problem has no solution.

    The target cannot be reached, say, or the budget is below the best weight, which the message
    gives.
    """


def quoted(value: object) -> str:
    """A value as a message shows it: short, on one line, and text in double quotes."""
    if type(value).__module__ == "numpy" and getattr(value, "ndim", 1) == 0:
        value = value.item()  # type: ignore[attr-defined]
    text = f'"{repr(value)[1:-1]}"' if isinstance(value, str) else repr(value)
    return text if len(text) <= 80 else text[:77] + "..."


def listed(values: Iterable[object], most: int = 12) -> str:
    """The first `most` values, quoted and separated by commas."""
    shown = [quoted(value) for value in islice(values, most + 1)]
    return ", ".join(shown if len(shown) <= most else [*shown[:most], "..."])
