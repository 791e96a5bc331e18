"""`Result`, which every solver returns: the solutions, what is proven, and ways to save them."""

from collections.abc import Iterable
from dataclasses import dataclass
from os import PathLike
from typing import Any

import numpy as np

from manyways.arrays import Floats
from manyways.results.outcome import Outcome
from manyways.results.shares import Logit, result_path_sizes
from manyways.results.solution import network_edges, subgraph
from manyways.words import counted


@dataclass(frozen=True, eq=False, repr=False)
class Result(Outcome):
    """A sequence of solutions, best first, and what is proven about them as a set.

    With integer weights, its sums are `int`s.

    Attributes:
        best_weight: The weight of an optimal solution.
        diversity: The sum of the distances of all pairs.
        value: What the set reaches: the sum of its distances, or under `objective="min"` the least.
            For routes it is overlap: the sum over all pairs, or that of the pair that shares most.
            0 with one solution.
        bound: A proven limit on the value of any set within the limit: an upper one on distance,
            and a lower one on overlap.
        gap: How far the value may be from the best possible, as a fraction; 0 when they meet. It is
            `(bound - value) / bound`. For routes it is `value - bound` over the overlap of
            identical shortest routes (docs/guarantees.md#reading-the-gap).
        optimal: True only when it is proven that no admissible set is better.
        exhausted: True only when it is proven that no further solution exists.
        method: What ran.
        notes: Plain sentences, such as why fewer than k solutions came back.
        factor: For `diversify`, the factor that the oracle's declaration proves: no admissible set
            passes `factor * value`, under the condition in the notes if there is one. Else None.
        best_bound: For `milp`, a proven bound on the optimum. It equals `best_weight` once that is
            proven; until then `best_weight` is the best value found. Else None.
    """

    def path_sizes(self) -> Floats:
        """For each route or path, the part of its weight that is its own.

        An edge that n of them take in the same direction counts 1/n for each.
        """
        return result_path_sizes(self)

    def shares(self, *, theta: float = 1, beta: float = 1) -> Floats:
        """For each route or path, its share of the travellers by path-size logit.

        A share is proportional to `path_size ** beta * exp(-theta * weight)`. `theta` is per unit
        of weight, and `beta` is the power of the path size (docs/batch.md#shares).

        >>> import manyways as mw
        >>> roads = mw.Graph.from_edges("abad", "bcdc", length=[5, 5, 6, 5])
        >>> mw.routes(roads, "a", "c", k=2).shares().round(3).tolist()
        [0.731, 0.269]
        """
        weights = np.array([route.weight for route in self], np.float64)
        return Logit(theta, beta).shares(np.array([len(self)]), weights, self.path_sizes())

    def plot(self, ax: Any = None) -> Any:
        """Draw the solutions on the Matplotlib axes `ax`, or on new ones, and return the axes.

        It needs the extra `plot`; docs/output.md#pictures says what the picture shows.
        """
        from manyways.results.pictures import plot

        return plot(self, ax)

    def save(
        self, path: str | PathLike[str], *, columns: bool | str | Iterable[str] | None = None
    ) -> None:
        """Write a file in the format that the extension of `path` names (docs/output.md).

        It replaces an existing file, and appears whole or not at all. `columns` names edge
        columns of the graph for a JSON or CSV file to carry too; True stands for all.
        """
        from manyways.results.files.write import save

        save(self, path, columns)

    def to_networkx(self) -> Any:
        """The union of the solutions. An edge's `solutions` lists those that have it, from 1."""
        return subgraph([*map(network_edges, self)], self[0]._naming, self._metadata, union=True)

    def to_pandas(self) -> Any:
        """A row for each element of each solution: the CSV's columns, then the graph's own."""
        from manyways.results.files.csv_file import to_pandas

        return to_pandas(self)

    def _repr_html_(self) -> str:
        from manyways.results.notebook import notebook_html

        return notebook_html(self)

    def __repr__(self) -> str:
        proof = "optimal" if self.optimal else f"bound {self.bound}, gap {self.gap:.2%}"
        count = counted(len(self), "solution")
        return f"<Result: {count}, value {self.value}, {proof}>"
