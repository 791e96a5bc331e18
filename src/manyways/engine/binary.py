"""The oracle of a family that an integer program describes. One HiGHS model serves all queries."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from manyways.arrays import Floats, Ints, flags
from manyways.engine import highs
from manyways.engine.clock import Clock
from manyways.engine.family import NONE_EXISTS, Found, Query

# What HiGHS's bound may be off by, as a fraction of the largest possible gain.
_DUAL_ERROR = 1e-9


class BinaryOracle:
    """The elements are the model's first columns, each 0 or 1, and one row holds the cost.

    `read(values, limit)` gives the solution that a vector of values stands for, or None if only the
    solver's tolerance let it within the limit.
    """

    def __init__(
        self,
        solver: Any,
        cost_row: int,
        cost_scale: float,
        read: Callable[[Floats, float], Ints | None],
        clock: Clock,
    ) -> None:
        self._solver, self._row, self._scale = solver, cost_row, cost_scale
        self._read, self._clock = read, clock
        solver.setOptionValue("mip_feasibility_tolerance", 1e-9)

    def search(self, query: Query, nodes: float = math.inf) -> Found:
        """The best answer that this many nodes of branch and bound give."""
        solver, gain, size = self._solver, query.gain, len(query.gain)
        reach, whole = float(np.abs(gain).sum()), bool((gain == np.rint(gain)).all())
        scale = highs.objective_scale(reach, whole) or 1e7 / reach
        columns = np.arange(size, dtype=np.int32)
        lower, upper = flags(size, query.cell.inside), ~flags(size, query.cell.outside)
        solver.changeColsCost(size, columns, scale * gain)
        solver.changeColsBounds(size, columns, lower.astype(float), upper.astype(float))
        solver.changeRowBounds(self._row, -math.inf, self._scale * query.limit)
        solver.setOptionValue("mip_max_nodes", int(min(nodes, 2**31 - 1)))
        rows = solver.getNumRow()
        try:
            while True:
                status = highs.solve(solver, self._clock)
                if status == highs.Status.kInfeasible:
                    return NONE_EXISTS
                info, solution = solver.getInfo(), None
                if info.primal_solution_status != 2:
                    break
                values = np.array(solver.getSolution().col_value)
                if (solution := self._read(values, query.limit)) is not None:
                    break
                taken = values[:size] > 0.5
                solver.addRow(-math.inf, taken.sum() - 1, size, columns, 2.0 * taken - 1)
        finally:
            extra = np.arange(rows, solver.getNumRow(), dtype=np.int32)
            solver.deleteRows(len(extra), extra)
        if solution is not None and status == highs.Status.kOptimal:
            return Found(solution, float(gain[solution].sum()))
        bounded = status == highs.Status.kSolutionLimit
        ceiling = info.mip_dual_bound / scale + _DUAL_ERROR * reach if bounded else math.inf
        return Found(solution, float(np.floor(ceiling)) if whole else ceiling)
