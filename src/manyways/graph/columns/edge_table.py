"""`Graph.edge_table`: the edges of a network as a Polars table."""

from collections.abc import Collection, Mapping
from typing import TYPE_CHECKING

import numpy as np

from manyways.arrays import Array
from manyways.graph.columns.cells import plain_cell
from manyways.graph.network import Network

if TYPE_CHECKING:
    import polars as pl


def renamed(given: Mapping[str, Array], reserved: Collection[str]) -> dict[str, Array]:
    """The columns, with "edge_" in front of each reserved name."""
    columns: dict[str, Array] = {}
    for original, values in given.items():
        name = original
        while name in reserved or name in columns or (name != original and name in given):
            name = f"edge_{name}"
        columns[name] = values
    return columns


def edge_table(network: Network) -> "pl.DataFrame":
    """One row for each edge, in order."""
    import polars as pl

    labels, keys = network.labels.values, network.edge_keys()
    nodes = _series(np.asarray(labels), are_labels=True)
    leading = {
        "edge_id": pl.Series(network.user_ids(np.arange(network.num_edges))),
        "from": nodes.gather(network.tails),
        "to": nodes.gather(network.heads),
    }
    if keys is not None:
        leading["key"] = _series(keys, are_labels=True)
    columns = renamed(network.columns, leading)
    return pl.DataFrame(leading | {name: _series(values) for name, values in columns.items()})


def _series(values: Array, are_labels: bool = False) -> "pl.Series":
    """Cells of one plain type keep it. Mixed labels stay objects, and mixed cells become text."""
    import polars as pl

    if values.dtype != object:
        return pl.Series(values.copy())
    cells = values.tolist() if are_labels else [plain_cell(cell) for cell in values]
    kinds = {type(cell) for cell in cells if cell is not None}
    is_small = all(abs(cell) < 2**63 for cell in cells if type(cell) is int)
    for kind, dtype in ((str, pl.String), (bool, pl.Boolean), (int, pl.Int64)):
        if kinds <= {kind} and is_small:
            return pl.Series(cells, dtype=dtype)
    if are_labels:
        return pl.Series(cells, dtype=pl.Object)
    if kinds <= {int, float} and is_small:
        return pl.Series([None if c is None else float(c) for c in cells], dtype=pl.Float64)
    return pl.Series([cell if cell is None else str(cell) for cell in cells], dtype=pl.String)
