"""The interface through which the engine uses a problem, such as paths or spanning trees.

A *family* is the set of a problem's feasible solutions. Its *oracle* finds the solution that
maximises a linear objective, the *gain*, within a limit on cost. A solution is an array of distinct
elements, numbered from 0. Costs are minimised; a family that maximises negates them.
"""

import math
from abc import abstractmethod
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from typing import NamedTuple

import numpy as np

from manyways.arrays import NOTHING, Floats, Ints, flags
from manyways.engine.core.clock import Clock
from manyways.engine.core.measure import DISTANCE, Measure
from manyways.engine.core.options import Limits, Options
from manyways.kernels.adjacency import Ragged, rows_of

# With more solutions in a set, measuring all its pairs costs more than finding the next one.
LARGE_K = 200


class Depth(IntEnum):
    """How hard an oracle tries."""

    QUICK = 0
    DEEP = 1
    EXACT = 2  # until the solution meets the dual bound, however long that takes


class Subproblem(NamedTuple):
    """The solutions that have all of `inside` and none of `outside`."""

    inside: Ints = NOTHING  # in the order of a solution; for paths, a beginning of one
    outside: Ints = NOTHING

    @property
    def is_root(self) -> bool:
        return not (len(self.inside) or len(self.outside))


class Query(NamedTuple):
    """Asks the oracle for a subproblem's solution of greatest gain that costs at most `limit`."""

    gain: Floats
    limit: float
    depth: Depth = Depth.QUICK
    subproblem: Subproblem = Subproblem()
    cutoff: float = -math.inf  # a solution that gains no more is of no use
    first: Ints | None = None  # the solution that the answer should follow, under rules for sets
    avoid: Sequence[Ints] = ()  # solutions that do not count; only for a family that `avoids`


class Found(NamedTuple):
    """The oracle's answer. All bounds rest on its dual bound, which must therefore be true."""

    solution: Ints | None
    dual_bound: float  # no solution of the query gains more; minus infinity when there is none


NONE_EXISTS = Found(None, -math.inf)


class Packing(NamedTuple):
    """Counts that maximise score - multiplier * excess over a relaxation of the admissible sets."""

    score: float
    excess: float  # the total cost, less the most that k admissible solutions can cost together
    split: Callable[[], list[Ints]]  # solutions with these counts, some perhaps over the limit


# The packing of k solutions at a multiplier; None where there is none.
Packer = Callable[[int, float], Packing | None]


@dataclass(frozen=True)
class Effort:
    """How much work the default search does. Counts, not seconds, so that runs repeat."""

    packings: int = 12
    starts: int = 3  # of local search: from the splits of packings, then from one solution
    swaps: int = 150  # tries to replace one solution, with the quick oracle
    deep_swaps: int = 0
    subgradient_steps: int = 30
    listing: int = 1000  # list all solutions if there are at most this many
    enough: float = 0.0  # the search for a multiplier ends this close to the least bound
    split_all: bool = False  # draw solutions from every packing, not only the last two
    # Among more solutions than this, one more hardly moves the gains, so a search adds several.
    one_by_one: int = LARGE_K
    guarantee_half: bool = True  # reach half the bound, with the exact oracle if need be


class Setting(NamedTuple):
    """What every family is built from."""

    cost: Floats  # by element
    diversity_weight: Floats  # by element
    integral_diversity: bool
    best: Ints  # a cheapest solution
    limits: Limits
    options: Options
    clock: Clock

    def reduced(self, kept: Ints, forced: Ints) -> "Setting":
        """Only the `kept` elements, numbered anew, where every solution also has the `forced`."""
        offset = float(self.cost[forced].sum())
        return self._replace(
            cost=self.cost[kept],
            diversity_weight=self.diversity_weight[kept],
            best=np.flatnonzero(flags(len(self.cost), self.best)[kept]),
            limits=Limits(self.limits.best - offset, self.limits.cap - offset),
        )


