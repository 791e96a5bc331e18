"""The linear optimisation oracle of a binary model, which gives the next distant solution.

It maximises a *gain* on the binary variables, over the model's rows and one that limits its cost.
It is solved whole, as a linear relaxation for a dual bound, or in a neighbourhood of a solution.
"""

import math
from functools import cached_property
from typing import Any

import numpy as np

from manyways.arrays import Floats, Ints, flags
from manyways.engine.core.family import Depth, Found, Query, Subproblem
from manyways.engine.tools import highs
from manyways.engine.tools.binary import BinaryOracle
from manyways.problems.milp.binary.solution_pool import SolutionPool
from manyways.problems.milp.solver import FOR_MANY_SOLVES, Solver
from manyways.rounding import SUM_ERROR

NODES = {Depth.QUICK: 300, Depth.DEEP: 1000, Depth.EXACT: math.inf}
# Integers that do not count in the distance make solutions hard to reach by branching. A small
# model with such integers gets HiGHS's sub-MIP heuristics, and these fewer nodes.
_GUIDED_NODES = {Depth.QUICK: 100, Depth.DEEP: 200, Depth.EXACT: math.inf}
# A model with more coefficients than this gets fewer nodes in proportion, as each takes longer.
_FULL_NODES_TO = 1000
# With more than this many, a part of the model is much quicker to solve than the whole.
LARGE = 2000
_HEURISTICS = ("rins", "rens", "root_reduced_cost")
# The cost row is this much wider than the limit, so that HiGHS's rounding loses no solution.
_MARGIN = 1e-8
# The row also leaves room for terms that cancel, in variables of up to this size.
_LARGEST_AMOUNT = 1e6
# What the optimum of a relaxation may be off by, as a fraction of the largest possible gain.
_RELAXED_ERROR = 1e-6
# A neighbourhood frees this share of a solution's ones, but no more than so many.
_FREED_SHARE, _MOST_FREED_ONES = 0.3, 50
# It also frees one in twenty of the variables that the relaxation leaves at 0, up to so many.
_MOST_FREED_ZEROS = 100


class GainSolver:
    """Solves for the engine's queries. Every solution that HiGHS meets goes to the pool."""

    def __init__(self, pool: SolutionPool, seed: int) -> None:
        model = self._model = pool.optimiser.model
        self._columns, self._pool = pool.columns, pool
        self._seed, self._clock = seed, pool.optimiser.clock
        self._random, self._relaxed_iterations = np.random.default_rng(seed), 0
        self.large = model.matrix.nnz > LARGE
        self._guided = pool.has_other_integers and not self.large
        self._largest = float(np.abs(model.cost).max())
        self._scale = 2.0 ** (10 - int(np.frexp(self._largest)[1]))
        lower, upper = np.clip([model.lower, model.upper], -_LARGEST_AMOUNT, _LARGEST_AMOUNT)
        savings = -np.minimum(model.cost * lower, model.cost * upper).clip(max=0).sum()
        self._rounding = 0.0 if model.integral else SUM_ERROR * float(savings)
        assert pool.cheapest.values is not None
        self._unit = min(self._largest, model.cost_scale(pool.cheapest.values))

    @property
    def iterations(self) -> int:
        """The iterations of the simplex method, in all solves so far."""
        return self._oracle.iterations + self._relaxed_iterations

    def _row_limit(self, limit: float) -> float:
        limit += self._rounding - self._model.offset
        return self._scale * (limit + _MARGIN * max(abs(limit), self._unit))

    @cached_property
    def _solver(self) -> Any:
        heuristics = {f"mip_heuristic_run_{name}": self._guided for name in _HEURISTICS}
        options = FOR_MANY_SOLVES | heuristics | {"random_seed": self._seed % 2**31}
        model = self._model.with_cost_row(self._scale)
        return Solver(model, self._clock, relaxed=False, **options).highs

    @cached_property
    def _oracle(self) -> BinaryOracle:
        def read(values: Floats, limit: float) -> Ints | None:
            found = self._pool.completion(self._pool.set_of(values), values)
            return found.solution if found.values is not None and found.cost <= limit else None

        row = len(self._model.row_lower)
        return BinaryOracle(self._solver, row, self._row_limit, read, self._clock, self._columns)

    @cached_property
    def _relaxation(self) -> Solver:
        model = self._model.with_cost_row(self._scale)
        return Solver(model, self._clock, relaxed=True, dual_feasibility_tolerance=1e-9)

    def ask(self, query: Query, cutoff: float = -math.inf) -> Found:
        """Branch and bound, as far as the query's depth allows."""
        share = min(1.0, _FULL_NODES_TO / max(1, self._model.matrix.nnz))
        nodes = float(np.ceil(share * (_GUIDED_NODES if self._guided else NODES)[query.depth]))
        with self._pool.collecting(self._solver):
            found = self._oracle.search(query, nodes, cutoff)
        self._pool.complete_promising()
        return found

    def relax(self, query: Query) -> float:
        """The dual bound that the linear relaxation gives."""
        solver, gain = self._relaxation, query.gain
        reach = float(np.abs(gain).sum())
        if reach == 0:
            return 0.0
        scale = 1e3 / float(np.abs(gain).max())
        solver.set_objective(scale * gain, self._columns)
        cost_row = len(self._model.row_lower)
        solver.highs.changeRowBounds(cost_row, -math.inf, self._row_limit(query.limit))
        if (values := self._relaxed(self._model.lower, self._model.upper)) is None:
            return math.inf
        dual_bound = float(gain @ values[self._columns]) + _RELAXED_ERROR * reach
        return float(np.floor(dual_bound)) if (gain == np.rint(gain)).all() else dual_bound

    def _relaxed(self, lower: Floats, upper: Floats) -> Floats | None:
        solver = self._relaxation
        solver.set_bounds(lower, upper)
        solver.solve()
        status, self._relaxed_iterations = solver.status(), solver.iterations
        return solver.values() if status == highs.Status.kOptimal else None

    def search_neighbourhood(self, query: Query, cutoff: float, start: Ints) -> None:
        """Solve a neighbourhood of a solution, for the query that was last relaxed.

        Most of the solution's ones stay fixed, chiefly those of much gain. Of its zeros, only those
        are freed that the relaxation then raises, or that have the least reduced cost.
        """
        model, gain = self._model, query.gain
        merit = gain[start] + np.abs(gain).max() * self._random.random(len(start))
        freed_ones = min(_MOST_FREED_ONES, math.ceil(_FREED_SHARE * len(start)))
        lower = model.lower.copy()
        staying = start[np.argsort(merit)[freed_ones:]]
        lower[self._columns[staying]] = 1
        if (relaxed := self._relaxed(lower, model.upper)) is None:
            return
        zeros = np.flatnonzero((relaxed[self._columns] < 1e-6) & ~flags(len(gain), start))
        reduced = np.abs(self._relaxation.highs.getSolution().col_dual)[self._columns[zeros]]
        freed_zeros = min(_MOST_FREED_ZEROS, len(zeros) // 20)
        subproblem = Subproblem(staying, zeros[np.argsort(reduced)[freed_zeros:]])
        self.ask(query._replace(subproblem=subproblem, depth=Depth.QUICK), cutoff)
