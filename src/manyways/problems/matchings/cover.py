"""The fractional relaxation for graphs that are not bipartite, by the bipartite double cover.

Each node has a twin, and each edge two copies, from either end to the other's twin. Both copies of
k matchings are k matchings of the cover, so half of the cover's best packing is a bound.
"""

from functools import cached_property, partial

import numpy as np

from manyways.arrays import NOTHING, Floats, Ints
from manyways.engine.bounds.subgradient import subgradient_bound
from manyways.engine.core.family import LARGE_K, Family, Packing, Query
from manyways.engine.core.pool import Pool
from manyways.engine.core.run import Run
from manyways.engine.tools.linear import Gains
from manyways.limits import EXACT_BELOW
from manyways.problems.matchings.bipartite import Transport
from manyways.problems.matchings.graph import MatchingGraph

# Against a time limit, the first bound may take this much of the time.
_SHARE_OF_TIME = 0.5
# The flow's duals are nearly the best dual prices, so few subgradient steps are needed from there.
_PRICE_STEPS = 10


class DoubleCover:
    """Of a graph with m edges, the cover has the copies e and m + e of edge e."""

    def __init__(self, family: Family, graph: MatchingGraph) -> None:
        self._family, self._graph = family, graph
        self._prices: Floats | None = None  # the duals of the last flow, by edge

    @cached_property
    def _transport(self) -> Transport:
        left = np.arange(2 * self._graph.nodes) < self._graph.nodes
        return Transport(self._graph.double_cover(), left, self._family.clock.check)

    def pack(self, k: int, multiplier: float) -> Packing | None:
        """Half of the cover's best packing; None where the flow could round integers."""
        family, measure = self._family, self._family.measure
        largest = 16 * k * k * float(family.diversity_weight.sum())
        if family.integral_diversity and largest >= EXACT_BELOW:
            return None
        diversity_weight, cost = np.tile(family.diversity_weight, 2), np.tile(family.cost, 2)
        first = diversity_weight * measure.marginal(k, 0) - multiplier * cost
        gains = Gains(first, measure.shared * diversity_weight, k, best_only=False)
        transport = self._transport
        flow = transport.solve(gains, True, NOTHING)
        assert flow is not None
        counts = flow.amount[transport.edges]
        drop = flow.potential[transport.rows] - flow.potential[transport.columns]
        self._prices = (multiplier * cost + drop).reshape(2, -1).mean(axis=0)
        return Packing(
            float((diversity_weight * measure.total(k, counts)).sum()) / 2,
            float((cost * counts).sum()) / 2 - family.total_budget(k),
            partial(self._peeled, counts.reshape(2, -1).sum(axis=0), k),
        )

    def bound_before_deadline(self, run: Run[Pool]) -> None:
        """One flow that ignores the weights costs far less than the bounds that heed them."""
        if run.options.time_limit is not None:
            with run.clock.share(_SHARE_OF_TIME):
                if packing := self.pack(run.k, 0.0):
                    run.step(self._family.packing_name)
                    run.tighten(packing.score)

    def bound_by_duals(self, run: Run[Pool]) -> None:
        """A subgradient bound from the duals, which heeds odd cycles and each matching's limit."""
        if run.starts and self._prices is not None:
            steps = min(_PRICE_STEPS, run.space.effort.subgradient_steps)
            subgradient_bound(run, steps, start=self._prices)

    def _peeled(self, halves: Ints, k: int) -> list[Ints]:
        """Round the cover's counts: k matchings that use each edge about `halves` / 2 times."""
        family, graph = self._family, self._graph
        found: list[Ints] = []
        ends = np.concatenate([graph.tails, graph.heads])
        for left in range(k if k <= LARGE_K else 0, 0, -1):
            load = np.bincount(ends, np.tile(halves, 2), graph.nodes)
            # A node that all the remaining matchings must cover goes first.
            urgent = 4.0 * left * np.clip(load - 2 * (left - 1), 0, 2)
            gain = np.where(halves > 0, urgent[graph.tails] + urgent[graph.heads], 0.0)
            leads = family.options.include_best and not found  # The first is a best one.
            limit = family.limits.best if leads else family.limits.cap
            solution = family.search(Query(gain + (2.0 * halves - left), limit)).solution
            found.append(family.best if solution is None else solution)
            halves[found[-1]] = np.maximum(halves[found[-1]] - 2, 0)
        return found
