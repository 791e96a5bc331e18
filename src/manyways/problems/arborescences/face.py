"""The optimal face: all cheapest arborescences, by complementary slackness with Edmonds's duals.

An arborescence costs the least, plus the reduced costs of its arcs, plus a set's dual for each
entry into it but the first. So the cheapest have only tight arcs, of reduced cost 0, and enter each
*binding* set, one of positive dual, once. The duals also show which arcs can be dropped or fixed.
"""

from typing import NamedTuple

import numpy as np

from manyways.arrays import Flags, Floats, Ints, flags, ints
from manyways.engine.core.options import Limits
from manyways.kernels.jit import kernel
from manyways.problems.arborescences.edmonds import Cheapest, Digraph

# The search for usable arcs gives up after looking at `_WORK` arcs, or after `_ROUNDS` rounds.
_WORK = 1_000_000
_ROUNDS = 30


class Face(NamedTuple):
    """`best` is one cheapest arborescence. The other arrays have an entry for each arc."""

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
    if limits.tight:
        usable = _usable(graph, face.best, face.tight, face.level)
    else:
        usable = _usable(graph, face.best, face.reduced <= limits.any - least, None)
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
