"""Lagrangian relaxation of the limit on cost, solved by Kelley's cutting planes in one dimension.

A Lagrange multiplier moves the total cost of k solutions into the objective. What remains is a
packing problem, which the family solves exactly, so every multiplier gives a bound on the best set.
"""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

from manyways.engine.core.family import Effort, Family, Packer, Packing
from manyways.rounding import SUM_ERROR


class Relaxation(NamedTuple):
    """A packing, and the limit that it puts on the sum of scores of any admissible set."""

    packing: Packing
    bound: float
    scale: float  # the size of the rounded terms in the bound


class Tangent(NamedTuple):
    """What was best at some multiplier. As a line in the multiplier, it touches the bound there."""

    gain: float
    cost: float
    solution: Any = None


class Bracket:
    """The last tangents on either side of the least bound: one over the limit, and one within it.

    The bound is convex in the multiplier, so the best guess at its minimum is where they cross.
    """

    def __init__(self, limit: float, within: Tangent | None = None) -> None:
        self.limit, self.within = limit, within
        self.over: Tangent | None = None

    def add(self, tangent: Tangent) -> None:
        if tangent.cost > self.limit:
            self.over = tangent
        else:
            self.within = tangent

    def crossing(self, least: float = 0.0) -> tuple[float, float]:
        """The multiplier where the two cross, and their height there, which no bound is below."""
        assert self.over is not None
        assert self.within is not None
        (gain, cost, _), within = self.over, self.within
        multiplier = max(least, (gain - within.gain) / (cost - within.cost))
        return multiplier, gain - multiplier * (cost - self.limit)


def lagrangian_relaxations(
    family: Family,
    k: int,
    pack: Packer | None = None,
    effort: Effort | None = None,
    first: float | None = None,
) -> Iterator[Relaxation]:
    """Packings on the way to the multiplier with the least bound.

    `pack`, `effort` and the `first` multiplier are the family's by default.
    """
    least, budget = family.least_multiplier, family.total_budget(k)
    unbound = family.limits.tight or budget == math.inf
    if budget == math.inf and least > 0:
        return
    effort = effort or family.effort
    multiplier = least if unbound else least + (first or family.first_multiplier(k))
    bracket, best = Bracket(0.0), math.inf
    for turn in range(effort.packings):
        family.clock.check()
        packing = (pack or family.pack)(k, multiplier)
        if packing is None:
            return
        penalty = multiplier * packing.excess if multiplier else 0.0
        scale = abs(packing.score) + multiplier * abs(budget) + abs(penalty) if multiplier else 0.0
        best = min(best, packing.score - penalty)
        yield Relaxation(packing, packing.score - penalty, scale)
        if packing.excess == 0 or (packing.excess < 0 and multiplier == least):
            return
        bracket.add(Tangent(packing.score, packing.excess))
        over, within = bracket.over, bracket.within
        if over and within:
            multiplier, reachable = bracket.crossing(least)
        elif within:
            reachable = within.gain - least * within.cost
            multiplier = least + (multiplier - least) / 5 if turn < 2 else least
        else:
            reachable = -math.inf
            multiplier = least + (4 * (multiplier - least) or first or family.first_multiplier(k))
        close = best - reachable <= max(effort.enough, SUM_ERROR * scale)
        if close and (multiplier > least or over):
            return
