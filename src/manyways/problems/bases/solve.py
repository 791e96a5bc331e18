"""From a matroid and its weights to a result: reduce the instance, search, and check."""

from collections.abc import Callable, Iterable
from functools import partial
from itertools import chain
from typing import NamedTuple

import numpy as np

from manyways.arrays import NOTHING, Floats, Ints, ints
from manyways.engine.core.clock import Clock
from manyways.engine.core.family import Setting
from manyways.engine.core.options import Limits, Options, require_number
from manyways.engine.driver import search
from manyways.engine.overshoot import overshoot_notes, search_with_overshoot, widened
from manyways.engine.report import Wording, conclude
from manyways.graph.columns.weights import Weights
from manyways.kernels.jit import kernel
from manyways.limits import TOLERANCE, require_output
from manyways.problems.bases.family import Bases
from manyways.problems.bases.structure import Structure
from manyways.results.metadata import Metadata
from manyways.results.result import Result
from manyways.results.solution import Solution


class Problem(NamedTuple):
    """A checked input."""

    structure: Structure
    usable: Ints  # the elements of finite cost, which hold a base
    weights: Weights
    diversity_weights: Weights
    solution_of: Callable[[Ints], Solution]
    metadata: Metadata
    plural: str
    notes: Iterable[str] = ()  # read only once the solutions are checked


def require_overshoot(overshoot: float | None) -> float:
    return 0 if overshoot is None else require_number("overshoot", overshoot, 0)


def solve(problem: Problem, options: Options, overshoot: float, clock: Clock) -> Result:
    """The most different bases."""
    structure, usable, integral = problem.structure, problem.usable, problem.weights.integral
    if len(usable) < structure.size:
        structure = structure.minor(NOTHING, usable)
    cost = problem.weights.values[usable]
    order = cost.argsort(kind="stable")
    level, best = ints(len(cost)), structure.greedy(order)
    require_output(options.k, len(best), problem.plural)
    least, scale = float(cost[best].sum()), float(np.abs(cost[best]).sum())
    _number_levels(
        cost, order, 0.0 if integral else TOLERANCE / 2, scale / max(1, len(best)), level
    )
    limits = options.limits(least, integral, scale)
    tolerated = widened(options, overshoot, least).limits(least, integral, scale).any
    if tolerated <= limits.best:
        settled = structure.settled(best, level.astype(np.float64), 0.0)
    else:
        settled = structure.settled(best, cost, tolerated - least)
    forced, kept = best[settled[best]], np.flatnonzero(~settled)
    diversity_weights = problem.diversity_weights
    whole_setting = Setting(
        cost,
        diversity_weights.values[usable],
        diversity_weights.integral,
        best,
        limits,
        options,
        clock,
    )
    setting = whole_setting.reduced(kept, forced)
    if len(kept) == 0 or level[kept].min() == level[kept].max():  # All bases tie.
        setting = setting._replace(limits=Limits(setting.limits.best, setting.limits.best))
    family = Bases(setting, structure.minor(forced, kept), level[kept])

    def solution_of(base: Ints) -> Solution:
        elements = np.concatenate([forced, kept[base]])
        if not len(structure.greedy(elements)) == len(elements) == len(best):
            raise structure.broken(elements, "is no base, though exchanges between bases gave it")
        if cost[elements].sum() < least - 2 * TOLERANCE * (scale + np.abs(cost[elements]).sum()):
            raise structure.broken(elements, "is cheaper than the base that a greedy choice gave")
        return problem.solution_of(usable[elements])

    widest = tolerated - float(cost[forced].sum())
    run, over = search_with_overshoot(family, widest) if overshoot else (search(family), 0)
    remedy = None if len(cost) and level.max() > 0 else ""
    after = chain(overshoot_notes(over), problem.notes)
    wording = Wording(remedy, after=after, plural=problem.plural)
    return conclude(run, partial(map, solution_of), problem.metadata, wording)


@kernel
def _number_levels(cost: Floats, order: Ints, tolerance: float, mean: float, level: Ints) -> None:
    """Costs tie with the least of their level, so that ties cannot chain or add up too far."""
    number, least = -1, -np.inf
    for element in order:
        if number < 0 or cost[element] - least > tolerance * (abs(least) + mean):
            number, least = number + 1, cost[element]
        level[element] = number
