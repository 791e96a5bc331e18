"""A bound on cuts with slack: a linear program over metric inequalities, by cutting planes.

Its variables count how many of the k cuts have each bundle. A cut that has the bundle from u to v
meets every other path from u to v. So, taken as lengths, the counts make each bundle a shortest way
between its ends, and put the target k or more from the source. In a directed graph the cut also
meets every path from the source to v, and from u to the target. Paths that break these rules become
rows.
"""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_array, hstack, vstack
from scipy.sparse.csgraph import dijkstra

from manyways.arrays import Floats, Ints, flags
from manyways.engine.core.family import Family
from manyways.engine.tools import highs
from manyways.kernels.adjacency import ragged
from manyways.problems.cuts.quotient import Quotient

_ROUNDS = 150
# The concave gain of a bundle is approximated by so many linear pieces, up to its peak.
_PIECES = 5
# A rule is broken if a path is this many cuts too short.
_BROKEN = 1e-2
# The searches of one round may reach this many nodes in all.
_SEARCH_WORK = 1_000_000


def rounds(family: Family, quotient: Quotient) -> Iterator[tuple[float, float, Floats]]:
    """By round: a bound on the sum of distances, the size of its rounded terms, and the counts.

    Each bound is computed from the duals, so it holds whatever the solver's tolerances.
    """
    k, size, budget = family.options.k, family.size, family.total_budget(family.options.k)
    usable = family.cost <= family.limits.any
    marks = np.unique(np.append(np.linspace(0, k // 2, _PIECES + 1).astype(np.int64), k))
    widths, unit = np.diff(marks), float(family.diversity_weight.max()) * k or 1.0
    slopes = np.diff(family.measure.total(k, marks)) / widths
    # The rules are `rows @ counts <= most`. The first is the limit on weight.
    divisor = family.limits.any or 1.0
    rows, most = csr_array([family.cost * usable / divisor]), np.array([budget / divisor])
    solver = highs.maximiser(
        np.outer(slopes, family.diversity_weight / unit).ravel(), hstack([rows] * len(widths)),
        (np.array([-np.inf]), most), np.outer(widths, usable).ravel().astype(np.float64),
        flags(size * len(widths)),
    )  # fmt: skip
    solver.setOptionValue("presolve", "off")  # It takes seconds over the dense first row.
    for _ in range(_ROUNDS):
        if highs.solve(solver, family.clock) != highs.Status.kOptimal:
            return
        solution = solver.getSolution()
        counts = np.reshape(solution.col_value, (-1, size)).sum(axis=0).clip(0)
        dual = unit * np.maximum(solution.row_dual, 0)
        price = rows.T @ dual
        best_counts = family.measure.best_counts(k, family.diversity_weight, price)
        wanted = best_counts.astype(np.int64) * usable
        gained = family.diversity_weight * family.measure.total(k, wanted)
        scale = gained.sum() + k * (abs(rows).T @ dual).sum() + dual @ np.abs(most)
        yield float((gained - price * wanted).sum() + dual @ most), float(scale), counts
        broken = list(_broken_rules(quotient, counts, k))
        if not broken:
            return
        first, items = ragged([path for _, path in broken])
        bundles = np.array([bundle for bundle, _ in broken])
        has = np.flatnonzero(bundles >= 0)
        new = csr_array((np.ones(len(has)), (has, bundles[has])), (len(bundles), size))
        new -= csr_array((np.ones(len(items)), items, first), new.shape)
        upper, wide = -float(k) * (bundles < 0), csr_array(hstack([new] * len(widths)))
        lower, starts = np.full(len(bundles), -np.inf), wide.indptr[:-1]
        solver.addRows(len(bundles), lower, upper, wide.nnz, starts, wide.indices, wide.data)
        rows, most = csr_array(vstack([rows, new])), np.append(most, upper)


def _broken_rules(quotient: Quotient, counts: Floats, k: int) -> Iterator[tuple[int, Ints]]:
    """Separation: (bundle, path) where the path counts less than the bundle, or than k for -1."""
    nodes, tails, heads = quotient.nodes, quotient.tails, quotient.heads
    # Of equal paths, one of heavy bundles makes the rule that is dearest to keep.
    lightness = 1 / (1e-3 + quotient.capacity / (np.median(quotient.capacity) or 1.0))
    length = counts + 1e-6 * lightness
    graph = csr_array((length, (tails.astype(np.int32), heads.astype(np.int32))), (nodes, nodes))
    used = (-counts).argsort(kind="stable")[: min((counts > _BROKEN).sum(), _SEARCH_WORK // nodes)]
    rules = [(one, tails[one], heads[one]) for one in used.tolist()]
    if quotient.ends is not None:
        source, target = quotient.ends
        if quotient.directed:
            rules += [(one, source, heads[one]) for one in used.tolist()]
            rules += [(one, tails[one], target) for one in used.tolist()]
        rules.append((-1, source, target))
    if not rules:
        return
    starts, rows = np.unique([start for _, start, _ in rules], return_inverse=True)
    distance, before = dijkstra(graph, quotient.directed, starts, return_predecessors=True)
    keys = tails * nodes + heads  # in order, as `Quotient.merged` leaves them
    for (bundle, _, end), row in zip(rules, rows, strict=True):
        if distance[row, end] < (k if bundle < 0 else counts[bundle]) - _BROKEN:
            walk = [end]
            while (node := before[row, walk[-1]]) >= 0:
                walk.append(node)
            steps = np.array([walk[1:], walk[:-1]], np.int64)
            low, high = steps if quotient.directed else np.sort(steps, axis=0)
            yield bundle, keys.searchsorted(low * nodes + high)
