"""The overlaps and distances of pairs of solutions, from an inverted index of their elements."""

from collections.abc import Iterator

import numpy as np

from manyways.arrays import Floats, Ints, ints
from manyways.kernels.adjacency import Adjacency, Ragged, adjacency, owners, ragged
from manyways.kernels.jit import kernel

# Entries computed by one kernel call: small enough for memory and for Ctrl-C.
_BLOCK = 1_000_000
# A distance below this fraction of the two sizes has lost too many digits in the subtraction.
_CANCELLED = 1e-3


class Overlaps:
    """An index of some solutions that measures others against all of them."""

    def __init__(self, solutions: list[Ints], weight: Floats) -> None:
        table = self._table = ragged(solutions)
        owner = owners(table)
        self._holders = adjacency(len(weight), table.items, owner)
        self._weight = weight
        self.sizes = np.bincount(owner, weight[table.items], len(solutions)).astype(np.float64)

    def shared(self, others: list[Ints]) -> Floats:
        """The weight that each of `others` (rows) shares with each indexed solution (columns)."""
        shared = np.zeros((len(others), len(self.sizes)))
        for start, stop in self.blocks(len(others)):
            _add_shared(ragged(others[start:stop]), self._holders, self._weight, shared[start:stop])
        return shared

    def distances(self, others: list[Ints], integral: bool) -> Floats:
        """The weight of the symmetric differences, laid out as by `shared`."""
        table, weight = ragged(others), self._weight
        sizes = np.bincount(owners(table), weight[table.items], len(others))[:, None] + self.sizes
        distances = self.shared(others)
        distances *= -2
        distances += sizes
        if not integral:
            sizes *= _CANCELLED
            marks = ints(len(weight))
            for start, stop in self.blocks(len(others)):
                rows, part = ragged(others[start:stop]), slice(start, stop)
                _add_up_small(rows, self._table, weight, sizes[part], distances[part], marks)
        return distances

    def blocks(self, rows: int) -> Iterator[tuple[int, int]]:
        """Ranges of rows that are each quick to measure."""
        step = max(1, _BLOCK // max(1, len(self.sizes)))
        return ((start, min(start + step, rows)) for start in range(0, rows, step))


@kernel
def _add_shared(rows: Ragged, holders: Adjacency, weight: Floats, shared: Floats) -> None:
    for row in range(len(rows.first) - 1):
        for place in range(rows.first[row], rows.first[row + 1]):
            element = rows.items[place]
            for slot in range(holders.first[element], holders.first[element + 1]):
                shared[row, holders.head[slot]] += weight[element]


@kernel
def _add_up_small(
    rows: Ragged, columns: Ragged, weight: Floats, least: Floats, distances: Floats, marks: Ints
) -> None:
    """Sum the distances below `least` afresh, element by element. `marks` is 0 before and after."""
    for row in range(len(rows.first) - 1):
        elements = rows.items[rows.first[row] : rows.first[row + 1]]
        for column in range(len(columns.first) - 1):
            if distances[row, column] < least[row, column]:
                distance = 0.0
                for element in elements:
                    marks[element] = 1
                for place in range(columns.first[column], columns.first[column + 1]):
                    element = columns.items[place]
                    distance += weight[element] * (1 - marks[element])
                    marks[element] = 0
                for element in elements:
                    distance += weight[element] * marks[element]
                    marks[element] = 0
                distances[row, column] = distance
