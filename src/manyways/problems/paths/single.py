"""The path of greatest gain within a length, with a beginning forced and some arcs closed."""

import math
from functools import partial

import numpy as np

from manyways.arrays import Flags, Floats, Ints, flags
from manyways.engine.core.clock import Clock
from manyways.engine.core.family import NONE_EXISTS, Depth, Found, Query
from manyways.problems.paths.detours import Detours, detours_from
from manyways.problems.paths.instance import Instance
from manyways.problems.paths.labels import Terms, better_walk
from manyways.problems.paths.lagrange import ROUNDING, Task, best_toll, open_arcs
from manyways.problems.paths.long_paths import find_long_path
from manyways.problems.paths.mending import mended
from manyways.problems.paths.shortcuts import Shortcuts
from manyways.problems.paths.trees import Costs, Tree, backward_tree, swept_tree, way_from

# The labels that a search may make; under `Depth.EXACT`, at first.
_LABELS = {Depth.QUICK: 5_000, Depth.DEEP: 50_000, Depth.EXACT: 200_000}
_TOLLS = {Depth.QUICK: 3, Depth.DEEP: 8, Depth.EXACT: 8}


class SinglePath:
    """Answers the engine's queries on one instance."""

    def __init__(self, instance: Instance, clock: Clock, shortcuts: Shortcuts | None) -> None:
        self._shortcuts = shortcuts
        self.instance, self.corridor, self.clock = instance, instance.corridor, clock
        shortest = self._shortest(np.zeros(len(self.corridor.tails)), 0)
        assert shortest is not None
        self.shortest = shortest
        self._toll = 0.3  # the last good one, as a share of loss over length on a shortest path

    def tree(self, costs: Costs, start: int, signed: bool, beyond: float = -math.inf) -> Tree:
        """The ways to the target. `signed` says that losses may be negative, off the cycles."""
        order = self.instance.sweep_order if signed else self.instance.order
        if order is None:
            return backward_tree(self.corridor, costs, start, beyond)
        return swept_tree(self.corridor, order, costs, acyclic=self.instance.order is not None)

    def _shortest(self, loss: Floats, start: int) -> Ints | None:
        tree = self.tree(Costs(open_arcs(loss), self.corridor.length, 1.0), start, signed=False)
        return way_from(self.corridor, tree, start)

    def search(self, query: Query, only: Flags | None = None, max_detour: float = np.inf) -> Found:
        """The answer. With `only`, which holds a shortest path, its ceiling is for those arcs."""
        instance, corridor, (inside, outside) = self.instance, self.corridor, query.subproblem
        elements = instance.elements
        loss, prefix = elements.loss(query.gain), elements.arcs(inside)
        start = int(corridor.heads[prefix[-1]]) if len(prefix) else 0
        gained, room = (
            -float(loss[prefix].sum()),
            query.limit - float(corridor.length[prefix].sum()),
        )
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
        task = Task(corridor, loss, start, room, gained - query.cutoff, self.clock)
        follows = query.first is not None and max_detour < np.inf and query.depth != Depth.EXACT
        first = elements.arcs(query.first) if follows and query.first is not None else None
        detours = detours_from(corridor, first, max_detour, instance.weights.integral)
        if follows or (self._shortcuts is not None and query.depth != Depth.EXACT):
            task.mend = partial(self._mend, detours, prefix)
        task.offer(shortest)
        signed = bool(loss.min() < 0)
        if signed and instance.sweep_order is None:
            find_long_path(task, shortest, instance.chains.diversity_weight, query.depth)
        else:
            self._find_walk(task, shortest, signed, detours, query.depth)
        dual_bound = gained - min(task.bound, task.to_beat[0])
        if task.best is None:
            return Found(None, dual_bound)
        return Found(elements.of(np.concatenate([prefix, task.best])), dual_bound)

    def _mend(self, detours: Detours, prefix: Ints, arcs: Ints) -> Ints | None:
        path = mended(self.corridor, detours, self._shortcuts, np.concatenate([prefix, arcs]))
        if path is None or not np.array_equal(path[: len(prefix)], prefix):
            return None
        return path[len(prefix) :]

    def _find_walk(
        self, task: Task, shortest: Ints, signed: bool, detours: Detours, depth: Depth
    ) -> None:
        """Where no cycle gains, the best walk is a path: tolls come close, and labels finish."""
        way = task.measure(shortest, task.loss)
        scale = abs(way.loss) / way.length if way.length > 1e-290 * abs(way.loss) else 0.0
        tight = self.instance.limits.tight
        tree_at = partial(self.tree, start=task.start, signed=signed)
        toll = 0.0 if tight else scale * self._toll
        toll, task.bound = best_toll(task, task.loss, tree_at, shortest, toll, _TOLLS[depth])
        if task.solved and (signed or tight or toll):
            return
        if toll and scale:
            self._toll = toll / scale
        allowance = toll * task.room * (1 + ROUNDING) + (ROUNDING * abs(way.loss) if toll else 0.0)
        tree = tree_at(
            Costs(task.loss, self.corridor.length, toll), beyond=task.to_beat[0] + allowance
        )
        least = -math.inf if signed else 0.0
        terms = Terms(task.loss, task.room, toll, tree.price - allowance, least, detours)
        capacity, ended = _LABELS[depth], False
        while not ended:
            arcs, ended = better_walk(
                self.corridor, terms, task.start, task.to_beat, capacity, self.clock
            )
            task.offer(arcs)
            if ended and task.mend is None:
                task.close()
            capacity, ended = 4 * capacity, ended or depth != Depth.EXACT
        task.bound = max(task.bound, least)
