"""Which elements the engine sees in a path. Two paths overlap in the elements that both have.

An element is usually an arc of the corridor. It differs where several arcs stand for one road: the
two directions of an undirected edge, or the copies of a road in the layers of a trip.
"""

import numpy as np

from manyways.arrays import Floats, Ints
from manyways.engine.core.lazy import lazy
from manyways.kernels.jit import kernel
from manyways.problems.paths.corridor.chains import Chains, Corridor
from manyways.problems.paths.corridor.trips.trip import TripCorridor


class ArcElements:
    """Each arc of the corridor is an element."""

    # The loss that `loss` gives a path is its true one, and not just a lower bound.
    exact = True
    # A path's elements are just its arcs.
    are_arcs = True

    def __init__(self, corridor: Corridor, chains: Chains) -> None:
        self._chains = chains
        # By element: what it adds to a path's weight, its diversity weight, and its shared length.
        self.cost = chains.length
        self.diversity_weight = chains.diversity_weight
        self.length = corridor.road
        # By arc: the diversity weight that flows charge. Counted arc by arc, an overlap in these
        # weights is at most the true one, so the flows' bounds hold.
        self.charged_weight = chains.diversity_weight

    @lazy
    def of_arc(self) -> Ints:
        """By arc: an element that a path has exactly if it takes this arc, in either direction."""
        return np.arange(self._chains.tails.size)

    @lazy
    def road(self) -> Ints:
        """By arc: the element that carries its diversity weight."""
        return self.of_arc

    def of(self, arcs: Ints) -> Ints:
        """The elements of a path, in travel order."""
        return arcs

    def of_each(self, paths: list[Ints]) -> list[Ints]:
        return paths if self.are_arcs else [*map(self.of, paths)]

    def arcs_of_each(self, paths: list[Ints]) -> list[Ints]:
        return paths if self.are_arcs else [*map(self.arcs, paths)]

    def in_order(self, path: Ints) -> Ints:
        """Those of a path's elements that stand for its arcs."""
        return path

    def arcs(self, path: Ints) -> Ints:
        """The arcs of a path, or of the beginning of one, that is given by its elements."""
        return self.in_order(path)

    def loss(self, gain: Floats) -> Floats:
        """By arc: values whose sum over a path is at most minus the gain of its elements."""
        return -gain[self.of_arc]


class UndirectedElements(ArcElements):
    """The two directions of an undirected chain are one element. No simple path has both."""

    are_arcs = False

    def __init__(self, corridor: Corridor, chains: Chains) -> None:
        super().__init__(corridor, chains)
        first, items = chains.edges
        names = np.minimum(items[first[:-1]], items[first[1:] - 1])
        _, self._one, self.of_arc = np.unique(names, return_index=True, return_inverse=True)
        self._other = self._one.copy()
        np.maximum.at(self._other, self.of_arc, np.arange(len(names)))
        self.road, self.diversity_weight = self.of_arc, chains.diversity_weight[self._one]
        self.cost = self.length = chains.length[self._one]

    def of(self, arcs: Ints) -> Ints:
        return self.of_arc[arcs]

    def arcs(self, path: Ints) -> Ints:
        arcs = self._one[path]
        _orient(self._chains, arcs, self._other[path])
        return arcs


class LayeredElements(ArcElements):
    """A road that several arcs stand for is a further element, which a path has at most once.

    A flow cannot tell that a path takes two copies of a road, and would charge it twice. So flows
    charge only copies of which no path has two: the one on the shortest trip over the road, and
    where legs are simple paths, its opposite on the same leg.
    """

    def __init__(self, layout: TripCorridor) -> None:
        corridor, chains, _, road, leg = layout
        super().__init__(corridor, chains)
        size = len(road)
        before, after = corridor.from_source[chains.tails], corridor.to_target[chains.heads]
        order = (before + chains.length + after).argsort(kind="stable")
        names, first, copies = np.unique(road[order], return_index=True, return_counts=True)
        is_shared, main, name = (copies > 1) & (names >= 0), order[first], names.searchsorted(road)
        self._shared = shared = is_shared[name]
        self._charged = main[name] == self.of_arc if leg is None else leg[main[name]] == leg
        self.road = np.where(shared, size - 1 + is_shared.cumsum()[name], self.of_arc)
        main = main[is_shared]
        self.cost = np.append(chains.length, np.zeros(len(main)))
        by_arc = chains.diversity_weight
        self.diversity_weight = np.append(by_arc * ~shared, by_arc[main])
        self.length = np.append(corridor.road * ~shared, corridor.road[main])
        self.charged_weight = by_arc * (self._charged | ~shared)
        self.are_arcs = not len(main)
        self.exact = bool((self._charged | ~shared).all())

    def of(self, arcs: Ints) -> Ints:
        return np.append(arcs, np.unique(self.road[arcs[self._shared[arcs]]]))

    def in_order(self, path: Ints) -> Ints:
        return path[path < len(self.road)]

    def loss(self, gain: Floats) -> Floats:
        shared = -gain[self.road] * self._shared
        return np.where(self._charged | (shared < 0), shared, 0.0) - gain[self.of_arc]


@kernel
def _orient(chains: Chains, arcs: Ints, twins: Ints) -> None:
    node = 0
    for place in range(len(arcs)):
        if chains.tails[arcs[place]] != node:
            arcs[place] = twins[place]
        node = chains.heads[arcs[place]]
