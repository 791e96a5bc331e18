"""The blossom method's matching and its nested blossoms: odd cycles that count as one node.

Single nodes are the first blossoms. Edge e has the arcs 2e and 2e + 1, and arc a leaves `end[a]`.
"""

from typing import NamedTuple

import numpy as np

from manyways.arrays import Ints, ints
from manyways.kernels.jit import helper, routine, wide


class Blossoms(NamedTuple):
    """Each blossom has one base, the only node that is not matched inside it."""

    end: Ints  # by arc
    mate: Ints  # by node: the matched arc that leaves it, or -1
    following: Ints  # by node: a blossom's nodes are a list, of `size` nodes from `first`
    # Groups find the outermost blossom. It keeps the group of its largest child (union by size).
    group: Ints  # by blossom; for a node, that of its outermost blossom
    owner: Ints  # by group: the outermost blossom
    parent: Ints  # by blossom, as are those below
    child: Ints  # any one
    base: Ints
    first: Ints
    last: Ints
    size: Ints
    after: Ints  # the next child on the parent's cycle
    before: Ints
    link: Ints  # the arc to `after`
    spare: Ints  # a stack of the unused numbers of blossoms, whose height is entry 0
    stack: Ints


def empty_matching(nodes: int, end: Ints) -> Blossoms:
    """No edge is matched."""
    group, owner, base, first, last = (np.arange(2 * nodes) for _ in range(5))
    parent, child, after, before, link = (ints(2 * nodes, -1) for _ in range(5))
    spare = np.append(nodes, np.arange(nodes, 2 * nodes))
    return Blossoms(
        end, ints(nodes, -1), ints(nodes), group, owner, parent, child, base, first, last,
        ints(2 * nodes, 1), after, before, link, spare, ints(4 * nodes + 2),
    )  # fmt: skip


@helper
def top(nest: Blossoms, node: int) -> int:
    """The outermost blossom of the node."""
    return nest.owner[nest.group[node]]


@helper
def chain(nest: Blossoms, child: int, after: int, arc: int) -> None:
    nest.after[child], nest.before[after], nest.link[child] = after, child, arc


@helper
def _group_of(nest: Blossoms, blossom: int) -> int:
    return blossom if blossom < len(nest.mate) else nest.group[blossom]


@helper
def _regroup(nest: Blossoms, blossom: int, group: int) -> None:
    node = nest.first[blossom]
    for _ in range(nest.size[blossom]):
        nest.group[node] = group
        node = nest.following[node]


@routine
def enclose(nest: Blossoms, stem: int) -> int:
    """Make a blossom of a cycle that `chain` has linked. The child `stem` holds its base."""
    blossom = nest.spare[nest.spare[0]]
    nest.spare[0] -= 1
    largest, child = stem, nest.after[stem]
    while child != stem:
        largest = child if nest.size[child] > nest.size[largest] else largest
        nest.following[nest.last[nest.before[child]]] = nest.first[child]
        child = nest.after[child]
    group = _group_of(nest, largest)
    nest.group[blossom], nest.owner[group], nest.parent[blossom] = group, blossom, -1
    nest.base[blossom], nest.size[blossom] = nest.base[stem], 0
    nest.first[blossom], nest.last[blossom] = nest.first[stem], nest.last[nest.before[stem]]
    while nest.parent[child] < 0:
        nest.parent[child] = blossom
        nest.size[blossom] += nest.size[child]
        if child != largest:
            _regroup(nest, child, group)
        child = nest.after[child]
    nest.child[blossom] = stem
    return blossom


@routine
def dissolve(nest: Blossoms, blossom: int) -> None:
    """The children of an outermost blossom take its place. They stay chained."""
    child = nest.child[blossom]
    while nest.parent[child] >= 0:
        group = _group_of(nest, child)
        nest.parent[child], nest.owner[group] = -1, child
        if group != nest.group[blossom]:
            _regroup(nest, child, group)
        child = nest.after[child]
    nest.spare[0] += 1
    nest.spare[nest.spare[0]] = blossom


@routine
def rematch(nest: Blossoms, node: int, arc: int) -> None:
    """Make the node the base of its outermost blossom, and give it this arc, or none for -1."""
    stack, height = nest.stack, wide(2)
    stack[0], stack[1], nest.mate[node] = top(nest, node), node, arc
    while height:
        height -= 2
        blossom, base = stack[height], stack[height + 1]
        child = base
        while child != blossom:
            one = nest.after[child]
            while one != child:
                link, other = nest.link[one], nest.after[one]
                tail, head = nest.end[link], nest.end[link ^ 1]
                if nest.mate[tail] != link:
                    nest.mate[tail], nest.mate[head] = link, link ^ 1
                    stack[height], stack[height + 1] = one, tail
                    stack[height + 2], stack[height + 3] = other, head
                    height += 4
                one = nest.after[other]
            child = nest.parent[child]
            nest.base[child] = base
