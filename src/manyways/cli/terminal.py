"""All that reaches the terminal, with the library's keywords reworded as flags.

The user's text stays text: no markup, no escape sequences.
"""

import io
import os
import re
import shutil
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import Any, TextIO

from manyways.errors import InputError
from manyways.words import printable

# Nobody sees the right edge of a pipe, and a row on one line is easier to search.
_PIPE_WIDTH = 240

_QUOTED = r'"(?:[^"\\]|\\.)*"'
# A keyword, perhaps with a value, perhaps followed by its flag in brackets, which then goes.
_SETTING = (
    r"(?<![^\s(`])(?P<keyword>[a-z_]+)"
    rf"(?:=(?P<value>{_QUOTED}|[\w-]+(?:\.\w+)*|))?(?![\w=/])"
    r"(?: \(--[^()]+\))?"
)
# These words stand for their keyword unless an article precedes them. Others do only before "must".
_TERMS = ("stretch", "budget", "objective", "overshoot")
# The library's last sentence when no solution spans the graph, or its minimum cut is empty.
_KEEP_ONLY = r"Keep only the largest component\.$"
_KEEP_LARGEST = "Add --largest-component to keep only the largest."

_status_width = 0
noted: set[str] = set()
_vocabulary: ContextVar[tuple[Sequence[str], Sequence[str]]] = ContextVar("words", default=((), ()))


def number(value: float) -> str:
    """A number for reading: thousands separated, and without the noise of float sums."""
    return f"{value:,}" if isinstance(value, int) else f"{value:,.12g}"


def tell(message: str) -> None:
    """Print one line on standard error."""
    status("")
    _to_standard_error(printable(as_flags(message)) + "\n")


def note(text: str) -> None:
    """Print a note, unless this command has already."""
    if text not in noted:
        noted.add(text)
        tell(f"Note: {text}")


def status(line: str) -> None:
    """Replace the live line of a terminal. An empty one erases it."""
    global _status_width
    if line or _status_width:
        columns = 0
        with suppress(OSError):
            columns = os.get_terminal_size(2).columns
        # A line that wraps cannot be overwritten, and the terminal's "^C" takes two columns.
        line = printable(line)[: max(1, (columns or 80) - 3)]
        _to_standard_error(f"\r{' ' * (_status_width + 2)}\r{line}")
        _status_width = len(line)


def _to_standard_error(text: str) -> None:
    if sys.stderr is not None:
        try:
            print(text, end="", file=sys.stderr, flush=True)
        except OSError:
            _disconnect(sys.stderr)


@contextmanager
def standard_output() -> Iterator[TextIO]:
    """Standard output. A reader that leaves early, as `head` does, is no error."""
    stream = sys.stdout or io.StringIO()
    if isinstance(stream, io.TextIOWrapper):
        stream.reconfigure(errors="backslashreplace")
    try:
        yield stream
        stream.flush()
    except BrokenPipeError:
        _disconnect(stream)
    except OSError as error:
        _disconnect(stream)
        raise InputError(f"Cannot write the output: {error.strerror}; send it elsewhere.") from None


def width() -> int:
    """How many letters fit on a line of standard output."""
    seen = "COLUMNS" in os.environ or (sys.stdout is not None and sys.stdout.isatty())
    return shutil.get_terminal_size().columns if seen else _PIPE_WIDTH


def show(*parts: Any) -> None:
    """Print lines and Rich tables, whose texts must have passed through `printable`."""
    from rich.console import Console

    with standard_output() as stream:
        console = Console(file=stream, width=width(), markup=False, emoji=False, highlight=False)
        with console.capture() as captured:
            for part in parts:
                console.print(part)
        stream.writelines(f"{line.rstrip()}\n" for line in captured.get().splitlines())


def _disconnect(stream: TextIO) -> None:
    """Python flushes its streams on exit, which would fail again and print a complaint."""
    with suppress(OSError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


@contextmanager
def speaking_of(keywords: Sequence[str], files: Sequence[str]) -> Iterator[None]:
    """Inside the block, `as_flags` rewrites these keywords and spares these file names."""
    token = _vocabulary.set((keywords, files))
    try:
        yield
    finally:
        _vocabulary.reset(token)


def as_flags(message: str) -> str:
    """The message with flags for keywords. What it quotes from the user stays as it is.

    >>> with speaking_of(["distinct", "k"], ["k=3.csv"]):
    ...     as_flags('No "k=1" in k=3.csv; try distinct=False or k=2.')
    'No "k=1" in k=3.csv; try --no-distinct or -k 2.'
    """
    keywords, files = _vocabulary.get()
    if "largest_component" in keywords:
        message = re.sub(f"(?<=pieces. ){_KEEP_ONLY}", _KEEP_LARGEST, message)
        message = re.sub(_KEEP_ONLY, "Add --largest-component to drop such nodes.", message)
    names = [re.escape(name) for file in files for name in (file, re.split(r"[/\\]", file)[-1])]

    def rewrite(match: re.Match[str]) -> str:
        keyword, value = match["keyword"], match["value"]
        if keyword not in keywords:
            return match[0]
        flag = f"-{keyword}" if len(keyword) == 1 else f"--{keyword.replace('_', '-')}"
        if value is None:  # Alone, "weight" is a word of English, and "diversity_weight" is not.
            article = message.endswith((" the ", " a "), 0, match.start())
            is_term = keyword in _TERMS or message.startswith(" must ", match.end())
            return flag if "_" in keyword or (is_term and not article) else match[0]
        if value == "False":
            return "--undirected" if keyword == "directed" else f"--no-{flag[2:]}"
        return flag if value in ("True", "") else f"{flag} {value}"

    spared = [rf"{name}(?![\w=])" for name in names if name]
    return re.sub("|".join([_QUOTED, *spared, _SETTING]), rewrite, message)
