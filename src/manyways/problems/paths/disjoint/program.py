"""A multicommodity flow program, one commodity a path: least sharing, and then least weight.

It is a relaxation: its flows may hold cycles, and may repeat each other until that is seen to
happen. That is safe, since only its dual bounds serve as evidence, and its paths are checked like
any others.
"""

import math
from typing import Any

import numpy as np
from scipy import sparse

from manyways.arrays import Floats
from manyways.engine.core.measure import pairs
from manyways.engine.core.pool import Pool
from manyways.engine.core.run import Run
from manyways.engine.tools.highs import Status, maximiser, objective_scale, picking, solve
from manyways.problems.paths.packing import decompose
from manyways.rounding import TOTAL_ERROR

# The most nodes of branch and bound without `exact`.
_NODES = 1_000
# A group of rows: its blocks, keyed by their group of columns, and its lower and upper sides.
_Rows = tuple[dict[int, Any], Any, Any]


class SharingProgram:
    """Its groups of columns are each path's arcs, each path's resources, sharing, and the value.

    Where paths must `differ`, two more hold each path's order of nodes (Miller, Tucker and Zemlin's
    rows against cycles), and each pair's differing arcs.
    """

    def __init__(self, run: Run[Pool], differ: bool) -> None:
        self._run, self.repeated = run, False
        family: Any = run.space.family
        self._family, graph, elements, k = family, family.corridor, family.elements, run.k
        nodes, arcs, resources = len(graph.to_target), elements.size, len(elements.resources)
        kron, eye = sparse.kron, sparse.identity
        self._balance = picking(graph.tails, nodes).T - picking(graph.heads, nodes).T
        self._supply = np.zeros(nodes)
        self._supply[[0, graph.target]] = 1, -1
        limit = np.full(k, family.limits.cap)
        limit[0] = family.limits.best if run.options.include_best else limit[0]
        scale = np.divide(1, limit, out=np.zeros(k), where=limit > 0)
        use, resource = _use_rows(graph.tails, elements)
        one, other = (picking(side, k) for side in np.triu_indices(k, 1))
        sets = pairs(k) if run.options.objective == "min" else 1
        if sets > 1:  # Each pair has its own sharing.
            count, share, most = one + other, eye(sets), np.ones(sets)
        else:  # The tangents of m(m - 1)/2.
            step = np.arange(1.0, k)
            count, share, most = np.outer(step, np.ones(k)), np.ones((k - 1, 1)), step.cumsum()
        supply, each = np.tile(self._supply, k), eye(resources)
        rows: list[_Rows] = [
            ({0: kron(eye(k), self._balance)}, supply, supply),
            ({0: kron(sparse.diags(scale), graph.length[None])}, -math.inf, 1 + TOTAL_ERROR),
            ({0: kron(eye(k), use), 1: -kron(eye(k), resource)}, -math.inf, 0),
            ({1: kron(count, each), 2: -kron(share, each)}, -math.inf, most.repeat(resources)),
            ({2: kron(eye(sets), elements.counts[None]), 3: -np.ones((sets, 1))}, -math.inf, 0),
        ]
        upper: list[Any] = [
            (graph.length <= limit[:, None]).ravel(), np.ones(k * resources),
            np.full(sets * resources, pairs(k)), [-run.value],
        ]  # fmt: skip
        if differ:
            apart, each = eye(pairs(k) * arcs), eye(arcs)
            order = {0: nodes * eye(k * arcs), 4: kron(eye(k), self._balance.T)}
            rows += [
                (order, -math.inf, nodes - 1),
                ({0: -kron(one, each), 5: apart}, -math.inf, 0),
                ({0: kron(other, each), 5: apart}, -math.inf, 1),
                ({5: kron(eye(pairs(k)), np.ones((1, arcs)))}, 1, math.inf),
            ]
            upper += [np.full(k * nodes, nodes - 1), np.ones(pairs(k) * arcs)]
        self._arcs, self._value = k * arcs, sum(map(len, upper[:3]))
        self._upper = np.concatenate(upper, dtype=float)
        place = np.arange(len(self._upper))
        integer = (place < self._arcs) | (place == self._value)
        matrix, sides = _assembled(rows, len(upper))
        self._solver = maximiser(np.zeros(len(place)), matrix, sides, (0.0, self._upper), integer)
        self._solver.setOptionValue("mip_feasibility_tolerance", 1e-9)
        if not run.options.exact:
            self._solver.setOptionValue("mip_max_nodes", _NODES)

    def lower_sharing(self) -> None:
        gain = np.zeros(len(self._upper))
        gain[self._value] = -1
        if (bound := self._solve(gain)) < math.inf:
            self._run.cap_value(math.floor(bound + 0.5))

    def lower_weight(self) -> None:
        """Minimise the total weight among the sets that share no more than the present one."""
        run, family, value = self._run, self._family, self._run.value
        length, gain = np.tile(family.corridor.length, run.k), np.zeros(len(self._upper))
        useful = length <= run.cost * (1 + TOTAL_ERROR)
        self._upper[: self._arcs] *= useful
        self._upper[self._value] = -value
        integral = family.instance.integral
        if (scale := objective_scale(run.cost, integral)) is not None:
            gain[: self._arcs] = -scale * length * useful
            if (bound := self._solve(gain)) < math.inf:
                least = math.ceil(-bound - 0.5) if integral else -bound / scale
                run.bound_cost(value, least, integral)

    def _solve(self, gain: Floats) -> float:
        """Offer the best paths found, and return a bound on the gain."""
        solver, size = self._solver, len(gain)
        columns = np.arange(size, dtype=np.int32)
        solver.changeColsCost(size, columns, gain)
        solver.changeColsBounds(size, columns, np.zeros(size), self._upper)
        try:
            status = solve(solver, self._run.clock)
        finally:
            self._offer(solver.getSolution())
        ended = status in (Status.kOptimal, Status.kSolutionLimit)
        return float(solver.getInfo().mip_dual_bound) if ended else math.inf

    def _offer(self, solution: Any) -> None:
        run, family = self._run, self._family
        if not solution.value_valid:
            return
        amounts = np.rint(solution.col_value[: self._arcs]).astype(np.int64).reshape(run.k, -1)
        if amounts.min() >= 0 and (self._supply == (self._balance @ amounts.T).T).all():
            paths = [decompose(family.corridor, one, 1, 0)[0] for one in amounts]
            members = run.space.add_admissible(family.elements.of_each(paths))
            self.repeated = len(set(members)) < len(members)
            if not (self.repeated and run.options.distinct):
                run.offer(members)


