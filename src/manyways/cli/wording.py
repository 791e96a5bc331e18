"""Rewriting the library's messages, which name keywords, so that they name the command's flags."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar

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

_vocabulary: ContextVar[tuple[Sequence[str], Sequence[str]]] = ContextVar("words", default=((), ()))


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
