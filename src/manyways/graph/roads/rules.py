"""The rules of the road that a network carries: turn restrictions and costs, zones, local roads.

An arc is an edge in one direction, and has the number 2 * edge, or 2 * edge + 1 against the edge.
"""

from typing import NamedTuple

import numpy as np

from manyways.arrays import Flags, Floats, Ints


class Turns(NamedTuple):
    """Manoeuvres of two or more arcs in a row: the i-th is arcs[first[i] : first[i + 1]]."""

    first: Ints
    arcs: Ints
    cost: Floats  # by manoeuvre; infinity forbids it

    @classmethod
    def of(cls, manoeuvres: list[tuple[int, ...]], costs: list[float]) -> "Turns":
        first = np.cumsum([0, *map(len, manoeuvres)], dtype=np.int64)
        arcs = np.array([arc for manoeuvre in manoeuvres for arc in manoeuvre], dtype=np.int64)
        return cls(first, arcs, np.array(costs, dtype=np.float64))

    def renumbered(self, position: Ints) -> "Turns":
        """The turns once each edge is at its `position`, less those over an edge at -1."""
        edges, sizes = position[self.arcs // 2], np.diff(self.first)
        owner = np.arange(len(sizes)).repeat(sizes)
        kept = np.bincount(owner, edges < 0, len(sizes)) == 0
        arcs = (2 * edges + self.arcs % 2)[kept[owner]]
        return Turns(np.append(0, sizes[kept].cumsum()), arcs, self.cost[kept])


class Rules(NamedTuple):
    """What a path must heed, besides the directions of edges."""

    turns: Turns | None = None
    zones: Flags | None = None  # by node: a path may start, stop or end there, but not pass
    local: Flags | None = None  # by edge: it serves only to leave a stop or to reach one
    covered: Flags | None = None  # by edge: no point on the map snaps to it, as to a tunnel

    @property
    def by_arcs(self) -> bool:
        """Whether a path may pass a node twice, but neither use an arc twice nor turn round."""
        return self.turns is not None or self.local is not None

    def with_edges(self, edges: Ints, count: int) -> "Rules":
        """The rules once only these of the network's `count` edges are left."""
        position = np.full(count, -1)
        position[edges] = np.arange(len(edges))
        return self._replace(
            turns=self.turns and self.turns.renumbered(position),
            local=None if self.local is None else self.local[edges],
            covered=None if self.covered is None else self.covered[edges],
        )


NO_RULES = Rules()
