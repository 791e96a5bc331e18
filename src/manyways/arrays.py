"""The array types. Kernels compile once because everything is converted to these at the edge."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
# Only in the adjacency of a graph, where half the memory traffic is worth a second type.
SmallInts = NDArray[np.int32]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Array = NDArray[Any]


def ints(size: int, fill: int = 0) -> Ints:
    """A new integer array. Zeros cost nothing until they are touched."""
    return np.full(size, fill, dtype=np.int64) if fill else np.zeros(size, dtype=np.int64)


def flags(size: int, true_at: Ints | None = None) -> Flags:
    """A new Boolean array that is true at the given positions alone."""
    marks = np.zeros(size, dtype=np.bool_)
    if true_at is not None:
        marks[true_at] = True
    return marks


def objects(values: Any) -> Array:
    """A flat array of the values as they are: tuples stay tuples, and 1 does not become "1"."""
    return np.fromiter(values, dtype=object)


NOTHING = ints(0)