def _assembled(rows: list[_Rows], groups: int) -> tuple[Any, tuple[Floats, Floats]]:
    blocks, low, high = [], [], []
    for row, least, most in rows:
        blocks.append([sparse.coo_matrix(row[at]) if at in row else None for at in range(groups)])
        height = np.zeros(next(iter(row.values())).shape[0])
        low.append(height + least)
        high.append(height + most)
    matrix = sparse.bmat(blocks).tocsc()
    matrix.eliminate_zeros()
    return matrix, (np.concatenate(low), np.concatenate(high))


def _use_rows(tails: Any, elements: Any) -> tuple[Any, Any]:
    """The rows that tie arcs to resources: a matrix of sums of arcs, and the resource of each sum.

    A path that uses an arc of a sum has that resource. It leaves a node of the corridor by one arc
    at most, so arcs with a common tail can be in one sum.
    """
    entries, resources = elements.matrix.tocoo(), len(elements.resources)
    once = elements.once[entries.col]
    keys = np.where(once, 0, tails[entries.row] + 1) * resources + entries.col
    keys, row = np.unique(keys, return_inverse=True)
    values = np.where(once, entries.data, 1.0)
    use = sparse.csr_matrix((values, (row, entries.row)), (len(keys), elements.size))
    return use, picking(keys % max(resources, 1), resources)
