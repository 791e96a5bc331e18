"""What the searches on the whole graph share. Their kernels answer many pairs in one call.

They need no corridor and no `Run`. They return the same evidence as a run would, in arrays, and the
one formula of `claims.py` turns it into claims, for a batch or for a single call.
"""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from manyways.arrays import Floats, Ints
from manyways.engine.core.claims import Claims, Evidence, claims_from
from manyways.engine.core.clock import Clock
from manyways.graph.columns.weights import Weights
from manyways.graph.network import Network
from manyways.kernels.adjacency import Adjacency, Ragged, gathered
from manyways.limits import EXACT_BELOW
from manyways.problems.paths.corridor.chains import Corridor
from manyways.problems.paths.corridor.dijkstra import arcs_of, cached_for
from manyways.problems.paths.query import PathQuery
from manyways.results.result import Result


class PairOutput(NamedTuple):
    """The arrays into which a kernel writes its paths."""

    routes: Ragged  # k rows of arcs for each pair, of which the last may be empty
    weight: Floats  # by pair and route
    size: Ints  # by pair: its number of routes
    overlap: Floats  # a row of the sets' overlaps, and one of the first routes' diversity weights


class PathSets(NamedTuple):
    """The paths of many pairs, in the order of the pairs."""

    # By pair. It is 0 where the kernel has no answer, and a search in the corridor must give one.
    count: Ints  # type: ignore[assignment]
    evidence: Evidence  # by pair
    scale: Floats  # by pair: the diversity weight of the first path
    weight: Floats  # by path
    edges: Ragged
    nodes: Ragged

    def claims(self) -> Claims:
        return claims_from(self.evidence, self.scale * (self.count * (self.count - 1) // 2))


class ManyPairs(ABC):
    """A search for any pairs of nodes, under the keywords of one query. Threads may share it."""

    # Whether `sets` gives each pair what a single call would.
    serves_batches = True
    # This many paths of a set keep their places. The rest follow, the shortest first.
    _fixed_places = 1

    def __init__(self, query: PathQuery) -> None:
        self.query = query
        self._graph, self._edge = whole_graph(query.network, query.weights)

    @abstractmethod
    def sets(self, sources: Ints, targets: Ints, clock: Clock) -> PathSets:
        """The paths between these nodes."""

    @abstractmethod
    def result(self) -> Result | None:
        """The result for the query's own ends; None where `sets` would have no answer."""

    def _in_order(
        self, found: PairOutput, place: Ints, sources: Ints, targets: Ints, evidence: Evidence
    ) -> PathSets:
        """The kernel's paths, checked. `place` is each pair's row in `found`."""
        query, k, graph = self.query, self.query.options.k, self._graph
        count, scale, weight = found.size[place], found.overlap[1, place], found.weight[place]
        if query.weights.integral or query.diversity_weights.integral:
            # Integers past this size are not exact. The search in the corridor raises the error.
            count = count * (np.maximum(weight.max(axis=1), k * k * scale) < EXACT_BELOW)
        present = np.arange(k) < count[:, None]
        rank = np.where(present, weight, np.inf)
        rank[:, : self._fixed_places] = 0
        rank = rank.argsort(axis=1, kind="stable")
        first, arcs = gathered(found.routes, (place[:, None] * k + rank)[present])
        starts = first + np.arange(len(first))
        nodes = np.empty(starts[-1], np.int64)
        is_start = np.zeros(len(nodes), np.bool_)
        is_start[starts[:-1]] = True
        nodes[is_start], nodes[~is_start] = sources.repeat(count), graph.heads[arcs]
        has_left = np.ones(len(nodes), np.bool_)
        has_left[starts[1:] - 1] = False
        arrives = (nodes[~has_left] == targets.repeat(count)).all()
        if not (arrives and (nodes[has_left] == graph.tails[arcs]).all()):
            raise AssertionError("manyways built a walk that is no path; please report this.")
        weight = np.take_along_axis(weight, rank, 1)[present]
        edges = Ragged(first, self._edge[arcs])
        return PathSets(count, evidence, scale, weight, edges, Ragged(starts, nodes))


def whole_graph(network: Network, weights: Weights) -> tuple[Corridor, Ints]:
    """The network as a corridor whose arcs are the slots of its search, and each arc's edge."""

    def build() -> tuple[Corridor, Ints]:
        (first, head, link), length = arcs_of(network, weights)[0]
        tails = np.arange(network.num_nodes).repeat(np.diff(first))
        slots = Adjacency(first, head, np.arange(len(head), dtype=np.int32))
        heads, unknown = head.astype(np.int64), np.zeros(network.num_nodes)
        corridor = Corridor(tails, heads, length, slots, slots, unknown, unknown, 0, length)
        return corridor, link.astype(np.int64)

    return cached_for(network, "whole graph", weights, build)
