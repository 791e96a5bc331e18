"""The sets of many pairs at once, as a kernel finds them and a batch takes them."""

from abc import ABC, abstractmethod
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from manyways.arrays import Flags, Floats, Ints
from manyways.engine.core.clock import Clock
from manyways.graph.columns.weights import Weights
from manyways.graph.network import Network
from manyways.kernels.adjacency import Adjacency, Ragged, gathered
from manyways.limits import EXACT_BELOW
from manyways.problems.paths.corridor import Corridor
from manyways.problems.paths.routing.pairs import Found
from manyways.problems.paths.search import arcs_of


class Sets(NamedTuple):
    """The routes of many pairs, in their order."""

    # By pair, as are the next five; 0 where only a single call can say why.
    count: Ints  # type: ignore[assignment]
    value: Floats
    bound: Floats
    gap: Floats
    optimal: Flags
    scale: Floats  # the diversity weight of the first route
    weight: Floats  # by route
    edges: Ragged
    nodes: Ragged


class ManyPairs(ABC):
    """Threads may share it."""

    # So many routes of a set keep their places. The rest follow, the shortest first.
    _leaders = 1

    def __init__(
        self, network: Network, weights: Weights, diversity_weights: Weights, k: int
    ) -> None:
        self.network, self.weights, self.diversity_weights, self._k = (
            network,
            weights,
            diversity_weights,
            int(k),
        )
        self._graph, self._edge = whole_graph(network, weights)

    @abstractmethod
    def sets(self, sources: Ints, targets: Ints, clock: Clock) -> Sets:
        """The routes between these nodes."""

    @abstractmethod
    def _claims(self, value: Floats, scale: Floats, count: Ints) -> tuple[Floats, Floats, Flags]:
        """`bound`, `gap` and `optimal`, from one of the functions beside `Run`."""

    def _in_order(self, found: Found, place: Ints, sources: Ints, targets: Ints) -> Sets:
        k, graph = self._k, self._graph
        count, (value, scale), weight = (
            found.size[place],
            found.overlap[:, place],
            found.weight[place],
        )
        if (
            self.weights.integral or self.diversity_weights.integral
        ):  # A single call says that sums are too large.
            count = count * (np.maximum(weight.max(axis=1), k * k * scale) < EXACT_BELOW)
        present = np.arange(k) < count[:, None]
        rank = np.where(present, weight, np.inf)
        rank[:, : self._leaders] = 0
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
        bound, gap, optimal = self._claims(value, scale, count)
        weight = np.take_along_axis(weight, rank, 1)[present]
        edges = Ragged(first, self._edge[arcs])
        return Sets(count, value, bound, gap, optimal, scale, weight, edges, Ragged(starts, nodes))


def whole_graph(network: Network, weights: Weights) -> tuple[Corridor, Ints]:
    """The network as a corridor whose arcs are the slots of its search, and each arc's edge."""
    known: WeakKeyDictionary[Weights, tuple[Corridor, Ints]] = network.cached(
        "whole", WeakKeyDictionary
    )
    if weights not in known:
        (first, head, link), length = arcs_of(network, weights)[0]
        tails = np.arange(network.num_nodes).repeat(np.diff(first))
        slots, nothing = (
            Adjacency(first, head, np.arange(len(head), dtype=np.int32)),
            np.zeros(network.num_nodes),
        )
        corridor = Corridor(
            tails, head.astype(np.int64), length, slots, slots, nothing, nothing, 0, length
        )
        known[weights] = corridor, link.astype(np.int64)
    return known[weights]
