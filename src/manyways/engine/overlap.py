"""How much weight solutions share, pair by pair."""

from collections.abc import Iterator

import numpy as np

from manyways.arrays import Floats, Ints
from manyways.kernels.adjacency import Adjacency, Ragged, adjacency, owners, ragged
from manyways.kernels.jit import kernel

# Entries computed by one kernel call: small enough for memory and for Ctrl-C.
_BLOCK = 1_000_000


class Overlaps:
    """An index of some solutions that measures others against all of them."""

    def __init__(self, solutions: list[Ints], weight: Floats) -> None:
        table = ragged(solutions)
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
