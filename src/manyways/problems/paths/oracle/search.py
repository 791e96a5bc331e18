"""The oracle of paths: a constrained shortest path search, for the path furthest from a set.

A subproblem fixes the beginning of the path and closes some arcs, as in Yen's method.
"""

import math
from functools import partial

import numpy as np

from manyways.arrays import Flags, Floats, Ints, flags
from manyways.engine.core.family import NONE_EXISTS, Depth, Found, Query
from manyways.problems.paths.corridor.instance import Instance
from manyways.problems.paths.corridor.trees import (
    ArcCosts,
    PathTree,
    backward_tree,
    path_from,
    swept_tree,
)
from manyways.problems.paths.oracle.detours import DetourCheck, detour_check
from manyways.problems.paths.oracle.label_setting import LabelBounds, label_setting
from manyways.problems.paths.oracle.lagrangian import PathProblem, best_multiplier, open_arcs
from manyways.problems.paths.oracle.local_stretch import LocalStretchCheck
from manyways.problems.paths.oracle.long_paths import find_long_path
from manyways.problems.paths.oracle.repair import repaired
from manyways.rounding import SUM_ERROR

# The labels that a search may make; under `Depth.EXACT`, at first.
_LABELS = {Depth.QUICK: 5_000, Depth.DEEP: 50_000, Depth.EXACT: 200_000}
# The multipliers that it tries before it turns to labels.
_MULTIPLIERS = {Depth.QUICK: 3, Depth.DEEP: 8, Depth.EXACT: 8}


class PathOracle:
    """Answers the engine's queries on one instance."""

    def __init__(self, instance: Instance, stretch_check: LocalStretchCheck | None) -> None:
        self._stretch_check = stretch_check
        self.instance, self.corridor, self.clock = instance, instance.corridor, instance.clock
        shortest = self._shortest(np.zeros(len(self.corridor.tails)), 0)
        assert shortest is not None
        self.shortest = shortest
        self._multiplier = 0.3  # the last good one, in units of a shortest path's loss per length

    def tree(
        self, costs: ArcCosts, start: int, signed: bool, beyond: float = -math.inf
    ) -> PathTree:
        """The paths to the target. `signed` says that losses may be negative, off the cycles."""
        order = self.instance.sweep_order if signed else self.instance.order
        if order is None:
            return backward_tree(self.corridor, costs, start, beyond)
        return swept_tree(self.corridor, order, costs, acyclic=self.instance.order is not None)

    def _shortest(self, loss: Floats, start: int) -> Ints | None:
        tree = self.tree(ArcCosts(open_arcs(loss), self.corridor.length, 1.0), start, signed=False)
        return path_from(self.corridor, tree, start)

    def search(self, query: Query, only: Flags | None = None, max_detour: float = np.inf) -> Found:
        """The answer. `only` marks the arcs to keep to, which must include a shortest path.

        The dual bound then holds for those arcs alone.
        """
        instance, corridor, (inside, outside) = self.instance, self.corridor, query.subproblem
        elements = instance.elements
        loss, prefix = elements.loss(query.gain), elements.arcs(inside)
        start = int(corridor.heads[prefix[-1]]) if len(prefix) else 0
        gained = -float(loss[prefix].sum())
        room = query.limit - float(corridor.length[prefix].sum())
        if start == corridor.target:
            return Found(elements.of(prefix), gained) if room >= 0 else NONE_EXISTS
        if only is not None:
            loss[~only] = np.inf
        shortest: Ints | None = self.shortest
        if not query.subproblem.is_root:
            loss[flags(len(query.gain), outside)[elements.of_arc]] = np.inf
            loss[flags(len(corridor.to_target), corridor.heads[prefix])[corridor.heads]] = np.inf
            shortest = self._shortest(loss, start)
        if shortest is None or corridor.length[shortest].sum() > room:
            return NONE_EXISTS
        problem = PathProblem(corridor, loss, start, room, gained - query.cutoff, self.clock)
        follows = query.first is not None and max_detour < np.inf and query.depth != Depth.EXACT
        first = elements.arcs(query.first) if follows and query.first is not None else None
        detours = detour_check(corridor, first, max_detour, instance.weights.integral)
        if follows or (self._stretch_check is not None and query.depth != Depth.EXACT):
            problem.repair = partial(self._repair, detours, prefix)
        problem.offer(shortest)
        signed = bool(loss.min() < 0)
        if signed and instance.sweep_order is None:
            find_long_path(problem, shortest, instance.chains.diversity_weight, query.depth)
        else:
            self._find_walk(problem, shortest, signed, detours, query.depth)
        dual_bound = gained - min(problem.bound, problem.to_beat[0])
        if problem.best is None:
            return Found(None, dual_bound)
        return Found(elements.of(np.concatenate([prefix, problem.best])), dual_bound)

    def _repair(self, detours: DetourCheck, prefix: Ints, arcs: Ints) -> Ints | None:
        path = repaired(self.corridor, detours, self._stretch_check, np.concatenate([prefix, arcs]))
        if path is None or not np.array_equal(path[: len(prefix)], prefix):
            return None
        return path[len(prefix) :]

    def _find_walk(
        self, problem: PathProblem, shortest: Ints, signed: bool, detours: DetourCheck, depth: Depth
    ) -> None:
        """Where no cycle gains, the best walk is a path. Multipliers come close; labels finish."""
        loss, room, corridor = problem.loss, problem.room, self.corridor
        gain, length, _ = problem.measure(shortest, loss)
        scale = abs(gain) / length if length > 1e-290 * abs(gain) else 0.0
        tight = self.instance.limits.tight
        tree_at = partial(self.tree, start=problem.start, signed=signed)
        guess, steps = 0.0 if tight else scale * self._multiplier, _MULTIPLIERS[depth]
        multiplier, problem.bound = best_multiplier(problem, loss, tree_at, shortest, guess, steps)
        if problem.solved and (signed or tight or multiplier):
            return
        if multiplier and scale:
            self._multiplier = multiplier / scale
        rounding = SUM_ERROR * abs(gain)
        allowance = multiplier * room * (1 + SUM_ERROR) + rounding if multiplier else 0.0
        costs = ArcCosts(loss, corridor.length, multiplier)
        rest = tree_at(costs, beyond=problem.to_beat[0] + allowance).cost - allowance
        least = -math.inf if signed else 0.0
        bounds = LabelBounds(loss, room, multiplier, rest, least, detours)
        capacity, ended = _LABELS[depth], False
        while not ended:
            arcs, ended = label_setting(problem, bounds, capacity)
            problem.offer(arcs)
            if ended and problem.repair is None:
                problem.close()
            capacity, ended = 4 * capacity, ended or depth != Depth.EXACT
        problem.bound = max(problem.bound, least)
