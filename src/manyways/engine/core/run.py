"""The ledger of one search: the best set so far, and all that is proven about it.

`optimal`, `exhausted` and `bound` are decided here and nowhere else. A step hands in its evidence
through one of the methods under "Evidence", and the result copies what stands under "Claims".
"""

import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, Generic

import numpy as np

from manyways.arrays import Flags, Floats, Ints
from manyways.engine.core.measure import pairs
from manyways.engine.core.space import Members, Space
from manyways.limits import TOLERANCE

# The relative error allowed for in a bound that was computed in floats.
_ROUNDING = 1e-12

if TYPE_CHECKING:  # Before Python 3.13 only a checker knows of defaults.
    from typing_extensions import TypeVar

    Solutions = TypeVar("Solutions", bound=Space, covariant=True, default=Space)
else:
    from typing import TypeVar

    Solutions = TypeVar("Solutions")


class Run(Generic[Solutions]):
    """Every set that is offered must be admissible but for its size. The best one is kept."""

    def __init__(self, space: Solutions) -> None:
        self.space = space
        self.options = space.options
        self.clock = space.clock
        self.k = space.options.k
        self.members: Members = [0]
        self.value = 0.0
        self._rank: tuple[float, ...] = (1, 0.0, 0.0, -space.costs[0])
        # Sets that one step leaves for a later one to complete and improve.
        self.starts: list[Members] = []
        self.stopped = False
        self.steps: list[str] = []
        self._sum_bound: float
        self._bound: float  # on the objective
        self._blur = 0.0
        self._strict_bound: float | None = None
        self._disclaimed = False
        self.retract()

    def step(self, name: str) -> None:
        """Note what runs, for progress reports and `Result.method`."""
        self.clock.stage = name
        if name not in self.steps:
            self.steps += [name]

    def offer(self, members: Members) -> bool:
        """Keep the set if it is larger than the present one, or as large and better."""
        space, size = self.space, len(members)
        if size < self._rank[0] or members == self.members:
            return False
        arranged = space.arranged(members)
        if arranged is None or space.lacks_best(members):
            return False
        total = space.total(members)
        value = total if self.options.objective == "sum" else space.closest(members)
        cost = -sum(map(space.costs.__getitem__, members)) if space.overlap else self._rank[3]
        rank = (size, value, value if space.cost_breaks_ties else total, cost)
        for new, old in zip(rank, self._rank, strict=True):
            if size > self._rank[0] or (new != old and abs(new - old) > self.noise(old)):
                if new > old:
                    self.members, self.value, self._rank = arranged, value, rank
                    self._report()
                return new > old
        return False

    def reorder(self, key: Callable[[int], Any], start: int = 0) -> None:
        """Sort the members from `start` on."""
        self.members = self.members[:start] + sorted(self.members[start:], key=key)

    def noise(self, score: float) -> float:
        """How much a score must rise for that not to be rounding."""
        return min(_ROUNDING * abs(score), 0.25 if self.space.granularity else math.inf)

    def _report(self) -> None:
        sign = -1 if self.space.overlap else 1
        self.clock.value, self.clock.bound = sign * self.value + 0.0, sign * self._bound + 0.0

    def bound_from(self, sum_bound: float, k: int) -> float:
        """The limit on the objective of k solutions that follows from one on their sum."""
        bound = sum_bound / max(1, pairs(k)) if self.options.objective == "min" else sum_bound
        granularity = self.space.granularity
        return (
            bound // granularity * granularity
            if granularity and -math.inf < bound < math.inf
            else bound
        )

    def meets(self, bound: float) -> bool:
        """Whether the value reaches this bound."""
        return self.value >= bound - (0 if self.space.granularity else TOLERANCE * abs(self.value))

    @property
    def total(self) -> float:
        """The sum of the scores of the set's pairs."""
        return self._rank[2]

    @property
    def cost(self) -> float:
        """For overlap: that of all members together."""
        return -self._rank[3]

    @property
    def full(self) -> bool:
        return self._rank[0] == self.k

    # Evidence

    def tighten(self, bound: float, scale: float = 0.0) -> None:
        """No k solutions have a greater sum of scores. `scale` is the size of its rounded terms."""
        bound = bound + _ROUNDING * scale + self._blur
        if bound < self._sum_bound:
            self._sum_bound, self._bound = bound, min(self._bound, self.bound_from(bound, self.k))
        self._report()

    def cap_value(self, bound: float) -> None:
        """No k solutions have a greater value, whichever the objective is."""
        self._bound = min(self._bound, bound)
        self._report()

    def weigh(self, value: float, cost: float, integral: bool) -> None:
        """No k solutions of at least this value cost less together. Floats tie as usual."""
        self._cheapest += [(value, cost if integral else cost * (1 + TOLERANCE))]

    def bounds_may_miss(self, blur: float) -> None:
        """Rounding may take this much from each later bound, besides that of its own terms."""
        self._blur = blur

    def take_all(self, members: Members) -> None:
        """These are all the solutions that exist."""
        self.offer(members)
        self._exhausted = self._settled = True

    def tried_every_set(self, of_all: int | None = None) -> None:
        """A complete search found no larger or better set. `of_all` solutions exist, if known."""
        if (
            self.space.cost_breaks_ties and self.full
        ):  # Such a search compares values, and not costs.
            self.cap_value(self.value)
            return
        self._settled = True
        self._exhausted |= not self.full or len(set(self.members)) == of_all

    def bound_short_set(self, sum_bound: float, none_larger: bool) -> None:
        """For overlap: a limit on sets as short of k as this one, and whether none is larger."""
        size = len(self.members)
        self._short_bound = min(0.0, self.bound_from(sum_bound, size)) if size > 1 else 0.0
        self._exhausted = none_larger
        self._settled = none_larger and self.meets(self._short_bound)

    def retract(self) -> None:
        """Nothing that was handed in holds any longer. The set stays."""
        # No admissible set of k solutions has a greater sum of scores.
        self._sum_bound = self._bound = 0.0 if self.space.overlap else math.inf
        self._short_bound = 0.0
        self._cheapest: list[tuple[float, float]] = []
        self._exhausted = False  # no admissible set is larger than the present one
        self._settled = self.k == 1  # a complete search has shown that none is better

    def limit_was_widened(self, wider: "Run | None") -> None:
        """Solutions past the limit count too, so only a `wider` search shows that none is left."""
        self._exhausted = wider is not None and wider.exhausted

    def overshoots(self, strict: "Run") -> None:
        """The set has solutions past the limit, so all that bounds it is the `strict` search."""
        self._strict_bound, self._settled = strict.final_bound, False
        self._sum_bound = self._bound = math.inf

    def rests_on_assumption(self) -> None:
        """What is proven holds for another limit than the user's, so the set is not optimal."""
        self._disclaimed = True

    # Claims

    @property
    def bound(self) -> float:
        """No admissible set of k solutions has a greater value."""
        return self._bound

    @property
    def sum_bound(self) -> float:
        """No admissible set of k solutions has a greater sum of scores."""
        return self._sum_bound

    @property
    def settled(self) -> bool:
        """Whether a complete search, and not just a bound, has shown the set to be the best."""
        return self._settled

    @property
    def proven(self) -> bool:
        """Whether no further step can give a better set."""
        if self._settled or self._rank[0] < self.k:
            return self._settled
        if self.space.cost_breaks_ties and not any(
            self.value >= value and self.cost <= cost for value, cost in self._cheapest
        ):
            return False
        return self.value >= self._bound or self.meets(self._bound)

    @property
    def optimal(self) -> bool:
        return self.proven and not self._disclaimed

    @property
    def exhausted(self) -> bool:
        return self._exhausted

    @property
    def final_bound(self) -> float:
        """The bound that the result states."""
        if self._strict_bound is not None:
            return self._strict_bound
        bound = self._short_bound if self.space.overlap and not self.full else self._bound
        return self.value if self._settled or self.value >= bound or self.meets(bound) else bound


def claims_without_bound(
    overlap: Floats, scale: Floats, count: Ints, k: int
) -> tuple[Floats, Floats, Flags]:
    """`bound`, `gap` and `optimal` for many sets at once, as runs without evidence claim them.

    Nothing overlaps less than not at all. `scale` is the diversity weight of a best solution.
    """
    full = np.where(scale > 0, scale * (count * (count - 1) // 2), overlap)
    gap = np.divide(overlap, full, out=np.zeros(len(count)), where=overlap > 0)
    return np.zeros(len(count)), gap, (count == k) & (overlap == 0)


def claims_of_the_least(overlap: Floats) -> tuple[Floats, Floats, Flags]:
    """The same for sets that an exact flow has shown to share least, and then to cost least."""
    return overlap, np.zeros(len(overlap)), np.ones(len(overlap), np.bool_)


# A step does some work and hands its evidence to the run. A plan lists the steps of a family.
Step = Callable[[Run[Any]], object]
Plan = Sequence[Step]
