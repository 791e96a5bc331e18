"""One solution, in the user's terms."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any, NamedTuple

from manyways.arrays import Ints
from manyways.graph.columns.weights import Number
from manyways.results.metadata import Metadata, Naming
from manyways.results.subgraph import subgraph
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
