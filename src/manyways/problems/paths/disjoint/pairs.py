"""Disjoint paths on the whole graph, where one flow is exact."""

import math
from collections.abc import Mapping
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from manyways.arrays import Flags, Floats, Ints
from manyways.engine.core.clock import Clock
from manyways.engine.core.run import claims_of_the_least
from manyways.graph.columns.weights import Weights, edge_weights
from manyways.graph.network import Network
from manyways.problems.paths.disjoint.flow import Sent, Splitter
from manyways.problems.paths.disjoint.things import Things
from manyways.problems.paths.routing.pairs import Found
from manyways.problems.paths.routing.sets import ManyPairs, Sets


def is_one_flow(network: Network, keywords: Mapping[str, Any]) -> bool:
    """Whether any k paths are admissible under these keywords, but for repeats."""
    unlimited = keywords["stretch"] in (None, math.inf) and keywords["budget"] in (None, math.inf)
    return unlimited and not (keywords["include_best"] or network.rules.by_arcs)


def backups_for(network: Network, k: int, keywords: Mapping[str, Any]) -> "Backups | None":
    """What serves many pairs at once under these valid keywords of `disjoint_paths`, if any."""
    plain = keywords["risks"] is None and keywords["time_limit"] is None
    if not (plain and keywords["objective"] == "sum" and is_one_flow(network, keywords)):
        return None
    diversity_weights = edge_weights(network, keywords["diversity_weight"] or 1, "diversity_weight")
    things = Things(network, diversity_weights, keywords["by"], None)
    return Backups(
        things, edge_weights(network, keywords["weight"]), diversity_weights, k, keywords
    )


class Backups(ManyPairs):
    """Risk groups, limits and turns play no part here."""

    _leaders = 0

    def __init__(
        self,
        things: Things,
        weights: Weights,
        diversity_weights: Weights,
        k: int,
        keywords: Mapping[str, Any],
    ) -> None:
        super().__init__(things.network, weights, diversity_weights, k)
        self._distinct, self._seed = keywords["distinct"], int(keywords["seed"])
        known: WeakKeyDictionary[Weights, WeakKeyDictionary[Weights, Splitter]]
        known = self.network.cached(("split", things.by_nodes), WeakKeyDictionary)
        by_spreads = known.setdefault(weights, WeakKeyDictionary())
        if diversity_weights not in by_spreads:
            link, counts = things.link[self._edge], things.counts[self._edge]
            zones = self.network.zone_flags()
            by_spreads[diversity_weights] = Splitter(
                self._graph, link, counts, things.by_nodes, zones
            )
        self._splitter = by_spreads[diversity_weights]

    def sets(self, sources: Ints, targets: Ints, clock: Clock) -> Sets:
        """Only those that are proven optimal."""
        ends = np.stack([sources, targets]).astype(np.int64)
        sent = self._splitter.send(ends, self._k, self.weights.integral, self._seed, clock)
        return self.sets_of(sent, ends)

    def least(self, ends: Ints, clock: Clock) -> Sent:
        """The flow of one pair."""
        return self._splitter.least(ends, self._k, self.weights.integral, self._seed, clock)

    def sets_of(self, sent: Sent, ends: Ints) -> Sets:
        proven = sent.lightest & ~(sent.repeats & self._distinct)
        overlap = np.stack([np.where(proven, sent.sharing, 0.0), np.zeros(len(proven))])
        found = Found(sent.routes, sent.weight, self._k * proven.astype(np.int64), overlap)
        return self._in_order(found, np.arange(len(proven)), *ends)

    def _claims(self, value: Floats, scale: Floats, count: Ints) -> tuple[Floats, Floats, Flags]:
        return claims_of_the_least(value)
