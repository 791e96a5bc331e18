"""The cost matrix of `assignments`, in any of its forms, as a graph from rows to columns."""

import sys
from collections import Counter
from collections.abc import Callable, Mapping
from functools import partial
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from manyways.arrays import Array, Ints, objects
from manyways.engine.core.options import Options
from manyways.errors import InputError, quoted
from manyways.graph.columns.weights import as_column, element_weights
from manyways.graph.labels import Labels
from manyways.graph.network import Network
from manyways.graph.sources.convert import is_sparse, sparse_entries
from manyways.io.matrices.cost_roles import CostColumn, CostRoles, is_remark, sort_columns
from manyways.io.matrices.data import Costs
from manyways.limits import require_size
from manyways.problems.edges import Edges
from manyways.results.metadata import Metadata, Naming, PairMetadata, Shape
from manyways.results.solution import Solution
from manyways.words import agreeing


def costs_of(matrix: Any, name: str = "costs") -> Costs:
    """The entries of a dense matrix row by row, or those that a sparse one stores."""
    if isinstance(matrix, Costs):
        return matrix
    if is_sparse(matrix) and matrix.ndim == 2:
        require_size(sum(matrix.shape), matrix.nnz, name)
        entries = sparse_entries(matrix)
        numbers = [list(range(count)) for count in matrix.shape]
        ends = entries.row.astype(np.int64), entries.col.astype(np.int64)
        return Costs(numbers[0], numbers[1], *ends, as_column(entries.data, name), name, False)
    row_labels, column_labels, matrix, input_warnings = _without_labels(matrix, name)
    grid = _grid(matrix, name)
    height, width = grid.shape
    require_size(height + width, grid.size, name)
    return Costs(
        list(range(height)) if row_labels is None else _distinct(row_labels, "row", name),
        list(range(width)) if column_labels is None else _distinct(column_labels, "column", name),
        np.arange(height).repeat(width), np.tile(np.arange(width), height),
        as_column(grid.ravel(), name), name, column_labels is not None, input_warnings,
    )  # fmt: skip


def _without_labels(
    matrix: Any, name: str
) -> tuple[list[Any] | None, list[Any] | None, Any, tuple[str, ...]]:
    """The labels of a frame's rows and columns, its costs, and the input warnings on them."""
    pandas, polars = sys.modules.get("pandas"), sys.modules.get("polars")
    if pandas and isinstance(matrix, pandas.DataFrame):
        numeric = [kind.kind in "biuf" for kind in matrix.dtypes]
        # An unnamed index of integers is what pandas makes up.
        named = matrix.index.name is not None or matrix.index.dtype.kind not in "iu"
        roles = _roles(matrix.columns, numeric, lambda i: matrix.iloc[:, i].tolist(), named, name)
        rows = matrix.index if roles.label is None else matrix.iloc[:, roles.label]
        rest = matrix.iloc[:, roles.costs]
        return rows.tolist(), rest.columns.tolist(), rest.to_numpy(), roles.input_warnings
    if polars and isinstance(matrix, polars.DataFrame):
        named = matrix.width > 0 and not matrix.dtypes[0].is_numeric()
        if named and is_remark(matrix.columns[0]):  # A remark names the rows only as a last resort.
            named = matrix.dtypes.count(polars.String) <= 1
        rows = matrix.to_series(0).to_list() if named else None
        rest = matrix.drop(matrix.columns[:named])
        numeric = [kind.is_numeric() for kind in rest.dtypes]
        roles = _roles(rest.columns, numeric, lambda i: rest.to_series(i).to_list(), named, name)
        rows = rows if roles.label is None else rest.to_series(roles.label).to_list()
        costs = rest[:, roles.costs]
        return rows, costs.columns, costs.to_numpy(), roles.input_warnings
    return None, None, matrix, ()


def _roles(
    names: Any, numeric: list[bool], values: Callable[[int], list[Any]], named: bool, owner: str
) -> CostRoles:
    """Which of a frame's columns hold costs, and which one holds the labels of the rows."""

    def entries(column: int) -> list[str]:
        return [str(value).strip() for value in values(column)]

    columns = [
        CostColumn(str(name), numeric[i], partial(entries, i)) for i, name in enumerate(names)
    ]
    roles = sort_columns(columns, _is_number, named, owner)
    return roles if roles.costs else CostRoles(list(range(len(columns))), None, ())


