"""Tabu search for max-min dispersion: k of the pool whose distances all pass a threshold.

It serves `objective="min"`, where swaps stall: one swap seldom parts all the closest pairs. So it
minimises how far all pairs fall short of the threshold.
"""

import numpy as np

from manyways.arrays import Floats
from manyways.engine.core.run import Run
from manyways.engine.core.space import Members

# A solution that leaves the set stays out for up to this many moves.
_TENURE = 12
# After so many moves without a better set, one member is replaced at random.
_KICK = 25
# The scores that are kept for solutions that may come back.
_CACHED = 4_000_000


def threshold(run: Run) -> float:
    """The least score that every pair of a better set must have."""
    return run.value + (run.space.granularity or 1e-9 * abs(run.value) or 1e-300)


class Tabu:
    """Each move makes the swap that leaves the pairs least short of the threshold, in sum."""

    def __init__(self, run: Run, random: np.random.Generator) -> None:
        space = run.space
        self._run, self._random, self._size = run, random, len(space)
        self._measure = space.against_all()
        self._rows: dict[int, Floats] = {}
        # Added to a shortfall: infinite for a solution that may not lead a set, or may not follow.
        self._barred = np.zeros((2, self._size))
        if space.has_set_rules:
            self._barred[0] = np.inf
            self._barred[1, ~space.followers(run.members[0], list(range(self._size)))] = np.inf
        elif run.options.include_best:
            self._barred[0, np.array(space.costs) > space.limits.best] = np.inf

    def _row(self, member: int) -> Floats:
        if member not in self._rows:
            if len(self._rows) * self._size > _CACHED:
                self._rows.clear()
            row, space = self._measure(member), self._run.space
            if space.has_set_rules:
                row[space.conflicts([member], range(self._size))[0]] = -np.inf
            if self._run.options.distinct:
                row[member] = -np.inf
            self._rows[member] = row
        return self._rows[member]

    def _shortfall(self, member: int) -> Floats:
        """How far each solution's score with the member is below the threshold.

        A pair that may not stand together counts as four times the worst shortfall.
        """
        row, least = self._row(member), threshold(self._run)
        worst = least - row.min(initial=least, where=row > -np.inf)
        return np.clip(least - row, 0, 4 * worst or 1.0)

    def search(self, start: Members, moves: int) -> Members:
        """Offer the run each better set. Returns the other set of least shortfall."""
        run, random, members = self._run, self._random, list(start)
        slots, free_at = np.arange(len(members)), np.zeros(self._size)
        short = np.array([*map(self._shortfall, members)])
        nearest, least = list(members), np.inf
        for move in range(1, moves + 1):
            run.clock.check()
            among = short[:, members]
            among[slots, slots] = 0
            blame = among.sum(axis=1)
            if not blame.any():
                if not run.offer(list(members)) or run.proven:
                    break
                short = np.array([*map(self._shortfall, members)])
                nearest, least = list(members), np.inf
                continue
            if move > 1 and blame.sum() < least and set(members) != set(run.members):
                nearest, least = list(members), blame.sum()
            after = short.sum(axis=0) - short
            # A swap that completes a better set is never tabu.
            after[(free_at > move) & (after + (blame.sum() / 2 - blame)[:, None] > 0)] = np.inf
            after[0] += self._barred[0]
            after[1:] += self._barred[1]
            after[slots, members] = np.inf
            if run.options.distinct:
                after[:, members] = np.inf
            change = after.min(axis=1) - blame
            if not (movable := np.flatnonzero(change < np.inf)).size:
                break
            kick = move % _KICK == 0
            blamed = movable[blame[movable] > 0]
            if kick or not blamed.size:
                slot = movable[random.integers(movable.size)]
            else:
                slot = blamed[(change[blamed] * random.uniform(0.9, 1, blamed.size)).argmin()]
            row = after[slot]
            ties = np.flatnonzero(row < np.inf if kick else row == row.min())
            free_at[members[slot]] = move + random.integers(3, _TENURE)
            members[slot] = int(ties[random.integers(ties.size)])
            short[slot] = self._shortfall(members[slot])
        return nearest
