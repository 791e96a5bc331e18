"""Arborescences as a family: Edmonds's algorithm is the oracle, matroid intersection packs."""

import math
from collections.abc import Iterator

import numpy as np

from manyways.arrays import Flags, Floats, Ints, flags, ints
from manyways.engine.core.family import Effort, Setting, Subproblem
from manyways.engine.core.measure import pairs
from manyways.engine.tools.linear import Counts, Gains, LinearFamily
from manyways.engine.tools.moves import in_batches
from manyways.engine.tools.separation import ports_of, separate
from manyways.graph.reshape import components
from manyways.problems.arborescences.edmonds import Digraph, Face, cheapest_arborescence
from manyways.problems.arborescences.intersection import best_counts
from manyways.problems.arborescences.split import split_counts

# A limit that binds takes a dozen packings, so they are left out beyond this many arcs times k.
_MOST_PACKED = 100_000
# A time limit can cut the packings short, so it allows this many times that size.
_WITH_DEADLINE = 5


class Arborescences(LinearFamily):
    packing_name = "matroid intersection"
    same_size = True

    def __init__(self, setting: Setting, graph: Digraph, face: Face, seconds: float) -> None:
        """One run of Edmonds's algorithm, which cannot be interrupted, takes about `seconds`."""
        super().__init__(setting)
        self.graph, self.face, self._seconds = graph, face, seconds
        size, k = self.size, self.options.k
        most = _MOST_PACKED * (1 if self.options.time_limit is None else _WITH_DEADLINE)
        self._packs = self.limits.tight or self.limits.cap == math.inf or size * k <= most
        # A packing bounds as well as subgradient steps, but for a rounding that only small graphs
        # feel. Small graphs also afford deep swaps, and the search for the very best multiplier.
        small, gap = size <= 500, 1e-3 * pairs(k) * float(self.diversity_weight[self.best].sum())
        self.effort = Effort(
            swaps=min(150, max(2 * k, 500_000 // (size + 1))),
            deep_swaps=min(k, 10) if small and not self.limits.tight else 0,
            enough=0.0 if small else gap,
            subgradient_steps=10 if size <= 200 or not self._packs else 0,
        )

    def maximise(self, gain: Floats, subproblem: Subproblem) -> Ints | None:
        self.clock.require(self._seconds)
        found = cheapest_arborescence(self.graph, -gain, self._allowed(subproblem))
        return found and found.arcs

    def maximise_among_optimal(self, gain: Floats, subproblem: Subproblem) -> Ints | None:
        self.clock.require(self._seconds)
        allowed = self._allowed(subproblem) & self.face.tight
        found = cheapest_arborescence(self.graph, -gain, allowed, self.face.level)
        return found and found.arcs

    def neighbours(self, solution: Ints) -> Iterator[Ints]:
        """Give nodes other parents, first those nearer to the root, which close no cycle."""
        graph = self.graph
        entering, turn = ints(graph.nodes), ints(graph.nodes)
        entering[graph.heads[solution]] = solution
        turn[graph.with_arcs(solution).reached()] = np.arange(graph.nodes)
        rise = self.cost - self.cost[entering[graph.heads]]
        room = self.limits.cap - self.cost_of(solution)
        others = np.flatnonzero((rise <= room) & ~flags(self.size, solution))
        is_safe = turn[graph.tails] < turn[graph.heads]

        def bring_in(arcs: Ints) -> Ints | None:
            changed = entering.copy()
            changed[graph.heads[arcs]] = arcs
            changed = np.delete(changed, graph.root)
            return changed if is_safe[arcs].all() or graph.is_arborescence(changed) else None

        others = others[rise[others].argsort()]
        yield from in_batches(self, others[is_safe[others]], bring_in)
        yield from in_batches(self, others[~is_safe[others]], bring_in)

    def _allowed(self, subproblem: Subproblem) -> Flags:
        """An arc is forced in by closing the others into its head."""
        heads = self.graph.heads
        forced = np.bincount(heads[subproblem.inside], minlength=self.graph.nodes)
        allowed: Flags = forced[heads] == flags(self.size, subproblem.inside)
        allowed[subproblem.outside] = False
        return allowed

    def best_counts(self, gains: Gains) -> Counts | None:
        if not self._packs:
            return None
        if not gains.best_only:
            ends = np.column_stack([self.graph.tails, self.graph.heads])
            return self._exact_counts(gains, np.arange(self.size), ends)
        tight = np.flatnonzero(self.face.tight)
        with self.clock.share(0.5):
            return self._exact_counts(gains, tight, self.face.ends[tight])
        # Time runs short. Giving each arc two ends of its own drops the constraint against cycles,
        # which leaves a quick bound, but no counts that can be split.
        return Counts(self._intersect(gains, tight, np.arange(2 * len(tight)).reshape(-1, 2)), list)

    def _exact_counts(self, gains: Gains, arcs: Ints, ends: Ints) -> Counts:
        counts = self._intersect(gains, arcs, ends)
        return Counts(counts, lambda: self._split(counts, gains.units))

    def _intersect(self, gains: Gains, arcs: Ints, ends: Ints) -> Ints:
        counts, graph = ints(self.size), self.graph.with_arcs(arcs)
        first, step = gains.first[arcs], gains.step[arcs]
        counts[arcs] = best_counts(graph, ends, first, step, gains.units, self.clock.check)
        return counts

    def _split(self, counts: Ints, k: int) -> list[Ints]:
        graph, used = self.graph, counts > 0
        found = split_counts(graph, counts, k, self.random, self.clock.check)
        # A cycle stays in one strong component, so two solutions can trade all arcs into one.
        component = components(graph.nodes, graph.tails[used], graph.heads[used], strong=True)
        return separate(self, found, ports_of(component[graph.heads]))
