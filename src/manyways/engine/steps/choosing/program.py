"""An integer program for the k most diverse of given solutions, where branching takes too long.

With x[s] copies of each solution s, and u[e, i] in [0, 1] for the i-th use of element e, it
maximises the sum of gain[e, i] * u[e, i]. The x add up to k, and an element's uses to its copies.
"""

import numpy as np

from manyways.arrays import Flags, Ints
from manyways.engine.core.family import Family
from manyways.engine.core.measure import pairs
from manyways.kernels.adjacency import owners, ragged


def best_multiset(
    family: Family, solutions: list[Ints], k: int, most_each: int, leads: Flags | None = None
) -> Ints | None:
    """The positions of the best k solutions, or None if HiGHS cannot say.

    Each comes at most `most_each` times, and one is among `leads`, which may stand first. Gains
    fall with each use of an element, so its uses fill in order without a constraint.
    """
    from scipy.sparse import coo_array

    from manyways.engine.tools import highs

    table, count = ragged(solutions), len(solutions)
    owner = owners(table)
    heaviest = np.bincount(owner, family.diversity_weight[table.items], count).max()
    scale = highs.objective_scale(2.0 * pairs(k) * heaviest, family.integral_diversity)
    if scale is None:
        return None
    counted = family.diversity_weight[table.items] > 0
    elements, row = np.unique(table.items[counted], return_inverse=True)
    uses = np.minimum(k, np.bincount(row) * most_each)
    use_row = np.arange(len(elements)).repeat(uses)
    earlier = np.arange(len(use_row)) - (uses.cumsum() - uses)[use_row]
    gain = scale * family.diversity_weight[elements[use_row]] * family.measure.marginal(k, earlier)
    leading = np.arange(count) if leads is None else np.flatnonzero(leads)
    last = len(elements)
    rows = np.concatenate([row, np.full(count, last), np.full(len(leading), last + 1), use_row])
    columns = np.r_[owner[counted], np.arange(count), leading, count + np.arange(len(gain))]
    entries = np.where(columns < count, 1.0, -1.0)
    solver = highs.maximiser(
        np.concatenate([np.zeros(count), gain]),
        coo_array((entries, (rows, columns)), (last + 2, count + len(gain))),
        (np.append(np.zeros(last), [k, 1]), np.append(np.zeros(last), [k, k])),
        (0.0, np.concatenate([np.full(count, float(most_each)), np.ones(len(gain))])),
        np.arange(count + len(gain)) < count,
    )
    if highs.solve(solver, family.clock) != highs.Status.kOptimal:
        return None
    times = np.rint(solver.getSolution().col_value[:count]).astype(np.int64)
    return np.arange(count).repeat(times)
