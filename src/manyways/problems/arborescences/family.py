"""Arborescences as a family of the engine."""

import math

import numpy as np

from manyways.arrays import Flags, Floats, Ints, flags
from manyways.engine.family import Cell, Effort
from manyways.engine.linear import Counts, Gains, LinearFamily
from manyways.engine.separation import separate
from manyways.problems.arborescences.digraph import Digraph
from manyways.problems.arborescences.edmonds import cheapest_arborescence
from manyways.problems.arborescences.face import Face
from manyways.problems.arborescences.packing import best_counts
from manyways.problems.arborescences.split import split_counts

# A limit that binds takes a dozen packings, so they are left out beyond this many arcs times k.
_MOST_PACKED = 100_000


class Arborescences(LinearFamily):
    """Call `attach` before use."""

    packing_name = "matroid intersection"
    same_size = True

    def attach(self, graph: Digraph, face: Face) -> None:
        self.graph, self.face = graph, face
        size, k = self.size, self.options.k
        self._packs = self.limits.tight or self.limits.any == math.inf or size * k <= _MOST_PACKED
        # The packing is as good as any prices, but for the rounding that small instances feel.
        priced = size <= 200 or not self._packs or self.options.time_limit is not None
        self.effort = Effort(
            swaps=max(min(2 * k, 150), min(150, 500_000 // (size + 1))),
            deep_swaps=min(k, 10) if size <= 500 and not self.limits.tight else 0,
            price_steps=10 if priced else 0,
        )

    def extreme(self, gain: Floats, cell: Cell) -> Ints | None:
        found = cheapest_arborescence(self.graph, -gain, self._allowed(cell))
        return found and found.arcs

    def extreme_of_best(self, gain: Floats, cell: Cell) -> Ints | None:
        allowed = self._allowed(cell) & self.face.tight
        found = cheapest_arborescence(self.graph, -gain, allowed, self.face.level)
        return found and found.arcs

    def _allowed(self, cell: Cell) -> Flags:
        """An arc is forced in by closing the others into its head."""
        heads = self.graph.heads
        forced = np.bincount(heads[cell.inside], minlength=self.graph.nodes)
        allowed: Flags = forced[heads] == flags(self.size, cell.inside)
        allowed[cell.outside] = False
        return allowed

    def best_counts(self, gains: Gains) -> Counts | None:
        if not self._packs:
            return None
        graph, k, check = self.graph, gains.units, self.clock.check
        if gains.best_only:
            arcs, ends = np.flatnonzero(self.face.tight), self.face.ends
        else:
            arcs, ends = np.arange(self.size), np.column_stack([graph.tails, graph.heads])
        counts = np.zeros(self.size, np.int64)
        # Unfinished counts are of no use, so leave time for swaps and prices.
        with self.clock.share(0.5 if gains.best_only else 1.0):
            counts[arcs] = best_counts(
                graph.with_arcs(arcs), ends[arcs], gains.first[arcs], gains.step[arcs], k, check
            )
            return Counts(counts, lambda: self._split(counts, k))
        return None

    def _split(self, counts: Ints, k: int) -> list[Ints]:
        graph = self.graph
        found = split_counts(graph, counts, k, self.random, self.clock.check)
        # A cycle stays in one strong component, so two solutions can trade all arcs into one.
        piece = graph.with_arcs(counts > 0).strong_components()[graph.heads]
        return separate(self, found, 2 * piece[:, None].repeat(2, 1))
