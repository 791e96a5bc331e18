"""Quick routes on the whole graph, for many pairs in one kernel call.

A search from one end gives the distances to the target, and pairs with that end share it. Each
route is then one search with a toll. Only distances within the limit count, so a pair's routes do
not depend on the other pairs.
"""

import math
import threading
from collections.abc import Mapping
from typing import Any

import numpy as np

from manyways.arrays import NOTHING, Flags, Floats, Ints, ints
from manyways.engine.core.clock import Clock
from manyways.engine.core.run import claims_without_bound
from manyways.engine.core.ties import factor_of
from manyways.graph.columns.weights import Weights, edge_weights
from manyways.graph.network import Network
from manyways.kernels.adjacency import Ragged
from manyways.problems.paths.corridor import Corridor
from manyways.problems.paths.detours import Detours
from manyways.problems.paths.guided import GuidedSearch, hierarchy_for
from manyways.problems.paths.routing.bench import NO_SHARE, Roads, new_bench
from manyways.problems.paths.routing.pairs import (
    BY_SOURCE,
    BY_TARGET,
    FINISHED,
    FULL,
    GIVEN,
    Found,
    Job,
    new_tree,
    route_pairs,
)
from manyways.problems.paths.routing.sets import ManyPairs, Sets
from manyways.problems.paths.routing.swaps import QUICK_TOLL, Round
from manyways.problems.paths.routing.tolls import new_search
from manyways.problems.paths.rules import ROUTE_DETOUR, ROUTE_STRETCH
from manyways.problems.paths.search import arcs_of

# With any of these, a query lays out its corridor and searches that.
_UNHEEDED = ("budget", "via", "turn_cost", "local_stretch", "time_limit")
# Beyond this k, a corridor pays.
_MOST_ROUTES = 50
# Room on the bench for routes that do not fit, for each that does.
_MISFITS = 3


def is_quickly_routed(network: Network, k: int, keywords: Mapping[str, Any]) -> bool:
    """Whether a `Router` serves these keywords of `routes`, which must be valid."""
    if not keywords.get("quick") or any(keywords.get(name) is not None for name in _UNHEEDED):
        return False
    if keywords.get("objective", "sum") != "sum" or not keywords.get("distinct", True):
        return False
    return not network.rules.by_arcs and k <= _MOST_ROUTES and keywords.get("stretch") != math.inf


def quick_router(network: Network, k: int, keywords: Mapping[str, Any]) -> "Router | None":
    """A router for these keywords of `routes`, if one serves them."""
    if not is_quickly_routed(network, k, keywords):
        return None
    weights = diversity_weights = edge_weights(network, keywords.get("weight"))
    if keywords.get("diversity_weight") is not None:
        diversity_weights = edge_weights(network, keywords["diversity_weight"], "diversity_weight")
    return Router(network, weights, diversity_weights, k, keywords)


class Router(ManyPairs):
    """Routes by tolls."""

    def __init__(
        self,
        network: Network,
        weights: Weights,
        diversity_weights: Weights,
        k: int,
        keywords: Mapping[str, Any],
    ) -> None:
        super().__init__(network, weights, diversity_weights, k)
        self._roads = Roads(
            self._edge, diversity_weights.values, weights.values, network.zone_flags()
        )
        stretch, integral = keywords.get("stretch") or ROUTE_STRETCH, weights.integral
        share, detour = keywords.get("max_share"), keywords.get("max_detour")
        detour = max(ROUTE_DETOUR, stretch) if detour is None else detour
        self._factors = (
            factor_of(float(stretch), integral),
            NO_SHARE if share is None else factor_of(float(share), integral),
            NO_SHARE if detour == math.inf else factor_of(float(detour), integral),
        )

    def sets(self, sources: Ints, targets: Ints, clock: Clock) -> Sets:
        count, k = len(sources), self._k
        by_source = count > 1 and len(np.unique(sources)) < len(np.unique(targets))
        order = (sources if by_source else targets).argsort(kind="stable")
        ends = np.stack([sources[order], targets[order]]).astype(np.int64)
        found = Found(
            Ragged(ints(count * k + 1), np.empty(32 * count * k, np.int64)),
            np.zeros((count, k)), ints(count), np.zeros((2, count)),
        )  # fmt: skip
        if (index := hierarchy_for(self.network, self.weights)) is None:
            found = self._route(
                self._graph, ends, BY_SOURCE if by_source else BY_TARGET, 0, count, found, clock
            )
        else:
            for pair, (source, target) in enumerate(ends.T.tolist()):
                search = GuidedSearch(self.network, self.weights, source, target, index)
                stretch, integral = self._factors[0]
                rest = search.distances_left(
                    search.best * stretch / (integral or 1) * (1 + 1e-9)
                    if search.best < math.inf
                    else 0.0
                )
                graph = self._graph._replace(to_target=rest)
                found = self._route(graph, ends, GIVEN, pair, pair + 1, found, clock)
        return self._in_order(found, order.argsort(), sources, targets)

    def _route(
        self,
        graph: Corridor,
        ends: Ints,
        mode: int,
        start: int,
        stop: int,
        found: Found,
        clock: Clock,
    ) -> Found:
        own = self.network.cached("quick arrays", threading.local)
        size = self.network.num_nodes
        if getattr(own, "k", None) != self._k:  # Also unset by a call that ended halfway.
            own.bench = new_bench(graph, self._roads, self._k, _MISFITS * self._k)
            own.search, own.trees = new_search(graph), (new_tree(graph), new_tree(graph))
            own.detours = Detours(np.full(size, -1.0), ints(0), ints(0), NO_SHARE, 0.0)
        own.k, arcs = None, arcs_of(self.network, self.weights)
        if mode != GIVEN:
            graph = graph._replace(to_target=own.trees[1].label)
        state = np.array([start, 0, -1])
        job = Job(ends, stop, mode, *self._factors, self.weights.integral, state)
        fill = Round(NOTHING, QUICK_TOLL, np.zeros(0), False, self._k - 1, ints(2))
        while True:
            clock.check()
            outcome = route_pairs(
                graph,
                arcs,
                self._roads,
                own.detours,
                own.bench,
                own.search,
                own.trees,
                fill,
                job,
                found,
            )
            if outcome == FINISHED:
                own.k = self._k
                return found
            if outcome == FULL:
                first, items = found.routes
                found = found._replace(routes=Ragged(first, np.resize(items, 4 * len(items))))

    def _claims(self, value: Floats, scale: Floats, count: Ints) -> tuple[Floats, Floats, Flags]:
        return claims_without_bound(value, scale, count, self._k)
