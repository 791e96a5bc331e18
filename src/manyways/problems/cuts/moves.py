"""Local search for new cuts without a solver: move a node, or a few, to the other side."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array, identity, vstack

from manyways.arrays import NOTHING, Flags, Floats, Ints, flags
from manyways.engine.core.clock import Clock
from manyways.kernels.adjacency import ragged
from manyways.kernels.forest import rooted_forest
from manyways.problems.cuts.quotient import Quotient, maximum_flow
from manyways.problems.cuts.sides import carry_down, crosses, source_side
from manyways.rounding import TOTAL_ERROR

# Every step of a search looks at the bundles of all groups, so groups stay small.
_MOST_NODES = 40
# The flows that find groups may have this many bundles in all.
_FLOW_WORK = 2_000_000
# How many thresholds on the counts `add_parts` tries.
_THRESHOLDS = 8


class NodeMoves:
    def __init__(self, quotient: Quotient, clock: Clock) -> None:
        self._quotient, self._clock = quotient, clock
        self._ends = np.array(quotient.ends or (), np.int64)
        self._forest = rooted_forest(quotient.nodes, quotient.tails, quotient.heads, self._ends)
        self._groups: dict[bytes, Ints] = {}
        self.add([])

    def add(self, groups: Iterable[Ints]) -> None:
        """Let these sets of nodes move as one, too."""
        quotient = self._quotient
        self._groups |= {part.tobytes(): part for part in groups if 1 < len(part) <= _MOST_NODES}
        first, items = ragged([NOTHING, *self._groups.values()])
        several = csr_array((np.ones(len(items)), items, first), (len(first) - 1, quotient.nodes))
        moves = csr_array(vstack([identity(quotient.nodes), several]))
        self._moves = moves[np.flatnonzero(moves @ flags(quotient.nodes, self._ends) == 0)]
        # An entry for each move and bundle: 1 if the tail moves, plus 2 if the head does.
        touched = (self._moves[:, quotient.tails] + 2 * self._moves[:, quotient.heads]).tocoo()
        self._move, self._bundle = touched.row.astype(np.int64), touched.col.astype(np.int64)
        self._flips = touched.data.astype(np.int8)

    def add_light_sides(self, slack: float) -> None:
        """Add as groups the smaller sides of the lightest cuts through the lightest bundles."""
        quotient, groups = self._quotient, []
        for bundle in quotient.capacity.argsort(kind="stable")[: _FLOW_WORK // quotient.size]:
            self._clock.check()
            if 2 * quotient.capacity[bundle] <= slack:
                ends = int(quotient.tails[bundle]), int(quotient.heads[bundle])
                side = maximum_flow(replace(quotient, ends=ends)).side
                groups.append(np.flatnonzero(side ^ (2 * side.sum() > len(side))))
        self.add(groups)

    def add_parts(self, counts: Floats) -> None:
        """Add as groups the components that remain without the bundles of high counts."""
        groups: list[Ints] = []
        for threshold in np.geomspace(0.1, max(1, counts.max()), _THRESHOLDS):
            part = self._quotient.components(counts < threshold)
            order = part.argsort(kind="stable")
            groups += np.split(order, np.flatnonzero(np.diff(part[order])) + 1)
        self.add(groups)

    def neighbours(self, cut: Ints, limit: float) -> Iterator[Ints]:
        """The cuts within the limit that are one move away."""
        side, capacity = self._side(cut), self._quotient.capacity
        (rise,) = self._changes(side, capacity)
        for move in np.flatnonzero(rise <= limit - capacity[cut].sum()).tolist():
            if (moved := self._moved(side, cut, move, limit)) is not None:
                yield moved[1]

    def climb(self, cut: Ints, gain: Floats, limit: float) -> Ints:
        """Hill climbing: make the move that gains most for its added weight, while one fits."""
        side, capacity = self._side(cut), self._quotient.capacity
        noise = TOTAL_ERROR * float(np.abs(gain).sum())
        while True:
            self._clock.check()
            rise, profit = self._changes(side, capacity, gain)
            useful = np.flatnonzero((rise <= limit - capacity[cut].sum()) & (profit > noise))
            if not len(useful):
                return cut
            moved = self._moved(side, cut, useful[(rise[useful] / profit[useful]).argmin()], limit)
            if moved is None:
                return cut
            side, cut = moved

    def _side(self, cut: Ints) -> Flags:
        quotient = self._quotient
        has = flags(quotient.size, cut)
        if quotient.directed:
            return source_side(quotient.nodes, quotient.tails, quotient.heads, has, self._ends[0])
        side = flags(quotient.nodes, self._ends[:1])
        carry_down(self._forest, has, side)
        return side

    def _changes(self, side: Flags, *weights: Floats) -> list[Floats]:
        """For each kind of weight, how much each move adds to the cut of this side."""
        quotient = self._quotient
        state = (side[quotient.tails] + np.int8(2) * side[quotient.heads])[self._bundle]
        in_cut = np.array([0, 1, not quotient.directed, 0], np.float64)  # by state
        sign, moves = in_cut[state ^ self._flips] - in_cut[state], self._moves.shape[0]
        sums = (np.bincount(self._move, sign * weight[self._bundle], moves) for weight in weights)
        return [np.asarray(change, np.float64) for change in sums]

    def _moved(self, side: Flags, cut: Ints, move: int, limit: float) -> tuple[Flags, Ints] | None:
        """The new side and cut; None if that is no cut, or rounding hid that it is too heavy."""
        first, quotient = self._moves.indptr, self._quotient
        side = side ^ flags(len(side), self._moves.indices[first[move] : first[move + 1]])
        start, stop = self._move.searchsorted([move, move + 1])
        near = np.union1d(cut, self._bundle[start:stop])
        tail, head = side[quotient.tails[near]], side[quotient.heads[near]]
        cut = near[crosses(tail, head, quotient.directed)]
        parted = side.any() and not side.all()
        return (side, cut) if parted and quotient.capacity[cut].sum() <= limit else None
