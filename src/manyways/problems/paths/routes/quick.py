"""Quick routes by link penalisation on the whole graph, for many pairs in one kernel call.

Dijkstra's search from one end gives the distances to the target, and pairs with that end share it.
Each route is then one penalised A* search. Only distances within the limit count, so a pair's
routes do not depend on the other pairs.
"""

import math
import threading

import numpy as np

from manyways.arrays import NOTHING, Ints, ints
from manyways.engine.core.claims import Evidence, is_optimal
from manyways.engine.core.clock import Clock
from manyways.engine.core.options import Limits
from manyways.engine.core.ties import factor_of
from manyways.engine.report import Verdict, Wording, measure_sets, require_limits, result_of
from manyways.kernels.adjacency import Ragged, rows_of
from manyways.kernels.heap import new_heap
from manyways.problems.paths.corridor.chains import Corridor
from manyways.problems.paths.corridor.dijkstra import arcs_of, new_tree
from manyways.problems.paths.corridor.hierarchy import HierarchySearch, hierarchy_for
from manyways.problems.paths.oracle.detours import DetourCheck
from manyways.problems.paths.query import PathQuery
from manyways.problems.paths.routes import quick_kernel as kernel
from manyways.problems.paths.routes.near_copies import near_copies
from manyways.problems.paths.routes.penalised_search import new_a_star
from manyways.problems.paths.routes.pool import NO_LIMIT, SharedRoads, new_route_pool
from manyways.problems.paths.routes.swaps import PENALISED_SEARCHES, QUICK_MULTIPLIER, SwapSchedule
from manyways.problems.paths.whole_graph import ManyPairs, PairOutput, PathSets
from manyways.results.result import Result
from manyways.rounding import OPERATION_ERROR

# Room in the pool for routes that break a rule, for each route of the set.
_MISFITS = 3


class QuickRouter(ManyPairs):
    """Link penalisation for many pairs. Its only bound is that no overlap is below 0."""

    def __init__(self, query: PathQuery) -> None:
        super().__init__(query)
        network, weights, stretch = query.network, query.weights, query.options.stretch
        assert stretch is not None
        diversity_weight, zones = query.diversity_weights.values, network.zone_flags()
        self._roads = SharedRoads(self._edge, diversity_weight, weights.values, zones)
        self._factors = [
            NO_LIMIT if factor in (None, math.inf) else factor_of(float(factor), weights.integral)
            for factor in (stretch, query.route_limits.max_share, query.max_detour(stretch))
        ]

    def result(self) -> Result | None:
        query, options = self.query, self.query.options
        sets = self.sets(np.array([query.source]), np.array([query.target]), query.clock)
        if not sets.count[0]:
            return None
        value, integral = float(sets.evidence.value[0]), query.diversity_weights.integral
        evidence = Evidence(value, 0.0, integral, bool(sets.evidence.full[0]))
        # The elements are the edges that any of the routes has.
        edges, items = np.unique(sets.edges.items, return_inverse=True)
        order = sets.weight.argsort(kind="stable").tolist()
        rows, weights = rows_of(Ragged(sets.edges.first, items)), sets.weight[order].tolist()
        routes = [rows[place] for place in order]
        best, limit = options.limits(float(sets.weight[0]), query.integral)
        limits = Limits(best, limit * (1 + OPERATION_ERROR))  # The kernel rounds in its own way.
        require_limits(options, limits, weights, [route.tobytes() for route in routes])
        solutions = [*map(query.solution, (edges[route] for route in routes), weights)]
        diversity_weight = query.diversity_weights.values[edges]
        length = query.weights.values[edges]
        rules = ["max_share"] * (query.route_limits.max_share is not None) + ["max_detour"]
        notes = near_copies(query, routes, weights, length, -value, is_optimal(evidence))
        measures = measure_sets(routes, diversity_weight, integral, value, float(sets.scale[0]))
        verdict, shortest = Verdict(options, evidence, PENALISED_SEARCHES), solutions[0].weight
        wording = Wording(rules=rules, after=notes)
        return result_of(verdict, solutions, measures, shortest, query.metadata(), wording)

    def sets(self, sources: Ints, targets: Ints, clock: Clock) -> PathSets:
        network, weights, k = self.query.network, self.query.weights, self.query.options.k
        count = len(sources)
        by_source = count > 1 and len(np.unique(sources)) < len(np.unique(targets))
        order = (sources if by_source else targets).argsort(kind="stable")
        ends = np.stack([sources[order], targets[order]]).astype(np.int64)
        found = PairOutput(
            Ragged(ints(count * k + 1), np.empty(32 * count * k, np.int64)),
            np.zeros((count, k)), ints(count), np.zeros((2, count)),
        )  # fmt: skip
        if (index := hierarchy_for(network, weights)) is None:
            mode = kernel.BY_SOURCE if by_source else kernel.BY_TARGET
            found = self._route(self._graph, ends, mode, range(count), found, clock)
        else:
            (numerator, denominator), margin = self._factors[0], kernel.REACH_MARGIN
            for pair, (source, target) in enumerate(ends.T.tolist()):
                search = HierarchySearch(network, weights, source, target, index)
                reach = search.best * numerator / (denominator or 1) * margin
                rest = search.distances_left(reach if search.best < math.inf else 0.0)
                graph = self._graph._replace(to_target=rest)
                found = self._route(graph, ends, kernel.GIVEN, range(pair, pair + 1), found, clock)
        place, integral = order.argsort(), self.query.diversity_weights.integral
        value = 0.0 - found.overlap[0, place]
        evidence = Evidence(value, np.zeros(count), integral, found.size[place] == k)
        return self._in_order(found, place, sources, targets, evidence)

    def _route(
        self, graph: Corridor, ends: Ints, mode: int, pairs: range, found: PairOutput, clock: Clock
    ) -> PairOutput:
        """Run the kernel on these pairs. Returns `found`, or a larger copy if it had to grow."""
        network, weights, k = self.query.network, self.query.weights, self.query.options.k
        kept, size = network.cached("quick arrays", threading.local), network.num_nodes
        if getattr(kept, "k", None) != k:  # A call that ends halfway leaves `k` unset.
            kept.arrays = (
                DetourCheck(np.full(size, -1.0), ints(0), ints(0), NO_LIMIT, 0.0),
                new_route_pool(graph, self._roads, k, _MISFITS * k),
                new_a_star(graph),
                tuple(new_tree(size, new_heap(len(graph.tails) + 1)) for _ in range(2)),
            )
        kept.k, arcs = None, arcs_of(network, weights)
        marks, pool, search, trees = kept.arrays
        if mode != kernel.GIVEN:
            graph = graph._replace(to_target=trees[1].label)
        (stretch, share, detour), state = self._factors, np.array([pairs.start, 0, -1])
        job = kernel.PairJob(
            ends, pairs.stop, mode, stretch, share, detour, weights.integral, state
        )
        fill = SwapSchedule(NOTHING, QUICK_MULTIPLIER, np.zeros(0), False, k - 1, ints(2))
        while True:
            clock.check()
            outcome = kernel.route_pairs(
                graph, arcs, self._roads, marks, pool, search, trees, fill, job, found
            )
            if outcome == kernel.FINISHED:
                kept.k = k
                return found
            if outcome == kernel.FULL:
                first, items = found.routes
                found = found._replace(routes=Ragged(first, np.resize(items, 4 * len(items))))
