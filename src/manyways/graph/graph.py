"""The public `Graph`: an immutable wrapper of a `Network`, whose methods call this package."""

import os
from collections.abc import Hashable, Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, Any, cast

from manyways.errors import InputError, quoted
from manyways.extras import is_instance
from manyways.graph import reshape
from manyways.graph.columns.weights import WeightSpec, as_column, edge_weights, require_lengths
from manyways.graph.labels import number_ends
from manyways.graph.layers.build import require_no_tolerance, rows_network
from manyways.graph.network import LazyColumns, Network, Table
from manyways.graph.roads import given
from manyways.graph.snap import nearest_labels
from manyways.graph.sources.convert import foreign_network
from manyways.graph.sources.frames import edge_table, is_frame
from manyways.graph.sources.links import follow_links
from manyways.words import counted

if TYPE_CHECKING:
    import polars as pl


class Graph:
    """An immutable multigraph with any hashable node labels and any number of edge columns.

    Every function also takes the graphs of other libraries, and converts them on each call.
    `Graph(other)` converts once, which pays when there are many calls. A `Graph` can be pickled,
    and threads may share it.

    Args:
        graph: A graph of another library, or a pandas or Polars table with one edge a row.
        directed: For a table. None follows columns that state directions, such as `oneway`, and
            otherwise means undirected.
        source_column: The column of a table where edges start, if its name is not a usual one.
        target_column: The column where they end.
        tolerance: Join the lines of a GeoDataFrame where their ends lie within so many metres.

    >>> graph = Graph.from_edges("a b a".split(), "b c b".split(), weight=[1, 2, 3])
    >>> graph
    <Graph: undirected, 3 nodes, 3 edges, columns: weight>
    >>> graph.simplified().num_edges
    2
    """

    __slots__ = ("_network",)

    def __init__(
        self,
        graph: Any,
        *,
        directed: bool | None = None,
        source_column: Hashable = None,
        target_column: Hashable = None,
        tolerance: float | None = None,
    ) -> None:
        if directed not in (None, True, False):
            raise InputError(f"directed must be True or False, not {quoted(directed)}.")
        if is_frame(graph):
            rows = rows_network(graph, (source_column, target_column), tolerance)
            rows = replace(rows, columns=dict(rows.columns))
            graph = follow_links(rows, None if directed is None else bool(directed))
        elif (directed, source_column, target_column) != (None, None, None):
            raise InputError(
                "directed, source_column and target_column are for a pandas or Polars table, not "
                f"for a {type(graph).__name__}; leave them out."
            )
        else:
            require_no_tolerance(tolerance, f"a {type(graph).__name__}")
        network = network_of(graph)
        if not isinstance(network.columns, dict | LazyColumns):  # The user's graph may change.
            network = replace(network, columns=dict(network.columns))
        self._network = network

    @classmethod
    def from_edges(
        cls,
        sources: Iterable[Hashable],
        targets: Iterable[Hashable],
        /,
        *,
        directed: bool = False,
        **columns: Any,
    ) -> "Graph":
        """The graph whose i-th edge joins `sources[i]` to `targets[i]`.

        Each further keyword is a column with one value an edge, or one number for all. With
        `directed`, edges run from `sources` to `targets` only.
        """
        if directed not in (True, False):
            raise InputError(f"directed must be True or False, not {quoted(directed)}.")
        tails, heads = (
            as_column(list(ends) if isinstance(ends, str) else ends, name)
            for ends, name in ((sources, "sources"), (targets, "targets"))
        )
        arrays = {
            name: as_column([values] * len(tails) if _is_number(values) else values, name)
            for name, values in columns.items()
            if values is not None
        }
        for name, values in [("targets", heads), *arrays.items()]:
            if len(values) != len(tails):
                raise InputError(
                    f"{name} has {counted(len(values), 'value')} and sources has {len(tails):,}; "
                    "give one for each edge."
                )
        is_series = is_instance(sources, "pandas", "Series")
        table = Table(len(tails), index=cast(Any, sources).index) if is_series else None
        return cls(Network(*number_ends(tails, heads), bool(directed), arrays, table=table))

    @property
    def num_nodes(self) -> int:
        """The number of nodes."""
        return self._network.num_nodes

    @property
    def num_edges(self) -> int:
        """The number of edges, with loops and parallel edges."""
        return self._network.num_edges

    @property
    def directed(self) -> bool:
        """Whether edges run one way only."""
        return self._network.directed

    @property
    def columns(self) -> tuple[str, ...]:
        """The names of the edge columns."""
        return tuple(self._network.columns)

    def edge_table(self) -> "pl.DataFrame":
        """A Polars table with one row an edge: `edge_id`, `from`, `to`, any `key`, and the columns.

        A column with one of these names gets `edge_` in front, and one of mixed types becomes text.
        A column that is computed from the table serves as a `weight`.

        >>> Graph.from_edges("ab", "bc", length=[4, 6]).edge_table().rows()
        [(0, 'a', 'b', 4), (1, 'b', 'c', 6)]
        """
        return edge_table(self._network)

    def without(self, /, **columns: Any) -> "Graph":
        """The graph less the edges that have one of these values in one of these columns.

        `graph.without(highway=["motorway", "trunk"], toll="yes")` leaves out motorways, trunk roads
        and toll roads. Text matches in any letter case, "50" matches the number 50, and None an
        empty cell. A cell that lists several values, as OSMnx's `['primary', 'trunk']`, matches
        each. An unknown column is an error, and a value that no edge has gets a warning.

        Nodes, edge ids and keys stay. Weights by position may have one value for each edge that
        stays, or for each edge id of the original. The index goes if anything changes, so prepare
        afterwards.

        >>> Graph.from_edges("ab", "bc", kind=["lane", "ferry"]).without(kind="ferry").num_edges
        1
        """
        return Graph(reshape.without(self._network, columns))

    def with_turns(self, turns: Iterable[Any], costs: Any = None) -> "Graph":
        """The graph with these turns forbidden or priced, besides those that it has.

        Its paths and routes never use an arc twice, and turn round only at a dead end, even if the
        list is empty. They may pass a node twice, to go round the block. A prepared graph keeps its
        index.

        Args:
            turns: Each is three nodes `(a, via, b)` in the order of travel, which holds for all
                parallel edges; on an undirected graph, `(b, via, a)` is another turn. Or it is two
                edge ids `(first, second)`; two-way edges that meet at both ends get the turn at
                both, with a warning. `turns` may also be a dictionary of costs by turn.
            costs: One number, one for each turn, or a dictionary by turn, in the unit of the weight
                and not negative. None and infinity forbid. A turn that is given twice has the
                greater cost.
        """
        return Graph(given.with_turns(self._network, turns, costs))

    def with_zones(self, nodes: Iterable[Hashable]) -> "Graph":
        """The graph in which paths may start, stop or end at these `nodes`, but not pass them.

        Zones that it has stay. The index goes, so prepare afterwards.
        """
        return Graph(given.with_zones(self._network, nodes))

    def simplified(self, weight: WeightSpec = None) -> "Graph":
        """The graph without loops, and with only the lightest of parallel edges.

        Lightest means by `weight`. The zones stay, and the turns among the edges that stay. The
        edges are numbered afresh and the index may go, so prepare afterwards.
        """
        return Graph(reshape.simplified(self._network, weight).renumbered())

    def to_undirected(self, weight: WeightSpec = None) -> "Graph":
        """The graph without directions. Two opposite arcs become one edge: the lighter.

        Lighter means by `weight`. The zones stay, and each turn holds for the same direction of
        travel as before. The edges are numbered afresh and the index may go, so prepare afterwards.
        """
        if not self.directed:
            return Graph(self._network.renumbered())
        lengths = edge_weights(self._network, weight).values
        return Graph(reshape.undirected(self._network, lengths).renumbered())

    def nearest(self, lat: Any, lon: Any, weight: WeightSpec = None) -> Any:
        """The label of the usable node nearest to a point; for two sequences, a list of labels.

        Usable nodes are those of the largest piece in which all reach each other over edges of
        finite `weight` (docs/formats.md#snapping). On a plane, give x and y as `lat` and `lon`. A
        point far from all nodes gets a warning, and one far off the map an `InputError`. The first
        call builds an index, which the graph keeps.
        """
        return nearest_labels(self._network, lat, lon, weight)

    def prepared(self, weight: WeightSpec = None) -> "Graph":
        """The same graph with an index for these lengths, which `paths` and `routes` then use.

        The lengths are `weight`. The index changes no optimum (docs/guarantees.md#prepared-graphs).
        Where it would not pay, as on social graphs, there is none.
        """
        from manyways.graph.hierarchy import build_hierarchy

        network = self._network
        require_lengths(weights := edge_weights(network, weight))
        if network.index is not None and (network.index.lengths == weights.values).all():
            return self
        return Graph(network.with_index(build_hierarchy(network, weights.values)))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the graph, with its index if it is prepared, to a file that `read_graph` opens.

        The usual extension of `path` is `.mwg` (docs/formats.md#saved-graphs). The file appears
        whole or not at all. A label or cell of a type that cannot be stored raises `InputError`.
        """
        from manyways.io.graphs.saved.mwg import write_mwg

        write_mwg(self._network, path)

    def __reduce__(self) -> tuple[Any, ...]:
        return Graph, (self._network,)

    def __repr__(self) -> str:
        kind = "directed" if self.directed else "undirected"
        kind += "" if self._network.index is None else ", prepared"
        columns = f", columns: {', '.join(self.columns)}" if self.columns else ""
        sizes = f"{counted(self.num_nodes, 'node')}, {counted(self.num_edges, 'edge')}"
        return f"<Graph: {kind}, {sizes}{columns}>"


def _is_number(value: Any) -> bool:
    return hasattr(value, "__float__") and not hasattr(value, "__len__")


def network_of(graph: Any) -> Network:
    """The network behind anything that may be passed as a graph."""
    if isinstance(graph, Graph):
        return graph._network
    return graph if isinstance(graph, Network) else foreign_network(graph)
