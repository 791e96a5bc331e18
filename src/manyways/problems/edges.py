"""The checked graph and weights of a call, for families whose solutions are sets of edges."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from manyways.arrays import Flags, Ints
from manyways.engine.core.options import Options
from manyways.errors import InputError, issue_warnings
from manyways.graph.columns.defaults import graph_warnings
from manyways.graph.columns.weights import Weights, WeightSpec, edge_weights, require_diversity
from manyways.graph.graph import network_of
from manyways.graph.network import Network
from manyways.graph.reshape import pairing_note, unpaired
from manyways.graph.sources.convert import is_sparse
from manyways.limits import require_exact
from manyways.results.metadata import Metadata, Naming, Shape
from manyways.results.solution import Solution


class Edges:
    """The checked input of one call.

    `undirected_for` names the solutions of a family that takes no directed graph. A symmetric
    sparse array then counts as undirected, and its upper triangle stands for the edges. The
    opposite arcs of a link table pair off.
    """

    input_warnings: Sequence[str | None] = ()
    _notes: tuple[str, ...] = ()

    def __init__(
        self,
        graph: Any,
        weight: WeightSpec,
        diversity_weight: WeightSpec,
        undirected_for: str | None = None,
        maximize: bool = False,
    ) -> None:
        self.network = network = network_of(graph)
        self.weights = edge_weights(network, weight)
        spec = 1 if diversity_weight is None else diversity_weight
        self.diversity_weights = edge_weights(network, spec, "diversity_weight")
        self.input_warnings = [
            *graph_warnings(network, self.weights, weight is None),
            self.diversity_weights.warning,
        ]
        if self.weights.hidden is not None:
            self.network = replace(network, keys=network.edge_keys())
            self._keep(np.flatnonzero(~self.weights.hidden))
        if undirected_for is not None and network.directed:
            self._drop_directions(undirected_for, is_sparse(graph), maximize)

    def _drop_directions(self, plural: str, is_matrix: bool, maximize: bool) -> None:
        arcs = self.network
        if arcs.table is not None and arcs.table.convention is not None:
            self._keep(unpaired(arcs, -self.weights.values if maximize else self.weights.values))
            self._notes = (pairing_note(arcs, self.network.num_edges, maximize),)
        elif is_matrix and _is_symmetric(arcs, self.weights, self.diversity_weights):
            self._keep(np.flatnonzero(arcs.tails <= arcs.heads))
        else:
            raise InputError(
                f"{plural} need an undirected graph, and {arcs.name} is directed; "
                "convert it with manyways.Graph(graph).to_undirected()."
            )
        self.network = replace(self.network, directed=False, keys=None)

    def _keep(self, kept: Ints) -> None:
        self.network = self.network.with_edges(kept)
        self.weights, self.diversity_weights = (
            replace(old, values=old.values[kept], describe=self.network.describe_edge, hidden=None)
            for old in (self.weights, self.diversity_weights)
        )

    def open_by_cost(self, maximize: bool = False) -> Flags:
        """The edges that no infinite cost closes, or with `maximize` no score of minus infinity."""
        return open_by_cost(self.weights, self.diversity_weights, maximize)

    def solution(self, edges: Ints, naming: Naming | None = None) -> Solution:
        """These edges as users get them, in the input's order."""
        edges = np.sort(edges)
        if self.weights.integral:
            require_exact(np.abs(self.weights.values[edges]).sum(), "The weights of a solution")
        ids, naming = self.network.user_ids(edges), naming or EdgeNaming(self.network)
        return Solution(ids, self.weights.total(edges), edges, naming)

    def metadata(
        self,
        problem: str,
        noun: str,
        options: Options,
        shape: Shape = Shape.EDGES,
        marks: Iterable[tuple[int, str]] = (),
    ) -> Metadata:
        """What the result says about itself; `Metadata` explains the arguments."""
        notes, column = (*issue_warnings(self.input_warnings), *self._notes), self.weights.column
        return Metadata(
            problem, noun, shape, options.objective, self.network, column, (*marks,), notes
        )


def open_by_cost(weights: Weights, diversity_weights: Weights, maximize: bool = False) -> Flags:
    """Check both weights, and mark the elements that an infinitely bad weight does not close."""
    closed = weights.values == (-np.inf if maximize else np.inf)
    if maximize:
        remedy = "give a finite score, or minus infinity to forbid it."
        weights.refuse(weights.values == np.inf, remedy)
    elif weights.lowest == -np.inf:
        weights.refuse(weights.values == -np.inf, "give a finite cost, or infinity to close it.")
    require_diversity(diversity_weights, lambda: closed)
    return ~closed


def _is_symmetric(network: Network, *columns: Weights) -> bool:
    forth, back = network.pairs(ordered=True), network.heads * network.num_nodes + network.tails
    one, other = forth.argsort(), back.argsort()
    return np.array_equal(forth[one], back[other]) and all(
        np.array_equal(column.values[one], column.values[other]) for column in columns
    )


class EdgeNaming(NamedTuple):
    """Labels a solution's edges, and its nodes: those that it touches, or with `spanning` all."""

    network: Network
    spanning: bool = False

    def edges(self, elements: Ints) -> list[Any]:
        return self.network.named_edges(elements)

    def nodes(self, elements: Ints) -> list[Any]:
        network = self.network
        if self.spanning:
            return network.labels.at(np.arange(network.num_nodes))
        return network.labels.at(np.union1d(network.tails[elements], network.heads[elements]))
