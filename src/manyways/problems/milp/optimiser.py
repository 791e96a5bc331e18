"""The best values of a model within given bounds, with integers that really are integers.

HiGHS takes 1e-9 for 0, which a coefficient of 1e9 turns into a free unit of something else. So each
answer is rounded and its continuous part solved again; where that costs more, the search branches.
"""

import math
from functools import cached_property
from typing import Any, NamedTuple

import highspy
import numpy as np

from manyways.arrays import Floats
from manyways.engine.core.clock import Clock
from manyways.engine.tools import highs
from manyways.errors import InputError, ManywaysError, NoSolutionError
from manyways.limits import TOLERANCE
from manyways.problems.milp.early import Early, solve_until
from manyways.problems.milp.model import FEASIBILITY, Model

_UNBOUNDED = (highs.Status.kUnbounded, highs.Status.kUnboundedOrInfeasible)
Box = tuple[Floats, Floats]


class Best(NamedTuple):
    """The best values that were found."""

    values: Floats | None
    floor: float = math.inf  # no better ones cost less; infinite once it is proven that none exist


class Optimiser:
    """Solves the model under its own objective."""

    def __init__(self, model: Model, clock: Clock) -> None:
        self._model, self._clock = model, clock
        self._all = np.arange(len(model.cost), dtype=np.int32)
        # A power of two, which rounds nothing, lifts small costs clear of HiGHS's tolerances.
        exponent = int(np.frexp(np.abs(model.cost).max(initial=0))[1])
        self._scale = 1.0 if model.integral else 2.0 ** max(0, 14 - exponent)
        self._cost = model.cost * self._scale
        self.iterations = 0

    @cached_property
    def mixed(self) -> Any:
        """The HiGHS model with its integers."""
        return self._solver(self._cost)

    @cached_property
    def _linear(self) -> Any:
        solver = self._solver(self._cost)
        solver.changeColsIntegrality(len(self._all), self._all, np.zeros(len(self._all), np.uint8))
        solver.setOptionValue("primal_feasibility_tolerance", 1e-9)
        return solver

    def _solver(self, cost: Floats) -> Any:
        solver = self._model.solver()
        solver.changeObjectiveSense(highspy.ObjSense.kMinimize)
        solver.changeColsCost(len(cost), self._all, cost)
        return solver

    def optimum(self) -> Floats:
        """The values of a best solution, or an error that says why there is none."""
        return self.incumbent(Early())[0]

    def incumbent(self, early: Early) -> tuple[Floats, float]:
        """The same from a solve that may end early, with the `floor` of a `Best`."""
        model = self._model
        box = model.lower, model.upper
        sound = all(
            ((low <= high) & (low < np.inf) & (high > -np.inf)).all()
            for low, high in (box, (model.row_lower, model.row_upper))
        )
        if sound and (best := self.search(box, early)).values is not None:
            return best.values, best.floor
        # Presolve cannot always tell the two faults apart. Without an objective only one is left.
        endless = np.isinf(np.where(model.cost > 0, *box)[model.cost != 0]).any()
        if sound and endless and self._run(self._solver(0 * model.cost), box) is not None:
            raise InputError(
                f"The objective of {model.title} is unbounded, so no solution is best; check its "
                "sense, and add the missing bound or row."
            )
        raise NoSolutionError(
            f"No values meet all rows and bounds of {model.title}: it is infeasible."
        )

    def search(self, box: Box, early: Early, start: Floats | None = None) -> Best:
        """The values of least cost in the box. Solves may end early; the first has the `start`."""
        model, best, floor, pending = self._model, None, math.inf, [box]
        while pending:
            lower, upper = box = pending.pop()
            free = model.integer & (lower < upper)
            rough, below = self._run_mixed(box, early, start) if free.any() else Best(lower)
            floor, start = min(floor, below), None
            if rough is None:
                continue
            values = self.polished(rough, box)
            if values is not None and (best is None or model.cost @ values < model.cost @ best):
                best = values
            if free.any() and not self._reaches(best, rough):
                pending += self._branches(rough, box)
        if best is not None and math.isfinite(floor):
            room = TOLERANCE * model.cost_scale(best)
            if model.integral:  # HiGHS's bound may be a rounding error above the integer.
                floor, room = float(math.ceil(floor - room - 1e-6)), 0.0
            if floor >= model.cost_at(best) - room:
                floor = math.inf
        return Best(best, floor)

    def _reaches(self, values: Floats | None, rough: Floats) -> bool:
        if values is None:
            return False
        model = self._model
        room = 0.5 if model.integral else TOLERANCE * model.cost_scale(values)
        return bool(model.cost @ values <= model.cost @ rough + room)

    def polished(self, rough: Floats, box: Box) -> Floats | None:
        """The best values that have these integers, rounded."""
        lower, upper = (np.where(self._model.integer, np.rint(rough), bound) for bound in box)
        if not (lower < upper).any():
            return lower + 0.0 if self._model.admits(lower) else None
        if (values := self._run(self._linear, (lower, upper))) is None:
            return None
        room = np.where(self._model.integer, 0.0, FEASIBILITY)
        for low, high in ((lower, upper), (lower - room, upper + room)):
            if self._model.admits(clipped := np.clip(values, low, high) + 0.0):
                return clipped
        # To call these integers infeasible instead would make a proof false.
        raise unsolved(self._model)

    def _branches(self, rough: Floats, box: Box) -> list[Box]:
        """Split at the integer whose rounding moves the rows most."""
        model, (lower, upper) = self._model, box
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

    def _run(self, solver: Any, box: Box) -> Floats | None:
        solver.changeColsBounds(len(self._all), self._all, *box)
        highs.solve(solver, self._clock)
        return self._answer(solver)

    def _run_mixed(self, box: Box, early: Early, start: Floats | None) -> Best:
        self.mixed.changeColsBounds(len(self._all), self._all, *box)
        if start is not None:
            self.mixed.setSolution(len(start), self._all, start)
        ending = solve_until(self.mixed, self._model, self._scale, early, self._clock)
        return Best(self._answer(self.mixed)) if ending is None else Best(*ending)

    def _answer(self, solver: Any) -> Floats | None:
        status = solver.getModelStatus()
        self.iterations += max(0, solver.getInfo().simplex_iteration_count)
        if status == highs.Status.kOptimal:
            return np.array(solver.getSolution().col_value)
        if status == highs.Status.kInfeasible or status in _UNBOUNDED:
            return None
        raise unsolved(self._model)


def unsolved(model: Model) -> ManywaysError:
    """The error for a solve that ended with neither an answer nor a proof."""
    return ManywaysError(
        f"HiGHS could not solve {model.title} reliably; bring its coefficients closer in size."
    )
