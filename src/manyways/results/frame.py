"""A result as a pandas table."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from manyways.arrays import objects
from manyways.extras import require_extra
from manyways.graph.columns.edge_table import edge_columns
from manyways.results.files.rows import header_of, rows_of
from manyways.results.outcome import Outcome, metadata_of
from manyways.results.solution import network_edges


def to_pandas(result: Outcome) -> Any:
    """The rows of the CSV with their values as they are, and then the graph's edge columns."""
    pandas = require_extra("pandas", "tables", "to_pandas()")
    columns = zip(header_of(result), zip(*rows_of(result), strict=True), strict=True)
    table = {name: _series(pandas, name, values) for name, values in columns}
    if (network := metadata_of(result).network) is not None:
        parts = [network_edges(solution) for solution in result]
        edges = np.concatenate([part if len(part) else [-1] for part in parts])
        for name, values in edge_columns(network, table).items():
            taken = pandas.api.extensions.take(values, edges, allow_fill=True)
            table[name] = pandas.Series(taken, dtype=taken.dtype)
    return pandas.DataFrame(table)


def _series(pandas: Any, name: str, values: Sequence[Any]) -> Any:
    """Left to itself, pandas turns integers into floats beside a gap or a float."""
    kinds = set(map(type, values))
    if name in ("step", "edge_id", "element_id") and type(None) in kinds:
        return pandas.Series(values, dtype="Int64")
    amounts = name in ("solution_weight", "value") and kinds == {int, float}
    series = pandas.Series(objects(values), dtype=object)
    return series.infer_objects() if len(kinds) == 1 or amounts else series
