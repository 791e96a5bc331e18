"""How manyways says that it took one of two plausible readings of the input.

An input warning is a sentence that names the reading taken and how to choose the other, with the
keyword and the flag. It is issued as a warning, and it leads the notes of each result that rests on
it.
"""

import sys
import warnings
from collections.abc import Iterable
from pathlib import Path

_PACKAGE = str(Path(__file__).parent)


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
