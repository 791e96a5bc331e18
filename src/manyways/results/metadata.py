"""A result's metadata: the problem, the shape of its solutions and the input, for all writers."""

from collections.abc import Callable
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any, NamedTuple, Protocol

from manyways.arrays import Floats, Ints
from manyways.graph.network import Network
from manyways.io.matrices.data import Points


class Shape(Enum):
    """What one solution is. Tables, files and pictures go by this alone."""

    WALK = auto()  # edges in travel order, from the first marked node
    EDGES = auto()  # edges in no order
    CUT = auto()  # edges in no order; its nodes are one side
    PAIRS = auto()  # cells of a matrix; needs a `PairMetadata`
    POINTS = auto()  # one of the points of a `PointMetadata`
    VARIABLES = auto()  # the values of a model's variables
    AMOUNTS = auto()  # the same, where they differ by amounts; needs an `AmountMetadata`
    ELEMENTS = auto()  # anything else; there is no graph


class Naming(Protocol):
    """Puts the elements of a solution into the user's terms."""

    def edges(self, elements: Ints) -> list[Any]: ...

    def nodes(self, elements: Ints) -> list[Any]: ...


class Shared(NamedTuple):
    """A resource that several of a set of disjoint paths use."""

    kind: str  # "edge", "node" or "group"
    name: Any
    paths: int  # how many of the set have it
    unavoidable: bool


class Sharing(NamedTuple):
    """The shared resources, and by position the nodes and edges at which all paths can fail."""

    resources: tuple[Shared, ...]
    nodes: Ints
    edges: Ints


@dataclass(frozen=True)
class Metadata:
    """Which problem a result answers, and on which input."""

    problem: str  # the name of the function, such as "spanning_trees"; files only repeat it
    noun: str  # for one solution, such as "spanning tree"
    shape: Shape
    objective: str
    network: Network | None = None
    weight_column: str | None = None  # None when the weights were numbers
    marks: tuple[tuple[int, str], ...] = ()  # nodes by position, each with a role such as "root"
    notes: tuple[str, ...] = ()  # how the input was read
    overlap: bool = False  # value and bound are shared weight, not distance
    lengths: Floats | None = field(default=None, compare=False)  # for walks: each edge's weight
    # Set where `value` counts shared resources, and is no weight.
    sharing: Sharing | None = field(default=None, compare=False)
    by_weight: bool = False  # for walks: the diversity weight is the weight, and has its unit

    @property
    def short_noun(self) -> str:
        """For tables and notes, such as "tree"."""
        return self.noun.split()[-1]

    @property
    def stops(self) -> list[Any]:
        """The labels of the nodes at which a walk stops between its ends, in order."""
        network = self.network
        return [network.labels[node] for node, role in self.marks if network and role == "via"]

    @property
    def graph(self) -> Network | None:
        """The network if the user gave one, and not a matrix that it stands for."""
        return None if self.shape is Shape.PAIRS else self.network


@dataclass(frozen=True, kw_only=True)
class PairMetadata(Metadata):
    """How many of the network's nodes are rows, and the cost of each of its edges."""

    rows: int
    costs: Floats = field(compare=False)


@dataclass(frozen=True, kw_only=True)
class AmountMetadata(Metadata):
    """The quantities or integer variables that count. `amounts` has a row for each solution."""

    ranges: dict[str, tuple[float, float]] = field(compare=False)
    amounts: Floats = field(compare=False)
    quantities: bool  # else they are variables, and a range is only that among the solutions

    @property
    def worth_showing(self) -> list[int]:
        """Positions in `ranges`: all quantities, or the variables that differ."""
        spans = list(enumerate(self.ranges.values()))
        differing = [place for place, (low, high) in spans if self.quantities or low < high]
        return differing or [place for place, _ in spans]


@dataclass(frozen=True, kw_only=True)
class PointMetadata(Metadata):
    """All points, chosen or not. Their values are distances if the metric is "precomputed"."""

    points: Points = field(compare=False)
    metric: Any
    between: Callable[[Ints, Ints], Floats] = field(compare=False)  # distances, by rows
