"""Names the resources that a set of paths shares, and finds those that no path can avoid.

An unavoidable link or node is a bridge or a cut vertex between the two ends. One sweep along a path
finds them all. A risk group is unavoidable if the ends are not connected without its edges.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from manyways.arrays import NOTHING, Flags, Ints, flags, ints
from manyways.engine.report import Wording
from manyways.kernels.adjacency import Adjacency, Ragged, adjacency, gathered, owners
from manyways.kernels.jit import kernel
from manyways.problems.paths.corridor.chains import Corridor
from manyways.problems.paths.corridor.trees import ArcCosts, backward_tree, path_from
from manyways.problems.paths.query import PathNaming, PathQuery
from manyways.problems.paths.whole_graph import whole_graph
from manyways.results.metadata import Metadata, Shared, Sharing
from manyways.words import printable

_OFF_PATH, _SEEN = -1, -2
_MOST_NAMED = 10


class Bottlenecks:
    """A resource counts as avoidable if any path lacks it, however long, and whatever its turns."""

    def __init__(self, query: PathQuery) -> None:
        self._query, self._resources, self._network = query, query.resources, query.network
        self._groups: dict[int, bool] = {}  # by risk group: whether it is unavoidable

    def described(self, paths: list[Ints], used: Ints, uses: Ints) -> tuple[Metadata, Wording]:
        """What a result says of these paths, of which `uses` have each of the `used` resources."""
        query = self._query
        sharing = self._sharing(paths, used, uses * (query.options.k > 1))
        remedy = "" if query.source == query.target else None
        wording = Wording(remedy, after=[*self._notes(sharing)])
        return replace(query.metadata(), sharing=sharing), wording

    def _sharing(self, paths: list[Ints], resources: Ints, uses: Ints) -> Sharing:
        """The resources that several of the paths have, or that no path can avoid."""
        network, kinds, common = self._network, self._resources, resources[uses == len(paths)]
        groups = self.blocking(common)
        fatal = np.isin(resources, [*self._bottlenecks(paths[0]), *groups] if len(common) else [])
        listed = (uses > 1) | fatal
        rows = zip(resources[listed].tolist(), uses[listed].tolist(), fatal[listed], strict=True)
        shared = tuple(Shared(*self._named(resource), n, bool(sure)) for resource, n, sure in rows)
        weak, edges = resources[fatal], np.unique(np.concatenate(paths))
        marked = np.isin(kinds.link[edges], weak)
        for group in groups:
            marked |= self._edges_in(group)[edges]
        nodes = weak[(weak >= kinds.first_node) & (weak < kinds.first_group)] - network.num_edges
        return Sharing(shared, nodes, edges[marked])

    def blocking(self, resources: Ints) -> list[int]:
        """The risk groups among these resources that no path can avoid."""
        groups = resources[resources >= self._resources.first_group].tolist()
        while pending := [group for group in groups if group not in self._groups]:
            passed = self._groups_without(pending)
            self._groups[pending[0]] = passed is None
            self._groups |= dict.fromkeys([] if passed is None else {*pending} - passed, False)
        return [group for group in groups if self._groups[group]]

    def _groups_without(self, groups: list[int]) -> set[int] | None:
        """The groups on a path that avoids the first of these groups, and as many others as it can.

        None if no path avoids the first.
        """
        query, network, risks = self._query, self._network, self._resources.risks
        assert risks is not None
        graph, edge = whole_graph(network, query.weights)
        is_named = np.isin(risks.of_edge.items + self._resources.first_group, groups)
        loss = np.bincount(owners(risks.of_edge), is_named, network.num_edges)[edge].astype(float)
        is_zone = network.zone_flags()[graph.tails] & (graph.tails != query.source)
        loss[is_zone | (graph.length == np.inf) | self._edges_in(groups[0])[edge]] = np.inf
        graph = graph._replace(target=query.target, entering=self._entering(graph))
        tree = backward_tree(graph, ArcCosts(loss, np.zeros(len(loss)), 0.0), query.source, np.inf)
        if (arcs := path_from(graph, tree, query.source)) is None:
            return None
        return {*(gathered(risks.of_edge, edge[arcs]).items + self._resources.first_group).tolist()}

    def _entering(self, graph: Corridor) -> Adjacency:
        size = self._network.num_nodes
        return self._network.cached("entering", lambda: adjacency(size, graph.heads, graph.tails))

    def _edges_in(self, group: int) -> Flags:
        assert self._resources.risks is not None
        table = self._resources.risks.of_edge
        edges = owners(table)[table.items == group - self._resources.first_group]
        return flags(self._network.num_edges, edges)

    def _bottlenecks(self, edges: Ints) -> Ints:
        """The links and nodes of this path that all paths have."""
        query, network, resources = self._query, self._network, self._resources
        nodes = PathNaming(network, query.source).stops(edges)
        if network.rules.by_arcs:
            nodes, edges = _without_loops(nodes, edges)
        graph, edge = whole_graph(network, query.weights)
        place, links, reach = ints(network.num_nodes, _OFF_PATH), resources.link[edges], edges * 0
        place[network.zone_flags()], place[nodes] = _SEEN, np.arange(len(nodes))
        path = Ragged(nodes, links)
        _bypass(graph, resources.link[edge], path, place, ints(network.num_nodes), reach)
        steps = np.arange(len(edges))
        cut_nodes = nodes[1:-1][(reach <= steps + 1)[:-1]] if resources.by_nodes else NOTHING
        return np.append(links[reach <= steps], resources.first_node + cut_nodes)

    def _named(self, resource: int) -> tuple[str, Any]:
        network, resources = self._network, self._resources
        if resource < resources.first_node:
            return "edge", network.named_edges(np.array([resource]))[0]
        if resource < resources.first_group:
            return "node", network.labels[resource - resources.first_node]
        assert resources.risks is not None
        return "group", resources.risks.names[resource - resources.first_group]

    def _notes(self, sharing: Sharing) -> Iterator[str]:
        """Sentences that name the shared resources."""
        for unavoidable, start in ((True, "No path can avoid"), (False, "The paths also share")):
            group = [
                resource for resource in sharing.resources if resource.unavoidable is unavoidable
            ]
            group.sort(key=lambda resource: ("group", "node", "edge").index(resource.kind))
            if group:
                start = (
                    start.replace("also ", "") if len(group) == len(sharing.resources) else start
                )
                more = len(group) - _MOST_NAMED
                rest = f", and {more:,} more that the result lists as shared" if more > 0 else ""
                yield f"{start}: {', '.join(map(self._worded, group[:_MOST_NAMED]))}{rest}."

    def _worded(self, resource: Shared) -> str:
        shown, name = self._network.labels.shown, resource.name
        if resource.kind == "edge":
            key = f" [{name[2]}]" if len(name) > 2 and name[2] != 0 else ""
            return printable(f"edge {shown(name[0])} - {shown(name[1])}{key}")
        return printable(f"{resource.kind} {shown(name) if resource.kind == 'node' else name}")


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
    """For each edge of the path, find the furthest position on it that is reached without it.

    `place` has the position of each node on the path. The search from one node never revisits what
    an earlier one saw, so the whole sweep takes linear time.
    """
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
