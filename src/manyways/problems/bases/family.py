"""Bases as a family: the greedy algorithm is the oracle, and matroid union packs.

`solve` first contracts the elements that all admissible bases have, and deletes those that none
has.
"""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import chain
from typing import NamedTuple

import numpy as np

from manyways.arrays import NOTHING, Floats, Ints, flags, ints
from manyways.engine.core.clock import Clock
from manyways.engine.core.family import Effort, Setting, Subproblem
from manyways.engine.core.options import Limits, Options, require_number
from manyways.engine.driver import search
from manyways.engine.overshoot import overshoot_notes, search_with_overshoot, widened
from manyways.engine.plans import standard_plan
from manyways.engine.report import Wording, conclude
from manyways.engine.tools.linear import Counts, Gains, LinearFamily
from manyways.engine.tools.moves import in_batches
from manyways.engine.tools.separation import ports_of, separate
from manyways.graph.columns.weights import Weights
from manyways.kernels.jit import kernel
from manyways.limits import TOLERANCE, require_output
from manyways.problems.bases.structure import Structure, new_use_queue
from manyways.results.metadata import Metadata
from manyways.results.result import Result
from manyways.results.solution import Solution


class Bases(LinearFamily):
    packing_name = "matroid union"
    same_size = True

    def __init__(self, setting: Setting, structure: Structure, level: Ints) -> None:
        """`level` ranks the costs, and is equal where they tie."""
        super().__init__(setting)
        self.structure, self.level = structure, level
        self._work = work = self.size * structure.work_per_element
        k = self.options.k
        # The effort shrinks as one run of the greedy algorithm, `work`, grows.
        self.effort = Effort(
            starts=3 if work < 50_000 else 1,
            swaps=min(150, max(2 * k, 2_000_000 // (work + 1))),
            deep_swaps=min(k, 10) if work <= 2000 and not self.limits.tight else 0,
            # A packing bounds as well, but for a rounding that only tiny instances feel.
            subgradient_steps=10 if work <= 200 else 0,
        )

    def maximise(self, gain: Floats, subproblem: Subproblem) -> Ints | None:
        return self._greedy((-gain).argsort(), subproblem)

    def maximise_among_optimal(self, gain: Floats, subproblem: Subproblem) -> Ints | None:
        return self._greedy(np.lexsort((-gain, self.level)), subproblem)

    def _greedy(self, order: Ints, subproblem: Subproblem) -> Ints | None:
        inside = subproblem.inside
        if not subproblem.is_root:
            fixed = flags(self.size, np.concatenate([inside, subproblem.outside]))
            order = np.concatenate([inside, order[~fixed[order]]])
        base = self.structure.greedy(order)
        is_base = len(base) == len(self.best)
        return base if is_base and np.array_equal(base[: len(inside)], inside) else None

    def neighbours(self, solution: Ints) -> Iterator[Ints]:
        """Each element that comes in drives out the dearest that it can replace."""
        kept = solution[self.cost[solution].argsort()]
        others = np.flatnonzero(~flags(self.size, solution))

        def bring_in(entering: Ints) -> Ints | None:
            return self._greedy(np.concatenate([entering, kept]), Subproblem())

        return in_batches(self, others[self.cost[others].argsort()], bring_in)

    def listing(self, most: int) -> list[Ints] | None:
        # Single exchanges alone give a base for each element that the best one lacks.
        too_many = self.size - len(self.best) > most
        return None if too_many or self._work > 10 * most else super().listing(most)

    def walk(self, over: Ints, within: Ints, merit: Floats, limit: float) -> tuple[Ints, Ints]:
        """Bisect the walk of single exchanges from `over` to `within` (Ravi and Goemans).

        Forcing in one more element of `within` is one exchange, and loses no merit.
        """
        has_over, has_within = flags(self.size, over), flags(self.size, within)
        common, entering = within[has_over[within]], within[~has_over[within]]
        leaving = over[~has_within[over]]
        leaving = leaving[(-merit[leaving]).argsort()]
        entering = self.random.permutation(entering)
        low, high = 0, len(entering)
        while high - low > 1:
            middle = (low + high) // 2
            base = self.structure.greedy(np.concatenate([common, entering[:middle], leaving]))
            if len(base) != len(over) or not np.array_equal(base[: len(common)], common):
                raise self.structure.broken(base, "cannot grow by exchange with a base")
            if self.cost_of(base) > limit:
                over, low = base, middle
            else:
                within, high = base, middle
        return over, within

    def best_counts(self, gains: Gains) -> Counts:
        # Bases of the least total cost are each optimal, so levels come before gains.
        level = self.level if gains.best_only else ints(self.size)
        uses = new_use_queue(gains, level, self.options.seed)
        bases, piece = self.structure.pack(uses, self.clock.check)
        return Counts(uses.counts, lambda: separate(self, bases, ports_of(piece)))


class BasesInput(NamedTuple):
    """The checked input of `bases` or `spanning_trees`."""

    structure: Structure
    usable: Ints  # the elements of finite cost, which hold a base
    weights: Weights
    diversity_weights: Weights
    solution_of: Callable[[Ints], Solution]
    metadata: Metadata
    plural: str = "bases"


def require_overshoot(overshoot: float | None) -> float:
    return 0 if overshoot is None else require_number("overshoot", overshoot, 0)


def solve(
    problem: BasesInput, options: Options, overshoot: float, clock: Clock, notes: Iterable[str] = ()
) -> Result:
    """The most different bases. The `notes` are read only once the solutions are checked."""
    structure, usable, integral = problem.structure, problem.usable, problem.weights.integral
    if len(usable) < structure.size:
        structure = structure.minor(NOTHING, usable)
    cost = problem.weights.values[usable]
    order = cost.argsort(kind="stable")
    level, best = ints(len(cost)), structure.greedy(order)
    require_output(options.k, len(best), problem.plural)
    least, scale = float(cost[best].sum()), float(np.abs(cost[best]).sum())
    tolerance = 0.0 if integral else TOLERANCE / 2
    _number_levels(cost, order, tolerance, scale / max(1, len(best)), level)
    limits = options.limits(least, integral, scale)
    tolerated = widened(options, overshoot, least).limits(least, integral, scale).cap
    if tolerated <= limits.best:
        settled = structure.settled(best, level.astype(np.float64), 0.0)
    else:
        settled = structure.settled(best, cost, tolerated - least)
    forced, kept = best[settled[best]], np.flatnonzero(~settled)
    diversity = problem.diversity_weights.values[usable], problem.diversity_weights.integral
    setting = Setting(cost, *diversity, best, limits, options, clock).reduced(kept, forced)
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

    if overshoot:
        run, over = search_with_overshoot(family, tolerated - float(cost[forced].sum()))
    else:
        run, over = search(family, standard_plan(options)), 0
    remedy = None if len(cost) and level.max() > 0 else ""
    wording = Wording(remedy, after=chain(overshoot_notes(over), notes), plural=problem.plural)
    return conclude(run, partial(map, solution_of), problem.metadata, wording)


@kernel
def _number_levels(cost: Floats, order: Ints, tolerance: float, mean: float, level: Ints) -> None:
    """Rank the costs. Each is compared with the least of its rank, so that ties cannot chain."""
    number, least = -1, -np.inf
    for element in order:
        if number < 0 or cost[element] - least > tolerance * (abs(least) + mean):
            number, least = number + 1, cost[element]
        level[element] = number
