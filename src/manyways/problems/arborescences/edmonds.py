"""A cheapest arborescence by Edmonds's algorithm, with Tarjan's mergeable heaps: O(m log n).

Each set of nodes takes its cheapest entering arc, and a cycle of these arcs is contracted into a
new set. Sets are numbered from the single nodes upwards, so a set comes before all that contain it.
"""

from typing import NamedTuple

import numpy as np

from manyways.arrays import Array, Flags, Floats, Ints, flags, ints
from manyways.graph.reshape import reached
from manyways.kernels.jit import helper, kernel, wide
from manyways.kernels.unionfind import find


class Digraph(NamedTuple):
    """A rooted multigraph. Solvers need the root to reach all, and every arc to be `proper`."""

    nodes: int
    root: int
    tails: Ints
    heads: Ints

    def with_arcs(self, arcs: Ints | Flags) -> "Digraph":
        return self._replace(tails=self.tails[arcs], heads=self.heads[arcs])

    def proper(self) -> Flags:
        """The arcs that are no loops and do not enter the root."""
        return (self.tails != self.heads) & (self.heads != self.root)

    def reached(self) -> Ints:
        """The nodes that the root reaches, nearest first."""
        return reached(self.nodes, self.tails, self.heads, self.root)

    def cheapest(
        self, cost: Floats, allowed: Flags | None = None, level: Ints | None = None
    ) -> "Cheapest":
        """`cheapest_arborescence`, where one is known to exist."""
        found = cheapest_arborescence(self, cost, allowed, level)
        assert found is not None
        return found

    def tops(self, arcs: Ints) -> Ints:
        """The root of each node's tree in a branching: no cycle, at most one arc into a node."""
        top = np.arange(self.nodes)
        top[self.heads[arcs]] = self.tails[arcs]
        for _ in range(self.nodes.bit_length()):
            top = top[top]
        return top

    def is_arborescence(self, arcs: Ints) -> bool:
        return len(arcs) == self.nodes - 1 and bool((self.tops(arcs) == self.root).all())

    def contracted(self, arcs: Ints) -> "Digraph":
        """The head of each of these arcs merged into its tail. All arcs keep their numbers."""
        tops, node = np.unique(self.tops(arcs), return_inverse=True)
        return Digraph(len(tops), int(node[self.root]), node[self.tails], node[self.heads])


class Cheapest(NamedTuple):
    """An arborescence, and the nested sets whose duals prove it the cheapest."""

    arcs: Ints
    outer: Ints  # of each set: the next one around it, or -1
    dual: Floats


class _Heaps(NamedTuple):
    """Skew heaps of arcs. A key is a pair in one complex number: level + cost * 1j."""

    key: Array
    pending: Array  # still to be added to the keys below an arc
    left: Ints
    right: Ints


class _Sets(NamedTuple):
    heap: Ints  # the top of the heap of its entering arcs, or -1
    entering: Ints
    dual: Floats
    outer: Ints
    leader: Ints  # union-find, whose roots are the outermost sets
    visitor: Ints  # the node whose walk came here, or -1


def cheapest_arborescence(
    graph: Digraph, cost: Floats, allowed: Flags | None = None, level: Ints | None = None
) -> Cheapest | None:
    """The arborescence of least total level, then cost; None if the allowed arcs hold none."""
    size, most = len(cost), 2 * graph.nodes
    key = np.empty(size, np.complex128)
    key.real, key.imag = 0 if level is None else level, cost
    heaps = _Heaps(key, np.zeros(size, np.complex128), ints(size, -1), ints(size, -1))
    sets = _Sets(
        ints(most, -1), ints(most), np.zeros(most), ints(most, -1), np.arange(most), ints(most, -1)
    )
    count = _contract(graph, ~flags(size) if allowed is None else allowed, heaps, sets)
    if count < 0:
        return None
    entered = flags(count)
    _expand(graph, sets, entered)
    return Cheapest(sets.entering[:count][~entered], sets.outer[:count], sets.dual[:count])


@kernel
def _contract(graph: Digraph, allowed: Flags, heaps: _Heaps, sets: _Sets) -> int:
    """Give each set an entering arc. Returns the number of sets, or -1 if one has none."""
    for arc in range(len(allowed)):
        if allowed[arc]:
            sets.heap[graph.heads[arc]] = _merge(heaps, sets.heap[graph.heads[arc]], arc)
    count, sets.visitor[graph.root] = graph.nodes, graph.root
    for start in range(graph.nodes):
        here = start
        while sets.visitor[here] < 0:
            sets.visitor[here] = start
            if not _take_cheapest(graph, heaps, sets, here):
                return -1
            here = find(sets.leader, graph.tails[sets.entering[here]])
            if sets.visitor[here] == start:
                while here != count:
                    sets.outer[here] = sets.leader[here] = count
                    sets.heap[count] = _merge(heaps, sets.heap[count], sets.heap[here])
                    here = find(sets.leader, graph.tails[sets.entering[here]])
                count += 1
    return count


@helper
def _take_cheapest(graph: Digraph, heaps: _Heaps, sets: _Sets, here: int) -> bool:
    while sets.heap[here] >= 0:
        arc = sets.heap[here]
        enters = find(sets.leader, graph.tails[arc]) != here
        if enters:
            sets.entering[here], sets.dual[here] = arc, heaps.key[arc].imag
            heaps.pending[arc] -= heaps.key[arc]
        _push_down(heaps, arc)
        sets.heap[here] = _merge(heaps, heaps.left[arc], heaps.right[arc])
        if enters:
            return True
    return False


@helper
def _push_down(heaps: _Heaps, arc: int) -> None:
    for child in (heaps.left[arc], heaps.right[arc]):
        if child >= 0:
            heaps.key[child] += heaps.pending[arc]
            heaps.pending[child] += heaps.pending[arc]
    heaps.pending[arc] = 0


@helper
def _merge(heaps: _Heaps, one: int, other: int) -> int:
    if one < 0 or other < 0:
        return max(one, other)
    top = last = wide(-1)
    while one >= 0:
        key, rival = heaps.key[one], heaps.key[other]
        if rival.real < key.real or (rival.real == key.real and rival.imag < key.imag):
            one, other = other, one
        _push_down(heaps, one)
        if last < 0:
            top = one
        else:
            heaps.left[last] = one
        last, one = one, heaps.right[one]
        heaps.right[last] = heaps.left[last]
    heaps.left[last] = other
    return top


@kernel
def _expand(graph: Digraph, sets: _Sets, entered: Flags) -> None:
    """Undo the contractions: mark each set whose arc gives way to that of a set around it."""
    entered[graph.root] = True
    for outer in range(len(entered) - 1, -1, -1):
        if not entered[outer]:
            inner = graph.heads[sets.entering[outer]]
            while inner != outer:
                entered[inner] = True
                inner = sets.outer[inner]
