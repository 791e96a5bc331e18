"""The graph with the nodes merged that no admissible cut separates, and parallel edges bundled."""

from dataclasses import dataclass, replace

import numpy as np

from manyways.arrays import Flags, Floats, Ints, flags
from manyways.kernels.maxflow import Net, new_net
from manyways.kernels.unionfind import lowest_connected


@dataclass(frozen=True)
class Quotient:
    """A cut has all of a bundle or none, so bundles are the engine's elements."""

    nodes: int
    tails: Ints
    heads: Ints
    capacity: Floats  # finite: what stands for infinity is more than any limit
    diversity_weight: Floats
    directed: bool
    ends: tuple[int, int] | None  # the source and the target
    bundle: Ints  # by edge of the graph; -1 if its ends are merged

    @property
    def size(self) -> int:
        return len(self.tails)

    def merged(self, group: Ints) -> "Quotient":
        """With one node for the nodes of each group."""
        used = flags(self.nodes, group)
        node, nodes = (used.cumsum() - 1)[group], int(used.sum())
        tails, heads = node[self.tails], node[self.heads]
        if not self.directed:
            tails, heads = np.minimum(tails, heads), np.maximum(tails, heads)
        kept = np.flatnonzero(tails != heads)
        pairs, own = np.unique(tails[kept] * nodes + heads[kept], return_inverse=True)
        bundle = np.full(self.size + 1, -1)
        bundle[kept] = own
        capacity, diversity_weight = (
            np.bincount(own, values[kept], len(pairs)).astype(np.float64)
            for values in (self.capacity, self.diversity_weight)
        )
        return replace(
            self, nodes=nodes, tails=pairs // nodes, heads=pairs % nodes, capacity=capacity,
            diversity_weight=diversity_weight, ends=self.ends and (int(node[self.ends[0]]), int(node[self.ends[1]])),
            bundle=bundle[self.bundle],
        )  # fmt: skip

    def components(self, joining: Flags | slice = slice(None)) -> Ints:
        return lowest_connected(self.nodes, self.tails[joining], self.heads[joining])

    def without_heavy(self, limit: float) -> "Quotient":
        """With the undirected bundles contracted that are over the limit by themselves."""
        quotient = self
        while (heavy := quotient.capacity > limit).any():
            before, quotient = quotient.nodes, quotient.merged(quotient.components(heavy))
            if 100 * quotient.nodes > 99 * before > 1000:  # Further rounds would gain too little.
                break
        return quotient

    def glued(self) -> "Quotient":
        """With at most two components, so that few sides give the same undirected cut.

        Components that touch in one node have the cuts that they had when apart.
        """
        component = self.components()
        roots = np.flatnonzero(component == np.arange(self.nodes))
        roots = roots[~np.isin(roots, component[list(self.ends or [0])])]
        if len(roots) == 0:
            return self
        group = np.arange(self.nodes)
        group[roots] = self.ends[1] if self.ends else roots[0]
        return self.merged(group)

    def leaving(self, side: Flags) -> Ints:
        """The cut of a side."""
        tail, head = side[self.tails], side[self.heads]
        return np.flatnonzero(tail & ~head if self.directed else tail != head)

    def net(self, log: int = 0) -> Net:
        back = self.capacity * (not self.directed)
        return new_net(self.nodes, self.tails, self.heads, self.capacity, back, log)
