"""The solution pool: each set of distance variables that a solve has met, and its completion.

A set's weight is that of its completion: the best values of all other variables, with the distance
variables fixed. That takes a solve, so a set that HiGHS meets waits until it is of use.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np

from manyways.arrays import Floats, Ints, flags
from manyways.engine.core.family import Query
from manyways.engine.core.options import Options
from manyways.problems.milp.incumbent import first_solve
from manyways.problems.milp.optimiser import CAPPED, Optimiser
from manyways.problems.milp.solver import StopRule

# The oldest waiting solutions are dropped once all of them together have this many values.
_WAITING_VALUES = 5_000_000
# Where completing takes no integer program, the latest so many of each solve are completed at once.
_AT_ONCE = 30
# Values up to this fraction past the limit only sit on its row. Their completion may be within it.
_OVERSHOOT = 1e-7


class Completion(NamedTuple):
    """A set, and the best values of all variables that go with it."""

    solution: Ints
    cost: float  # infinite if there are no such values
    values: Floats | None  # None past the limit
    lower_bound: float = math.inf  # on better values, if the solve was capped


class SolutionPool:
    """It begins with the first solve, whose solution is `cheapest` until a better one turns up."""

    def __init__(self, optimiser: Optimiser, columns: Ints, options: Options, gap: float) -> None:
        model = self._model = optimiser.model
        self.columns, self.optimiser = columns, optimiser
        self.has_other_integers = bool(model.integer.sum() > len(columns))
        self._waiting: dict[bytes, Completion] = {}
        self._sets: dict[bytes, Completion] = {}
        with self.collecting(optimiser.mixed.highs):
            values, self.lower_bound = first_solve(optimiser, options, gap)
        lower_bound = self.lower_bound if self.has_other_integers else math.inf
        self.cheapest = Completion(self.set_of(values), model.cost_at(values), values, lower_bound)
        self._sets[self.cheapest.solution.tobytes()] = self.cheapest
        self._unreported: list[Completion] = []
        self.limit = math.inf

    @property
    def proven(self) -> bool:
        """Whether `cheapest` is known to be optimal."""
        return self.lower_bound == math.inf

    def met_all_better(self) -> None:
        """Note that every set that could beat `cheapest` is in the pool."""
        least = min(one.lower_bound for one in self._sets.values())
        self.lower_bound = max(self.lower_bound, least)

    def begin(self, limit: float) -> None:
        """Begin a new search, whose limit is no wider than the last."""
        self.limit, self._unreported = limit, list(self._sets.values())

    def set_of(self, values: Floats) -> Ints:
        return np.flatnonzero(values[self.columns] > 0.5)

    def meet(self, values: Floats) -> None:
        """Keep a solution that a solver gave, to be completed later."""
        met = Completion(self.set_of(values), self._model.cost_at(values), values)
        key = met.solution.tobytes()
        if key not in self._waiting or met.cost < self._waiting[key].cost:
            self._waiting[key] = met
        if len(self._waiting) > max(_AT_ONCE, _WAITING_VALUES // len(values)):
            del self._waiting[next(iter(self._waiting))]

    @contextmanager
    def collecting(self, solver: Any) -> Iterator[None]:
        """Keep what the solver meets inside the block."""

        def keep(event: Any) -> None:
            self.meet(np.array(event.data_out.mip_solution))

        solver.cbMipSolution.subscribe(keep)
        try:
            yield
        finally:
            solver.cbMipSolution.unsubscribe(keep)

    def completion(self, solution: Ints, witness: Floats | None = None) -> Completion:
        """The best values with the distance variables fixed, so that a set has one weight.

        Without a proven optimum that search is capped, and the values of a `witness` may be better.
        """
        key, model = solution.tobytes(), self._model
        old = self._sets.get(key)
        if old and (witness is None or old.lower_bound == math.inf or self._ties(witness, old)):
            return old
        box = self.optimiser.fixing(self.columns, flags(len(self.columns), solution))
        stop_rule = StopRule() if self.proven else CAPPED
        values, lower_bound = self.optimiser.search(box, stop_rule, witness)
        options = [values, old.values if old else None]
        if lower_bound < math.inf and witness is not None:
            options.append(self.optimiser.polished(witness, box))
        values = min((one for one in options if one is not None), key=model.cost_at, default=None)
        cost = math.inf if values is None else model.least_cost_at(values)
        new = Completion(solution, cost, values if cost <= self.limit else None, lower_bound)
        self._sets[key] = new
        self._unreported.append(new)
        if not (self.proven or values is None or self._ties(values, self.cheapest)):
            self.cheapest = new
        return new

    def _ties(self, values: Floats, known: Completion) -> bool:
        """Whether the values are no better than the known ones, but for rounding."""
        room = 0.0 if known.values is None else self._model.tie(known.values)
        return self._model.cost_at(values) >= known.cost - room

    def _complete(self, met: Completion) -> None:
        self.completion(met.solution, met.values)
        self._waiting.pop(met.solution.tobytes(), None)

    def complete_promising(self) -> None:
        """Complete the waiting solutions where that is quick, or they beat the incumbent."""
        waiting = list(self._waiting.values())
        for met in [] if self.has_other_integers else waiting[: -_AT_ONCE - 1 : -1]:
            self._complete(met)
        for met in [] if self.proven else sorted(waiting, key=lambda one: one.cost):
            if met.cost < self.cheapest.cost:
                self._complete(met)

    def complete_waiting(self) -> Iterator[Ints]:
        """The waiting solutions that are within the limit, each completed when it is asked for."""
        for met in reversed(list(self._waiting.values())):
            if met.cost <= self.limit:
                self._complete(met)
                if self.completion(met.solution).cost <= self.limit:
                    yield met.solution

    def fresh(self) -> list[Ints]:
        """The admissible sets that were completed since the last call."""
        fresh, self._unreported = self._unreported, []
        return [one.solution for one in fresh if one.values is not None]

    def within(self, limit: float) -> list[Ints]:
        """The completed sets that cost at most this."""
        sets = self._sets.values()
        return [one.solution for one in sets if one.values is not None and one.cost <= limit]

    def best_for(self, query: Query, complete: bool = True) -> tuple[Ints | None, float]:
        """The known answer of most gain, and its gain. Waiting ones that beat it are completed."""
        avoided = {solution.tobytes() for solution in query.avoid}

        def gain(solution: Ints) -> float:
            return -math.inf if solution.tobytes() in avoided else float(query.gain[solution].sum())

        best = max(self.within(query.limit), key=gain, default=None)
        most = -math.inf if best is None else gain(best)
        reach = query.limit + _OVERSHOOT * abs(query.limit)
        waiting = [met for met in self._waiting.values() if met.cost <= reach]
        for met in sorted(waiting, key=lambda one: -gain(one.solution)):
            if gain(met.solution) <= max(most, query.cutoff) or (most > -math.inf and not complete):
                break
            self._complete(met)
            if self.completion(met.solution).cost <= query.limit:
                best, most = met.solution, gain(met.solution)
        return best if most > -math.inf else None, most
