"""Solutions in order of gain, so that an oracle can pass over those already chosen.

Lawler's method for the k best solutions splits the rest of the solutions into subproblems, with
elements forced in or out. An oracle that can itself leave out given solutions needs no such split.
"""

import heapq
import math
from collections.abc import Callable, Iterator
from itertools import count
from typing import NamedTuple, Protocol

import numpy as np

from manyways.arrays import Ints, flags
from manyways.engine.core.family import Depth, Family, Query, Subproblem


class Ranking(Protocol):
    """Hands out each solution of a query once, those of greater gain first."""

    @property
    def dual_bound(self) -> float:
        """No solution that is still to come gains more."""

    @property
    def may_have_more(self) -> bool:
        """Whether further oracle calls may turn up a solution above the cutoff."""

    def take(self, patience: float = math.inf) -> Ints | None:
        """The next solution above the cutoff. After `patience` calls, any that is at hand."""


class _Entry(NamedTuple):
    rank: float  # minus the gain, or minus the dual bound of subproblems still to be solved
    unsolved: bool  # a solution goes before subproblems that can at best tie with it
    order: int
    dual_bound: float
    solution: Ints | None
    subproblems: Iterator[Subproblem]


class Lawler:
    """A ranking that needs only the oracle. Subproblems are solved no sooner than they must be."""

    def __init__(self, family: Family, query: Query) -> None:
        self._family = family
        self._query = query
        self._is_exact = query.depth == Depth.EXACT and family.exact_oracle
        self._order = count(0, -1)
        self._queue: list[_Entry] = []
        self._unexplored = -math.inf  # the dual bound of subproblems where the oracle gave up
        self._calls = 0
        self._push(math.inf, None, iter([query.subproblem]))

    @property
    def dual_bound(self) -> float:
        if self._is_exact:
            return max(self._unexplored, self._queue[0].dual_bound if self._queue else -math.inf)
        return max([self._unexplored, *(entry.dual_bound for entry in self._queue)])

    @property
    def may_have_more(self) -> bool:
        return bool(self._queue) and -self._queue[0].rank > self._query.cutoff

    def take(self, patience: float = math.inf) -> Ints | None:
        give_up = self._calls + patience
        while self.may_have_more:
            self._family.clock.check()
            entry = self._queue[0]
            if entry.solution is None and self._calls >= give_up:
                entry = min((e for e in self._queue if not e.unsolved), default=entry)
                if entry.solution is None or -entry.rank <= self._query.cutoff:
                    return None
                self._queue.remove(entry)
                heapq.heapify(self._queue)
            elif entry.solution is not None:
                heapq.heappop(self._queue)
            else:
                self._solve_next_subproblem(entry)
                continue
            self._push(entry.dual_bound, None, entry.subproblems)
            return entry.solution
        return None

    def _solve_next_subproblem(self, entry: _Entry) -> None:
        subproblem = next(entry.subproblems, None)
        if subproblem is None:
            heapq.heappop(self._queue)
            return
        self._calls += 1
        solution, dual_bound = self._family.search(self._query._replace(subproblem=subproblem))
        if subproblem is self._query.subproblem:  # The first entry has no other subproblem.
            heapq.heappop(self._queue)
        dual_bound = min(dual_bound, entry.dual_bound)
        if solution is None:
            self._unexplored = max(self._unexplored, dual_bound)
        else:
            self._push(dual_bound, solution, partition(self._family, subproblem, solution))

    def _push(self, dual_bound: float, solution: Ints | None, rest: Iterator[Subproblem]) -> None:
        gain = dual_bound if solution is None else float(self._query.gain[solution].sum())
        if self._is_exact:
            dual_bound = gain
        entry = _Entry(-gain, solution is None, next(self._order), dual_bound, solution, rest)
        heapq.heappush(self._queue, entry)


def partition(family: Family, subproblem: Subproblem, solution: Ints) -> Iterator[Subproblem]:
    """Disjoint subproblems that together hold every solution of `subproblem` but `solution`."""
    solution = family.branching_elements(solution)
    free = solution[~flags(family.size, subproblem.inside)[solution]]
    inside = np.concatenate([subproblem.inside, free])
    for place in range(len(subproblem.inside), len(inside)):
        yield Subproblem(inside[:place], np.append(subproblem.outside, inside[place]))
    extra = family.extensions(solution)
    extra = extra[~flags(family.size, subproblem.outside)[extra]]
    for place in range(len(extra)):
        outside = np.append(subproblem.outside, extra[:place])
        yield Subproblem(np.append(inside, extra[place]), outside)


def list_by_oracle(
    family: Family, most: int, cheapest: Callable[[Subproblem], Ints | None], calls: int
) -> list[Ints] | None:
    """Every admissible solution; None if there are more than `most`, or `calls` do not suffice."""
    found: list[Ints] = []
    pending: list[Iterator[Subproblem]] = [iter([Subproblem()])]
    while pending:
        subproblem = next(pending[-1], None)
        if subproblem is None:
            pending.pop()
            continue
        family.clock.check()
        solution = cheapest(subproblem)
        if solution is not None and family.cost_of(solution) <= family.limits.cap:
            found.append(solution)
            pending.append(partition(family, subproblem, solution))
        calls -= 1
        if len(found) > most or calls < 0:
            return None
    return found


class Exclusion:
    """A ranking that takes one oracle call a solution, where Lawler's takes one an element."""

    def __init__(self, family: Family, query: Query) -> None:
        self._family, self._query = family, query
        self._given_up = False
        self.dual_bound = math.inf

    @property
    def may_have_more(self) -> bool:
        return not self._given_up and self.dual_bound > self._query.cutoff

    def take(self, patience: float = math.inf) -> Ints | None:
        if not self.may_have_more:
            return None
        query = self._query
        self._family.clock.check()
        solution, dual_bound = self._family.search(query)
        self.dual_bound = min(self.dual_bound, dual_bound)
        if solution is None or query.gain[solution].sum() <= query.cutoff:
            self._given_up = True
            return None
        self._query = query._replace(avoid=(*query.avoid, solution))
        return solution
