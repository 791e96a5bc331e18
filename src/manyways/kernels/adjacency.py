"""Arcs grouped by the node that they leave."""

from typing import NamedTuple

import numpy as np

from manyways.arrays import Ints, SmallInts, ints
from manyways.kernels.jit import kernel


class Adjacency(NamedTuple):
    """Node v owns the slots first[v] to first[v + 1], in the order of their links."""

    first: SmallInts  # one per node, and one more
    head: SmallInts  # per slot: the node at the other end
    link: SmallInts  # per slot: its position in the arrays that the adjacency was built from


def adjacency(nodes: int, tails: Ints, heads: Ints, both_ways: bool = False) -> Adjacency:
    """Group links by tail, or by either end."""
    slots = len(tails) * (2 if both_ways else 1)
    arcs = Adjacency(
        np.zeros(nodes + 1, np.int32), np.empty(slots, np.int32), np.empty(slots, np.int32)
    )
    _fill(arcs, tails, heads, both_ways)
    return arcs


@kernel
def _fill(arcs: Adjacency, tails: Ints, heads: Ints, both_ways: bool) -> None:
    first = arcs.first
    for link in range(len(tails)):
        first[tails[link]] += 1
        if both_ways:
            first[heads[link]] += 1
    for node in range(1, len(first)):
        first[node] += first[node - 1]
    for link in range(len(tails) - 1, -1, -1):
        tail, head = tails[link], heads[link]
        first[tail] -= 1
        arcs.head[first[tail]] = head
        arcs.link[first[tail]] = link
        if both_ways:
            first[head] -= 1
            arcs.head[first[head]] = tail
            arcs.link[first[head]] = link


class Ragged(NamedTuple):
    """Rows of integers: row i is items[first[i]:first[i + 1]]."""

    first: Ints
    items: Ints


def ragged(rows: list[Ints]) -> Ragged:
    """The rows in one flat array."""
    first = ints(len(rows) + 1)
    first[1:] = [len(row) for row in rows]
    return Ragged(first.cumsum(), np.concatenate(rows) if rows else ints(0))


def rows_of(table: Ragged, count: int | None = None) -> list[Ints]:
    """The rows, or the first `count` of them, as views."""
    first = table.first[: None if count is None else count + 1].tolist()
    return [table.items[first[row] : first[row + 1]] for row in range(len(first) - 1)]


def owners(table: Ragged) -> Ints:
    """The row of each item."""
    return np.arange(len(table.first) - 1).repeat(table.first[1:] - table.first[:-1])
