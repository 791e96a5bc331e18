"""Compressed sparse rows, in which kernels take adjacency lists and lists of unequal length."""

from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from manyways.arrays import Ints, SmallInts, ints
from manyways.kernels.jit import kernel


class Adjacency(NamedTuple):
    """Node v owns the slots first[v] to first[v + 1]: one for each link (edge or arc) at v."""

    first: SmallInts  # one per node, and one more
    head: SmallInts  # per slot: the node at the other end
    link: SmallInts  # per slot: its position in the arrays that the adjacency was built from


def adjacency(nodes: int, tails: Ints, heads: Ints, both_ways: bool = False) -> Adjacency:
    """Group links by tail, or by either end."""
    slots = tails.size * (2 if both_ways else 1)
    first = np.zeros(nodes + 1, np.int32)
    head, link = np.empty(slots, np.int32), np.empty(slots, np.int32)
    fill_slots(first, head, link, tails, heads, both_ways)
    return Adjacency(first, head, link)


@kernel
def fill_slots(
    first: SmallInts, ends: SmallInts, links: SmallInts, tails: Ints, heads: Ints, both_ways: bool
) -> None:
    """Fill in the three arrays of an `Adjacency` by counting sort. `first` comes as zeros."""
    for link in range(len(tails)):
        first[tails[link]] += 1
        if both_ways:
            first[heads[link]] += 1
    for node in range(1, len(first)):
        first[node] += first[node - 1]
    for link in range(len(tails) - 1, -1, -1):
        tail, head = tails[link], heads[link]
        first[tail] -= 1
        ends[first[tail]] = head
        links[first[tail]] = link
        if both_ways:
            first[head] -= 1
            ends[first[head]] = tail
            links[first[head]] = link


class Ragged(NamedTuple):
    """Rows of integers: row i is items[first[i]:first[i + 1]]."""

    first: Ints
    items: Ints


def ragged(rows: list[Ints]) -> Ragged:
    """The rows in one flat array."""
    first = np.array([0, *accumulate(map(len, rows))], np.int64)
    return Ragged(first, np.concatenate(rows) if rows else ints(0))


def rows_of(table: Ragged, count: int | None = None) -> list[Ints]:
    """The rows, or the first `count` of them, as views."""
    first = table.first[: None if count is None else count + 1].tolist()
    return [table.items[start:stop] for start, stop in pairwise(first)]


def owners(table: Ragged) -> Ints:
    """The row of each item."""
    return np.arange(len(table.first) - 1).repeat(table.first[1:] - table.first[:-1])


def gathered(table: Ragged, rows: Ints) -> Ragged:
    """These rows of the table, in this order."""
    sizes = table.first[rows + 1] - table.first[rows]
    first = np.append(0, sizes.cumsum())
    shift = (table.first[rows] - first[:-1]).repeat(sizes)
    return Ragged(first, table.items[np.arange(first[-1]) + shift])
