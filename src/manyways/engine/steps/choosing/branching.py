"""Branch and bound for the best k among given solutions. If those are all, it proves the set."""

import math

import numpy as np

from manyways.arrays import Floats, Ints, ints
from manyways.engine.core.measure import pairs
from manyways.engine.core.run import Run
from manyways.engine.core.space import Members
from manyways.engine.steps.choosing import clique
from manyways.engine.steps.choosing.local import MATRIX_MOST, score_matrix
from manyways.limits import TOLERANCE
from manyways.rounding import OPERATION_ERROR, SUM_ERROR

# The work between two looks at the clock. A unit of work is about one score that is read.
_SLICE = 5_000_000


def choose_exactly(
    run: Run, candidates: Members, work: float = math.inf, given: Members | None = None
) -> bool:
    """Offer the run the best of the largest sets of candidates. False if `work` ran out first.

    Every set has the `given` candidates. They are fewer than k, and no rules apply with them.
    """
    run.step("branch and bound")
    search = _BranchAndBound(run, candidates, work)
    largest = min(run.k, len(candidates)) if run.options.distinct else run.k
    for size in range(largest, max(1, len(run.members) - 1), -1):
        if size >= len(run.members) and not search.sets_of(size, given):
            return False
    return True


class _BranchAndBound:
    """Branches in Python on the first solution, and further while the matrix would be too large."""

    def __init__(self, run: Run, candidates: Members, work: float) -> None:
        self._run, self._work, self._size = run, work, 0
        self._closest = run.options.objective == "min"
        self._candidates = np.array(candidates, dtype=np.int64)
        self._costs = np.array(run.space.costs)
        self._matrix: tuple[Ints, Floats] | None = None
        self._cost_weight = self._tie_breaking_weight()
        if len(candidates) <= MATRIX_MOST:
            scores = self._scores(candidates, candidates)
            # Promising candidates first, so that the rest are soon cut off.
            order = np.argsort(-np.where(np.isfinite(scores), scores, 0).sum(axis=1), kind="stable")
            self._candidates = self._candidates[order]
            self._matrix = self._candidates, scores[np.ix_(order, order)]

    def _tie_breaking_weight(self) -> float:
        """A weight on cost in each score, so small that it only decides between equal overlaps."""
        run, highest = self._run, float(self._costs.max())
        if not run.space.overlap or self._closest or highest == 0:
            return 0.0
        unit = run.space.granularity or TOLERANCE * abs(run.value)
        unit = unit or SUM_ERROR * abs(run.space.total([0, 0]))
        weight = 0.25 * unit / (pairs(run.k) * highest)
        return weight if weight < math.inf else 0.0

    def _scores(self, rows: Members, columns: Members) -> Floats:
        scores = score_matrix(self._run, rows, columns)
        if self._cost_weight:
            scores -= self._cost_weight * np.add.outer(self._costs[rows], self._costs[columns])
        return scores

    def _cutoff(self) -> float:
        run = self._run
        if len(run.members) < self._size:
            return -math.inf
        value = run.value - self._cost_weight * (self._size - 1) * self._costs[run.members].sum()
        margin = OPERATION_ERROR * abs(value) if self._cost_weight else math.inf
        return float(value + min(margin, run.noise(value)))

    def sets_of(self, size: int, given: Members | None) -> bool:
        run, space, candidates = self._run, self._run.space, self._candidates
        self._size = size
        start = math.inf if self._closest else 0.0
        if given:
            scores = self._scores(given, candidates.tolist())
            if not self._closest:
                return self._extend(given, candidates, scores.sum(axis=0), space.total(given))
            least = space.closest(given) if len(given) > 1 else start
            return self._extend(given, candidates, scores.min(axis=0), least)
        leads = (self._costs[candidates] <= space.limits.best) | (not run.options.include_best)
        if leads.all() and not space.has_set_rules:
            return self._extend([], candidates, np.full(len(candidates), start), start)
        open_ = np.ones(len(candidates), dtype=np.bool_)
        for place in np.flatnonzero(leads).tolist():
            first = int(candidates[place])
            if space.has_set_rules:
                open_ = space.followers(first, candidates.tolist())
            rest = candidates[open_]
            if not self._extend([first], rest, self._scores([first], rest.tolist())[0], start):
                return False
            open_[place] = False  # Every set with it has been seen, unless rules bind to the first.
        return True

    def _extend(self, chosen: Members, candidates: Ints, gain: Floats, value: float) -> bool:
        """Try every way to complete `chosen`."""
        run = self._run
        run.clock.check()
        usable = gain > (self._cutoff() if self._closest else -np.inf)
        candidates, gain = candidates[usable], gain[usable]
        if len(candidates) == 0 or (run.proven and not self._cost_weight):
            return True
        join = np.minimum if self._closest else np.add
        if len(chosen) + 1 == self._size:
            if join(value, gain.max()) > self._cutoff():
                run.offer([*chosen, int(candidates[gain.argmax()])])
            return True
        if self._matrix is not None or len(candidates) <= MATRIX_MOST // 4:
            return self._finish(chosen, candidates, gain, value)
        for place, newest in enumerate(candidates.tolist()):
            rest = candidates[place:]
            gains = join(gain[place:], self._scores([newest], rest.tolist())[0])
            self._work -= 100 * len(rest)
            extended = float(join(value, gain[place]))
            if self._work <= 0 or not self._extend([*chosen, newest], rest, gains, extended):
                return False
        return True

    def _finish(self, chosen: Members, candidates: Ints, gain: Floats, value: float) -> bool:
        run = self._run
        if self._matrix is None:
            names, scores = candidates, self._scores(candidates.tolist(), candidates.tolist())
        else:
            names, scores = self._matrix
        row_of = ints(len(self._costs))
        row_of[names] = np.arange(len(names))
        tree = clique.new_tree(self._size - len(chosen), row_of[candidates], gain, value)
        row_max, cutoff = np.nan_to_num(scores.max(axis=1), neginf=0.0), self._cutoff()
        problem = clique.Problem(scores, row_max, self._closest)
        while self._work > 0:
            run.clock.check()
            work = ints(1, int(min(self._work, _SLICE)))
            self._work -= int(work[0]) + 200
            outcome = clique.advance(tree, problem, cutoff, work)
            self._work += int(work[0])
            if outcome == clique.IMPROVED:
                run.offer([*chosen, *names[tree.chosen].tolist()])
                cutoff = self._cutoff()
            if outcome == clique.FINISHED or (run.proven and not self._cost_weight):
                return True
        return False
