"""Input warnings about a graph, where a default weight or direction may not be what was meant."""

import re

import numpy as np

from manyways.errors import listed, quoted
from manyways.graph.columns.cells import cell_numbers, cell_words
from manyways.graph.columns.headings import is_identifier, letters
from manyways.graph.columns.weights import Weights
from manyways.graph.network import Network
from manyways.graph.sources.links import DIRECTION_NAMES, sided_columns

# This many cells suffice to tell what a column holds.
_SAMPLE = 1_000
_MEASURE = re.compile("dist|len|time|cost|weight|minute|second|hour|km|mile|met(er|re)|score|value")
_CAPACITY = re.compile("capacity|bandwidth|^cap$")
_EXPENSE = re.compile("cost|price|penalty|expense|dist(ance)?$|time$|duration|minutes")
# Columns of numbers that measure nothing: keys, and the coordinates of an edge's ends.
_NO_MEASURE = re.compile(
    r"key|osmid|gid|uid|(from|to|start|end|source|target|u|v)?(x|y|lat|lon|lng)(itude|gitude)?[12]?"
)
# In an undirected table, two rows between the same nodes run the same way as often as not. This
# many opposite pairs, beyond twice the repeated ones, are no accident.
_MANY_TWINS = 10


def graph_warnings(
    network: Network, weights: Weights, is_default: bool, used: str | None = None
) -> list[str | None]:
    """The warnings for any problem on these weights. `is_default` says that none were named.

    `used` is a column that the problem reads for another purpose.
    """
    input_warnings = [direction_warning(network), weights.warning]
    if is_default and weights.column is None:
        unused = network.cached(("unused", used), lambda: _unused_numbers(network, used))
        input_warnings.append(unused)
    elif network.table is not None and network.table.convention is not None and network.directed:
        input_warnings.append(_one_sided(network, weights.column, is_default))
    return input_warnings


def direction_warning(network: Network) -> str | None:
    """Warn if a table is undirected only by default, and seems to have directions."""
    if network.table is None or not network.table.is_silent:
        return None
    return network.cached("direction", lambda: _unread_column(network) or _opposite_rows(network))


def _unread_column(network: Network) -> str | None:
    for name in network.columns:
        if DIRECTION_NAMES.fullmatch(letters(name)) and any(cell_words(network.columns[name])[0]):
            return (
                f"Every row of {network.name} runs both ways: the column {quoted(name)} is not "
                'followed. Mark one-way rows in a column "oneway", or give directed=True if all '
                "are one-way, or directed=False."
            )
    return None


def _opposite_rows(network: Network) -> str | None:
    proper = network.tails != network.heads
    codes = np.sort((2 * network.pairs(ordered=False) + (network.tails > network.heads))[proper])
    twins = int(((codes[1:] - codes[:-1] == 1) & (codes[1:] & 1 == 1)).sum())
    repeats = int((codes[1:] == codes[:-1]).sum())
    if not twins or (4 * twins < len(codes) and twins < _MANY_TWINS + 2 * repeats):
        return None
    return (
        f"The rows of {network.name} look like arcs: {2 * twins:,} of {network.num_edges:,} have "
        "another that runs the other way. They were read as separate edges that each run both "
        "ways. Give directed=True to read each as one direction, or directed=False to keep this."
    )


def _unused_numbers(network: Network, used: str | None) -> str | None:
    names = [name for name in network.columns if name != used and _holds_amounts(network, name)]
    for name, pair in sided_columns(network.columns).items():
        if name in names:
            names = [other for other in names if other == name or other not in pair]
    names.sort(key=lambda name: not _MEASURE.search(letters(name)))
    if not names:
        return None
    others = f" (or {listed(names[1:], 4)})" if names[1:] else ""
    return (
        f"Every edge counts as 1, although {network.name} has numbers in the column "
        f"{quoted(names[0])}. Give weight={quoted(names[0])}{others} to use them, or weight=1 to "
        "count edges."
    )


def _holds_amounts(network: Network, name: str) -> bool:
    plain = letters(name)
    if is_identifier(name) or _NO_MEASURE.fullmatch(plain) or DIRECTION_NAMES.fullmatch(plain):
        return False
    sample = network.columns[name][:: network.num_edges // _SAMPLE + 1]
    numbers = cell_numbers(sample)
    numbers = numbers[~np.isnan(numbers)]
    if 2 * len(numbers) <= len(sample) or (numbers == 1).all():
        return False
    # Flags and constants hardly are weights, unless their name says so.
    varies = numbers.min() < numbers.max() and not np.isin(numbers, (0, 1)).all()
    return bool(varies or _MEASURE.search(plain))


def _one_sided(network: Network, column: str | None, is_default: bool) -> str | None:
    """Warn if a table has a cost for each direction, and one of the two is the weight of both."""
    sides = sided_columns(network.columns)
    for name, pair in sides.items():
        if column not in sides and (column in pair or (is_default and letters(name) == "cost")):
            return (
                f"The weight is the column {quoted(column)} in both directions. Give "
                f"weight={quoted(name)} for each direction's own."
            )
    return None


def capacity_warning(network: Network, weights: Weights) -> str | None:
    """For a cut without named weights: warn if a column seems to hold the capacities."""
    names = [name for name in network.columns if _CAPACITY.search(letters(name))]
    if not names:
        return None
    name = min(names, key=len)
    used = "1 for each edge" if weights.column is None else f"the column {quoted(weights.column)}"
    keep = "1" if weights.column is None else quoted(weights.column)
    return (
        f"The capacity is {used}, and the column {quoted(name)} is not used. Give "
        f"weight={quoted(name)} to use it, or weight={keep} to keep this."
    )


def expense_warning(weights: Weights) -> str | None:
    """Warn if a column that seems to hold costs is maximised only by default."""
    if weights.column is None or not _EXPENSE.search(letters(weights.column)):
        return None
    return (
        f"The column {quoted(weights.column)} is maximised. Give maximize=False for the lightest "
        "matchings of greatest size, or maximize=True to keep this."
    )