def _is_number(entry: str) -> bool:
    try:
        float(entry.partition("/")[0])  # Fractions are costs too.
    except ValueError:
        return False
    return True


def _distinct(labels: list[Any], noun: str, name: str) -> list[Any]:
    for label, count in Counter(labels).items():
        if count > 1:
            raise InputError(f"{name} has the {noun} {quoted(label)} {count} times; rename them.")
    return labels


def _grid(matrix: Any, name: str) -> Array:
    if hasattr(matrix, "__array__"):
        grid = matrix if isinstance(matrix, np.ma.MaskedArray) else np.asarray(matrix)
        if grid.ndim == 2:
            return grid
        if grid.ndim != 1 or grid.dtype != object:
            raise InputError(f"{name} must be a matrix, and has the shape {grid.shape}.")
    if not _is_sequence(matrix):
        raise InputError(f"{name} must be a matrix, not {type(matrix).__name__}.")
    rows = list(matrix)
    for number, row in enumerate(rows):
        if not _is_sequence(row):
            raise InputError(f"{name} must be a matrix, and its row {number} is {quoted(row)}.")
        if len(row) != len(rows[0]):
            raise InputError(
                f"{name} is ragged: row {number} has {len(row)} "
                f"{agreeing(len(row), 'entry', 'entries')}, and row 0 has "
                f"{len(rows[0])}. Write infinity for a pair that is not allowed."
            )
    entries = as_column(objects(entry for row in rows for entry in row), name)
    return entries.reshape(len(rows), len(rows[0]) if rows else 0)


def _is_sequence(value: Any) -> bool:
    return hasattr(value, "__len__") and not isinstance(value, str | bytes | Mapping | set)


class Pairs(Edges):
    """The allowed pairs as edges. The rows are the first nodes, and the columns follow."""

    def __init__(self, costs: Costs, diversity_weight: Any) -> None:
        self.costs, self.rows = costs, len(costs.row_labels)
        self.network = Network(
            Labels([*costs.row_labels, *costs.column_labels]), costs.rows,
            costs.columns + self.rows, directed=True, name=costs.name,
        )  # fmt: skip
        size = len(costs.values)
        self.weights = element_weights(costs.values, size, costs.name, self._describe)
        spec = self._at_pairs(1 if diversity_weight is None else diversity_weight)
        self.diversity_weights = element_weights(spec, size, "diversity_weight", self._describe)

    def _describe(self, pair: int) -> str:
        costs = self.costs
        row, column = costs.row_labels[costs.rows[pair]], costs.column_labels[costs.columns[pair]]
        return f"row {quoted(row)}, column {quoted(column)}"

    def _at_pairs(self, spec: Any) -> Any:
        """The diversity weights: a matrix's entries at the pairs. A number or flat list stays."""
        flat = _is_sequence(spec) and getattr(spec, "ndim", 1) == 1 and not hasattr(spec, "columns")
        if isinstance(spec, Real) or (flat and not any(map(_is_sequence, spec))):
            return spec
        costs, other = self.costs, costs_of(spec, "diversity_weight")
        shape, found = ((len(one.row_labels), len(one.column_labels)) for one in (costs, other))
        if found != shape:
            raise InputError(f"diversity_weight has the shape {found}, and the costs {shape}.")
        if costs.labelled and other.labelled and costs[:2] != other[:2]:
            raise InputError("diversity_weight must have the costs' labels, in the same order.")
        if is_sparse(spec):
            return np.asarray(spec.tocsr()[costs.rows, costs.columns]).ravel()
        return other.values[costs.rows * shape[1] + costs.columns]

    def solution(self, edges: Ints, naming: Naming | None = None) -> Solution:
        return super().solution(edges, _PairNaming(self.network))

    def pair_metadata(self, options: Options) -> Metadata:
        about = "assignments", "assignment", Shape.PAIRS, options.objective
        column, costs = self.weights.column, self.weights.values
        return PairMetadata(*about, self.network, column, rows=self.rows, costs=costs)


class _PairNaming(NamedTuple):
    network: Network

    def edges(self, elements: Ints) -> list[Any]:
        labels, ends = self.network.labels, (self.network.tails, self.network.heads)
        return list(zip(*(labels.at(end[elements]) for end in ends), strict=True))

    def nodes(self, elements: Ints) -> list[Any]:
        ends = self.network.tails[elements], self.network.heads[elements]
        return self.network.labels.at(np.concatenate(ends))
