"""From a model and its sums to the result."""

import math
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from manyways.arrays import NOTHING, Array, Floats
from manyways.engine.core.clock import Clock, Stopped
from manyways.engine.core.options import Options
from manyways.engine.core.run import Run
from manyways.engine.driver import drive
from manyways.engine.report import report
from manyways.engine.tools.highs import own_threads
from manyways.graph.columns.weights import Number
from manyways.limits import require_exact
from manyways.problems.milp.early import Early
from manyways.problems.milp.model import Model
from manyways.problems.milp.optimiser import Optimiser
from manyways.problems.milp.solution import ModelSolution
from manyways.problems.milp.sums.bounds import bound_by_ranges
from manyways.problems.milp.sums.ranges import find_ranges
from manyways.problems.milp.sums.space import SumSpace
from manyways.problems.milp.sums.steps import FULL, QUICK
from manyways.problems.milp.sums.terms import Sums
from manyways.problems.milp.unproven import nothing_in_time, qualify
from manyways.results.metadata import AmountMetadata, Shape
from manyways.results.result import Result
from manyways.results.solution import Solution


class _Bettered(Exception):
    """A solution turned up that is better than the one on which the limit rests."""


@own_threads()
def solve_sums(own: Model, sums: Sums, options: Options, clock: Clock, gap: float) -> Result:
    """Search, and begin again from all that is known whenever an unproven best is bettered."""
    try:
        early = Early.of_first_solve(own, options, clock, gap)
        best, floor = Optimiser(own, clock).incumbent(early)
    except Stopped:
        raise nothing_in_time(own, clock) from None
    earlier, late = None, clock.tidying
    while True:
        space = SumSpace(own, sums, best, floor == math.inf, options, clock)
        if earlier is not None:
            space.inherit(earlier)
        run = Run(space)
        with suppress(_Bettered):
            _search(run)
            run.stopped |= late
            return _result(run, floor)
        earlier, late = space, late or run.stopped
        best = space.values[int(np.argmin(space.costs))][: len(own.cost)]


def _require_best(run: Run[SumSpace]) -> None:
    if run.space.bettered:
        raise _Bettered


def _search(run: Run[SumSpace]) -> None:
    steps = (find_ranges, *(QUICK if run.options.quick else FULL))
    drive(run, [one for step in steps for one in (step, _require_best)], (bound_by_ranges,))
    with suppress(Stopped):
        if run.k == 1:  # That needs no search, but the result gives the ranges.
            find_ranges(run)
        for member in run.members:
            run.space.economise(member)
    _require_best(run)


class _Distances(NamedTuple):
    """Those of points whose coordinates are already weighted."""

    points: Floats
    integral: bool

    def matrix(self, count: int | None = None) -> Array:
        found = cdist(self.points[:count], self.points[:count], "cityblock")
        return found.astype(np.int64) if self.integral else found

    def smallest(self) -> Number:
        rest = enumerate(self.points[:-1], 1)
        least = min(float(np.abs(self.points[i:] - one).sum(axis=1).min()) for i, one in rest)
        return int(least) if self.integral else least


def _result(run: Run[SumSpace], floor: float) -> Result:
    space, own, sums = run.space, run.space.own, run.space.sums
    run.reorder(space.costs.__getitem__)
    points = space.points[run.members]
    ends = [space.ruler.low, space.ruler.high] if sums.ranged else [points.min(0), points.max(0)]
    low, high = (_named(sums, end) for end in ends)
    metadata = AmountMetadata(
        "milp", "solution", Shape.AMOUNTS, run.options.objective, notes=(*own.input_warnings, *space.notes),
        ranges={name: (low[name], high[name]) for name in sums.names}, amounts=points * sums.unit,
        quantities=sums.ranged,
    )  # fmt: skip
    diversity = space.total(run.members)
    if space.granularity:
        require_exact(diversity, "The diversity weights of the solutions")
    best = _solution(space, 0)
    wording = qualify(run, own, own.cost_at(space.values[0][: len(own.cost)]), floor)
    distances = _Distances((points - space.points[0]) * space.ruler.rate, bool(space.granularity))
    solutions = list(map(partial(_solution, space), run.members))
    return report(run, solutions, distances, diversity, best.weight, metadata, wording)


def _named(sums: Sums, point: Floats) -> dict[str, Number]:
    entries = zip(sums.names, (point * sums.unit + 0.0).tolist(), sums.integral, strict=True)
    return {name: round(value) if integral else value for name, value, integral in entries}


def _solution(space: SumSpace, member: int) -> Solution:
    own, sums, point = space.own, space.sums, space.points[member]
    values = space.values[member][: len(own.cost)]
    if not own.admits(values):
        raise AssertionError("manyways built values that break a row; please report this.")
    if sums.ranged:
        return ModelSolution(own, NOTHING, values, _named(sums, point))
    return ModelSolution(own, sums.columns[point != 0], values)
