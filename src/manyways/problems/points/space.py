"""Points as the engine's solutions, all of one cost, with furthest insertion as the oracle."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from manyways.arrays import NOTHING, Floats, Ints
from manyways.engine.core.clock import Clock
from manyways.engine.core.options import Limits, Options
from manyways.engine.core.space import Answer, Members, OracleRequest, Space
from manyways.problems.points.distances import Distances

# The nanoseconds of distances between two looks at the clock. It also limits temporary arrays.
_SLICE = 4_000_000
# The distances that are kept, so that a point which leaves and returns is measured once.
_KEPT = 4_000_000


class RunningDistances:
    """For every point, its summed or least distance to the set `chosen`, kept up to date.

    `values` always belongs to `chosen`, also after the clock has stopped an update.
    """

    def __init__(self, distances: Distances, closest: bool, clock: Clock) -> None:
        self._distances, self._closest, self._clock = distances, closest, clock
        self._rows: dict[int, Floats] = {}
        # For the least distance: the chosen point at that distance.
        self._nearest = np.empty(distances.size if closest else 0, dtype=np.int64)
        self.clear()

    def clear(self) -> None:
        self.chosen: Counter[int] = Counter()
        self.values = np.full(self._distances.size, np.inf if self._closest else 0.0)
        # Nothing was subtracted, so no rounding error of a large distance is left in a small sum.
        self.precise = True

    def move_to(self, rows: Iterable[int]) -> None:
        """Make these the chosen points."""
        wanted = Counter(rows)
        if wanted == self.chosen:
            return
        if (self.chosen - wanted).total() >= (self.chosen & wanted).total():
            self.clear()
        for row in (wanted - self.chosen).elements():
            self.add(row)
        for row in (self.chosen - wanted).elements():
            self._remove(row)

    def add(self, row: int) -> None:
        distances = self._row(row)
        if self._closest:
            closer = np.flatnonzero(distances < self.values)
            self.values[closer], self._nearest[closer] = distances[closer], row
        else:
            self.values += distances
        self.chosen[row] += 1

    def _remove(self, row: int) -> None:
        rest = self.chosen - Counter([row])
        if self._closest:
            stale, others = np.flatnonzero(self._nearest == row), np.array(list(rest))
            values, nearest = np.empty(len(stale)), np.empty_like(stale)
            for part, block in self.blocks(stale, others):
                values[part], nearest[part] = block.min(axis=1), others[block.argmin(axis=1)]
            self.values[stale], self._nearest[stale] = values, nearest
        else:
            self.values -= self._row(row)
            self.precise = False
        self.chosen = rest

    def blocks(self, rows: Ints, columns: Ints) -> Iterator[tuple[slice, Floats]]:
        """The distances of these pairs, a few rows at a time."""
        step = max(1, _SLICE // (self._distances.cost * len(columns)))
        for start in range(0, len(rows), step):
            self._clock.check()
            part = slice(start, start + step)
            yield part, self._distances.between(rows[part], columns)

    def _row(self, row: int) -> Floats:
        self._clock.check()
        size, found = self._distances.size, self._rows.pop(row, None)
        if found is None:
            found, step = np.empty(size), max(1, _SLICE // self._distances.cost)
            for start in range(0, size, step):
                self._clock.check()
                stop = min(size, start + step)
                found[start:stop] = self._distances.along(row, start, stop)
        self._rows[row] = found
        if len(self._rows) > max(2, _KEPT // size):
            del self._rows[next(iter(self._rows))]
        return found

    def greatest(self, barred: Ints) -> tuple[int, float]:
        """The furthest point that is not barred, and its value, which is -inf if there is none."""
        values = self.values
        saved, values[barred] = values[barred], -np.inf
        row = int(values.argmax())
        gain = float(values[row])
        values[barred] = saved
        return row, gain


class PointSpace(Space):
    """A point gets its number when the search meets it, so the pool stays small."""

    def __init__(
        self, distances: Distances, options: Options, clock: Clock, chosen: Sequence[int] = ()
    ) -> None:
        super().__init__(options, Limits(0.0, 0.0), clock)
        self.distances = distances
        self.metric, self.granularity = distances.metric, int(distances.integral)
        self.to_set = RunningDistances(distances, options.objective == "min", clock)
        self.random = np.random.default_rng(options.seed)
        self.candidates = np.ones(distances.size, dtype=np.bool_)  # may be in a better set
        self._rows = np.empty(distances.size, dtype=np.int64)
        self._members: dict[int, int] = {}
        self.chosen = self.numbered(chosen)  # in every set
        if not chosen:
            self.numbered([int(self.random.integers(distances.size))])

    def arranged(self, members: Members) -> Members | None:
        return None if self.chosen and Counter(self.chosen) - Counter(members) else list(members)

    def chosen_first(self, members: Members) -> Members:
        """The members, with those that may be swapped at the end, in their order."""
        if not self.chosen:
            return members
        return [*self.chosen, *(Counter(members) - Counter(self.chosen)).elements()]

    def numbered(self, rows: Iterable[int]) -> Members:
        """The numbers of the points in these rows."""
        members = []
        for row in rows:
            if row not in self._members:
                self._members[row], self._rows[len(self)] = len(self), row
                self.costs.append(0.0)
            members.append(self._members[row])
        self.complete = len(self) == self.distances.size
        return members

    def rows(self, members: Sequence[int]) -> Ints:
        """The rows of the points with these numbers."""
        return self._rows[np.asarray(members, dtype=np.int64)]

    def separation(self, members: Members) -> Floats:
        """For each of the members, the distance to the nearest other."""
        rows, separation = self.rows(members), np.empty(len(members))
        for part, block in self.to_set.blocks(rows, rows):
            separation[part] = np.partition(block, 1)[:, 1]  # The least is that to itself.
        return separation

    def scores(self, rows: Sequence[int], columns: Sequence[int]) -> Floats:
        return self.distances.between(self.rows(rows), self.rows(columns))

    def furthest(self, request: OracleRequest) -> Answer:
        """Exact at any depth. Under "min" it gives the point furthest from its nearest member.

        That is what an emphasis aims at, but it says nothing of sums, so it gives no dual bound.
        """
        to_set, distinct = self.to_set, self.options.distinct
        rows, dual_bound = self.rows(request.others), -math.inf
        to_set.move_to(rows.tolist())
        for turn in range(request.wanted):
            if turn:
                to_set.add(int(rows[-1]))
            row, gain = to_set.greatest(rows if distinct else NOTHING)
            if gain == -math.inf:
                break
            if not turn:
                bounds = self.options.objective == "sum" and to_set.precise
                dual_bound = gain if bounds else math.inf
            rows = np.append(rows, row)
        return Answer(self.numbered(rows[len(request.others) :].tolist()), dual_bound)


class Newcomers(Space):
    """Under "min": the points met so far, without the user's `chosen`.

    A pair's score is capped by the distance of either point to the nearest chosen one.
    """

    metric = False

    def __init__(self, space: PointSpace) -> None:
        options = replace(space.options, k=space.options.k - len(space.chosen))
        super().__init__(options, space.limits, space.clock)
        self.members = sorted(set(range(len(space))) - set(space.chosen))
        self.costs, self.granularity = [0.0] * len(self.members), space.granularity
        self._rows, self._distances = space.rows(self.members), space.distances
        space.to_set.move_to(space.rows(space.chosen).tolist())
        self._to_chosen = space.to_set.values[self._rows]

    def scores(self, rows: Sequence[int], columns: Sequence[int]) -> Floats:
        down, across = np.asarray(rows, dtype=np.int64), np.asarray(columns, dtype=np.int64)
        block = self._distances.between(self._rows[down], self._rows[across])
        cap = np.minimum.outer(self._to_chosen[down], self._to_chosen[across])
        return np.minimum(block, cap, out=block)

    def furthest(self, request: OracleRequest) -> Answer:
        """Finds nothing: this space serves only for a choice among the points that it has."""
        return Answer([], math.inf)
