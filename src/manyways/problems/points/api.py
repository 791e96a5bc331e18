"""`disperse`: max-sum or max-min dispersion of points, by the heuristics and proofs of `search`."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np

from manyways.arrays import Array, Ints
from manyways.engine.core.clock import Clock
from manyways.engine.core.options import Objective, Options
from manyways.engine.report import Measures, Wording, result_of, verdict_of
from manyways.errors import issue_warnings
from manyways.graph.columns.weights import Number
from manyways.io.matrices.data import Points
from manyways.problems.points.distances import Distances
from manyways.problems.points.inputs import chosen_rows
from manyways.problems.points.metrics import distances_of
from manyways.problems.points.search import search
from manyways.problems.points.space import PointSpace
from manyways.results.metadata import PointMetadata, Shape
from manyways.results.result import Result
from manyways.results.solution import Export, Solution


def disperse(
    points: Any,
    k: int,
    *,
    metric: str | Callable[[Any, Any], float] = "euclidean",
    chosen: Iterable[int | str] | None = None,
    objective: Objective = "sum",
    distinct: bool = True,
    exact: bool = False,
    quick: bool = False,
    time_limit: float | None = None,
    seed: int = 0,
) -> Result:
    """k of the points, with the greatest sum, or least, of pairwise distances, in input order.

    Each solution is one point, of weight 0. `solution.index` is its row, `edge_ids` that row as an
    array, and `nodes` and `edges` a list of its label. Equal rows are different points, and with k
    above their number all come back.

    Where the distances are known to obey the triangle inequality, the value is at least half the
    bound, for both objectives; with `chosen`, for "min". Otherwise the bound may be infinite
    (docs/guarantees.md#points).

    The other arguments are the shared ones of `help(manyways)`.

    Args:
        points: One row a point: an array, nested lists, a flat list of numbers, or a pandas or
            Polars frame. A frame's labels are a first column of text, else its index, else a column
            with a name such as `id`, which is never a coordinate. With a function as `metric`, a
            sequence of any objects.
        metric: A name that SciPy's `cdist` knows, a function of two points, or "precomputed" if
            `points` is a matrix of distances: square, or condensed in the order of SciPy's `pdist`.
            See docs/api.md#metrics for the rules of each.
        chosen: Rows that must be among the k: their numbers from 0, or labels that are text. A
            number is always a row; a warning says so if it is also the label of another. k counts
            these rows too. The bound and `optimal` are then about the sets that have them.

    It measures each chosen point against all n a few times, in memory proportional to n, and
    searches further among a few thousand points at most.

    >>> [point.index for point in disperse([0, 1, 5, 6, 10], 3, objective="min")]
    [0, 2, 4]

    Gao et al., Obtaining Approximately Optimal and Diverse Solutions via Dispersion, Lemma 1.
    """
    options = Options.from_arguments(locals())
    clock = Clock(options.time_limit)
    distances = distances_of(points, metric, options.k)
    kept, warning = chosen_rows(chosen, distances.points, options)
    notes = (*issue_warnings((*distances.points.input_warnings, warning)), *distances.points.notes)
    space = PointSpace(distances, options, clock, kept)
    run = search(space)
    rows, given = np.sort(space.rows(run.members)), distances.points
    solutions: list[Solution] = [Point(row, given.label(row)) for row in rows.tolist()]
    summed = objective == "sum"
    diversity = run.value if summed else space.total(run.members)
    least = space.closest(run.members) if summed else run.value
    pairwise = _ChosenDistances(distances, rows, least)
    as_read = points if isinstance(points, Points) else given  # A table prints integers in full.
    metadata = PointMetadata(
        "disperse", "point", Shape.POINTS, objective,
        points=as_read, metric=metric, between=distances.between,
    )  # fmt: skip
    wording = Wording("These are all the points; distinct=False allows repeats.", before=notes)
    measures, best_weight = Measures(pairwise, diversity), 0  # Points have no weight.
    return result_of(verdict_of(run), solutions, measures, best_weight, metadata, wording)


class Point(Solution):
    """One chosen point.

    Attributes:
        index: Its row in the input, from 0.
    """

    def __init__(self, index: int, label: Any) -> None:
        row = np.array([index], dtype=np.int64)
        super().__init__(row, 0, row, _PointNaming(label))
        self.index = index

    def _export(self) -> Export:
        fields = {"nodes": self.nodes, "index": self.index}
        return Export(fields, ("index", "label"), [(self.index, self.nodes[0])])

    def __repr__(self) -> str:
        return f"<Solution: point {self.nodes[0]!r}>"


class _PointNaming(NamedTuple):
    label: Any

    def edges(self, elements: Ints) -> list[Any]:
        return [self.label]

    def nodes(self, elements: Ints) -> list[Any]:
        return [self.label]


class _ChosenDistances(NamedTuple):
    distances: Distances
    rows: Ints
    least: float

    def matrix(self, count: int | None = None) -> Array:
        matrix = self.distances.between(self.rows[:count], self.rows[:count])
        return matrix.astype(np.int64) if self.distances.integral else matrix

    def smallest(self) -> Number:
        return int(self.least) if self.distances.integral else self.least
