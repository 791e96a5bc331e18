"""The solutions as the engine's steps see them: numbers, pair scores, and a furthest-point oracle.

`Pool` is the space of solutions that are sets of elements. Points and a model's quantities have
spaces of their own.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from manyways.arrays import Flags, Floats
from manyways.engine.core.clock import Clock
from manyways.engine.core.family import Depth, Effort
from manyways.engine.core.options import Limits, Options

Members = list[int]

# Rows times columns measured at once.
_BLOCK = 1_000_000


class OracleRequest(NamedTuple):
    """Asks for solutions to join `others` that score most against them."""

    others: Members
    depth: Depth = Depth.QUICK
    emphasis: Floats | None = None  # how much each of the others counts; by default 1
    cutoff: float = -math.inf  # a solution that scores no more is of no use
    optimal_only: bool = False
    wanted: int = 1


class Answer(NamedTuple):
    """Solutions that may join the others, and a limit on what any such solution scores."""

    found: Members
    dual_bound: float  # minus infinity when it is proven that there is none


class Space(ABC):
    """The solutions met so far, numbered from 0, which is a best one."""

    effort = Effort()
    # Scores are distances that obey the triangle inequality, on which the factor 2 rests.
    metric = True
    # Scores are minus the overlap, and of two equal sets the cheaper is better.
    overlap = False
    # A set is optimal only if, too, none of equal value is cheaper.
    cost_breaks_ties = False
    # Conditions on sets apply, so that a solution may fail to fit.
    has_set_rules = False
    # Every admissible solution has its number.
    complete = False
    # All scores are multiples of this integer; 0 for floats.
    granularity = 0

    def __init__(self, options: Options, limits: Limits, clock: Clock) -> None:
        self.options = options
        self.limits = limits
        self.clock = clock
        self.costs: list[float] = []

    def __len__(self) -> int:
        return len(self.costs)

    @abstractmethod
    def scores(self, rows: Sequence[int], columns: Sequence[int]) -> Floats:
        """The matrix of the scores of these pairs."""

    @abstractmethod
    def furthest(self, request: OracleRequest) -> Answer:
        """The furthest-point oracle: an admissible solution that scores most against others."""

    def list_all(self, most: int) -> bool:
        """Take in every admissible solution if there are at most `most`, and say whether so."""
        return self.complete

    def list_if_quick(self, most: int, elements: int) -> bool:
        """`list_all`, only where it needs no oracle, and up to about so many elements in all."""
        return self.complete

    @property
    def probes(self) -> int:
        """How many calls of `probe` the search under "min" can afford."""
        return self.effort.swaps

    def probe(
        self, request: OracleRequest, leaver: int, shake: float, random: np.random.Generator
    ) -> int | None:
        """A randomised `furthest` that proves nothing. `shake`, from 0 to 1, is its noise.

        The answer may be one of the others, or the `leaver` that it is meant to replace.
        """
        kept = [one for one in request.others if random.random() > shake / 2]
        others = list(dict.fromkeys([*kept, leaver, int(random.integers(len(self)))]))
        found = self.furthest(OracleRequest(others, optimal_only=request.optimal_only)).found
        return found[0] if found else None

    def against_all(self) -> Callable[[int], Floats]:
        """Gives the scores of a solution with each of those met until now."""
        everyone = range(len(self))
        return lambda member: self.scores([member], everyone)[0]

    def conflicts(self, rows: Sequence[int], columns: Sequence[int]) -> Flags:
        """The matrix of the pairs that may not be in one set."""
        return np.zeros((len(rows), len(columns)), dtype=np.bool_)

    def score_against(self, member: int, others: Members) -> float:
        """The sum of the member's scores with the others."""
        return float(self.scores([member], others).sum())

    def total(self, members: Members) -> float:
        """The sum of the scores of all pairs."""
        return sum(float(block.sum()) for block in self._pair_blocks(members))

    def closest(self, members: Members) -> float:
        """The least score of a pair; 0 without one."""
        return min((float(block.min()) for block in self._pair_blocks(members)), default=0.0)

    def _pair_blocks(self, members: Members) -> Iterator[Floats]:
        step = max(1, _BLOCK // len(members))
        for start in range(0, len(members) - 1, step):
            block = self.scores(members[start : start + step], members[start:])
            yield block[np.arange(len(block))[:, None] < np.arange(block.shape[1])]

    def is_optimal(self, member: int) -> bool:
        return self.costs[member] <= self.limits.best

    def lacks_best(self, members: Members) -> bool:
        """Whether the set needs an optimal solution and has none."""
        least = min(map(self.costs.__getitem__, members), default=math.inf)
        return self.options.include_best and least > self.limits.best

    def arranged(self, members: Members) -> Members | None:
        """The members, best first; None if the rules let none of them lead the rest."""
        return sorted(members, key=self.costs.__getitem__)

    # A space with rules for sets overrides the rest.

    def followers(self, first: int, others: Members) -> Flags:
        """Which of the others may be in a set that `first` leads."""
        return np.ones(len(others), dtype=np.bool_)

    def fits(self, others: Members, newcomer: int) -> bool:
        """Whether `newcomer` may join."""
        return True

    def compatible(self, candidates: Members) -> Members:
        """As many of the candidates as can stand together."""
        return candidates

    def seek(self, request: OracleRequest) -> Answer:
        """`furthest`, repeated with other emphases if rules for sets exclude its first answer."""
        return self.furthest(request)
