"""Exact integers of two machine words, for the blossom method's dual variables.

Scaled weights may pass 2**63, and Numba has no wider integer. An array holds one in each row.
"""

import numpy as np

from manyways.arrays import Array, Ints
from manyways.kernels.jit import helper

# high * 2**63 + low, where low is never negative. They compare as tuples do.
Int128 = tuple[int, int]
_LOW = 2**63 - 1


def int128s(values: Array) -> Ints:
    """A row for each of these Python integers."""
    return np.column_stack([(values >> 63).astype(np.int64), (values & _LOW).astype(np.int64)])


@helper
def get(rows: Ints, row: int) -> Int128:
    return rows[row, 0], rows[row, 1]


@helper
def put(rows: Ints, row: int, value: Int128) -> None:
    rows[row, 0], rows[row, 1] = value


@helper
def minus(one: Int128, other: Int128) -> Int128:
    low = one[1] - other[1]
    return one[0] - other[0] + (low >> 63), low & _LOW


@helper
def plus(one: Int128, other: Int128) -> Int128:
    low = one[1] - _LOW - 1 + other[1]
    return one[0] + other[0] + 1 + (low >> 63), low & _LOW


@helper
def half(value: Int128) -> Int128:
    return value[0] >> 1, (value[1] >> 1) | ((value[0] & 1) << 62)
