"""The solutions of a model within a limit on their cost, as HiGHS searches them."""

import math
from collections import deque
from contextlib import nullcontext
from dataclasses import replace
from typing import Any, NamedTuple

import highspy
import numpy as np
from scipy.sparse import csr_array, vstack

from manyways.arrays import Floats, Ints
from manyways.engine.core.clock import Clock
from manyways.engine.tools import highs
from manyways.limits import TOLERANCE
from manyways.problems.milp.model import Model

_ENDLESS = (highs.Status.kUnbounded, highs.Status.kUnboundedOrInfeasible)
_CUT_SHORT = (highs.Status.kSolutionLimit, highs.Status.kInterrupt, highs.Status.kTimeLimit)
# The largest gain and the cost row's terms get about this size, well clear of HiGHS's tolerances.
_SIZE = 1024.0
_DUAL_SIMPLEX, _PRIMAL_SIMPLEX = 1, 4
# A linear program starts from the basis of an earlier one if their gains have at least this cosine.
# From further away, presolve and a fresh start are quicker.
_NEAR = 0.75
_MOST_BASES = 200
# Under a time limit, a search with a limit on its nodes takes at most this much of what is left.
_SHARE = 0.15


class Reply(NamedTuple):
    """What one solve found and proved."""

    values: Floats | None  # as HiGHS gave them, and not yet checked
    dual_bound: float  # on the gain; minus infinity if there is no solution
    endless: bool = False  # the gain is unbounded, if there is a solution


def limited(model: Model, limit: float, scale: float) -> Model:
    """The model with a last row for the limit. `scale` is the size of the objective's terms."""
    size = max(scale, abs(limit) if limit < math.inf else 0.0)
    if model.cost[~model.integer].any():
        # Continuous variables would spend the tolerance for ties, and seem to have a range.
        limit -= 0.999 * TOLERANCE * size
    largest = float(np.abs(model.cost).max(initial=0))
    # Neither may the row's sum be too large for the tolerance, nor its terms vanish.
    size = min(max(size, largest), 1e6 * largest)
    factor = 1.0 if model.integral else 2.0 ** -int(np.frexp(size / _SIZE)[1])
    return replace(
        model,
        matrix=csr_array(vstack([model.matrix, csr_array(factor * model.cost[None])])),
        row_lower=np.append(model.row_lower, -math.inf),
        row_upper=np.append(model.row_upper, factor * (limit - model.offset)),
    )


class Region:
    """One solver for many objectives."""

    def __init__(self, model: Model, clock: Clock, seed: int = 0, relaxed: bool = False) -> None:
        self.model = replace(model, integer=model.integer & (not relaxed))
        self._clock, self._mixed = clock, bool(self.model.integer.any())
        self.solver = self.model.solver()
        self.solver.setOptionValue("random_seed", seed % 2**31)
        self.iterations = 0
        self._bases: deque[tuple[Floats, Any]] = deque(maxlen=_MOST_BASES)
        if self._mixed:
            self.solver.setOptionValue("mip_allow_restart", False)
            self.solver.setOptionValue("mip_pscost_minreliable", 1)
        else:
            self.solver.setOptionValue("primal_feasibility_tolerance", 1e-9)

    def greatest(
        self, columns: Ints, gain: Floats, nodes: float = math.inf, heading: Floats | None = None
    ) -> Reply:
        """Maximise the gain of these columns, which must be the same in each call.

        `heading` is the gain in units that make the columns alike. Without it, a linear program
        starts where the last one ended.
        """
        solver, factor = self.solver, _SIZE / (float(np.abs(gain).max(initial=0)) or _SIZE)
        solver.changeColsCost(len(columns), columns.astype(np.int32), factor * gain)
        solver.setOptionValue("mip_max_nodes", int(min(nodes, highspy.kHighsIInf)))
        if not self._mixed:
            self._start(heading)
        hurried = self._mixed and max(nodes, self._clock.limit) < math.inf
        with self._clock.share(_SHARE) if hurried else nullcontext():
            highs.solve(solver, self._clock)
        status, info = solver.getModelStatus(), solver.getInfo()
        self.iterations += max(0, info.simplex_iteration_count)
        if status == highs.Status.kInfeasible:
            return Reply(None, -math.inf)
        solved = status == highs.Status.kOptimal
        if not solved and not (self._mixed and status in _CUT_SHORT and info.valid):
            return Reply(None, math.inf, status in _ENDLESS)
        if heading is not None and not self._mixed:
            self._bases.append((heading / (np.linalg.norm(heading) or 1), solver.getBasis()))
        dual_bound = info.mip_dual_bound if self._mixed else info.objective_function_value
        found = solved or info.primal_solution_status == highspy.kSolutionStatusFeasible
        values = np.array(solver.getSolution().col_value) if found else None
        return Reply(values, dual_bound / factor if math.isfinite(dual_bound) else math.inf)

    def _start(self, heading: Floats | None) -> None:
        warm = self.solver.getBasis().valid
        if heading is not None:
            cosines = [float(heading @ earlier) for earlier, _ in self._bases]
            warm = max(cosines, default=-math.inf) >= _NEAR * np.linalg.norm(heading)
            self.solver.clearSolver()
            if warm:
                self.solver.setBasis(self._bases[int(np.argmax(cosines))][1])
        # A new objective leaves a basis feasible, which suits the primal method.
        self.solver.setOptionValue("simplex_strategy", _PRIMAL_SIMPLEX if warm else _DUAL_SIMPLEX)

    def confine(self, columns: Ints, lower: Floats, upper: Floats) -> None:
        self.solver.changeColsBounds(len(columns), columns.astype(np.int32), lower, upper)

    @property
    def spent(self) -> bool:
        """Whether the limit binds a linear program, so that no cheaper values gain as much."""
        solution: Any = self.solver.getSolution()
        return bool(solution.dual_valid and abs(solution.row_dual[-1]) > 1e-6)
