"""The objective: pairwise Hamming distance, or overlap, negated as the engine always maximises."""

from typing import Any, NamedTuple

import numpy as np

from manyways.arrays import Floats


class Measure(NamedTuple):
    """A pair A, B scores per_size * (w(A) + w(B)) - shared * w(A & B).

    Summed over the pairs of k solutions, an element that m of them use adds `total(k, m)` times
    its weight: that depends on the count alone, and is concave in it.
    """

    per_size: int
    shared: int

    def total(self, k: int, count: Any) -> Any:
        """The sum of the first `count` values of `marginal`."""
        return count * (2 * self.per_size * (k - 1) + self.shared - self.shared * count) // 2

    def marginal(self, k: int, count: Any) -> Any:
        """What one more use adds to `total`."""
        return self.per_size * (k - 1) - self.shared * count

    def best_counts(self, k: int, weight: Floats, price: Floats) -> Floats:
        """For each element, a count that maximises its total less `price` for each use."""
        ratio = np.divide(price, weight, out=np.where(price < 0, -np.inf, np.inf), where=weight > 0)
        return np.clip(np.ceil((self.per_size * (k - 1) - ratio) / self.shared), 0, k)


DISTANCE = Measure(per_size=1, shared=2)
OVERLAP = Measure(per_size=0, shared=1)


def pairs(k: int) -> int:
    """The number of pairs among k solutions."""
    return k * (k - 1) // 2
