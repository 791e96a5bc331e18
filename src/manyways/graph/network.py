"""`Network`: the arrays behind a `Graph`, as readers build them and solvers use them."""

from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

import numpy as np

from manyways.arrays import Array, Flags, Floats, Ints, ints
from manyways.errors import quoted
from manyways.graph.labels import Labels
from manyways.graph.roads.rules import NO_RULES, Rules
from manyways.limits import require_size

if TYPE_CHECKING:
    from manyways.graph.hierarchy import Hierarchy

Cached = TypeVar("Cached")


class Table(NamedTuple):
    """The table whose rows a network's edges come from."""

    rows: int
    ends: tuple[str, ...] = ()  # the names of its two columns of nodes
    index: Any = None  # that of a pandas frame
    convention: str | None = None  # how the table states directions, in words
    is_silent: bool = False  # neither the table nor the user said anything of directions


@dataclass(frozen=True, eq=False)
class Network:
    """A multigraph on the nodes 0 to n - 1. Nothing changes its arrays once it is built."""

    labels: Labels
    tails: Ints
    heads: Ints
    directed: bool
    # One value an edge. Numbers, or objects that become numbers only when used as weights.
    columns: Mapping[str, Array] = field(default_factory=dict)
    # The user's multigraph keys. Without them, parallel edges are numbered 0, 1, ...
    keys: Array | None = None
    # Each edge's position in the user's input, unless that is its position here. These ids never
    # decrease, and the two arcs of a two-way row share one.
    input_ids: Ints | None = None
    table: Table | None = None
    # The edges that run against their rows, if any do.
    backward: Flags | None = None
    # The nodes below this number are zones: paths may start and end there, but not pass through.
    zones: int = 0
    rules: Rules = NO_RULES
    name: str = "the graph"  # what messages call the network
    # A row (x, y) for each node, NaN where it is not known.
    coordinates: Floats | None = None
    # Whether x and y are degrees of longitude and latitude.
    geographic: bool = False
    # The reference system of the column "geometry", and of coordinates that are not geographic.
    crs: str | None = None
    # By column, where it is known: "m" or "s".
    units: Mapping[str, str] = field(default_factory=dict)
    # A column that a reader added, and that is the weight only where it is named.
    spare_column: str | None = None
    # Only `with_index` sets this, so a copy made by `replace`, whose edges may differ, has none.
    index: "Hierarchy | None" = field(default=None, init=False, repr=False)
    _cache: dict[Hashable, Any] = field(default_factory=dict, init=False, repr=False)

    def __post_init__(self) -> None:
        require_size(self.num_nodes, self.num_edges, self.name)
        for ends in ("tails", "heads"):
            object.__setattr__(self, ends, np.require(getattr(self, ends), np.int64, ["C", "W"]))

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "columns": dict(self.columns), "_cache": {}}

    @property
    def num_nodes(self) -> int:
        return len(self.labels)

    @property
    def num_edges(self) -> int:
        return len(self.tails)

    def cached(self, key: Hashable, build: Callable[[], Cached]) -> Cached:
        """What `build` returns, computed once for this network."""
        if key not in self._cache:
            self._cache[key] = build()
        return self._cache[key]

    def node(self, label: Any, role: str) -> int:
        """The position of a node, or an `InputError` that calls it by its role."""
        return self.labels.position(label, role, self.name)

    def zone_flags(self) -> Flags:
        """By node: whether no path passes through it."""

        def marked() -> Flags:
            first = np.arange(self.num_nodes) < self.zones
            return first if self.rules.zones is None else first | self.rules.zones

        return self.cached("zones", marked)

    def pairs(self, ordered: bool) -> Ints:
        """A number for each edge that is equal exactly for edges between the same nodes."""
        if ordered:
            return self.tails * self.num_nodes + self.heads
        low, high = np.minimum(self.tails, self.heads), np.maximum(self.tails, self.heads)
        return low * self.num_nodes + high

    def edge_keys(self) -> Array | None:
        """The key of each edge, or None when the graph is no multigraph."""

        def number() -> Ints | None:
            ranks = rank_in_group(self.pairs(self.directed), np.arange(self.num_edges))
            return ranks if ranks.any() else None

        return self.keys if self.keys is not None else self.cached("keys", number)

    def named_edges(self, edges: Ints, tails: Ints | None = None) -> list[tuple[Any, ...]]:
        """The edges in the user's labels, each starting at its node in `tails` if that is given."""
        tails = self.tails[edges] if tails is None else tails
        heads = self.tails[edges] + self.heads[edges] - tails
        parts = [self.labels.at(tails), self.labels.at(heads)]
        keys = self.edge_keys()
        if keys is not None:
            parts.append(keys[edges].tolist())
        return list(zip(*parts, strict=True))

    def describe_edge(self, edge: int) -> str:
        """An edge as a message names it."""
        tail, head = self.labels[self.tails[edge]], self.labels[self.heads[edge]]
        return f"the edge from {quoted(tail)} to {quoted(head)}"

    def user_ids(self, edges: Ints) -> Ints:
        """The positions of the edges in the user's input."""
        return edges.copy() if self.input_ids is None else self.input_ids[edges]

    def with_index(self, index: "Hierarchy | None") -> "Network":
        """The same network, prepared for path queries."""
        network = replace(self)
        object.__setattr__(network, "index", index)
        return network

    def renumbered(self) -> "Network":
        """The same network as an input in its own right, whose edge ids are its positions."""
        table = self.table and Table(self.num_edges, convention=self.table.convention)
        return replace(self, input_ids=None, table=table, backward=None)

    def with_edges(self, edges: Ints) -> "Network":
        """The same nodes with only these edges."""
        return replace(
            self,
            tails=self.tails[edges],
            heads=self.heads[edges],
            columns={name: values[edges] for name, values in self.columns.items()},
            keys=None if self.keys is None else self.keys[edges],
            input_ids=self.user_ids(edges),
            backward=None if self.backward is None else self.backward[edges],
            rules=self.rules.with_edges(edges, self.num_edges),
        )

    def with_nodes(self, kept: Flags) -> "Network":
        """Only the marked nodes and the edges among them."""
        part = self.with_edges(np.flatnonzero(kept[self.tails] & kept[self.heads]))
        position, zones = kept.cumsum() - 1, self.rules.zones
        return replace(
            part,
            labels=self.labels.subset(np.flatnonzero(kept)),
            tails=position[part.tails],
            heads=position[part.heads],
            zones=int(kept[: self.zones].sum()),
            rules=part.rules._replace(zones=None if zones is None else zones[kept]),
            coordinates=None if self.coordinates is None else self.coordinates[kept],
        )


def rank_in_group(group: Ints, priority: Array) -> Ints:
    """For each item, how many items of its group come before it by priority, then by position."""
    order = np.lexsort((priority, group))
    ordered = group[order]
    ranks = ints(len(group))
    ranks[order] = np.arange(len(group)) - ordered.searchsorted(ordered)
    return ranks


class ColumnViews(Mapping[str, Array]):
    """Columns that look into the user's graph or table, and are converted anew on each use."""

    def __init__(self, builders: Mapping[str, Callable[[], Array]]) -> None:
        self._builders = builders

    def __getitem__(self, name: str) -> Array:
        return self._builders[name]()

    def __contains__(self, name: object) -> bool:
        return name in self._builders

    def __iter__(self) -> Iterator[str]:
        return iter(self._builders)

    def __len__(self) -> int:
        return len(self._builders)


class LazyColumns(ColumnViews):
    """Columns that are built on first use, from data that nothing changes, and then kept."""

    def __init__(self, builders: Mapping[str, Callable[[], Array]]) -> None:
        super().__init__({name: cache(build) for name, build in builders.items()})
