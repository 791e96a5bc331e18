"""The exceptions and warnings that manyways raises, and how their messages quote the user's input.

Where input has two plausible readings, an input warning names the one taken and how to choose the
other, by keyword and by flag. It also leads the notes of each result that rests on that reading.
"""

import sys
import warnings
from collections.abc import Iterable
from pathlib import Path

from manyways.words import first_few

_PACKAGE = str(Path(__file__).parent)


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
    return first_few(map(quoted, values), most)


def warn(message: str) -> None:
    """Warn at the user's own line, so that Python shows the message once for each such line."""
    frame, level = sys._getframe(), 1
    while frame.f_back is not None and frame.f_code.co_filename.startswith(_PACKAGE):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)


def issue_warnings(input_warnings: Iterable[str | None]) -> tuple[str, ...]:
    """Warn of each once, and return them for the notes of the result."""
    sentences = tuple(dict.fromkeys(warning for warning in input_warnings if warning))
    for sentence in sentences:
        warn(sentence)
    return sentences
