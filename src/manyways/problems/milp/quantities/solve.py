"""The search for solutions that differ in quantities: its restarts, and its result."""

import math
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from manyways.arrays import NOTHING, Array, Floats
from manyways.engine.core.clock import Stopped
from manyways.engine.core.options import Options
from manyways.engine.core.run import Run
from manyways.engine.driver import Attempt, Restart, drive
from manyways.engine.report import Measures, result_of, verdict_of
from manyways.graph.columns.weights import Number
from manyways.limits import require_exact
from manyways.problems.milp.incumbent import allow_for_unproven, first_solve, incumbent_wording
from manyways.problems.milp.optimiser import Optimiser
from manyways.problems.milp.quantities.bounds import bound_by_ranges
from manyways.problems.milp.quantities.ranges import find_ranges
from manyways.problems.milp.quantities.space import QuantitySpace
from manyways.problems.milp.quantities.steps import choose_plan
from manyways.problems.milp.quantities.terms import Quantities
from manyways.problems.milp.solution import ModelSolution
from manyways.results.metadata import AmountMetadata, Shape
from manyways.results.result import Result
from manyways.results.solution import Solution


def solve_quantities(
    optimiser: Optimiser, quantities: Quantities, options: Options, gap: float
) -> Result:
    """Search, and begin again from all that is known whenever the incumbent is bettered."""
    model, (first, lower_bound) = optimiser.model, first_solve(optimiser, options, gap)
    plan = [one for step in choose_plan(options) for one in (step, _restart_if_bettered)]

    def attempt(last: Run[QuantitySpace] | None = None) -> Attempt:
        best = first if last is None else last.space.original(int(np.argmin(last.space.costs)))
        space = QuantitySpace(quantities, best, lower_bound == math.inf, options, optimiser.clock)
        if last is not None:
            space.inherit(last.space)
        return Attempt(Run(space), plan, closing=[bound_by_ranges])

    def check_incumbent(run: Run[QuantitySpace]) -> None:
        _restart_if_bettered(run)
        allow_for_unproven(run, model.cost_at(run.space.original(0)), lower_bound)

    run = drive(attempt(), final=[_finish, check_incumbent], restart=attempt)
    return _result(run, lower_bound)


def _restart_if_bettered(run: Run[QuantitySpace]) -> None:
    if run.space.bettered:
        raise Restart


def _finish(run: Run[QuantitySpace]) -> None:
    """Give each member the cheapest values that go with its quantities."""
    with suppress(Stopped):
        if run.k == 1:  # One solution needs no search, but the result gives the ranges.
            find_ranges(run)
        for member in run.members:
            run.space.minimise_cost(member)


class _L1Distances(NamedTuple):
    """The L1 distances of points whose coordinates are already scaled."""

    points: Floats
    integral: bool

    def matrix(self, count: int | None = None) -> Array:
        found = cdist(self.points[:count], self.points[:count], "cityblock")
        return found.astype(np.int64) if self.integral else found

    def smallest(self) -> Number:
        rest = enumerate(self.points[:-1], 1)
        least = min(float(np.abs(self.points[i:] - one).sum(axis=1).min()) for i, one in rest)
        return int(least) if self.integral else least


def _result(run: Run[QuantitySpace], lower_bound: float) -> Result:
    space, model, quantities = run.space, run.space.model, run.space.quantities
    run.reorder(space.costs.__getitem__)
    points = space.points[run.members]
    ends = [space.l1.low, space.l1.high] if quantities.by_range else [points.min(0), points.max(0)]
    low, high = (_named(quantities, end) for end in ends)
    metadata = AmountMetadata(
        "milp", "solution", Shape.AMOUNTS, run.options.objective,
        notes=(*model.input_warnings, *space.notes), amounts=points * quantities.unit,
        ranges={name: (low[name], high[name]) for name in low}, quantities=quantities.by_range,
    )  # fmt: skip
    diversity = space.total(run.members)
    if space.granularity:
        require_exact(diversity, "The diversity weights of the solutions")
    best = _solution(space, 0)
    wording = incumbent_wording(model, model.cost_at(space.original(0)), lower_bound)
    distances = _L1Distances((points - space.points[0]) * space.l1.rate, bool(space.granularity))
    solutions = list(map(partial(_solution, space), run.members))
    measures = Measures(distances, diversity)
    return result_of(verdict_of(run), solutions, measures, best.weight, metadata, wording)


def _named(quantities: Quantities, point: Floats) -> dict[str, Number]:
    amounts = (point * quantities.unit + 0.0).tolist()
    entries = zip(quantities.names, amounts, quantities.integral, strict=True)
    return {name: round(value) if integral else value for name, value, integral in entries}


def _solution(space: QuantitySpace, member: int) -> Solution:
    model, quantities, point = space.model, space.quantities, space.points[member]
    values = space.original(member)
    if quantities.by_range:
        return ModelSolution(model, NOTHING, values, _named(quantities, point))
    return ModelSolution(model, quantities.columns[point != 0], values)
