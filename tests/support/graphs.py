"""Tiny multigraphs, and their solutions by brute force."""

from itertools import combinations, product
from typing import NamedTuple

import manyways as mw


class Tiny(NamedTuple):
    """A multigraph on the nodes 0 to `nodes` - 1, each of which has an edge."""

    nodes: int
    edges: list[tuple[int, int]]
    weights: list[float]
    directed: bool

    def graph(self):
        tails, heads = zip(*self.edges, strict=True)
        return mw.Graph.from_edges(tails, heads, weight=self.weights, directed=self.directed)


def simple_paths(tiny, source, target):
    """Every path that visits no node twice, as edge ids in travel order."""
    leaving = [[] for _ in range(tiny.nodes)]
    for edge, (tail, head) in enumerate(tiny.edges):
        leaving[tail].append((edge, head))
        if not tiny.directed:
            leaving[head].append((edge, tail))

    def extend(node, visited, path):
        if node == target:
            yield path
            return
        for edge, head in leaving[node]:
            if head not in visited:
                yield from extend(head, visited | {head}, (*path, edge))

    return list(extend(source, {source}, ()))


def spanning_forests(tiny):
    """Every largest set of edges without a cycle, directions aside."""

    def acyclic(edges):
        piece = list(range(tiny.nodes))
        for tail, head in (tiny.edges[edge] for edge in edges):
            if piece[tail] == piece[head]:
                return False
            piece = [piece[tail] if old == piece[head] else old for old in piece]
        return True

    for size in range(tiny.nodes - 1, -1, -1):
        if forests := [*filter(acyclic, combinations(range(len(tiny.edges)), size))]:
            return forests


def all_matchings(edges, size=None):
    """Every set of edges without a common node, or those of one size."""
    found = [((), frozenset())]
    for edge, ends in enumerate(edges):
        fitting = [one for one in found if len({*ends}) == 2 and one[1].isdisjoint(ends)]
        found += [((*chosen, edge), covered | {*ends}) for chosen, covered in fitting]
    return [chosen for chosen, _ in found if size in (None, len(chosen))]


def leaving(tiny, side):
    """The edges that leave a set of nodes."""
    return tuple(
        edge
        for edge, (tail, head) in enumerate(tiny.edges)
        if (tail in side) != (head in side) and (tail in side or not tiny.directed)
    )


def all_cuts(tiny, source=None, target=None):
    """The cuts of all bipartitions, or of those that have the source and not the target."""
    marks = product([False, True], repeat=tiny.nodes)
    sides = [{node for node, mark in enumerate(row) if mark} for row in marks][1:-1]
    return {leaving(tiny, s) for s in sides if source is None or (source in s and target not in s)}
