"""Breadth-first search by cheap moves from the best solution, to fill a set at a deadline."""

from collections.abc import Callable, Iterator

import numpy as np

from manyways.arrays import Ints
from manyways.engine.core.family import Family

# The moves end once they mostly fail: when they have given `_REPEATS` known solutions for each new
# one, or when `_MISFITS` elements in a row have given no admissible solution.
_REPEATS, _MISFITS = 10, 30


def nearby(family: Family) -> Iterator[Ints]:
    """Distinct admissible solutions other than the best, those fewest moves from it first."""
    marks = np.random.default_rng(0).integers(2**63, size=family.size)

    def key(solution: Ints) -> int:
        # A Zobrist hash. A collision only loses a solution, and breaks no promise.
        return int(np.bitwise_xor.reduce(marks[solution]))

    found, seen = [family.best], {key(family.best)}
    repeats = 0
    for start in found:
        for solution in family.neighbours(start):
            family.clock.check()
            if (fingerprint := key(solution)) not in seen:
                seen.add(fingerprint)
                found.append(solution)
                yield solution
            elif (repeats := repeats + 1) > _REPEATS * len(found):
                return


def in_batches(
    family: Family, elements: Ints, bring_in: Callable[[Ints], Ints | None]
) -> Iterator[Ints]:
    """The admissible results of bringing in each element, with as many others as mostly fit.

    `bring_in` gives a solution that has them, or None. There are enough batches for a whole set.
    """
    start, width, widest = 0, 1, max(1, len(elements) // family.options.k)
    last_fit = 0
    while start < min(len(elements), last_fit + _MISFITS):
        family.clock.check()
        solution = bring_in(elements[start : start + width])
        if solution is not None and family.cost_of(solution) <= family.limits.cap:
            yield solution
            start, width = start + width, min(4 * width, widest)
            last_fit = start
        else:
            start, width = start + (width == 1), max(1, width // 4)
