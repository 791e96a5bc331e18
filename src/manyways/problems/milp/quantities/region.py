"""The near-optimal region of a model, and the solves that maximise a linear gain over it.

A linear program starts from the stored basis whose objective is nearest in direction.
"""

import math
from collections import deque
from contextlib import nullcontext
from typing import Any, NamedTuple

import highspy
import numpy as np

from manyways.arrays import Floats, Ints
from manyways.engine.core.clock import Clock
from manyways.engine.tools import highs
from manyways.limits import TOLERANCE
from manyways.problems.milp.model.arrays import Model
from manyways.problems.milp.solver import CUT_SHORT, FOR_MANY_SOLVES, UNBOUNDED, Solver

# The largest gain and the cost row's terms get about this size, well clear of HiGHS's tolerances.
_SIZE = 1024.0
_DUAL_SIMPLEX, _PRIMAL_SIMPLEX = 1, 4
# A linear program starts from the basis of an earlier one if their gains have at least this cosine.
# From further away, presolve and a fresh start are quicker.
_NEAR = 0.75
_MOST_BASES = 200
# Under a time limit, a search with a limit on its nodes takes at most this much of what is left.
_SHARE = 0.15


class GainResult(NamedTuple):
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
    # The row is scaled so that its sum suits HiGHS's tolerance, and its terms do not vanish.
    size = min(max(size, largest), 1e6 * largest)
    factor = 1.0 if model.integral else 2.0 ** -int(np.frexp(size / _SIZE)[1])
    return model.with_cost_row(factor, limit)


class Region(Solver):
    """A model with its row for the limit, solved for many objectives."""

    def __init__(self, model: Model, clock: Clock, seed: int = 0, relaxed: bool = False) -> None:
        super().__init__(model, clock, relaxed, random_seed=seed % 2**31)
        options = FOR_MANY_SOLVES if self.is_mixed else {"primal_feasibility_tolerance": 1e-9}
        self.set_options(**options)
        self._bases: deque[tuple[Floats, Any]] = deque(maxlen=_MOST_BASES)

    def greatest(
        self, columns: Ints, gain: Floats, nodes: float = math.inf, heading: Floats | None = None
    ) -> GainResult:
        """Maximise the gain of these columns, which must be the same in each call.

        `heading` is the gain in units that make the columns alike. Without it, a linear program
        starts where the last one ended.
        """
        factor = _SIZE / (float(np.abs(gain).max(initial=0)) or _SIZE)
        self.set_objective(factor * gain, columns)
        self.set_options(mip_max_nodes=int(min(nodes, highspy.kHighsIInf)))
        if not self.is_mixed:
            self._start(heading)
        hurried = self.is_mixed and max(nodes, self.clock.limit) < math.inf
        with self.clock.share(_SHARE) if hurried else nullcontext():
            self.solve()
        status, info = self.status(), self.highs.getInfo()
        if status == highs.Status.kInfeasible:
            return GainResult(None, -math.inf)
        solved = status == highs.Status.kOptimal
        if not solved and not (self.is_mixed and status in CUT_SHORT and info.valid):
            return GainResult(None, math.inf, status in UNBOUNDED)
        if heading is not None and not self.is_mixed:
            self._bases.append((heading / (np.linalg.norm(heading) or 1), self.highs.getBasis()))
        dual_bound = info.mip_dual_bound if self.is_mixed else info.objective_function_value
        found = solved or info.primal_solution_status == highspy.kSolutionStatusFeasible
        values = self.values() if found else None
        return GainResult(values, dual_bound / factor if math.isfinite(dual_bound) else math.inf)

    def _start(self, heading: Floats | None) -> None:
        warm = self.highs.getBasis().valid
        if heading is not None:
            cosines = [float(heading @ earlier) for earlier, _ in self._bases]
            warm = max(cosines, default=-math.inf) >= _NEAR * np.linalg.norm(heading)
            self.highs.clearSolver()
            if warm:
                self.highs.setBasis(self._bases[int(np.argmax(cosines))][1])
        # A new objective leaves a basis feasible, which suits the primal method.
        self.set_options(simplex_strategy=_PRIMAL_SIMPLEX if warm else _DUAL_SIMPLEX)

    @property
    def spent(self) -> bool:
        """Whether the limit bound the last solve, so that no cheaper values gain as much."""
        solution: Any = self.highs.getSolution()
        return bool(solution.dual_valid and abs(solution.row_dual[-1]) > 1e-6)
