"""A `fixed_kernel` does not look at types, so its callers must never vary them."""

import math
import pickle

import numpy as np
import pytest

import manyways as mw
from manyways.kernels import jit
from tests.support.switches.kernels import checking_kernel_types

TAILS, HEADS = np.array([[0, 0, 0, 1, 2, 3, 1, 2], [1, 2, 3, 4, 4, 4, 2, 3]])


def forms(values):
    """The same numbers as users may hold them."""
    frozen = values.copy()
    frozen.flags.writeable = False
    strided, backwards = values.repeat(2)[::2], values[::-1].copy()[::-1]
    retyped = [values.astype(kind) for kind in (np.int32, np.uint8, ">i8")]
    return [values.tolist(), frozen, strided, backwards, *retyped]


@pytest.mark.parametrize("solve", [mw.paths, mw.routes])
@pytest.mark.parametrize("limit", [{}, {"budget": 9}, {"stretch": 2}, {"stretch": math.inf}])
@pytest.mark.parametrize("directed", [True, False])
def test_input_in_any_form_reaches_kernels_with_one_set_of_types(solve, limit, directed):
    lengths = np.array([1, 2, 3, 3, 2, 1, 1, 1])

    def answer(tails, heads, weight):
        graph = pickle.loads(pickle.dumps(mw.Graph.from_edges(tails, heads, directed=directed)))
        keywords = {"weight": weight, "diversity_weight": weight, "distinct": False, **limit}
        return [path.edges for path in solve(graph, np.int16(0), 4, np.int8(4), **keywords)]

    unchecked = answer(TAILS, HEADS, lengths)
    with checking_kernel_types():
        for arrays in zip(forms(TAILS), forms(HEADS), forms(lengths), strict=True):
            assert answer(*arrays) == unchecked
    assert max(len(kernel.signatures) for kernel in jit.fixed_kernels) == 1
