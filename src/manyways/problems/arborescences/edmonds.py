"""Edmonds's algorithm for a cheapest arborescence, and what its duals say about all the others.

Each set of nodes takes its cheapest entering arc, and a cycle of these arcs is contracted into a
new set: O(m log n) with Tarjan's mergeable heaps. Sets are numbered from the single nodes upwards,
so a set comes before all that contain it.
"""

from typing import NamedTuple

import numpy as np

from manyways.arrays import Array, Flags, Floats, Ints, flags, ints
from manyways.engine.core.options import Limits
from manyways.graph.reshape import reached
from manyways.kernels.jit import helper, kernel, wide
from manyways.kernels.unionfind import find

# The search for usable arcs gives up after looking at `_WORK` arcs, or after `_ROUNDS` rounds.
_WORK = 1_000_000
_ROUNDS = 30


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


class _NodeSets(NamedTuple):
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
    sets = _NodeSets(
        ints(most, -1), ints(most), np.zeros(most), ints(most, -1), np.arange(most), ints(most, -1)
    )
    count = _contract(graph, ~flags(size) if allowed is None else allowed, heaps, sets)
    if count < 0:
        return None
    entered = flags(count)
    _expand(graph, sets, entered)
    return Cheapest(sets.entering[:count][~entered], sets.outer[:count], sets.dual[:count])


@kernel
def _contract(graph: Digraph, allowed: Flags, heaps: _Heaps, sets: _NodeSets) -> int:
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
def _take_cheapest(graph: Digraph, heaps: _Heaps, sets: _NodeSets, here: int) -> bool:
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
def _expand(graph: Digraph, sets: _NodeSets, entered: Flags) -> None:
    """Undo the contractions: mark each set whose arc gives way to that of a set around it."""
    entered[graph.root] = True
    for outer in range(len(entered) - 1, -1, -1):
        if not entered[outer]:
            inner = graph.heads[sets.entering[outer]]
            while inner != outer:
                entered[inner] = True
                inner = sets.outer[inner]


class Face(NamedTuple):
    """The optimal face: all cheapest arborescences, of which `best` is one. The rest is by arc.

    An arborescence costs the least, plus the reduced costs of its arcs, plus a set's dual for each
    entry into it but the first. So the cheapest have only tight arcs, of reduced cost 0, and enter
    each *binding* set, one of positive dual, once.
    """

    best: Ints
    reduced: Floats
    tight: Flags
    level: Ints  # how many binding sets it enters
    # The largest binding set, or else the node, that it leaves and that it enters. Entering each
    # binding set once is the same as having no cycle between these ends.
    ends: Ints


class _LaminarTree(NamedTuple):
    """The tree of nodes and binding sets by inclusion, under a last set that holds everything."""

    parent: Ints
    jump: Ints  # Myers's jump pointer, by which any ancestor is O(log n) steps away
    depth: Ints
    paid: Floats  # the duals of the set and of those around it


def optimal_face(graph: Digraph, cost: Floats, cheapest: Cheapest, tolerance: float) -> Face:
    """Reduced costs and duals up to `tolerance` count as zero."""
    top = len(cheapest.outer)
    tree = _LaminarTree(ints(top + 1, top), ints(top + 1, top), ints(top + 1), np.zeros(top + 1))
    ends = np.column_stack([graph.tails, graph.heads])
    _build_tree(cheapest, tolerance, tree)
    _lift(tree, ends)
    entered = ends[:, 1]
    reduced = cost - (tree.paid[graph.heads] - tree.paid[tree.parent[entered]])
    reduced[cheapest.arcs] = 0
    level = tree.depth[graph.heads] - tree.depth[entered]
    return Face(cheapest.arcs, reduced, reduced <= tolerance, level, ends)


@kernel
def _build_tree(cheapest: Cheapest, tolerance: float, tree: _LaminarTree) -> None:
    parent, jump, depth, paid = tree
    for inner in range(len(cheapest.outer) - 1, -1, -1):
        outer = cheapest.outer[inner]
        if outer >= 0:
            parent[inner] = outer if cheapest.dual[outer] > tolerance else parent[outer]
        above = parent[inner]
        far = jump[above]
        even = depth[above] - depth[far] == depth[far] - depth[jump[far]]
        jump[inner] = jump[far] if even else above
        depth[inner], paid[inner] = depth[above] + 1, paid[above] + cheapest.dual[inner]


@kernel
def _lift(tree: _LaminarTree, ends: Ints) -> None:
    """Move the two ends of each arc up until they have the same parent."""
    parent, jump, depth, _ = tree
    for arc in range(len(ends)):
        common = min(depth[ends[arc, 0]], depth[ends[arc, 1]])
        for side in range(2):
            while depth[ends[arc, side]] > common:
                end = ends[arc, side]
                ends[arc, side] = jump[end] if depth[jump[end]] >= common else parent[end]
        tail, head = ends[arc, 0], ends[arc, 1]
        while parent[tail] != parent[head]:
            up = jump if jump[tail] != jump[head] else parent
            tail, head = up[tail], up[head]
        ends[arc, 0], ends[arc, 1] = tail, head


def reduced_graph(
    graph: Digraph, face: Face, limits: Limits, least: float
) -> tuple[Digraph, Ints, Ints]:
    """The smaller graph, the arcs that it keeps, and the forced arcs that are contracted in it.

    Arcs that no admissible arborescence has are dropped. The only arc left into a node is forced.
    """
    allowed = face.tight if limits.tight else face.reduced <= limits.cap - least
    usable = _usable(graph, face.best, allowed, face.level if limits.tight else None)
    choices = np.bincount(graph.heads[usable], minlength=graph.nodes)
    forced = np.flatnonzero(usable & (choices[graph.heads] == 1))
    smaller = graph.contracted(forced)
    kept = np.flatnonzero(usable & smaller.proper())
    return smaller.with_arcs(kept), kept, forced


def _usable(graph: Digraph, best: Ints, allowed: Flags, level: Ints | None) -> Flags:
    """The allowed arcs that are in an arborescence of least level; all, if that takes long."""
    seen = flags(len(allowed), best)
    for _ in range(min(_ROUNDS, 2 + _WORK // (len(allowed) + 1))):
        arcs = graph.cheapest(seen.astype(np.float64), allowed, level).arcs  # with most unseen arcs
        if seen[arcs].all():
            return seen
        seen[arcs] = True
    return allowed
