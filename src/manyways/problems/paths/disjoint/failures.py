"""What a set of paths shares, and which of it no path at all can avoid."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from manyways.arrays import NOTHING, Flags, Ints, flags, ints
from manyways.kernels.adjacency import Adjacency, Ragged, adjacency, gathered, owners
from manyways.kernels.jit import kernel
from manyways.problems.paths.corridor import Corridor
from manyways.problems.paths.disjoint.things import Things
from manyways.problems.paths.instance import Query
from manyways.problems.paths.routing.sets import whole_graph
from manyways.problems.paths.trees import Costs, backward_tree, way_from
from manyways.results.metadata import Shared, Sharing
from manyways.words import printable

_OFF_PATH, _SEEN = -1, -2
_MOST_NAMED = 10


class Failures:
    """Paths of any length count here, and so do those that take a forbidden turn."""

    def __init__(self, query: Query, things: Things) -> None:
        self._query, self._things, self._network = query, things, query.network
        self._groups: dict[int, bool] = {}

    def sharing(self, paths: list[Ints], things: Ints, uses: Ints) -> Sharing:
        """`uses` says how many of the paths have each of the things. Of one path, all count."""
        network, own, common = self._network, self._things, things[uses == len(paths)]
        groups = self.blocking(common)
        fatal = np.isin(things, [*self._bottlenecks(paths[0]), *groups] if len(common) else [])
        listed = (uses > 1) | fatal
        rows = zip(things[listed].tolist(), uses[listed].tolist(), fatal[listed], strict=True)
        shared = tuple(Shared(*self._named(thing), n, bool(sure)) for thing, n, sure in rows)
        weak, edges = things[fatal], np.unique(np.concatenate(paths))
        marked = np.isin(own.link[edges], weak)
        for group in groups:
            marked |= self._edges_in(group)[edges]
        nodes = weak[(weak >= own.first_node) & (weak < own.first_group)] - network.num_edges
        return Sharing(shared, nodes, edges[marked])

    def blocking(self, things: Ints) -> list[int]:
        """The risk groups among the things of which every path has an edge."""
        groups = things[things >= self._things.first_group].tolist()
        while pending := [group for group in groups if group not in self._groups]:
            passed = self._groups_without(pending)
            self._groups[pending[0]] = passed is None
            self._groups |= dict.fromkeys([] if passed is None else {*pending} - passed, False)
        return [group for group in groups if self._groups[group]]

    def _groups_without(self, groups: list[int]) -> set[int] | None:
        """Those on a path that avoids the first of these and many others; None if none does."""
        query, network, risks = self._query, self._network, self._things.risks
        assert risks is not None
        graph, edge = whole_graph(network, query.weights)
        is_named = np.isin(risks.of_edge.items + self._things.first_group, groups)
        loss = np.bincount(owners(risks.of_edge), is_named, network.num_edges)[edge].astype(float)
        is_zone = network.zone_flags()[graph.tails] & (graph.tails != query.source)
        loss[is_zone | (graph.length == np.inf) | self._edges_in(groups[0])[edge]] = np.inf
        graph = graph._replace(target=query.target, entering=self._entering(graph))
        tree = backward_tree(graph, Costs(loss, np.zeros(len(loss)), 0.0), query.source, math.inf)
        if (arcs := way_from(graph, tree, query.source)) is None:
            return None
        return {*(gathered(risks.of_edge, edge[arcs]).items + self._things.first_group).tolist()}

    def _entering(self, graph: Corridor) -> Adjacency:
        size = self._network.num_nodes
        return self._network.cached("entering", lambda: adjacency(size, graph.heads, graph.tails))

    def _edges_in(self, group: int) -> Flags:
        assert self._things.risks is not None
        table = self._things.risks.of_edge
        edges = owners(table)[table.items == group - self._things.first_group]
        return flags(self._network.num_edges, edges)

    def _bottlenecks(self, edges: Ints) -> Ints:
        """The links and nodes of this path that all paths have."""
        query, network, things = self._query, self._network, self._things
        nodes = query.stops_on(edges)
        if network.rules.by_arcs:
            nodes, edges = _without_loops(nodes, edges)
        graph, edge = whole_graph(network, query.weights)
        place, links, reach = ints(network.num_nodes, _OFF_PATH), things.link[edges], edges * 0
        place[network.zone_flags()], place[nodes] = _SEEN, np.arange(len(nodes))
        path = Ragged(nodes, links)
        _bypass(graph, things.link[edge], path, place, ints(network.num_nodes), reach)
        steps = np.arange(len(edges))
        cut_nodes = nodes[1:-1][(reach <= steps + 1)[:-1]] if things.by_nodes else NOTHING
        return np.append(links[reach <= steps], things.first_node + cut_nodes)

    def _named(self, thing: int) -> tuple[str, Any]:
        network, things = self._network, self._things
        if thing < things.first_node:
            return "edge", network.named_edges(np.array([thing]))[0]
        if thing < things.first_group:
            return "node", network.labels[thing - things.first_node]
        assert things.risks is not None
        return "group", things.risks.names[thing - things.first_group]

    def notes(self, sharing: Sharing) -> Iterator[str]:
        """The shared things by name."""
        for unavoidable, start in ((True, "No path can avoid"), (False, "The paths also share")):
            own = [thing for thing in sharing.things if thing.unavoidable is unavoidable]
            own.sort(key=lambda thing: ("group", "node", "edge").index(thing.kind))
            if own:
                start = start.replace("also ", "") if len(own) == len(sharing.things) else start
                more = len(own) - _MOST_NAMED
                rest = f", and {more:,} more that the result lists as shared" if more > 0 else ""
                yield f"{start}: {', '.join(map(self._worded, own[:_MOST_NAMED]))}{rest}."

    def _worded(self, thing: Shared) -> str:
        shown = self._network.labels.shown
        if thing.kind == "edge":
            key = f" [{thing.name[2]}]" if len(thing.name) > 2 and thing.name[2] != 0 else ""
            return printable(f"edge {shown(thing.name[0])} - {shown(thing.name[1])}{key}")
        return printable(
            f"{thing.kind} {shown(thing.name) if thing.kind == 'node' else thing.name}"
        )


def _without_loops(nodes: Ints, edges: Ints) -> tuple[Ints, Ints]:
    last, kept = {node: place for place, node in enumerate(nodes.tolist())}, []
    place = last[nodes[0]]
    while place < len(edges):
        kept.append(place)
        place = last[nodes[place + 1]]
    return np.append(nodes[kept], nodes[-1]), edges[kept]


@kernel
def _bypass(
    graph: Corridor, link: Ints, path: Ragged, place: Ints, stack: Ints, reach: Ints
) -> None:
    """By edge of the path: the furthest place that a bypass leads to, from before that edge."""
    (nodes, links), slots, furthest = path, graph.leaving, 0
    for step in range(len(links)):
        stack[0], size = nodes[step], 1
        while size > 0:
            size -= 1
            node = stack[size]
            for arc in range(slots.first[node], slots.first[node + 1]):
                head = graph.heads[arc]
                if graph.length[arc] < np.inf and link[arc] != links[step]:
                    furthest = max(furthest, place[head])
                    if place[head] == _OFF_PATH:
                        place[head], stack[size] = _SEEN, head
                        size += 1
        reach[step] = furthest
