"""Deviation paths, as in Eppstein's method: leave a path by one arc, and go on by a shortest way.

They need no search, so they fill a set when time is short.
"""

from collections.abc import Iterator

import numpy as np

from manyways.arrays import Ints, ints
from manyways.engine.core.clock import Clock
from manyways.problems.paths.corridor.chains import Corridor


class Deviations:
    def __init__(self, corridor: Corridor, limit: float, clock: Clock) -> None:
        self._corridor, self._limit, self._clock = corridor, limit, clock
        # By arc: the least length from its tail to the target, if it is taken.
        self._rest = corridor.length + corridor.to_target[corridor.heads]
        order = np.lexsort((self._rest, corridor.tails))
        tails, firsts = np.unique(corridor.tails[order], return_index=True)
        onward = ints(len(corridor.to_target), -1)
        onward[tails] = order[firsts]
        self._onward, self._heads = onward.tolist(), corridor.heads.tolist()
        self._random = np.random.default_rng(0)

    def of(self, path: Ints) -> Iterator[Ints]:
        """The deviations of a path that are simple and within the limit, as arcs."""
        corridor = self._corridor
        position = ints(len(self._onward), -1)
        position[corridor.tails[path]] = np.arange(len(path))
        before = np.append(0, corridor.length[path].cumsum())
        leaves_at = position[corridor.tails]
        leaves_at[path] = -1
        fitting = (leaves_at >= 0) & (before[leaves_at] + self._rest <= self._limit)
        for arc in self._random.permutation(np.flatnonzero(fitting)).tolist():
            self._clock.check()
            new = np.append(path[: leaves_at[arc]], self._onward_from(arc))
            nodes = np.append(0, corridor.heads[new])
            arrives = corridor.heads[new[-1]] == corridor.target
            simple = len(np.unique(nodes)) == len(nodes)
            if arrives and simple and corridor.length[new].sum() <= self._limit:
                yield new

    def _onward_from(self, arc: int) -> list[int]:
        """This arc and the shortest way on, which may stop short at a cycle of length 0."""
        arcs, seen = [arc], {self._corridor.target}
        while (node := self._heads[arcs[-1]]) not in seen and self._onward[node] >= 0:
            seen.add(node)
            arcs.append(self._onward[node])
        return arcs
