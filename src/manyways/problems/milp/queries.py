"""The model with gains as its objective and a row for the limit: whole, relaxed or in part."""

import math
from functools import cached_property
from typing import Any

import numpy as np

from manyways.arrays import Floats, Ints, flags
from manyways.engine.core.clock import Clock
from manyways.engine.core.family import Depth, Found, Query, Subproblem
from manyways.engine.core.ties import ROUNDING
from manyways.engine.tools import highs
from manyways.engine.tools.binary import BinaryOracle
from manyways.problems.milp.model import Model
from manyways.problems.milp.weighed import Weighed

NODES = {Depth.QUICK: 300, Depth.DEEP: 1000, Depth.EXACT: math.inf}
# Integers outside the distance make solutions hard to reach by branching. A small model with such
# integers gets HiGHS's sub-programs, and fewer nodes.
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
# The share of a solution's ones that a search near it may drop, and their greatest number.
_LEAVING, _MOST_LEAVING = 0.3, 50
# Of the zeros that the relaxation leaves, one in twenty may enter, and at most so many.
_MOST_ENTERING = 100


class Queries:
    """Solves for the engine's queries. All that they meet goes to `weighed`."""

    def __init__(
        self, model: Model, columns: Ints, weighed: Weighed, seed: int, clock: Clock
    ) -> None:
        self._model, self._columns, self._weighed = model, columns, weighed
        self._seed, self._clock = seed, clock
        self._random, self._relaxed_iterations = np.random.default_rng(seed), 0
        self.large = model.matrix.nnz > LARGE
        self._guided = weighed.costly and not self.large
        self._largest = float(np.abs(model.cost).max())
        self._scale = 2.0 ** (10 - int(np.frexp(self._largest)[1]))
        lower, upper = np.clip([model.lower, model.upper], -_LARGEST_AMOUNT, _LARGEST_AMOUNT)
        savings = -np.minimum(model.cost * lower, model.cost * upper).clip(max=0).sum()
        self._rounding = 0.0 if model.integral else ROUNDING * float(savings)
        assert weighed.cheapest.values is not None
        self._unit = min(self._largest, model.cost_scale(weighed.cheapest.values))

    @property
    def iterations(self) -> int:
        """Of the simplex method, in all solves."""
        return self._oracle.iterations + self._relaxed_iterations

    def _limited(self) -> Any:
        solver, cost = self._model.solver(), self._model.cost
        terms = np.flatnonzero(cost).astype(np.int32)
        solver.addRow(-math.inf, math.inf, len(terms), terms, self._scale * cost[terms])
        return solver

    def _row_limit(self, limit: float) -> float:
        limit += self._rounding - self._model.offset
        return self._scale * (limit + _MARGIN * max(abs(limit), self._unit))

    @cached_property
    def _solver(self) -> Any:
        solver = self._limited()
        # Queries differ little and come with a cutoff, so restarts and sub-programs seldom pay.
        solver.setOptionValue("mip_allow_restart", False)
        for name in _HEURISTICS:
            solver.setOptionValue(f"mip_heuristic_run_{name}", self._guided)
        solver.setOptionValue("mip_pscost_minreliable", 1)
        solver.setOptionValue("random_seed", self._seed % 2**31)
        return solver

    @cached_property
    def _oracle(self) -> BinaryOracle:
        def read(values: Floats, limit: float) -> Ints | None:
            found = self._weighed.completion(self._weighed.set_of(values), values)
            return found.solution if found.values is not None and found.cost <= limit else None

        row = len(self._model.row_lower)
        return BinaryOracle(self._solver, row, self._row_limit, read, self._clock, self._columns)

    @cached_property
    def _relaxation(self) -> Any:
        solver, size = self._limited(), len(self._model.cost)
        solver.changeColsIntegrality(
            size, np.arange(size, dtype=np.int32), np.zeros(size, np.uint8)
        )
        solver.setOptionValue("dual_feasibility_tolerance", 1e-9)
        return solver

    def ask(self, query: Query, cutoff: float = -math.inf) -> Found:
        """Branch and bound, as far as the query's depth allows."""
        share = min(1.0, _FULL_NODES_TO / max(1, self._model.matrix.nnz))
        nodes = float(np.ceil(share * (_GUIDED_NODES if self._guided else NODES)[query.depth]))
        with self._weighed.collecting(self._solver):
            found = self._oracle.search(query, nodes, cutoff)
        self._weighed.catch_up()
        return found

    def relax(self, query: Query) -> float:
        """The ceiling that the linear relaxation gives."""
        solver, gain = self._relaxation, query.gain
        reach = float(np.abs(gain).sum())
        if reach == 0:
            return 0.0
        scale = 1e3 / float(np.abs(gain).max())
        solver.changeColsCost(len(gain), self._columns.astype(np.int32), scale * gain)
        solver.changeRowBounds(len(self._model.row_lower), -math.inf, self._row_limit(query.limit))
        if (values := self._relaxed(self._model.lower, self._model.upper)) is None:
            return math.inf
        dual_bound = float(gain @ values[self._columns]) + _RELAXED_ERROR * reach
        return float(np.floor(dual_bound)) if (gain == np.rint(gain)).all() else dual_bound

    def _relaxed(self, lower: Floats, upper: Floats) -> Floats | None:
        solver = self._relaxation
        solver.changeColsBounds(len(lower), np.arange(len(lower), dtype=np.int32), lower, upper)
        status = highs.solve(solver, self._clock)
        self._relaxed_iterations += max(0, solver.getInfo().simplex_iteration_count)
        return np.array(solver.getSolution().col_value) if status == highs.Status.kOptimal else None

    def near(self, query: Query, cutoff: float, start: Ints) -> None:
        """Solve a small part of the model around a solution, for the query that was last relaxed.

        Most of the solution's ones stay, chiefly those of much gain. Of its zeros, only those are
        free that the relaxation then raises, or has the least reason not to.
        """
        model, gain = self._model, query.gain
        merit = gain[start] + np.abs(gain).max() * self._random.random(len(start))
        leaving = min(_MOST_LEAVING, math.ceil(_LEAVING * len(start)))
        lower = model.lower.copy()
        staying = start[np.argsort(merit)[leaving:]]
        lower[self._columns[staying]] = 1
        if (relaxed := self._relaxed(lower, model.upper)) is None:
            return
        zeros = np.flatnonzero((relaxed[self._columns] < 1e-6) & ~flags(len(gain), start))
        reasons = np.abs(self._relaxation.getSolution().col_dual)[self._columns[zeros]]
        cell = Subproblem(
            staying, zeros[np.argsort(reasons)[min(_MOST_ENTERING, len(zeros) // 20) :]]
        )
        self.ask(query._replace(subproblem=cell, depth=Depth.QUICK), cutoff)
