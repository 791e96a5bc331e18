"""The kernels' state for the routes of one corridor, as Python steers it."""

import numpy as np

from manyways.arrays import NOTHING, Floats, Ints, flags
from manyways.engine.core.clock import Clock, Stopped
from manyways.engine.core.options import Options
from manyways.engine.core.ties import factor_of
from manyways.kernels.adjacency import ragged
from manyways.kernels.jit import fixed_call
from manyways.problems.paths.instance import Instance
from manyways.problems.paths.routing.bench import LENGTH, NO_SHARE, OVERLAP, Roads, Terms, new_bench
from manyways.problems.paths.routing.swaps import QUICK_TOLL, Round, start_from, swap_routes
from manyways.problems.paths.routing.tolls import new_search
from manyways.problems.paths.rules import RouteRules

# Room on the bench for routes outside the set: a fixed part, and one for each place.
_SPARE, _SPARE_A_PLACE = 100, 12

# Each has one set of types without `local_stretch`, and one with it.
_SWAP = [fixed_call(swap_routes) for _ in range(2)]
_START = [fixed_call(start_from) for _ in range(2)]


class Workshop:
    """Makes sets that begin with the given shortest route, and remembers the best."""

    def __init__(
        self, instance: Instance, rules: RouteRules, first: Ints, options: Options, clock: Clock
    ) -> None:
        corridor, elements = instance.corridor, instance.elements
        self._clock, self._first, self._places = clock, first, options.k - 1
        roads = Roads(
            elements.road,
            elements.diversity_weight,
            elements.length,
            flags(len(corridor.to_target)),
        )
        share = (
            NO_SHARE if rules.max_share is None else factor_of(rules.max_share, instance.integral)
        )
        terms = Terms(0, corridor.target, float(instance.limits.any), share, options.distinct)
        self.bench = new_bench(corridor, roads, options.k, _SPARE + _SPARE_A_PLACE * options.k)
        detours = rules.detours(elements.of(first))
        self._state = (
            corridor,
            roads,
            terms,
            detours,
            rules.shortcuts,
            self.bench,
            new_search(corridor),
        )
        self._kind = int(rules.shortcuts is not None)
        self.best = NOTHING  # the numbers of the best set's routes
        self._rank = (0, 0.0, 0.0)
        self.start([])

    def start(self, paths: list[Ints]) -> None:
        """Begin a set with as many of these paths as fit, once they are mended."""
        _START[self._kind](*self._state, ragged([self._first, *paths]))

    def swap(
        self,
        tolls: Floats,
        rounds: int,
        start: Ints = NOTHING,
        fill: float = QUICK_TOLL,
        among_seen: bool = False,
    ) -> None:
        """Fill and improve the set, for so many rounds over its places. See `Round`."""
        own = Round(start, fill, tolls, among_seen, rounds * self._places, np.zeros(2, np.int64))
        try:
            while not _SWAP[self._kind](*self._state, own):
                self._clock.check()
        except Stopped:
            _SWAP[self._kind](*self._state, own._replace(start=NOTHING, turns=0))
            raise
        finally:
            chosen, totals = self.bench.chosen, self.bench.totals
            routes = chosen[chosen >= 0]
            if (rank := (routes.size, -totals[OVERLAP], -totals[LENGTH])) > self._rank:
                self._rank, self.best = rank, routes
        self._clock.check()

    def is_within(self, overlap: float) -> bool:
        """Whether the best set is full, and overlaps no more than this."""
        return self._rank[0] > self._places and -self._rank[1] <= overlap

    def best_arcs(self) -> list[Ints]:
        """The routes of the best set, after the first."""
        first, items = self.bench.routes
        return [items[first[one] : first[one + 1]] for one in self.best[1:]]
