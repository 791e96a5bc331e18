"""The arguments of `paths`, `routes` and `disjoint_paths`, checked and with their defaults.

A single call and a batch check them alike, and so accept and refuse the same things.
"""

import math
from collections.abc import Mapping
from itertools import repeat
from typing import Any, NamedTuple

import numpy as np

from manyways.arrays import Ints
from manyways.engine.core.clock import Clock
from manyways.engine.core.options import Options, require_number
from manyways.errors import issue_warnings
from manyways.graph.columns.defaults import graph_warnings
from manyways.graph.columns.weights import Weights, edge_weights, require_diversity, require_lengths
from manyways.graph.graph import network_of
from manyways.graph.network import Network
from manyways.problems.paths.corridor.trips.checks import stops_at, turns_are_integral
from manyways.problems.paths.corridor.trips.headings import turn_cost_in
from manyways.problems.paths.disjoint.resources import Resources
from manyways.problems.paths.disjoint.risks import Risks, risks_in
from manyways.results.metadata import Metadata, Shape
from manyways.results.solution import Solution

# The defaults of `routes` for `stretch` and `max_detour`.
ROUTE_STRETCH, _ROUTE_DETOUR = 1.25, 2.0
# The keywords that only some of the three functions have.
_NOT_GIVEN = dict.fromkeys(
    ("risks", "via", "turn_cost", "max_share", "max_detour", "local_stretch")
)


class RouteLimits(NamedTuple):
    """The keywords that limit the shape of routes. Infinity stands for no limit."""

    max_share: float | None = None
    max_detour: float = math.inf
    local_stretch: float = math.inf


class EdgeData(NamedTuple):
    """What a query reads from the edges of the graph."""

    weights: Weights
    diversity_weights: Weights  # the very same object, where they are the weights
    risks: Risks | None
    warnings: list[str]  # about how these were read; not yet issued


def edge_data(network: Network, weight: Any, diversity_weight: Any, risks: Any) -> EdgeData:
    """The weights and risk groups that these keywords stand for, checked."""
    groups = None if risks is None else risks_in(network, risks)
    weights = diversity_weights = edge_weights(network, weight)
    require_lengths(weights)
    if diversity_weight is not None:
        diversity_weights = edge_weights(network, diversity_weight, "diversity_weight")
        require_diversity(diversity_weights, lambda: np.isinf(weights.values))
    warnings = graph_warnings(network, weights, weight is None, groups and groups.column)
    warnings += [diversity_weights.warning, groups and groups.warning]
    return EdgeData(weights, diversity_weights, groups, [*filter(None, warnings)])


class PathQuery:
    """One call. `arguments` are those of the function that `problem` names, such as "routes".

    A batch leaves out `source` and `target`, and gives the ends of its pairs to a kernel.
    """

    resources: Resources  # only for `disjoint_paths`

    def __init__(self, problem: str, arguments: Mapping[str, Any]) -> None:
        self.problem = problem
        self.arguments = given = {**_NOT_GIVEN, **arguments}
        self.options = Options.from_arguments(arguments)
        share, detour, local = given["max_share"], given["max_detour"], given["local_stretch"]
        self.route_limits = RouteLimits(
            None if share is None else require_number("max_share", share, 0, 1),
            math.inf if detour is None else require_number("max_detour", detour, 1),
            math.inf if local is None else require_number("local_stretch", local, 1),
        )
        self.clock = Clock(self.options.time_limit)
        self.network = network = network_of(given["graph"])
        if "source" in arguments:
            self.source = network.node(given["source"], "source")
            self.target = network.node(given["target"], "target")
        weight, diversity_weight, risks = given["weight"], given["diversity_weight"], given["risks"]
        # Columns are checked once for a graph. Values given by edge may change between calls.
        by_name = {type(weight), type(diversity_weight), type(risks)} <= {type(None), str}
        if problem == "disjoint_paths" and diversity_weight is None:
            diversity_weight = 1
        specs = weight, diversity_weight, risks
        if by_name:
            data = network.cached(("edge data", specs), lambda: edge_data(network, *specs))
        else:
            data = edge_data(network, *specs)
        self.weights, self.diversity_weights, groups, warnings = data
        self.overlap_is_length = self.diversity_weights is self.weights
        self.notes = issue_warnings(warnings) if warnings else ()
        via, turn_cost = given["via"], given["turn_cost"]
        self.via = [] if via is None else stops_at(network, via, weight)
        self.turn_cost = 0 if turn_cost is None else turn_cost_in(network, turn_cost)
        self.integral = self.weights.integral and turns_are_integral(network, self.turn_cost)
        if problem == "disjoint_paths":
            self.resources = Resources(network, self.diversity_weights, given["by"], groups)

    def max_detour(self, stretch: float) -> float:
        """The limit of `routes` on a detour. Its default is at least the stretch."""
        is_default = self.arguments["max_detour"] is None
        return max(_ROUTE_DETOUR, stretch) if is_default else self.route_limits.max_detour

    def solution(self, edges: Ints, weight: float) -> Solution:
        """The path over these edges of the network, as users get it."""
        network, number = self.network, int(weight) if self.integral else weight
        return Solution(network.user_ids(edges), number, edges, PathNaming(network, self.source))

    def metadata(self) -> Metadata:
        marks = (self.source, "from"), *zip(self.via, repeat("via")), (self.target, "to")
        noun, objective = "route" if self.problem == "routes" else "path", self.options.objective
        return Metadata(
            self.problem, noun, Shape.WALK, objective, self.network, self.weights.column, marks,
            self.notes, self.problem != "paths", self.weights.values,
            by_weight=self.overlap_is_length,
        )  # fmt: skip


class PathNaming(NamedTuple):
    """Puts the edges of a path from `source` into the user's labels, in travel order."""

    network: Network
    source: int

    def stops(self, edges: Ints) -> Ints:
        """The positions of the path's nodes."""
        # Each node is the sum of its edge's ends less the node before: an alternating sum.
        sums = np.append(self.source, self.network.tails[edges] + self.network.heads[edges])
        sums[1::2] *= -1
        return np.abs(sums.cumsum())

    def edges(self, elements: Ints) -> list[Any]:
        return self.network.named_edges(elements, self.stops(elements)[:-1])

    def nodes(self, elements: Ints) -> list[Any]:
        return self.network.labels.at(self.stops(elements))
