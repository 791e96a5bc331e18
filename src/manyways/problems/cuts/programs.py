"""Cuts by HiGHS: a linear program for k nested minimum cuts, an integer program for one cut."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.sparse import coo_array, hstack, identity, vstack

from manyways.arrays import Floats, Ints, flags
from manyways.engine.core.family import Family
from manyways.engine.core.measure import pairs
from manyways.engine.tools import highs
from manyways.engine.tools.binary import BinaryOracle
from manyways.problems.cuts.closure import MinimumCuts
from manyways.problems.cuts.quotient import Quotient


def _at(nodes: int, ends: Ints) -> coo_array:
    """The matrix that picks these nodes."""
    return coo_array((np.ones(len(ends)), (np.arange(len(ends)), ends)), (len(ends), nodes))


def _fix_ends(solver: Any, first: int, ends: Sequence[int], levels: Sequence[int]) -> None:
    for node, level in zip(ends, levels, strict=True):
        solver.changeColBounds(first + node, level, level)


def nested_sides(family: Family, cuts: MinimumCuts, k: int) -> Ints | None:
    """Each node's level: how many of the best k minimum cuts have it on the source's side.

    Uncrossing two minimum cuts keeps the counts, so the k may be nested. The count of a saturated
    edge is then a difference of levels, and a program of differences has integral vertices. Returns
    None if HiGHS cannot solve it exactly.
    """
    nodes, weight = cuts.quotient.nodes, family.diversity_weight[cuts.bundles]
    scale = highs.objective_scale(pairs(k) * float(weight.sum()), family.integral_diversity)
    if scale is None:
        return None
    gain = scale * np.outer(weight, family.measure.marginal(k, np.arange(k))).ravel()
    saturated, arcs = len(weight), len(cuts.unsaturated[0])
    fall = _at(nodes, cuts.tails) - _at(nodes, cuts.heads)
    uses = _at(saturated, np.arange(saturated).repeat(k)).T
    no_fall = _at(nodes, cuts.unsaturated[0]) - _at(nodes, cuts.unsaturated[1])
    matrix = vstack([hstack([fall, -uses]), hstack([no_fall, coo_array((arcs, len(gain)))])])
    lower = np.concatenate([np.zeros(saturated), np.full(arcs, -np.inf)])
    solver = highs.maximiser(
        np.append(np.zeros(nodes), gain), matrix, (lower, np.zeros(len(lower))),
        np.append(np.full(nodes, float(k)), np.ones(len(gain))), flags(nodes + len(gain)),
    )  # fmt: skip
    _fix_ends(solver, 0, cuts.ends, (k, 0))
    if highs.solve(solver, family.clock) != highs.Status.kOptimal:
        return None
    return np.rint(solver.getSolution().col_value[:nodes]).astype(np.int64)


def cut_oracle(family: Family, quotient: Quotient) -> BinaryOracle:
    """The columns are the bundles, and then the nodes: 1 for those on the side."""
    nodes, size = quotient.nodes, quotient.size
    tail, head, bundle = _at(nodes, quotient.tails), _at(nodes, quotient.heads), identity(size)
    # Each row: the sign of the bundle's column, the nodes' part, and what their sum is at most.
    if quotient.directed:
        rules = [(-1, tail - head, 0), (1, -tail, 0), (1, head, 1)]
    else:
        at_least = [(-1, tail - head, 0), (-1, head - tail, 0)]
        rules = [*at_least, (1, -tail - head, 0), (1, tail + head, 2)]
    limit = family.limits.any
    # The limit is scaled to about 1,000, well above the solver's absolute tolerances.
    scale = 2.0 ** (10 - np.frexp(limit)[1])
    cost = scale * np.minimum(family.cost, 2 * limit + 1 / scale)
    totals = coo_array(
        [np.append(cost, np.zeros(nodes)), np.append(np.zeros(size), -np.ones(nodes))]
    )
    matrix = vstack([totals, *(hstack([sign * bundle, part]) for sign, part, _ in rules)])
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
