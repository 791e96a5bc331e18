"""Lagrangian relaxation of a constrained shortest path (Handler and Zang; also known as LARAC).

A multiplier moves the limit on length into the cost. The best one is where the cheapest path just
fits the limit, and every one gives a lower bound on the loss.
"""

import math
from collections.abc import Callable

import numpy as np

from manyways.arrays import Floats, Ints
from manyways.engine.bounds.lagrangian import Bracket, Tangent
from manyways.engine.core.clock import Clock
from manyways.problems.paths.corridor.chains import Corridor
from manyways.problems.paths.corridor.trees import ArcCosts, PathTree, path_from
from manyways.rounding import SUM_ERROR

# The search ends once no multiplier can raise the bound by more than this fraction.
_CLOSE_ENOUGH = 0.003


class PathProblem:
    """A search for the path of least loss from `start` to the target, no longer than `room`.

    It keeps the best path that was offered, and the best bound.
    """

    def __init__(
        self, corridor: Corridor, loss: Floats, start: int, room: float, cutoff: float, clock: Clock
    ) -> None:
        self.corridor, self.loss, self.start, self.clock = corridor, loss, start, clock
        self.room = min(room, 2 * float(corridor.length.sum())) if room == math.inf else room
        self.best: Ints | None = None
        self.to_beat = (cutoff, -math.inf)  # the loss and length of `best`
        self.bound = -math.inf  # no path loses less
        # Turns a path into one that the rules allow, if it can.
        self.repair: Callable[[Ints], Ints | None] | None = None

    def measure(self, arcs: Ints, loss: Floats) -> Tangent:
        """The path's gain, which is minus its loss, and its length."""
        return Tangent(-float(loss[arcs].sum()), float(self.corridor.length[arcs].sum()))

    def offer(self, arcs: Ints | None) -> None:
        """Keep the path if it fits and is the best so far: by its loss, and then its length."""
        if arcs is not None and self.repair is not None:
            arcs = self.repair(arcs)
        if arcs is not None:
            gain, length, _ = self.measure(arcs, self.loss)
            if length <= self.room and (-gain, length) < self.to_beat and gain > -math.inf:
                self.best, self.to_beat = arcs, (-gain, length)

    @property
    def solved(self) -> bool:
        return self.bound >= self.to_beat[0]

    def close(self) -> None:
        """Note that a complete search has found nothing better."""
        self.bound = self.to_beat[0]


def best_multiplier(
    problem: PathProblem,
    loss: Floats,
    tree_at: Callable[[ArcCosts], PathTree],
    shortest: Ints,
    multiplier: float,
    steps: int,
) -> tuple[float, float]:
    """The best multiplier found, and its lower bound on `loss`. Each path met is offered."""
    corridor, room = problem.corridor, problem.room
    bracket, best = Bracket(room, problem.measure(shortest, loss)), (-math.inf, multiplier)
    for step in range(steps):
        problem.clock.check()
        tree = tree_at(ArcCosts(loss, corridor.length, multiplier))
        arcs = path_from(corridor, tree, problem.start)
        assert arcs is not None
        problem.offer(arcs)
        bracket.add(path := problem.measure(arcs, loss))
        noise = SUM_ERROR * (abs(path.gain) + multiplier * room) if multiplier else 0.0
        best = max(best, (multiplier * (path.cost - room) - path.gain - noise, multiplier))
        if path.cost <= room and multiplier == 0:
            break
        if bracket.over is None:
            multiplier = multiplier / 5 if step == 0 and path.gain != 0 else 0.0
        else:
            multiplier, gain = bracket.crossing()
            if -gain - best[0] <= _CLOSE_ENOUGH * abs(gain):
                break
    return best[1], best[0]


def open_arcs(loss: Floats) -> Floats:
    """A loss of 0 for each arc that this loss leaves open."""
    return np.where(loss < np.inf, 0.0, np.inf)
