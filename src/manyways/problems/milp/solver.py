"""The one wrapper of HiGHS for models: many solves of one model, each of which may end early."""

import math
from typing import Any, NamedTuple

import numpy as np

from manyways.arrays import Floats, Ints
from manyways.engine.core.clock import Clock, Stopped
from manyways.engine.tools import highs
from manyways.errors import ManywaysError
from manyways.problems.milp.model.arrays import Model

# Past the deadline, the one solution at hand gets this long to be rounded and checked.
_GRACE_SECONDS = 0.5
_OPTIONS = {
    "threads": 1,
    "mip_feasibility_tolerance": 1e-9,
    "mip_abs_gap": 1e-9,
    # On a small model this heuristic takes longer than all the rest.
    "mip_heuristic_run_feasibility_jump": False,
}
# For a series of solves that differ little: restarts and strong branching then seldom pay.
FOR_MANY_SOLVES = {"mip_allow_restart": False, "mip_pscost_minreliable": 1}
UNBOUNDED = (highs.Status.kUnbounded, highs.Status.kUnboundedOrInfeasible)
CUT_SHORT = (highs.Status.kInterrupt, highs.Status.kSolutionLimit, highs.Status.kTimeLimit)


class StopRule(NamedTuple):
    """When a solve may end. `gap` and `deadline` apply once a solution costs at most `needed`."""

    gap: float = 0.0
    deadline: float = math.inf  # on the clock
    needed: float = math.inf
    nodes: int = 2**31 - 1


class Solver:
    """A model in HiGHS, which maximises. Its objective is 0 until one is set."""

    def __init__(self, model: Model, clock: Clock, relaxed: bool = False, **options: Any) -> None:
        self.model, self.clock = model, clock
        self.iterations = 0  # of the simplex method, in the solves whose status was read
        self.all_columns = np.arange(len(model.cost), dtype=np.int32)
        rows, integer = (model.row_lower, model.row_upper), model.integer & (not relaxed)
        self.is_mixed = bool(integer.any())
        bounds = model.lower, model.upper
        self.highs = highs.maximiser(np.zeros(len(integer)), model.matrix, rows, bounds, integer)
        self.set_options(**_OPTIONS | options)

    def set_options(self, **options: Any) -> None:
        for name, value in options.items():
            self.highs.setOptionValue(name, value)

    def set_objective(self, coefficients: Floats, columns: Ints | None = None) -> None:
        self.highs.changeColsCost(len(coefficients), self._chosen(columns), coefficients)

    def set_bounds(self, lower: Floats, upper: Floats, columns: Ints | None = None) -> None:
        self.highs.changeColsBounds(len(lower), self._chosen(columns), lower, upper)

    def _chosen(self, columns: Ints | None) -> Any:
        return self.all_columns if columns is None else columns.astype(np.int32)

    def solve(self) -> None:
        highs.solve(self.highs, self.clock)

    def status(self) -> Any:
        """The status of the last solve. Read it once for each solve."""
        self.iterations += max(0, self.highs.getInfo().simplex_iteration_count)
        return self.highs.getModelStatus()

    def values(self) -> Floats:
        return np.array(self.highs.getSolution().col_value)

    def solve_until(self, stop_rule: StopRule, scale: float) -> "SolveResult | None":
        """Minimise `scale` times the model's cost. None if the solve came to its own end."""
        solver, model, clock = self.highs, self.model, self.clock
        values, cost, lower_bound = None, math.inf, -math.inf
        soft_limit = solver.getRunTime() + max(0.0, stop_rule.deadline - clock.elapsed)

        def usable() -> bool:
            return values is not None and cost <= stop_rule.needed

        def keep(event: Any) -> None:
            nonlocal values, cost
            values = np.array(event.data_out.mip_solution)
            cost = model.cost_at(values)
            if usable() and stop_rule.deadline < math.inf:
                # HiGHS's heuristics make no callbacks, but they heed its time limit.
                self.set_options(time_limit=soft_limit)

        def enough(event: Any) -> bool:
            nonlocal lower_bound
            lower_bound = max(lower_bound, event.data_out.mip_dual_bound / scale + model.offset)
            close = stop_rule.gap > 0 and cost - lower_bound <= stop_rule.gap * abs(cost)
            return usable() and (close or clock.elapsed >= stop_rule.deadline)

        self.set_options(mip_max_nodes=stop_rule.nodes)
        solver.cbMipImprovingSolution.subscribe(keep)
        try:
            if highs.solve(solver, clock, enough) not in CUT_SHORT:
                return None
        except Stopped:
            if stop_rule.deadline == math.inf or not usable():
                raise
            if not clock.remaining or clock.watcher.interrupted:
                clock.allow(_GRACE_SECONDS)
        finally:
            solver.cbMipImprovingSolution.unsubscribe(keep)
            self.set_options(mip_max_nodes=StopRule().nodes)
        return SolveResult(values, lower_bound)


class SolveResult(NamedTuple):
    """The best values that a solve found, if any, and how far they are proven."""

    values: Floats | None
    lower_bound: float = math.inf  # on better ones; infinite once it is proven that none exist


def unsolved(model: Model) -> ManywaysError:
    """The error for a solve that ended with neither an answer nor a proof."""
    return ManywaysError(
        f"HiGHS could not solve {model.title} reliably; bring its coefficients closer in size."
    )
