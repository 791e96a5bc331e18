"""One solution in the user's terms, and one or several as a NetworkX graph."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from manyways.arrays import Ints
from manyways.errors import InputError
from manyways.extras import require_extra
from manyways.graph.columns.headings import renamed
from manyways.graph.columns.weights import Number
from manyways.graph.geometry import edge_lines
from manyways.graph.network import Network
from manyways.graph.systems import DEGREES, gis
from manyways.results.metadata import Metadata, Naming, Shape
from manyways.words import counted


class Export(NamedTuple):
    """What files hold of a solution that is not a set of edges."""

    fields: dict[str, Any]  # for JSON, after `weight`, `edge_ids` and `edges`
    header: tuple[str, ...]  # for CSV, after the solution's number and weight
    rows: Iterable[Sequence[Any]]


class Solution:
    """One solution of a `Result`.

    Some solvers add members. `milp` adds `values`, `quantities` and `load` (docs/models.md),
    `disperse` adds `index`, and `diversify` adds `value`.

    Attributes:
        edge_ids: The positions of its edges in the input's edge order; for a path, in travel order.
        weight: Its length, cost, score or capacity.
    """

    def __init__(self, edge_ids: Ints, weight: Number, elements: Ints, naming: Naming) -> None:
        self.edge_ids = edge_ids
        self.weight = weight
        self._elements = elements
        self._naming = naming
        self._metadata: Metadata | None = None  # Its result fills this in.

    @cached_property
    def edges(self) -> list[Any]:
        """Its edges in the user's labels: `(u, v)`, or `(u, v, key)` in a multigraph.

        Parallel edges without keys of their own are numbered from 0.
        """
        return self._naming.edges(self._elements)

    @property
    def elements(self) -> list[Any]:
        """The same as `edges`, under a name that suits problems without a graph.

        For a base of a matroid, these are its labels.
        """
        return self.edges

    @cached_property
    def nodes(self) -> list[Any]:
        """Its nodes in the user's labels; for a path, in travel order; for a cut, one side."""
        return self._naming.nodes(self._elements)

    def to_networkx(self) -> Any:
        """Its edges as a NetworkX graph, with the user's labels, keys, columns and coordinates."""
        return subgraph([self._elements], self._naming, self._metadata, union=False)

    def _export(self) -> Export | None:
        """What files hold of a solution that is not a set of edges, whose class overrides this."""
        return None

    def __repr__(self) -> str:
        return f"<Solution: weight {self.weight}, {counted(len(self.edge_ids), 'edge')}>"


def network_edges(solution: Solution) -> Ints:
    """Its edges' positions in the network solved, where one edge id may stand for two arcs."""
    return solution._elements


def subgraph(
    solutions: Sequence[Ints], naming: Naming, metadata: Metadata | None, union: bool
) -> Any:
    """The edges of the solutions. In a `union`, each lists the solutions that have it."""
    if metadata is None or metadata.network is None:
        raise InputError("These solutions are no parts of a graph; use result.to_pandas().")
    networkx, network = require_extra("networkx", "tables", "to_networkx()"), metadata.network
    users: dict[int, list[int]] = {}
    for number, solution in enumerate(solutions, 1):
        for edge in dict.fromkeys(solution.tolist()):
            users.setdefault(edge, []).append(number)
    edges, keys = np.array(list(users), dtype=np.int64), network.edge_keys()
    two_sided = metadata.shape is Shape.PAIRS
    directed = network.directed and not two_sided
    kind = f"{'' if keys is None else 'Multi'}{'Di' if directed else ''}Graph"
    graph = getattr(networkx, kind)(**({"crs": "epsg:4326"} if network.geographic else {}))

    nodes = np.union1d(network.tails[edges], network.heads[edges])
    if len(edges) == 0 and metadata.shape is not Shape.CUT:  # Such as a path from a node to itself.
        nodes = np.array([*map(network.labels.find, naming.nodes(edges))], dtype=np.int64)
    labels, attributes = network.labels.at(nodes), _node_attributes(network, nodes)
    if two_sided:
        labels = _with_sides(network, nodes, attributes)
    graph.add_nodes_from(zip(labels, attributes, strict=True))

    columns = renamed(network.columns, ("edge_id", "solutions"))
    cells = {name: values[edges].tolist() for name, values in columns.items()}
    if network.geographic and network.crs not in (None, DEGREES) and "geometry" in cells:
        cells["geometry"] = list(map(gis("shapely").LineString, edge_lines(network, edges)))
    cells["edge_id"] = network.user_ids(edges).tolist()
    if union:
        cells["solutions"] = list(users.values())
    data = (
        {name: value for name, value in zip(cells, row, strict=True) if value is not None}
        for row in zip(*cells.values(), strict=True)
    )
    ends = [
        [labels[place] for place in nodes.searchsorted(end[edges]).tolist()]
        for end in (network.tails, network.heads)
    ]
    key_column = [] if keys is None else [keys[edges].tolist()]
    graph.add_edges_from(zip(*ends, *key_column, data, strict=True))
    return graph


def _node_attributes(network: Network, nodes: Ints) -> list[dict[str, Any]]:
    attributes: list[dict[str, Any]] = [{} for _ in nodes]
    for data, node in zip(attributes, nodes.tolist(), strict=True):
        if network.coordinates is not None and np.isfinite(network.coordinates[node]).all():
            data["x"], data["y"] = network.coordinates[node].tolist()
        if network.labels.names is not None and network.labels.names[node] is not None:
            data["name"] = network.labels.names[node]
    return attributes


def _with_sides(network: Network, nodes: Ints, attributes: list[dict[str, Any]]) -> list[Any]:
    """Mark rows and columns, and give labels that tell row 0 from column 0."""
    sides = np.isin(nodes, network.heads).astype(int).tolist()
    for data, side in zip(attributes, sides, strict=True):
        data["bipartite"] = side
    labels = network.labels.at(nodes)
    if len(set(network.labels.at(np.arange(network.num_nodes)))) == network.num_nodes:
        return labels
    return [(("row", "column")[side], label) for side, label in zip(sides, labels, strict=True)]