class Family:  # It is no `ABC`, which would slow each `match` on a family's class.
    """One instance of a problem, reduced to the elements that can be in a solution."""

    measure: Measure = DISTANCE
    effort = Effort()
    # What `Result.method` calls the packing.
    packing_name = "packing"
    # See `Space.cost_breaks_ties`.
    cost_breaks_ties = False
    # All solutions have equally many elements.
    same_size = False
    # `listing` takes far less than an oracle call for each solution.
    lists_quickly = False
    # How many oracle calls the search under "min" may make; with 0, the family's size decides.
    probes = 0
    # `search` heeds `Query.avoid`, and so is never given a subproblem.
    avoids = False
    # At `Depth.EXACT`, the solution that `search` returns meets its dual bound.
    exact_oracle = True
    # A step may replace `diversity_weight` by weights that give the same distances.
    reweighable = False
    # The least Lagrange multiplier that `pack` can take.
    least_multiplier = 0.0

    def __init__(self, setting: Setting) -> None:
        self.cost, self.diversity_weight, self.integral_diversity, self.best = setting[:4]
        self.limits, self.options, self.clock = setting[4:]

    @property
    def size(self) -> int:
        return self.cost.size

    @property
    def best_diversity_weight(self) -> float:
        """The diversity weight of the best solution."""
        return float(np.add.reduce(self.diversity_weight[self.best]))

    @cached_property
    def random(self) -> np.random.Generator:
        return np.random.default_rng(self.options.seed)

    @abstractmethod
    def search(self, query: Query) -> Found:
        """The oracle. A solution that it returns is in the subproblem and within the limit."""

    def probe(self, query: Query, near: Ints) -> Ints | None:
        """A heuristic oracle: a solution of much gain within the limit, perhaps like `near`."""
        return self.search(query).solution

    def pack(self, k: int, multiplier: float) -> Packing | None:
        """The packing of k solutions, where the family has one."""
        return None

    def packers(self) -> list[Packer]:
        """The relaxations to try. Each gives a bound and a start."""
        return [self.pack]

    def first_multiplier(self, k: int) -> float:
        """Where the search for the best multiplier starts, when the limit binds."""
        diversity_weight, cost = self.diversity_weight.sum(), np.abs(self.cost).sum()
        return float(k * diversity_weight / cost) if diversity_weight and cost else 1.0

    def listing(self, most: int) -> list[Ints] | None:
        """Every admissible solution; None if there are more than `most`, or that is not known."""
        return None

    def neighbours(self, solution: Ints) -> Iterable[Ints]:
        """Admissible solutions that are a cheap move away, found without the oracle."""
        return ()

    def byproducts(self) -> list[Ints]:
        """The admissible solutions that searches have met on their way since the last call."""
        return []

    def branching_elements(self, solution: Ints) -> Ints:
        """The elements of a solution that Lawler's method branches on. The others follow."""
        return solution

    def extensions(self, solution: Ints) -> Ints:
        """The elements that could be added to this solution to give another solution."""
        return NOTHING

    def cost_of(self, solution: Ints) -> float:
        return float(np.add.reduce(self.cost[solution]))

    def costs_of(self, solutions: Ragged) -> Iterable[float]:
        return map(self.cost_of, rows_of(solutions))

    def counts_of(self, solutions: list[Ints]) -> Ints:
        """How many of the solutions have each element."""
        return np.bincount(np.concatenate([NOTHING, *solutions]), minlength=self.cost.size)

    def total_budget(self, k: int) -> float:
        """The most that k admissible solutions cost together."""
        first = self.limits.best if self.options.include_best else self.limits.cap
        return first + (k - 1) * self.limits.cap if k > 1 else first

    def packing_of(self, k: int, counts: Ints, split: Callable[[], list[Ints]]) -> Packing:
        """The packing of k solutions that use each element so many times."""
        score = float((self.diversity_weight * self.measure.total(k, counts)).sum())
        return Packing(score, float((self.cost * counts).sum()) - self.total_budget(k), split)
