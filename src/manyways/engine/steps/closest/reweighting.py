"""Swaps for the max-min objective, by multiplicative weights on an oracle that only knows sums."""

import numpy as np

from manyways.arrays import Floats
from manyways.engine.core.family import Depth
from manyways.engine.core.run import Run
from manyways.engine.core.space import Members
from manyways.engine.steps.swaps import request_above

# How often the emphasis moves towards the closest solutions, in one try.
_REWEIGHTINGS = 4


def further_from_each(run: Run, others: Members, leaver: int, depth: Depth) -> int | None:
    """A solution whose closest neighbour is further, sought by weighting the closest ones most."""
    space = run.space
    best, best_row = None, space.scores([leaver], others)[0]
    row, emphasis = best_row, np.ones(len(others))
    for turn in range(_REWEIGHTINGS if len(others) > 1 else 1):
        emphasis = emphasis * _closeness(row) ** (1 / (turn + 1))
        emphasis /= emphasis.max()
        # A solution whose least score is higher also passes that score in any weighted mean.
        request = request_above(run, others, depth, 0.0)._replace(
            emphasis=emphasis, cutoff=float(best_row.min() * emphasis.sum())
        )
        found = space.furthest(request).found
        if not found:
            break
        row = space.scores(found, others)[0]
        if _beats(run, row, best_row):
            best, best_row = found[0], row
    return best


def _closeness(row: Floats) -> Floats:
    span = float(row.max() - row.min())
    return np.exp(-1.5 * (row - row.min()) / span) if span > 0 else np.ones(len(row))


def _beats(run: Run, row: Floats, other: Floats) -> bool:
    """Whether `row` is better at its lowest score, or else at the next lowest, and so on."""
    for new, old in zip(np.sort(row).tolist(), np.sort(other).tolist(), strict=True):
        if abs(new - old) > run.noise(old):
            return new > old
    return False
