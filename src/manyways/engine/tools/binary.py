"""An integer program as a family's oracle, for cuts and users' models. One HiGHS model serves."""

import math
from collections.abc import Callable
from typing import Any

import highspy
import numpy as np

from manyways.arrays import Floats, Ints, flags
from manyways.engine.core.clock import Clock
from manyways.engine.core.family import Found, Query
from manyways.engine.tools import highs

# What HiGHS's bound may be off by, as a fraction of the largest possible gain.
_DUAL_ERROR = 1e-9
# Under a node limit, a search gives up after this many answers that cost more than the limit.
_REJECTIONS = 20
_EMPTY = (highs.Status.kInfeasible, highs.Status.kUnboundedOrInfeasible)


class BinaryOracle:
    """The elements are 0/1 columns of the model, by default the first, and one row holds the cost.

    `read(values, limit)` gives the solution that a vector of values stands for, or None if only the
    solver's tolerance let it within the limit. `row_limit` is the row's bound for a limit.
    """

    def __init__(
        self,
        solver: Any,
        cost_row: int,
        row_limit: Callable[[float], float],
        read: Callable[[Floats, float], Ints | None],
        clock: Clock,
        columns: Ints | None = None,
    ) -> None:
        self._solver, self._row, self._row_limit = solver, cost_row, row_limit
        self._read, self._clock = read, clock
        self._columns = np.arange(solver.getNumCol()) if columns is None else columns
        model = solver.getLp()
        self._bounds = np.array([model.col_lower_, model.col_upper_])[:, self._columns]
        self.iterations = 0  # of the simplex method, in all searches
        solver.setOptionValue("mip_feasibility_tolerance", 1e-9)
        # HiGHS takes a cutoff as one on a minimum.
        solver.changeObjectiveSense(highspy.ObjSense.kMinimize)

    def search(self, query: Query, nodes: float = math.inf, cutoff: float = -math.inf) -> Found:
        """The best answer that this many nodes of branch and bound give.

        Solutions that gain at most `cutoff` are not sought, and if one comes back it may be one
        that the query avoids.
        """
        solver, gain = self._solver, query.gain
        reach, integral = float(np.abs(gain).sum()), bool((gain == np.rint(gain)).all())
        scale = highs.objective_scale(reach, integral) or 1e7 / reach
        columns = self._pose(query, scale)
        cutoff = float(np.floor(cutoff)) if integral else cutoff
        solver.setOptionValue("objective_bound", -scale * (cutoff + 0.5 * integral))
        solver.setOptionValue("mip_max_nodes", int(min(nodes, 2**31 - 1)))
        rows, rejected = solver.getNumRow(), 0
        try:
            for avoided in query.avoid:
                if gain[avoided].sum() > cutoff:
                    self._exclude(columns, flags(len(gain), avoided))
            while True:
                status = highs.solve(solver, self._clock)
                info, solution = solver.getInfo(), None
                self.iterations += max(0, info.simplex_iteration_count)
                if status in _EMPTY:
                    return Found(None, cutoff)
                dual_bound = -info.mip_dual_bound / scale
                if info.primal_solution_status != 2:
                    break
                values = np.array(solver.getSolution().col_value)
                solution = self._read(values, query.limit)
                if solution is not None or (rejected >= _REJECTIONS and nodes < math.inf):
                    break
                rejected += 1
                self._exclude(columns, values[columns] > 0.5)
        finally:
            extra = np.arange(rows, solver.getNumRow(), dtype=np.int32)
            solver.deleteRows(len(extra), extra)
        if solution is not None and status == highs.Status.kOptimal:
            return Found(solution, max(cutoff, float(gain[solution].sum())))
        bounded = status in (highs.Status.kSolutionLimit, highs.Status.kOptimal)
        dual_bound = max(cutoff, dual_bound + _DUAL_ERROR * reach) if bounded else math.inf
        return Found(solution, float(np.floor(dual_bound)) if integral else dual_bound)

    def _pose(self, query: Query, scale: float) -> Any:
        """Put the query into the model, and return the columns of the elements."""
        solver, size = self._solver, len(query.gain)
        columns = self._columns[:size].astype(np.int32)
        lower = np.maximum(self._bounds[0, :size], flags(size, query.subproblem.inside))
        upper = np.minimum(self._bounds[1, :size], ~flags(size, query.subproblem.outside))
        solver.changeColsCost(size, columns, -scale * query.gain)
        solver.changeColsBounds(size, columns, lower, upper)
        solver.changeRowBounds(self._row, -math.inf, self._row_limit(query.limit))
        return columns

    def _exclude(self, columns: Any, taken: Any) -> None:
        """Add a no-good cut: the row that only this assignment of the elements breaks."""
        self._solver.addRow(-math.inf, taken.sum() - 1, len(columns), columns, 2.0 * taken - 1)
