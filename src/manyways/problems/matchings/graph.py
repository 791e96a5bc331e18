"""The graph of a matching problem: its subgraphs, its two sides, and differences of matchings."""

from typing import NamedTuple

import numpy as np

from manyways.arrays import Flags, Floats, Ints, flags
from manyways.engine.core.family import Subproblem
from manyways.kernels.unionfind import component_labels


class Incidence(NamedTuple):
    """Edge e has the arcs 2e and 2e + 1, one from each of its ends."""

    end: Ints  # by arc: the node that it leaves
    first: Ints  # by node, and one more: where its arcs begin in `arcs`
    arcs: Ints


class MatchingGraph(NamedTuple):
    """A multigraph without loops, in which every node has an edge."""

    nodes: int
    tails: Ints
    heads: Ints
    size: int | None  # how many edges a matching must have

    def part(self, kept: Ints, taken: int = 0) -> "MatchingGraph":
        """The graph of these edges, numbered anew, once `taken` others are in the matching."""
        ends = np.concatenate([self.tails[kept], self.heads[kept]])
        used = flags(self.nodes, ends)
        ends = (used.cumsum() - 1)[ends]
        size = None if self.size is None else self.size - taken
        return MatchingGraph(int(used.sum()), ends[: len(kept)], ends[len(kept) :], size)

    def incidence(self) -> Incidence:
        end = np.column_stack([self.tails, self.heads]).ravel().astype(np.int64)
        first = np.append(0, np.bincount(end, minlength=self.nodes).cumsum())
        return Incidence(end, first, end.argsort(kind="stable"))

    def covered(self, edges: Ints) -> Flags:
        return flags(self.nodes, np.concatenate([self.tails[edges], self.heads[edges]]))

    def is_matching(self, edges: Ints) -> bool:
        return np.count_nonzero(self.covered(edges)) == 2 * len(edges)

    def apart_from(self, edges: Ints) -> Flags:
        """The edges that touch none of these."""
        covered = self.covered(edges)
        return ~(covered[self.tails] | covered[self.heads])

    def open_in(self, subproblem: Subproblem) -> Flags | None:
        """The edges that a matching of the subproblem may add; None if there plainly is none."""
        if subproblem.is_root:
            return np.ones(len(self.tails), dtype=np.bool_)
        too_many = self.size is not None and len(subproblem.inside) > self.size
        if too_many or not self.is_matching(subproblem.inside):
            return None
        usable = self.apart_from(subproblem.inside)
        usable[subproblem.outside] = False
        return usable

    def double_cover(self) -> "MatchingGraph":
        """Node v gets the twin nodes + v. Each edge goes from either end to the other's twin."""
        nodes, tails, heads, size = self
        ends = np.concatenate([tails, heads]), np.concatenate([heads, tails]) + nodes
        return MatchingGraph(2 * nodes, *ends, None if size is None else 2 * size)

    def left_side(self) -> Flags | None:
        """The nodes on one side, if the graph is bipartite: in each component the smaller side."""
        nodes, cover = self.nodes, self.double_cover()
        one, twin = component_labels(cover.nodes, cover.tails, cover.heads).reshape(2, nodes)
        if (one == twin).any():  # Only an odd cycle connects a node to its twin.
            return None
        sizes = np.bincount(one, minlength=2 * nodes)
        return (sizes[one] < sizes[twin]) | ((sizes[one] == sizes[twin]) & (one < twin))

    def difference(self, old: Ints, new: Ints) -> "Difference":
        has_old = flags(len(self.tails), old)
        edges = np.flatnonzero(has_old != flags(len(self.tails), new))
        tails = self.tails[edges]
        lowest = component_labels(self.nodes, tails, self.heads[edges])
        piece = np.unique(lowest[tails], return_inverse=True)[1]
        return Difference(has_old, edges, piece, np.where(has_old[edges], -1.0, 1.0))


class Difference(NamedTuple):
    """The alternating paths and cycles that lead from an old matching to a new one."""

    has_old: Flags
    edges: Ints
    piece: Ints  # by edge of `edges`: the number of its path or cycle
    sign: Floats  # 1 for an edge of the new matching, else -1

    def change(self, weight: Floats | None = None) -> Floats:
        """What each piece adds to the weight of the old matching, or to its size."""
        each = self.sign if weight is None else self.sign * weight[self.edges]
        return np.bincount(self.piece, each).astype(np.float64)

    def applied(self, pieces: Ints) -> Ints:
        """The old matching with these pieces from the new one."""
        has = self.has_old.copy()
        has[self.edges[np.isin(self.piece, pieces)]] ^= True
        return np.flatnonzero(has)
