"""Disjoint paths by one flow on the whole graph, which is exact where no limit on length binds."""

import math
from contextlib import suppress
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from manyways.arrays import Floats, Ints
from manyways.engine.core.claims import Evidence, is_optimal
from manyways.engine.core.clock import Clock, Stopped
from manyways.engine.core.measure import OVERLAP, pairs
from manyways.engine.core.options import Limits
from manyways.engine.core.pair_scores import Overlaps
from manyways.engine.report import Verdict, measure_sets, require_limits, result_of
from manyways.kernels.adjacency import Ragged, rows_of
from manyways.problems.paths.corridor.dijkstra import cached_for
from manyways.problems.paths.disjoint.bottlenecks import Bottlenecks
from manyways.problems.paths.disjoint.flow import FlowResult, NodeSplitFlow
from manyways.problems.paths.query import PathQuery
from manyways.problems.paths.whole_graph import ManyPairs, PairOutput, PathSets
from manyways.results.result import Result


class DisjointRouter(ManyPairs):
    """The flow knows no risk groups and no turns, so with those it gives only a bound."""

    _fixed_places = 0

    def __init__(self, query: PathQuery) -> None:
        super().__init__(query)
        network, resources, options = query.network, query.resources, query.options
        # A batch takes the flow's own overlap for the value. A single call measures the paths.
        self.serves_batches = (
            resources.risks is None and options.time_limit is None and options.objective == "sum"
        )
        known: WeakKeyDictionary[Any, NodeSplitFlow]
        known = cached_for(network, ("split", resources.by_nodes), query.weights, WeakKeyDictionary)
        if query.diversity_weights not in known:
            link, counts = resources.link[self._edge], resources.counts[self._edge]
            known[query.diversity_weights] = NodeSplitFlow(
                self._graph, link, counts, resources.by_nodes, network.zone_flags()
            )
        self._flow = known[query.diversity_weights]
        self._settings = options.k, query.weights.integral, options.seed

    def sets(self, sources: Ints, targets: Ints, clock: Clock) -> PathSets:
        """Only the sets that are proven optimal. The others need a search in their corridor."""
        ends = np.stack([sources, targets]).astype(np.int64)
        return self._proven_sets(self._flow.send(ends, *self._settings, clock), ends)

    def flow_of_query(self) -> FlowResult | None:
        """The flow between the query's own ends; None if time runs out first."""
        ends = np.array([[self.query.source], [self.query.target]])
        with suppress(Stopped):
            return self._flow.least(ends, *self._settings, self.query.clock)
        return None

    def _proven_sets(self, flows: FlowResult, ends: Ints) -> PathSets:
        options = self.query.options
        overlap = np.where(flows.sharing < np.inf, flows.sharing, 0.0)
        full = ~(flows.repeats & options.distinct)
        # The paths split a flow of least overlap, so that overlap is their value and its bound.
        evidence = Evidence(-overlap, -overlap, True, full, cheapest=flows.lightest)
        count = options.k * is_optimal(evidence)
        found = PairOutput(flows.routes, flows.weight, count, np.stack([overlap, 0 * overlap]))
        return self._in_order(found, np.arange(len(count)), ends[0], ends[1], evidence)

    def result(self) -> Result | None:
        """The flow's paths, if they are optimal under the query's objective and risk groups."""
        query, options, k = self.query, self.query.options, self.query.options.k
        if (flows := self.flow_of_query()) is None:
            return None
        sets = self._proven_sets(flows, np.array([[query.source], [query.target]]))
        if not sets.count[0]:
            return None
        matrix, used = query.resources.on(sets.edges, (query.source, query.target))
        chosen = rows_of(Ragged(matrix.indptr, matrix.indices.astype(np.int64)))
        counts = query.resources.diversity_weight(used)
        uses = np.bincount(matrix.indices, minlength=len(used))
        value, bound = float(counts @ OVERLAP.total(k, uses)), -float(flows.sharing[0])
        if options.objective == "min":  # The worst pair shares at least as much as the mean pair.
            value, bound = -_most_shared(chosen, counts), bound / max(pairs(k), 1)
        evidence = Evidence(value, bound, True, True, cheapest=bool(flows.lightest[0]))
        if not is_optimal(evidence):
            return None
        paths, weights = rows_of(sets.edges), sets.weight.tolist()
        limits = Limits(float(flows.shortest[0]), math.inf)
        require_limits(options, limits, weights, [path.tobytes() for path in paths])
        return result_of(
            Verdict(options, evidence, "minimum cost flow"),
            [*map(query.solution, paths, weights)],
            measure_sets(chosen, counts, True, value, float(counts[chosen[0]].sum())),
            query.weights.number(min(limits.best, weights[0])),
            *Bottlenecks(query).described(paths, used, uses),
        )


def _most_shared(paths: list[Ints], counts: Floats) -> float:
    """The greatest overlap of two of the paths, which are given by their resources."""
    index = Overlaps(paths, counts)
    blocks = index.blocks(len(paths))
    return max(float(np.triu(index.shared(paths[a:b]), a + 1).max()) for a, b in blocks)
