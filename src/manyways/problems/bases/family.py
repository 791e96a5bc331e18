"""The bases of a matroid as a family of the engine."""

from collections.abc import Iterator

import numpy as np

from manyways.arrays import Floats, Ints, flags, ints
from manyways.engine.core.family import Effort, Setting, Subproblem
from manyways.engine.tools.linear import Counts, Gains, LinearFamily
from manyways.engine.tools.moves import in_batches
from manyways.engine.tools.separation import separate
from manyways.problems.bases.structure import Structure
from manyways.problems.bases.uses import new_uses


class Bases(LinearFamily):
    packing_name = "matroid union"
    same_size = True

    def __init__(self, setting: Setting, structure: Structure, level: Ints) -> None:
        """`level` ranks the costs, and is equal where they tie."""
        super().__init__(setting)
        self.structure, self.level = structure, level
        work, k = self.size * structure.dearness, self.options.k
        self.effort = Effort(
            starts=3 if work < 50_000 else 1,
            swaps=max(min(2 * k, 150), min(150, 2_000_000 // (work + 1))),
            deep_swaps=min(k, 10) if work <= 2000 and not self.limits.tight else 0,
            # The packing is as good as any prices, but for the rounding that small instances feel.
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
        whole = len(base) == len(self.best) and np.array_equal(base[: len(inside)], inside)
        return base if whole else None

    def neighbours(self, solution: Ints) -> Iterator[Ints]:
        """Each element that comes in drives out the dearest that it can replace."""
        kept = solution[self.cost[solution].argsort()]
        others = np.flatnonzero(~flags(self.size, solution))

        def bring_in(entering: Ints) -> Ints | None:
            return self._greedy(np.concatenate([entering, kept]), Subproblem())

        return in_batches(self, others[self.cost[others].argsort()], bring_in)

    def listing(self, most: int) -> list[Ints] | None:
        # Single exchanges alone give a base for each element that the best one lacks.
        if self.size - len(self.best) > most or self.size * self.structure.dearness > 10 * most:
            return None
        return super().listing(most)

    def walk(self, over: Ints, within: Ints, merit: Floats, limit: float) -> tuple[Ints, Ints]:
        """Forcing in one more element of `within` is a single exchange that loses no merit."""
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
        uses = new_uses(gains, level, self.options.seed)
        bases, piece = self.structure.pack(uses, self.clock.check)
        return Counts(uses.counts, lambda: separate(self, bases, 2 * piece[:, None].repeat(2, 1)))
