"""The result of one quick query, with the very figures that a batch gives for it."""

import numpy as np

from manyways.arrays import Ints
from manyways.engine.core.clock import Clock
from manyways.engine.core.family import Family, Found, Query, Setting
from manyways.engine.core.measure import OVERLAP
from manyways.engine.core.options import Limits, Options
from manyways.engine.core.pool import Pool
from manyways.engine.core.run import Run
from manyways.engine.core.space import Members
from manyways.kernels.adjacency import Ragged, rows_of
from manyways.problems.paths.routing.quick import Router
from manyways.problems.paths.routing.sets import Sets


class Known(Family):
    """Routes that a kernel found."""

    measure = OVERLAP

    def search(self, query: Query) -> Found:
        """No further route is sought, so nothing is known of any."""
        return Found(None, np.inf)


class Given(Known):
    """The elements are the `edges` that any of the routes has."""

    def __init__(self, router: Router, sets: Sets, options: Options, clock: Clock) -> None:
        self.edges, items = np.unique(sets.edges.items, return_inverse=True)
        self.routes, self.sets = rows_of(Ragged(sets.edges.first, items)), sets
        cost, diversity_weight = (
            own.values[self.edges] for own in (router.weights, router.diversity_weights)
        )
        limits = options.limits(float(sets.weight[0]), router.weights.integral)
        widest = Limits(limits.best, limits.any * (1 + 1e-15))  # The kernel rounds in its own way.
        integral = router.diversity_weights.integral
        super().__init__(
            Setting(cost, diversity_weight, integral, self.routes[0], widest, options, clock)
        )

    @property
    def best_diversity_weight(self) -> float:
        return float(self.sets.scale[0])

    def cost_of(self, solution: Ints) -> float:
        return next(
            float(w)
            for one, w in zip(self.routes, self.sets.weight, strict=True)
            if one is solution
        )


class _Measured(Pool):
    family: Given

    def total(self, members: Members) -> float:
        return -float(self.family.sets.value[0])


def run_of(family: Given) -> Run[Pool]:
    """A run that has the set, and no evidence."""
    run = Run(_Measured(family))
    run.step("searches with tolls")
    run.offer([run.space.add(route) for route in family.routes])
    return run
