"""Greedy construction and best-improvement swaps in the pool: a better set without the oracle."""

import numpy as np

from manyways.arrays import Floats
from manyways.engine.core.family import LARGE_K
from manyways.engine.core.measure import pairs
from manyways.engine.core.run import Run
from manyways.engine.core.space import Members
from manyways.rounding import TOTAL_ERROR

# The most solutions whose scores are held as one matrix.
MATRIX_MOST = 4096


def score_matrix(run: Run, rows: Members, columns: Members) -> Floats:
    """The scores of the pairs, with minus infinity for those that may not stand together."""
    scores = run.space.scores(rows, columns)
    if run.space.has_set_rules:
        scores[run.space.conflicts(rows, columns)] = -np.inf
    if run.options.distinct:
        scores[np.equal.outer(rows, columns)] = -np.inf
    return scores


def choose_by_local_search(run: Run, starts: int = 4) -> None:
    """Offer the run good sets from all that its space has seen: greedy ones, improved by swaps."""
    space = run.space
    everyone = list(range(min(len(space), MATRIX_MOST)))
    if run.proven or run.k > LARGE_K:
        return
    run.step("choice from the pool")
    scores = score_matrix(run, everyone, everyone)
    if space.complete and len(space) <= MATRIX_MOST and not (space.overlap or space.has_set_rules):
        _bound_by_neighbours(run, scores)
    firsts = [one for one in everyone if space.is_optimal(one) or not run.options.include_best]
    # The first stays put where it is the optimal solution, or the rules depend on it.
    pinned = int(space.has_set_rules or len(firsts) < len(everyone))
    for merit in _merits(scores, run.options.objective == "min"):
        begins = [[first] for first in firsts[:starts]]
        if run.members[0] in firsts and max(run.members) < len(everyone):
            begins.insert(0, run.members)
        for begin in begins:
            run.clock.check()
            barred = np.zeros(len(everyone))
            if space.has_set_rules:
                barred[~space.followers(begin[0], everyone)] = -np.inf
            if barred[begin[0]] == 0:
                run.offer(_climb(merit, barred, list(begin), run.k, pinned))
            if run.proven:
                return


def _bound_by_neighbours(run: Run, scores: Floats) -> None:
    """No solution scores more against the rest of a set than against its k - 1 furthest."""
    k = run.k
    if not run.options.distinct:
        bound = pairs(k) * float(scores.max())
    elif len(scores) >= k:
        rows = np.partition(scores, len(scores) - k + 1)[:, 1 - k :].sum(axis=1)
        bound = float(np.sort(rows)[-k:].sum()) / 2
    else:
        return
    run.tighten(bound, abs(bound))


def _merits(scores: Floats, closest: bool) -> list[Floats]:
    """Matrices whose sums stand in for the objective: under "min", ever sharper soft minima."""
    allowed = np.isfinite(scores)
    if not closest or not allowed.any():
        return [scores]
    low, high = scores[allowed].min(), scores[allowed].max()
    scaled = np.where(allowed, scores - low, 0) / ((high - low) or 1.0)
    return [np.where(allowed, -np.exp(-sharp * scaled), -np.inf) for sharp in (4, 16, 64)]


def _climb(merit: Floats, barred: Floats, members: Members, k: int, pinned: int) -> Members:
    """Add the best candidate while there is room, and otherwise make the best swap."""
    for _ in range(20 * k):
        rows = merit[members]
        if len(members) < k:
            gains = rows.sum(axis=0) + barred
            if gains.max() > -np.inf:
                members.append(int(gains.argmax()))
                continue
        if len(members) < 2:
            break
        # Row i: the gains against all members but the i-th. Summed, as infinities do not subtract.
        without = np.zeros(rows.shape) + barred
        without[1:] += rows[:-1].cumsum(axis=0)
        without[:-1] += rows[:0:-1].cumsum(axis=0)[::-1]
        present = without[np.arange(len(members)), members]
        rises = (without - present[:, None])[pinned:]
        slot, newcomer = divmod(int(rises.argmax()), len(merit))
        if not rises[slot, newcomer] > TOTAL_ERROR * abs(present[slot + pinned]):
            break
        members[slot + pinned] = newcomer
    return members
