"""Points as the engine sees them: each is a solution, and all cost the same."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from manyways.arrays import NOTHING, Floats, Ints
from manyways.engine.core.clock import Clock
from manyways.engine.core.options import Limits, Options
from manyways.engine.core.space import Answer, Members, OracleRequest, Space
from manyways.problems.points.distances import Distances
from manyways.problems.points.gains import Gains


class PointSpace(Space):
    """A point gets its number when the search meets it, so the pool stays small."""

    def __init__(
        self, distances: Distances, options: Options, clock: Clock, chosen: Sequence[int] = ()
    ) -> None:
        super().__init__(options, Limits(0.0, 0.0), clock)
        self.distances = distances
        self.metric, self.granularity = distances.metric, int(distances.integral)
        self.gains = Gains(distances, options.objective == "min", clock)
        self.random = np.random.default_rng(options.seed)
        self.hopeful = np.ones(distances.size, dtype=np.bool_)  # may be in a better set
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

    def room(self, members: Members) -> Floats:
        """For each of the members, the distance to the nearest other."""
        rows, room = self.rows(members), np.empty(len(members))
        for part, block in self.gains.blocks(rows, rows):
            room[part] = np.partition(block, 1)[:, 1]  # The least is that to itself.
        return room

    def scores(self, rows: Sequence[int], columns: Sequence[int]) -> Floats:
        return self.distances.between(self.rows(rows), self.rows(columns))

    def furthest(self, request: OracleRequest) -> Answer:
        """Exact at any depth. Under "min" it finds the furthest from its nearest, which is what
        an emphasis aims at; that says nothing of sums, so there is no ceiling."""
        gains, distinct = self.gains, self.options.distinct
        rows, dual_bound = self.rows(request.others), -math.inf
        gains.move_to(rows.tolist())
        for turn in range(request.wanted):
            if turn:
                gains.add(int(rows[-1]))
            row, gain = gains.greatest(rows if distinct else NOTHING)
            if gain == -math.inf:
                break
            if not turn:
                dual_bound = gain if self.options.objective == "sum" and gains.precise else math.inf
            rows = np.append(rows, row)
        return Answer(self.numbered(rows[len(request.others) :].tolist()), dual_bound)


class Newcomers(Space):
    """Under "min": the points met so far, each pair no further apart than from a chosen point."""

    metric = False

    def __init__(self, space: PointSpace) -> None:
        options = replace(space.options, k=space.options.k - len(space.chosen))
        super().__init__(options, space.limits, space.clock)
        self.members = sorted(set(range(len(space))) - set(space.chosen))
        self.costs, self.granularity = [0.0] * len(self.members), space.granularity
        self._rows, self._distances = space.rows(self.members), space.distances
        space.gains.move_to(space.rows(space.chosen).tolist())
        self._room = space.gains.values[self._rows]

    def scores(self, rows: Sequence[int], columns: Sequence[int]) -> Floats:
        down, across = np.asarray(rows, dtype=np.int64), np.asarray(columns, dtype=np.int64)
        block = self._distances.between(self._rows[down], self._rows[across])
        return np.minimum(block, np.minimum.outer(self._room[down], self._room[across]), out=block)

    def furthest(self, request: OracleRequest) -> Answer:
        """It serves only for a choice among the points that it has."""
        return Answer([], math.inf)
