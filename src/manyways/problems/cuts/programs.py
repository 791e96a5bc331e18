"""Cuts as linear and integer programs on the sides of the nodes."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.sparse import coo_array, hstack, identity, vstack

from manyways.arrays import Floats, Ints, flags
from manyways.engine.core.family import Family
from manyways.engine.core.measure import pairs
from manyways.engine.tools import highs
from manyways.engine.tools.binary import BinaryOracle
from manyways.problems.cuts.closure import full_arcs
from manyways.problems.cuts.minimum import Residual
from manyways.problems.cuts.quotient import Quotient


def _at(nodes: int, ends: Ints) -> coo_array:
    """The matrix that picks these nodes."""
    return coo_array((np.ones(len(ends)), (np.arange(len(ends)), ends)), (len(ends), nodes))


def _fix_ends(solver: Any, first: int, ends: Sequence[int], levels: Sequence[int]) -> None:
    for node, level in zip(ends, levels, strict=True):
        solver.changeColBounds(first + node, level, level)


def nested_sides(
    family: Family, quotient: Quotient, residual: Residual, slack: float, k: int
) -> Ints | None:
    """For each node, how many of the best k minimum cuts have it on the source's side.

    Uncrossing two minimum cuts keeps the counts, so the k may be nested. The count of a saturated
    edge is then a difference of levels, and a program of such differences has integral corners.
    """
    assert quotient.ends is not None
    nodes, wide = quotient.nodes, residual.room > slack
    full = full_arcs(quotient, residual, slack)
    diversity_weight = family.diversity_weight[full // 2]
    scale = highs.objective_scale(
        pairs(k) * float(diversity_weight.sum()), family.integral_diversity
    )
    if scale is None:
        return None
    gain = scale * np.outer(diversity_weight, family.measure.marginal(k, np.arange(k))).ravel()
    fall = (_at(nodes, residual.tails) - _at(nodes, residual.heads)).tocsr()
    uses = _at(len(full), np.arange(len(full)).repeat(k)).T
    matrix = vstack(
        [hstack([fall[full], -uses]), hstack([fall[wide], coo_array((wide.sum(), len(gain)))])]
    )
    lower = np.concatenate([np.zeros(len(full)), np.full(wide.sum(), -np.inf)])
    solver = highs.maximiser(
        np.append(np.zeros(nodes), gain), matrix, (lower, np.zeros(len(lower))),
        np.append(np.full(nodes, float(k)), np.ones(len(gain))), flags(nodes + len(gain)),
    )  # fmt: skip
    _fix_ends(solver, 0, quotient.ends, (k, 0))
    if highs.solve(solver, family.clock) != highs.Status.kOptimal:
        return None
    return np.rint(solver.getSolution().col_value[:nodes]).astype(np.int64)


def cut_oracle(family: Family, quotient: Quotient) -> BinaryOracle:
    """The columns are the bundles, and then the nodes: 1 for those on the side."""
    nodes, size = quotient.nodes, quotient.size
    tail, head, own = _at(nodes, quotient.tails), _at(nodes, quotient.heads), identity(size)
    # Each row: the sign of the bundle's column, the nodes' part, and what their sum is at most.
    if quotient.directed:
        rules = [(-1, tail - head, 0), (1, -tail, 0), (1, head, 1)]
    else:
        rules = [
            (-1, tail - head, 0),
            (-1, head - tail, 0),
            (1, -tail - head, 0),
            (1, tail + head, 2),
        ]
    limit = family.limits.any
    scale = 2.0 ** (10 - np.frexp(limit)[1])
    cost = scale * np.minimum(family.cost, 2 * limit + 1 / scale)
    totals = coo_array(
        [np.append(cost, np.zeros(nodes)), np.append(np.zeros(size), -np.ones(nodes))]
    )
    matrix = vstack([totals, *(hstack([sign * own, part]) for sign, part, _ in rules)])
    upper = np.append([np.inf, -1.0], np.repeat([most for *_, most in rules], size))
    solver = highs.maximiser(
        np.zeros(size + nodes), matrix, (np.full(len(upper), -np.inf), upper),
        np.ones(size + nodes), ~flags(size + nodes),
    )  # fmt: skip
    _fix_ends(solver, size, *((quotient.ends, (1, 0)) if quotient.ends else ([0], [0])))

    def read(values: Floats, limit: float) -> Ints | None:
        cut = quotient.leaving(values[size:] > 0.5)
        return cut if family.cost_of(cut) <= limit else None

    return BinaryOracle(solver, 0, lambda limit: scale * limit, read, family.clock)
