"""Every set of distance variables that a solve has met, and what each weighs."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np

from manyways.arrays import Floats, Ints, flags
from manyways.engine.core.family import Query
from manyways.engine.core.ties import ROUNDING
from manyways.limits import TOLERANCE
from manyways.problems.milp.early import Early
from manyways.problems.milp.model import Model
from manyways.problems.milp.optimiser import Optimiser

# Without a proven optimum: the nodes for the other integers that go with a set.
_WEIGHING_NODES = 100
# Of the solutions that wait to be weighed, the oldest go once they have so many values in all.
_WAITING_VALUES = 5_000_000
# Where weighing takes no integer program, the latest so many of each solve are weighed at once.
_AT_ONCE = 30
# Values that lie this fraction past the limit sit on its row, and may weigh less.
_OVERSHOOT = 1e-7


class Completion(NamedTuple):
    """A set, and the best values of all variables that go with it."""

    solution: Ints
    cost: float  # infinite if there are no such values
    values: Floats | None  # None past the limit
    floor: float = math.inf  # as in `Best`


class Weighed:
    """A solution that HiGHS meets waits, with its values, until weighing it is worth the solve."""

    def __init__(self, model: Model, columns: Ints, optimiser: Optimiser, early: Early) -> None:
        """It begins with the solve for a best solution."""
        self._model, self._columns, self._optimiser = model, columns, optimiser
        self.costly = bool(model.integer.sum() > len(columns))
        self._waiting: dict[bytes, Completion] = {}
        self._sets: dict[bytes, Completion] = {}
        with self.collecting(optimiser.mixed):
            values, self.floor = optimiser.incumbent(early)
        floor = self.floor if self.costly else math.inf
        self.cheapest = Completion(self.set_of(values), model.cost_at(values), values, floor)
        self._sets[self.cheapest.solution.tobytes()] = self.cheapest
        self._unreported: list[Completion] = []
        self.limit = math.inf

    @property
    def proven(self) -> bool:
        """Whether `cheapest` is known to be optimal."""
        return self.floor == math.inf

    def met_all_better(self) -> None:
        """Every set that could beat `cheapest` has been weighed."""
        self.floor = max(self.floor, min(one.floor for one in self._sets.values()))

    def begin(self, limit: float) -> None:
        """For a new search, whose limit is no wider than the last."""
        self.limit, self._unreported = limit, list(self._sets.values())

    def set_of(self, values: Floats) -> Ints:
        return np.flatnonzero(values[self._columns] > 0.5)

    def meet(self, values: Floats) -> None:
        """Keep a solution that a solver gave, to be weighed later."""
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
        if old and (witness is None or old.floor == math.inf or self._ties(witness, old)):
            return old
        lower, upper = model.lower.copy(), model.upper.copy()
        lower[self._columns] = upper[self._columns] = flags(len(self._columns), solution)
        early = Early() if self.proven else Early(nodes=_WEIGHING_NODES)
        values, floor = self._optimiser.search((lower, upper), early, witness)
        options = [values, old.values if old else None]
        if floor < math.inf and witness is not None:
            options.append(self._optimiser.polished(witness, (lower, upper)))
        values = min((one for one in options if one is not None), key=model.cost_at, default=None)
        cost = math.inf if values is None else model.cost_at(values)
        if values is not None and not model.integral:
            # The limits know only the scale of the first optimum, whose terms may all be 0.
            cost -= ROUNDING * model.cost_scale(values)
        new = Completion(solution, cost, values if cost <= self.limit else None, floor)
        self._sets[key] = new
        self._unreported.append(new)
        if not (self.proven or values is None or self._ties(values, self.cheapest)):
            self.cheapest = new
        return new

    def _ties(self, values: Floats, known: Completion) -> bool:
        """Whether the values are no better than the known ones, but for rounding."""
        model = self._model
        if known.values is None:
            return model.cost_at(values) >= known.cost
        room = 0.5 if model.integral else TOLERANCE * model.cost_scale(known.values)
        return model.cost_at(values) >= known.cost - room

    def _weigh(self, met: Completion) -> None:
        self.completion(met.solution, met.values)
        self._waiting.pop(met.solution.tobytes(), None)

    def catch_up(self) -> None:
        """Weigh the waiting solutions that are quick to weigh, or better than the best."""
        waiting = list(self._waiting.values())
        for met in [] if self.costly else waiting[: -_AT_ONCE - 1 : -1]:
            self._weigh(met)
        for met in [] if self.proven else sorted(waiting, key=lambda one: one.cost):
            if met.cost < self.cheapest.cost:
                self._weigh(met)

    def weigh_waiting(self) -> Iterator[Ints]:
        """The waiting solutions that are within the limit, each weighed when it is asked for."""
        for met in reversed(list(self._waiting.values())):
            if met.cost <= self.limit:
                self._weigh(met)
                if self.completion(met.solution).cost <= self.limit:
                    yield met.solution

    def fresh(self) -> list[Ints]:
        """The admissible sets that were weighed since the last call."""
        fresh, self._unreported = self._unreported, []
        return [one.solution for one in fresh if one.values is not None]

    def within(self, limit: float) -> list[Ints]:
        """The weighed sets that cost at most this."""
        sets = self._sets.values()
        return [one.solution for one in sets if one.values is not None and one.cost <= limit]

    def best_for(self, query: Query, weigh: bool = True) -> tuple[Ints | None, float]:
        """The known answer of most gain, and that gain. Waiting ones that beat it are weighed."""
        avoided = {solution.tobytes() for solution in query.avoid}

        def gain(solution: Ints) -> float:
            return -math.inf if solution.tobytes() in avoided else float(query.gain[solution].sum())

        best = max(self.within(query.limit), key=gain, default=None)
        most = -math.inf if best is None else gain(best)
        reach = query.limit + _OVERSHOOT * abs(query.limit)
        waiting = [met for met in self._waiting.values() if met.cost <= reach]
        for met in sorted(waiting, key=lambda one: -gain(one.solution)):
            if gain(met.solution) <= max(most, query.cutoff) or (most > -math.inf and not weigh):
                break
            self._weigh(met)
            if self.completion(met.solution).cost <= query.limit:
                best, most = met.solution, gain(met.solution)
        return best if most > -math.inf else None, most
