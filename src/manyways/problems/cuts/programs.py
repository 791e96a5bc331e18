"""Cuts by HiGHS: linear programs for k nested cuts and a bound, an integer program for one cut."""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import coo_array, csr_array, hstack, identity, vstack

from manyways.arrays import Floats, Ints, flags
from manyways.engine.core.family import Family
from manyways.engine.core.measure import pairs
from manyways.engine.tools import highs
from manyways.engine.tools.binary import BinaryOracle
from manyways.engine.tools.highs import picking
from manyways.kernels.adjacency import ragged
from manyways.problems.cuts.closure import MinimumCuts
from manyways.problems.cuts.quotient import Quotient

# The most rounds of cutting planes in `metric_bounds`.
_ROUNDS = 150
# The concave gain of a bundle is approximated by so many linear pieces, up to its peak.
_PIECES = 5
# A rule is broken if a path is this many cuts too short.
_BROKEN = 1e-2
# The searches of one round may reach this many nodes in all.
_SEARCH_WORK = 1_000_000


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
    fall = picking(cuts.tails, nodes) - picking(cuts.heads, nodes)
    uses = picking(np.arange(saturated).repeat(k), saturated).T
    no_fall = picking(cuts.unsaturated[0], nodes) - picking(cuts.unsaturated[1], nodes)
    matrix = vstack([hstack([fall, -uses]), hstack([no_fall, coo_array((arcs, len(gain)))])])
    rows = np.append(np.zeros(saturated), np.full(arcs, -np.inf)), np.zeros(saturated + arcs)
    bounds = 0.0, np.append(np.full(nodes, float(k)), np.ones(len(gain)))
    gain = np.append(np.zeros(nodes), gain)
    solver = highs.maximiser(gain, matrix, rows, bounds, integer=flags(len(gain)))
    for node, level in zip(cuts.ends, (k, 0), strict=True):
        solver.changeColBounds(node, level, level)
    if highs.solve(solver, family.clock) != highs.Status.kOptimal:
        return None
    return np.rint(solver.getSolution().col_value[:nodes]).astype(np.int64)


def cut_oracle(family: Family, quotient: Quotient) -> BinaryOracle:
    """The columns are the bundles, and then the nodes: 1 for those on the side."""
    nodes, size = quotient.nodes, quotient.size
    tail, head = picking(quotient.tails, nodes), picking(quotient.heads, nodes)
    # Each row: the sign of the bundle's column, the nodes' part, and what their sum is at most.
    if quotient.directed:
        rules = [(-1, tail - head, 0), (1, -tail, 0), (1, head, 1)]
    else:
        at_least = [(-1, tail - head, 0), (-1, head - tail, 0)]
        rules = [*at_least, (1, -tail - head, 0), (1, tail + head, 2)]
    limit = family.limits.cap
    # The limit is scaled to about 1,000, well above the solver's absolute tolerances.
    scale = 2.0 ** (10 - np.frexp(limit)[1])
    cost = scale * np.minimum(family.cost, 2 * limit + 1 / scale)
    not_empty = np.append(np.zeros(size), -np.ones(nodes))
    totals = coo_array([np.append(cost, np.zeros(nodes)), not_empty])
    matrix = vstack([totals, *(hstack([sign * identity(size), part]) for sign, part, _ in rules)])
    upper = np.append([np.inf, -1.0], np.repeat([most for *_, most in rules], size))
    gain, binary = np.zeros(size + nodes), (0.0, np.ones(size + nodes))
    solver = highs.maximiser(gain, matrix, (-np.inf, upper), binary, integer=~flags(len(gain)))
    for node, side in zip(quotient.ends, (1, 0), strict=True) if quotient.ends else [(0, 0)]:
        solver.changeColBounds(size + node, side, side)

    def read(values: Floats, limit: float) -> Ints | None:
        cut = quotient.leaving(values[size:] > 0.5)
        return cut if family.cost_of(cut) <= limit else None

    return BinaryOracle(solver, 0, lambda limit: scale * limit, read, family.clock)


def metric_bounds(family: Family, quotient: Quotient) -> Iterator[tuple[float, float, Floats]]:
    """Cutting planes on metric inequalities. Yields a bound, its scale, and the counts.

    The variables count how many of the k cuts have each bundle. A cut that has the bundle from u to
    v meets every other path from u to v. So, as lengths, the counts make each bundle a shortest way
    between its ends, and put the target k or more from the source. In a directed graph the cut also
    meets every path from the source to v, and from u to the target. Paths that break these rules
    become rows. Each bound comes from the duals, so it holds whatever the solver's tolerances.
    """
    k, size, budget = family.options.k, family.size, family.total_budget(family.options.k)
    usable = family.cost <= family.limits.cap
    marks = np.unique(np.append(np.linspace(0, k // 2, _PIECES + 1).astype(np.int64), k))
    widths, unit = np.diff(marks), float(family.diversity_weight.max()) * k or 1.0
    slopes = np.diff(family.measure.total(k, marks)) / widths
    # The rules are `rows @ counts <= most`. The first is the limit on weight.
    divisor = family.limits.cap or 1.0
    rows, most = csr_array([family.cost * usable / divisor]), np.array([budget / divisor])
    gain = np.outer(slopes, family.diversity_weight / unit).ravel()
    pieces, upper = hstack([rows] * len(widths)), np.outer(widths, usable).ravel().astype(float)
    solver = highs.maximiser(gain, pieces, (-np.inf, most), (0.0, upper), flags(len(gain)))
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
    from scipy.sparse.csgraph import dijkstra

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
