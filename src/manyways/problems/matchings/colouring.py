"""König's edge colouring: bipartite counts of at most k at a node split into k matchings."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from manyways.arrays import Ints, SmallInts, ints
from manyways.kernels.jit import helper, kernel, wide
from manyways.problems.matchings.graph import MatchingGraph

# Uses that one kernel call colours before Python gets a look at the clock.
_SLICE = 20_000


class _Colouring(NamedTuple):
    tails: Ints
    heads: Ints
    edge_at: SmallInts  # by node and colour; -1 if the colour is free there
    sizes: Ints  # by colour


def split_into_matchings(
    graph: MatchingGraph,
    counts: Ints,
    k: int,
    random: np.random.Generator,
    pause: Callable[[], None],
) -> list[Ints]:
    """k matchings with these counts, of equal size if the shape fixes one."""
    used = np.flatnonzero(counts)
    part = graph.part(used)
    edge_at = np.full((part.nodes, k), -1, np.int32)
    colouring = _Colouring(part.tails, part.heads, edge_at, ints(k))
    uses = random.permutation(np.arange(len(used)).repeat(counts[used]))
    for start in range(0, len(uses), _SLICE):
        some = uses[start : start + _SLICE]
        _colour(colouring, some, random.integers(k, size=len(some)))
        pause()
    if graph.size is not None:
        _even_out(colouring, graph.size)
    return [used[np.unique(column[column >= 0])] for column in edge_at.T]


@kernel
def _colour(colouring: _Colouring, edges: Ints, preferred: Ints) -> None:
    for place, edge in enumerate(edges):
        tail, head = colouring.tails[edge], colouring.heads[edge]
        colour = _free_colour(colouring, tail, preferred[place])
        if colouring.edge_at[head, colour] >= 0:
            # The graph is bipartite, so this path cannot reach the tail.
            _flip(colouring, head, colour, _free_colour(colouring, head, colour))
        colouring.edge_at[tail, colour] = colouring.edge_at[head, colour] = edge
        colouring.sizes[colour] += 1


@helper
def _free_colour(colouring: _Colouring, node: int, colour: int) -> int:
    while colouring.edge_at[node, colour] >= 0:
        colour = colour + 1 if colour + 1 < len(colouring.sizes) else 0
    return colour


@helper
def _flip(colouring: _Colouring, node: int, colour: int, other: int) -> None:
    """Exchange two colours along the path that leaves the node by the first."""
    at = colouring.edge_at
    while True:
        edge = at[node, colour]
        at[node, colour], at[node, other] = at[node, other], edge
        if edge < 0:
            return
        colouring.sizes[colour] -= 1
        colouring.sizes[other] += 1
        node, colour, other = colouring.tails[edge] + colouring.heads[edge] - node, other, colour


@kernel
def _even_out(colouring: _Colouring, size: int) -> None:
    """Give all colours `size` edges, by flipping paths that have more of a larger colour."""
    sizes, at = colouring.sizes, colouring.edge_at
    small = wide(0)
    for large in range(len(sizes)):
        while sizes[large] > size:
            while sizes[small] >= size:
                small += 1
            for node in range(len(at)):
                if at[node, large] >= 0 > at[node, small] and sizes[large] > size > sizes[small]:
                    _flip(colouring, wide(node), wide(large), small)
