"""`Outcome`: a `Result`'s data without its methods, so that the writers it calls can import it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple, Protocol, overload

import numpy as np

from manyways.arrays import Array, Ints
from manyways.graph.columns.weights import Number
from manyways.results.metadata import AmountMetadata, Metadata, Shared
from manyways.results.solution import Solution, network_edges


class Pairwise(Protocol):
    """The distances within a set, computed when asked for: there may be 50 million."""

    def matrix(self, count: int | None = None) -> Array:
        """The distances among the first `count` solutions, by default all."""

    def smallest(self) -> Number: ...


class Overlap(NamedTuple):
    """The diversity weights that convert the distance of two routes to their overlap in percent."""

    full: float  # that of the best route, which two copies of it share and which counts as 100%
    size: Callable[[int], float]  # that of the route at this position in the result


@dataclass(frozen=True, eq=False, repr=False)
class Outcome(Sequence[Solution]):
    """The solutions and what is proven about them; `Result` explains the fields."""

    _solutions: tuple[Solution, ...]
    _pairwise: Pairwise
    _metadata: Metadata
    best_weight: Number
    diversity: Number
    value: Number
    bound: Number
    gap: float
    optimal: bool
    exhausted: bool
    method: str
    notes: tuple[str, ...] = field(default=())
    factor: float | None = None
    best_bound: Number | None = None
    _overlap: Overlap | None = None

    def __post_init__(self) -> None:
        for solution in self._solutions:
            solution._metadata = self._metadata

    @cached_property
    def distances(self) -> Array:
        """The matrix of pairwise distances."""
        return self._pairwise.matrix()

    @cached_property
    def min_distance(self) -> Number:
        """The distance of the closest pair; 0 with one solution."""
        return self._pairwise.smallest() if len(self) > 1 else 0

    @property
    def shared(self) -> tuple[Shared, ...]:
        """For `disjoint_paths`, what the paths share: `kind`, `name`, `paths` and `unavoidable`."""
        return () if self._metadata.sharing is None else self._metadata.sharing.resources

    @property
    def ranges(self) -> dict[str, tuple[Number, Number]]:
        """For `milp` with `quantities`, the lowest and highest value of each within the limit."""
        metadata = self._metadata
        if isinstance(metadata, AmountMetadata) and metadata.quantities:
            return dict(metadata.ranges)
        return {}

    @overload
    def __getitem__(self, index: int) -> Solution: ...

    @overload
    def __getitem__(self, index: slice) -> Sequence[Solution]: ...

    def __getitem__(self, index: int | slice) -> Solution | Sequence[Solution]:
        return self._solutions[index]

    def __iter__(self) -> Iterator[Solution]:
        return iter(self._solutions)

    def __len__(self) -> int:
        return len(self._solutions)


def metadata_of(result: Outcome) -> Metadata:
    """What the result answers."""
    return result._metadata


def overlap_of(result: Outcome) -> Overlap | None:
    """What turns the result's overlaps into percent; None if its value is no overlap."""
    return result._overlap


def edge_uses(result: Outcome) -> Ints:
    """By edge of the network, up to the last one used: how many solutions have it."""
    uses = np.zeros(max(network_edges(one).max(initial=0) for one in result) + 1, np.int64)
    for solution in result:
        uses[network_edges(solution)] += 1
    return uses


def common_edges(result: Outcome) -> tuple[Ints, Ints]:
    """The edges that all solutions have: their places in the first, and in the network."""
    first = network_edges(result[0])
    places = np.flatnonzero(edge_uses(result)[first] == len(result))
    return places, first[places]


def leading_distances(result: Outcome, count: int) -> Array:
    """The distances among the first solutions, without the cost of all the others."""
    return result._pairwise.matrix(count)
