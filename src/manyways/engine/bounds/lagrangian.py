"""Packings with the limit moved into the objective. Each multiplier gives a bound."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from manyways.engine.core.family import Family, Packer, Packing


class Relaxation(NamedTuple):
    """A packing, and the limit that it puts on the sum of scores of any admissible set."""

    packing: Packing
    bound: float
    scale: float  # the size of the rounded terms in the bound


def lagrangian_relaxations(
    family: Family, k: int, pack: Packer | None = None
) -> Iterator[Relaxation]:
    """Packings on the way to the multiplier with the least bound.

    As a function of the multiplier the bound is convex, and each packing is a tangent to it. The
    next multiplier is where the nearest tangents on either side of the minimum cross.
    """
    least, budget = family.least_multiplier, family.total_budget(k)
    unbound = family.limits.tight or budget == math.inf
    if budget == math.inf and least > 0:
        return
    multiplier = least if unbound else least + family.first_multiplier(k)
    over: Packing | None = None
    within: Packing | None = None
    best = math.inf
    for turn in range(family.effort.packings):
        family.clock.check()
        packing = (pack or family.pack)(k, multiplier)
        if packing is None:
            return
        penalty = multiplier * packing.excess if multiplier else 0.0
        scale = abs(packing.score) + multiplier * abs(budget) + abs(penalty) if multiplier else 0.0
        best = min(best, packing.score - penalty)
        yield Relaxation(packing, packing.score - penalty, scale)
        if packing.excess > 0:
            over = packing
        elif multiplier == least or packing.excess == 0:
            return
        else:
            within = packing
        if over and within:
            multiplier = max(least, (over.score - within.score) / (over.excess - within.excess))
            reachable = over.score - multiplier * over.excess
        elif within:
            reachable = within.score - least * within.excess
            multiplier = least + (multiplier - least) / 5 if turn < 2 else least
        else:
            reachable = -math.inf
            multiplier = least + (4 * (multiplier - least) or family.first_multiplier(k))
        close = best - reachable <= max(family.effort.enough, 1e-13 * scale)
        if close and (multiplier > least or over):
            return
