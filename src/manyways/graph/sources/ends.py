"""Which two columns of an edge table hold the ends, judged by headings and then by values."""

import re
from collections.abc import Callable

from manyways.errors import InputError, listed, quoted
from manyways.graph.columns.headings import bare_name, find_column, letters
from manyways.graph.columns.weights import DEFAULT_COLUMNS

_ShareNodes = Callable[[str, str], bool]  # whether two columns, by name, have a value in common
PLAIN_END_NAMES = ("source target", "from to", "origin destination")
# In order of preference, and as `bare_name` gives them.
END_NAMES = (
    *(*PLAIN_END_NAMES, "src dst", "src dest", "src tgt"),
    *("source destination", "source dest", "source sink", "origin dest", "orig dest"),
    *("tail head", "start end", "init term", "parent child", "von nach", "u v"),
)
# Nodes often have such names, so they choose columns but never mark a row as the header.
SHORT_END_NAMES = ("i j", "a b", "s t", "0 1", "1 2", "o d")
_NO_END = {"", "edge", "link", "index", "no", "nr", "row", "name", "key", "distance", "time"}
_NO_END.update(DEFAULT_COLUMNS, ["column1"])
# A pair such as "start_time" and "end_time" describes the ends but does not name them.
_MEASURE = re.compile("(?:lat|lon|lng|itude|time|date|year)[0-9]?$|^(?:lat|lon|lng)")
_NUMBER = re.compile(r"[-+−]?[0-9.,'’\s]+(?:[eE][-+]?[0-9]+)?")  # noqa: RUF001


def usual_ends(names: list[str], pairs: tuple[str, ...] = END_NAMES) -> tuple[str, str] | None:
    """The two headings that are one of the pairs, perhaps with a common prefix or suffix."""
    bare = {bare_name(name): name for name in reversed(names)}
    for source, target in map(str.split, pairs):
        if source in bare and target in bare:
            return bare[source], bare[target]
    by_letters = {letters(name): name for name in names}
    if pairs is END_NAMES and by_letters.keys() >= {"anode", "bnode"}:
        return by_letters["anode"], by_letters["bnode"]
    # "from_stop" and "to_stop", or "city1" and "city2".
    for source, target in map(str.split, pairs):
        for name in bare if len(source) > 1 or source.isdigit() else ():
            if _MEASURE.search(name):
                continue
            for twin in (
                target + name.removeprefix(source) if name.startswith(source) else None,
                name.removesuffix(source) + target if name.endswith(source) else None,
            ):
                if twin in bare and not _NUMBER.fullmatch(bare[name]):
                    return bare[name], bare[twin]
    return None


def choose_ends(
    names: list[str], asked: tuple[str | None, str | None], owner: str, share_nodes: _ShareNodes
) -> tuple[str, str]:
    """The columns of the sources and the targets."""
    source, target = (None if name is None else find_column(names, name, owner) for name in asked)
    if source is None or target is None:
        usual = usual_ends(names) or _first_two(names, share_nodes)
        usual = usual or usual_ends(names, SHORT_END_NAMES)
        if usual is None or source == usual[1] or target == usual[0]:
            raise InputError(
                f"{owner} has the columns {listed(names, 30)}; say which hold the ends "
                "of the edges with source_column and target_column (--source-column, "
                "--target-column)."
            )
        source, target = source or usual[0], target or usual[1]
    if source == target:
        raise InputError(f"source_column and target_column are both {quoted(source)}; name two.")
    return source, target


def _first_two(names: list[str], share_nodes: _ShareNodes) -> tuple[str, str] | None:
    """The first two columns, unless their names or values speak against it."""
    first, second, *others = names
    if others and {bare_name(first), bare_name(second)} & _NO_END:
        return None
    if usual_ends([first, second], SHORT_END_NAMES) == (first, second):
        return first, second
    if usual_ends(names, SHORT_END_NAMES) or bare_name(first) in ("to", "target"):
        return None
    return (first, second) if len(others) < 2 or share_nodes(first, second) else None


def other_columns(names: list[str], ends: tuple[str, str]) -> dict[str, str]:
    """The names of the edge columns, each with the column of the table that it stands for.

    pandas and Polars number the columns that have no names. The third is then also the weight, as
    in a file without a header.
    """
    first = [re.sub("^column_", "", name) for name in names[:3]]
    numbered = first in (["0", "1", "2"], ["1", "2", "3"]) and ends == tuple(names[:2])
    others = {name: name for name in names if name not in ends}
    if numbered and all(name[-1:].isdigit() for name in names):
        others["weight"] = names[2]
    return others
