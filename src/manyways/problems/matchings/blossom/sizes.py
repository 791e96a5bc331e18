"""Heaviest matchings of a given size, by a Lagrange multiplier on the number of edges.

Weights are Python integers in arrays of objects, since two goals at once take more than 64 bits.
"""

from collections.abc import Callable

import numpy as np

from manyways.arrays import NOTHING, Array, Floats, Ints
from manyways.problems.matchings.blossom.search import heaviest_of_any_size
from manyways.problems.matchings.graph import MatchingGraph

# Floats are rounded to this many bits, so that small costs keep their ties beside a huge one. The
# solver has 123 bits, and the shift in `heaviest` adds as many as the number of nodes has.
_BITS = 92


def integers(values: Floats, bits: int = _BITS) -> Array:
    """Integers in proportion to the values: the same, or rounded to this many bits."""
    largest = float(np.abs(values).max(initial=0))
    if largest >= 2**bits or (values != np.rint(values)).any():
        values = np.rint(np.ldexp(values, bits - np.frexp(largest)[1]))
    return np.array([int(value) for value in values.tolist()], dtype=object)


def heaviest(graph: MatchingGraph, weight: Array, pause: Callable[[], None]) -> Ints | None:
    """The heaviest matching of the graph's `size`; None if no matching is that large.

    The best weight is concave in the size. Newton's method finds the shift of all weights at which
    this size is best, or lies between two that are.
    """
    size = graph.size
    if size is None or size == 0:
        return NOTHING if size == 0 else heaviest_of_any_size(graph, weight, pause)
    if 2 * size > graph.nodes:
        return None
    shift = 1 + graph.nodes * int(np.abs(weight).max())
    small, large = NOTHING, heaviest_of_any_size(graph, weight + shift, pause)
    while len(large) > size:
        shifted = weight * (len(large) - len(small)) - (sum(weight[large]) - sum(weight[small]))
        middle = heaviest_of_any_size(graph, shifted, pause)
        if sum(shifted[middle]) <= sum(shifted[small]):
            difference = graph.difference(small, large)
            return difference.applied(np.flatnonzero(difference.change() > 0)[: size - len(small)])
        small, large = (middle, large) if len(middle) < size else (small, middle)
    return large if len(large) == size else None
