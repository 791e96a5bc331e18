"""Solves a model under its own objective, with integer variables that really are integers.

HiGHS takes 1e-9 for 0, which a coefficient of 1e9 turns into a free unit of something else. So each
answer is rounded and its continuous part solved again. Where that costs more, the search branches
on the integer that was off.
"""

import math
from functools import cached_property
from typing import Any

import highspy
import numpy as np

from manyways.arrays import Array, Floats, Ints
from manyways.engine.core.clock import Clock
from manyways.engine.tools import highs
from manyways.errors import InputError, NoSolutionError
from manyways.limits import TOLERANCE
from manyways.problems.milp.model.arrays import FEASIBILITY, Model
from manyways.problems.milp.solver import UNBOUNDED, Solver, SolveResult, StopRule, unsolved

# For completing a solution, where the very best values of its other integers are not needed.
CAPPED = StopRule(nodes=100)
Box = tuple[Floats, Floats]  # the lower and upper bounds of all variables


class Optimiser:
    def __init__(self, model: Model, clock: Clock) -> None:
        self.model, self.clock = model, clock
        # A power of two, which rounds nothing, lifts small costs clear of HiGHS's tolerances.
        exponent = int(np.frexp(np.abs(model.cost).max(initial=0))[1])
        self._scale = 1.0 if model.integral else 2.0 ** max(0, 14 - exponent)
        self._cost = model.cost * self._scale
        self._solvers: list[Solver] = []

    @property
    def iterations(self) -> int:
        return sum(solver.iterations for solver in self._solvers)

    @cached_property
    def mixed(self) -> Solver:
        """The model with its integers."""
        return self._solver(self._cost)

    @cached_property
    def _linear(self) -> Solver:
        return self._solver(self._cost, relaxed=True, primal_feasibility_tolerance=1e-9)

    def _solver(self, cost: Floats, **options: Any) -> Solver:
        self._solvers.append(solver := Solver(self.model, self.clock, **options))
        solver.highs.changeObjectiveSense(highspy.ObjSense.kMinimize)
        solver.set_objective(cost)
        return solver

    def fixing(self, columns: Ints, values: Array) -> Box:
        """The bounds under which `search` completes a solution that has these values."""
        lower, upper = self.model.lower.copy(), self.model.upper.copy()
        lower[columns] = upper[columns] = values
        return lower, upper

    def incumbent(self, stop_rule: StopRule) -> tuple[Floats, float]:
        """The best values found and their `lower_bound`, or an error that says why none exist."""
        model = self.model
        box = model.lower, model.upper
        sound = all(
            ((low <= high) & (low < np.inf) & (high > -np.inf)).all()
            for low, high in (box, (model.row_lower, model.row_upper))
        )
        if sound and (best := self.search(box, stop_rule)).values is not None:
            return best.values, best.lower_bound
        # Presolve cannot always tell an infeasible model from an unbounded one. Without an
        # objective, a model can only be infeasible.
        endless = np.isinf(np.where(model.cost > 0, *box)[model.cost != 0]).any()
        if sound and endless and self._run(self._solver(0 * model.cost), box) is not None:
            raise InputError(
                f"The objective of {model.title} is unbounded, so no solution is best; check its "
                "sense, and add the missing bound or row."
            )
        raise NoSolutionError(
            f"No values meet all rows and bounds of {model.title}: it is infeasible."
        )

    def search(self, box: Box, stop_rule: StopRule, start: Floats | None = None) -> SolveResult:
        """The values of least cost in the box. The first solve is given `start` as a solution."""
        model, best, lower_bound, pending = self.model, None, math.inf, [box]
        while pending:
            lower, upper = box = pending.pop()
            free = model.integer & (lower < upper)
            solved = self._run_mixed(box, stop_rule, start) if free.any() else SolveResult(lower)
            rough, below = solved
            lower_bound, start = min(lower_bound, below), None
            if rough is None:
                continue
            values = self.polished(rough, box)
            if values is not None and (best is None or model.cost @ values < model.cost @ best):
                best = values
            if free.any() and not self._reaches(best, rough):
                pending += self._branches(rough, box)
        if best is not None and math.isfinite(lower_bound):
            room = TOLERANCE * model.cost_scale(best)
            if model.integral:  # HiGHS's bound may be a rounding error above the integer.
                lower_bound, room = float(math.ceil(lower_bound - room - 1e-6)), 0.0
            if lower_bound >= model.cost_at(best) - room:
                lower_bound = math.inf
        return SolveResult(best, lower_bound)

    def _reaches(self, values: Floats | None, rough: Floats) -> bool:
        if values is None:
            return False
        return bool(self.model.cost @ values <= self.model.cost @ rough + self.model.tie(values))

    def polished(self, rough: Floats, box: Box) -> Floats | None:
        """Round the integers, and solve for the best continuous values that go with them."""
        lower, upper = (np.where(self.model.integer, np.rint(rough), bound) for bound in box)
        if not (lower < upper).any():
            return lower + 0.0 if self.model.admits(lower) else None
        if (values := self._run(self._linear, (lower, upper))) is None:
            return None
        room = np.where(self.model.integer, 0.0, FEASIBILITY)
        for low, high in ((lower, upper), (lower - room, upper + room)):
            if self.model.admits(clipped := np.clip(values, low, high) + 0.0):
                return clipped
        # To call these integers infeasible instead would make a proof false.
        raise unsolved(self.model)

    def _branches(self, rough: Floats, box: Box) -> list[Box]:
        """Split at the integer whose rounding moves the rows most."""
        model, (lower, upper) = self.model, box
        reach = model.magnitudes.sum(axis=0) + np.abs(model.cost)
        leak = np.where(model.integer & (lower < upper), np.abs(rough - np.rint(rough)) * reach, -1)
        column = int(leak.argmax())
        if leak[column] == 0 and self.polished(rough, box) is not None:
            return []  # The integers were exact, so the difference is HiGHS's tolerance on rows.
        value, boxes = np.rint(rough[column]), []
        for low, high in ((lower[column], value - 1), (value + 1, upper[column]), (value, value)):
            if low <= high:
                boxes.append((lower.copy(), upper.copy()))
                boxes[-1][0][column], boxes[-1][1][column] = low, high
        return boxes

    def _run(self, solver: Solver, box: Box) -> Floats | None:
        solver.set_bounds(*box)
        solver.solve()
        return self._answer(solver)

    def _run_mixed(self, box: Box, stop_rule: StopRule, start: Floats | None) -> SolveResult:
        solver = self.mixed
        solver.set_bounds(*box)
        if start is not None:
            solver.highs.setSolution(len(start), solver.all_columns, start)
        return solver.solve_until(stop_rule, self._scale) or SolveResult(self._answer(solver))

    def _answer(self, solver: Solver) -> Floats | None:
        if (status := solver.status()) == highs.Status.kOptimal:
            return solver.values()
        if status == highs.Status.kInfeasible or status in UNBOUNDED:
            return None
        raise unsolved(self.model)
