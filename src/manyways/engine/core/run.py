"""The ledger of one search: the best set so far, and all that is proven about it.

A step offers the run sets, and hands in its proofs through the methods under "Evidence". The
formula of `claims.py` turns that evidence into `optimal`, `bound` and `gap`. A pair's *score* is
its distance, or minus its overlap, so that all objectives are maximised.
"""

import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, Generic

from manyways.engine.core.claims import Evidence, is_proven, reaches, stated_bound
from manyways.engine.core.measure import pairs
from manyways.engine.core.space import Members, Space
from manyways.limits import TOLERANCE
from manyways.rounding import TOTAL_ERROR

if TYPE_CHECKING:  # Before Python 3.13 only a checker knows of defaults.
    from typing_extensions import TypeVar

    Solutions = TypeVar("Solutions", bound=Space, covariant=True, default=Space)
else:
    from typing import TypeVar

    Solutions = TypeVar("Solutions")


class Run(Generic[Solutions]):
    """Keeps the best of the sets that are offered. They must be admissible, but may be short of k.

    Sets are ranked by size, then value, then the sum of their scores, and for overlap then by cost.
    """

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
        self.stopped = self.clock.past_deadline  # A run may begin when the time is already up.
        self.steps: list[str] = []
        self._sum_bound: float
        self._bound: float  # on the objective
        self._allowance = 0.0
        self._strict_bound: float | None = None
        self._assumed = False
        self._closed_with: Evidence | None = None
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
        """How much a score must rise for the rise to be more than rounding."""
        return min(TOTAL_ERROR * abs(score), 0.25 if self.space.granularity else math.inf)

    def _report(self) -> None:
        sign = -1 if self.space.overlap else 1
        self.clock.value, self.clock.bound = sign * self.value + 0.0, sign * self._bound + 0.0

    def bound_from(self, sum_bound: float, k: int) -> float:
        """The limit on the objective of k solutions that follows from one on their sum."""
        bound = sum_bound / max(1, pairs(k)) if self.options.objective == "min" else sum_bound
        step = self.space.granularity
        return bound // step * step if step and math.isfinite(bound) else bound

    def meets(self, bound: float) -> bool:
        """Whether the value reaches this bound."""
        return reaches(self.value, bound, self.space.granularity > 0)

    @property
    def total(self) -> float:
        """The sum of the scores of the set's pairs."""
        return self._rank[2]

    @property
    def cost(self) -> float:
        """The cost of all members together. It is kept only where scores are overlaps."""
        return -self._rank[3]

    @property
    def full(self) -> bool:
        return self._rank[0] == self.k

    # Evidence

    def tighten(self, bound: float, scale: float = 0.0) -> None:
        """No k solutions have a greater sum of scores. `scale` is the size of its rounded terms."""
        bound = bound + TOTAL_ERROR * scale + self._allowance
        if bound < self._sum_bound:
            self._sum_bound, self._bound = bound, min(self._bound, self.bound_from(bound, self.k))
        self._report()

    def cap_value(self, bound: float) -> None:
        """No k solutions have a greater value, whichever the objective is."""
        self._bound = min(self._bound, bound)
        self._report()

    def bound_cost(self, value: float, cost: float, integral: bool) -> None:
        """No k solutions of at least this value cost less together. This bounds the tie-break."""
        self._cost_bounds += [(value, cost if integral else cost * (1 + TOLERANCE))]

    def widen_later_bounds(self, allowance: float) -> None:
        """Add this much to each later bound, for rounding that its own terms do not show."""
        self._allowance = allowance

    def take_all(self, members: Members) -> None:
        """Offer these solutions as the set, and record that no others exist."""
        self.offer(members)
        self._exhausted = self._settled = True

    def tried_every_set(self, of_all: int | None = None) -> None:
        """A complete search found no larger or better set. `of_all` solutions exist, if known."""
        if self.space.cost_breaks_ties and self.full:  # It compared values, and not costs.
            self.cap_value(self.value)
            return
        self._settled = True
        self._exhausted |= not self.full or len(set(self.members)) == of_all

    def bound_short_set(self, sum_bound: float, none_larger: bool) -> None:
        """For overlap: bound the sum of scores of sets as small as this one, which is short of k.

        `none_larger` says that it is proven that no larger set exists.
        """
        size = len(self.members)
        self._short_bound = min(0.0, self.bound_from(sum_bound, size)) if size > 1 else 0.0
        self._exhausted = none_larger
        self._settled = none_larger and self.meets(self._short_bound)

    def retract(self) -> None:
        """Withdraw all evidence that was handed in. The set stays."""
        # No admissible set of k solutions has a greater sum of scores.
        self._sum_bound = self._bound = 0.0 if self.space.overlap else math.inf
        self._short_bound = 0.0
        self._cost_bounds: list[tuple[float, float]] = []
        self._exhausted = False  # no admissible set is larger than the present one
        self._settled = self.k == 1  # a complete search has shown that none is better

    def limit_was_widened(self, wider: "Run | None") -> None:
        """Solutions past the limit count too, so only a `wider` search proves that none is left."""
        self._exhausted = wider is not None and wider.exhausted

    def overshoots(self, strict: "Run") -> None:
        """The set has solutions past the limit, so all that bounds it is the `strict` search."""
        self._strict_bound, self._settled = stated_bound(strict.evidence), False
        self._sum_bound = self._bound = math.inf
        self._assumed = True

    def rests_on_assumption(self) -> None:
        """The proofs hold for a limit that may not be the user's, so `optimal` is not claimed."""
        self._assumed = True

    def close(self) -> None:
        """The driver calls this after the last step."""
        self._closed_with = self._evidence()

    # What follows from the evidence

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
        if not ((full := self._rank[0] == self.k) or self._settled):
            return False  # This is asked before each step, so the commonest case is kept quick.
        integral = self.space.granularity > 0
        cheapest = not self.space.cost_breaks_ties or self._meets_cost_bound()
        return is_proven(self.value, self._bound, integral, full, self._settled, cheapest)

    @property
    def exhausted(self) -> bool:
        return self._exhausted

    @property
    def evidence(self) -> Evidence:
        """What the finished run has proven, from which its result's claims follow."""
        if self._evidence() != self._closed_with:
            raise AssertionError("manyways revised a claim after its search; please report this.")
        return self._closed_with

    def _meets_cost_bound(self) -> bool:
        return any(self.value >= value and self.cost <= cost for value, cost in self._cost_bounds)

    def _evidence(self) -> Evidence:
        space, full, overshot = self.space, self._rank[0] == self.k, self._strict_bound is not None
        bound = self._short_bound if space.overlap and not full else self._bound
        reached = self.value, self._strict_bound if overshot else bound, space.granularity > 0, full
        cheapest = not space.cost_breaks_ties or self._meets_cost_bound()
        return Evidence(*reached, self._settled, cheapest, self._exhausted, self._assumed, overshot)


# A step does some work and hands its evidence to the run. A plan lists the steps of a family.
Step = Callable[[Run[Any]], object]
Plan = Sequence[Step]
