"""Networks from the edge tables of pandas and Polars, whose values keep their types; and back."""

import re
from collections.abc import Container, Hashable
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from manyways.arrays import Array, Ints, objects
from manyways.errors import InputError, listed, quoted
from manyways.extras import is_instance
from manyways.graph.columns.cells import plain_cell
from manyways.graph.columns.headings import renamed
from manyways.graph.columns.weights import as_column
from manyways.graph.labels import Labels, number_ends
from manyways.graph.network import ColumnViews, Network, Table
from manyways.graph.sources.ends import choose_ends, other_columns, usual_ends

if TYPE_CHECKING:
    import polars as pl

EndColumns = tuple[Hashable, Hashable]
# What pandas calls an index that was saved without a name.
_SAVED_INDEX = re.compile(r"Unnamed: 0(\.[0-9]+)?|__index_level_0__|")


def is_frame(value: Any) -> bool:
    """Whether this is a table of pandas or Polars."""
    is_pandas = is_instance(value, "pandas", "DataFrame")
    return is_pandas or is_instance(value, "polars", "DataFrame", "LazyFrame")


def frame_network(frame: Any, asked: EndColumns = (None, None), name: str = "the table") -> Network:
    """The undirected graph whose edges are the rows of a table; see `follow_links`."""
    owner = "The table" if name == "the table" else name
    source, target = (None if end is None else str(end) for end in asked)
    columns = frame_columns(frame, has_named_ends=None not in asked)
    if len(columns) > 2:
        columns = without_saved_index(columns, (source, target))
    if len(columns) < 2:
        raise InputError(f"{owner} needs two columns for the ends of the edges; add them.")

    def share_nodes(first: str, second: str) -> bool:
        return not set(map(str, columns[first])).isdisjoint(map(str, columns[second]))

    ends = choose_ends(list(columns), (source, target), owner, share_nodes)
    for end in ends:
        _require_nodes(columns[end], end, owner)
    others = {new: columns[heading] for new, heading in other_columns(list(columns), ends).items()}
    has_keys = ends == ("u", "v") and "key" in others  # as OSMnx's edges have
    keys = column_values(others.pop("key"), "key") if has_keys else None
    views = ColumnViews({new: partial(column_values, others[new], new) for new in others})
    numbered = _number(columns[ends[0]], columns[ends[1]], owner)
    table = Table(len(numbered[1]), ends, None if is_polars(frame) else frame.index)
    return Network(*numbered, False, views, keys=keys, table=table, name=name)


def number_texts(sources: Any, targets: Any) -> tuple[Labels, Ints, Ints]:
    """`number_ends` for two Polars columns of text, without a Python object for each end."""
    import polars as pl

    both = pl.concat([sources, targets])
    in_turn = np.arange(len(both)).reshape(2, -1).T.ravel()
    names = both.gather(in_turn).unique(maintain_order=True)
    nodes = both.cast(pl.Enum(names)).to_physical().to_numpy().astype(np.int64)
    return Labels(names.to_list()), nodes[: len(sources)], nodes[len(sources) :]


def is_polars(value: Any) -> bool:
    """Whether this is a table or a column of Polars."""
    return is_instance(value, "polars", "DataFrame", "LazyFrame", "Series")


def frame_columns(frame: Any, has_named_ends: bool) -> dict[str, Any]:
    """The columns, and for pandas also the levels of the index that have names of their own."""
    if is_polars(frame):
        return dict(frame.lazy().collect().to_dict())
    names = [str(name) for name in frame.columns]
    if len(set(names)) < len(names):
        twice = next(name for name in names if names.count(name) > 1)
        raise InputError(f"Two columns of the table are named {quoted(twice)}; rename one.")
    square = len(names) == len(frame) > 1 and list(frame.index) == list(frame.columns)
    if square and not has_named_ends and usual_ends(names) is None:
        raise InputError(
            f"The rows and columns of the table are both named {listed(frame.columns, 4)}, as in "
            "a matrix; give one edge a row, and name source_column and target_column in Graph()."
        )
    columns = {name: frame.iloc[:, place] for place, name in enumerate(names)}
    levels = {
        str(name): frame.index.get_level_values(place).to_series()
        for place, name in enumerate(frame.index.names)
        if name is not None and str(name) not in columns
    }
    if frame.index.nlevels > 1 and len(levels) < 2 and not (has_named_ends or usual_ends(names)):
        raise InputError(
            "The index of the table may hold the ends of the edges; name its levels, as with "
            'rename_axis(["source", "target"]), or drop it.'
        )
    # One level is more likely an edge's id than an end, unless too few columns are left.
    return levels | columns if len(levels) > 1 or len(columns) < 2 else columns | levels


def without_saved_index(columns: dict[str, Any], kept: Container[Hashable]) -> dict[str, Any]:
    """The columns, less any that is only the row numbers that pandas saved, and is not `kept`."""
    names = [name for name in columns if name in kept or not _is_saved_index(name, columns[name])]
    return {name: columns[name] for name in names}


def _is_saved_index(name: str, column: Any) -> bool:
    if not _SAVED_INDEX.fullmatch(name):
        return False
    values = column_values(column, name)
    return values.dtype == np.int64 and len(np.unique(values)) == len(values)


def column_values(column: Any, name: str) -> Array:
    """Numbers where the column has nothing else; otherwise its own objects, and None in gaps."""
    if is_polars(column):
        kind = column.dtype
        plain = kind.is_float() or (kind.is_integer() and "128" not in str(kind))
        if plain and (kind.is_float() or not column.has_nulls()):
            return as_column(column.to_numpy(), name)
        return as_column(column.to_list(), name)
    if column.dtype.name == "category":
        column = column.astype(object if column.hasnans else column.dtype.categories.dtype)
    if column.dtype.kind == "f" or (column.dtype.kind in "iub" and not column.hasnans):
        return as_column(column.to_numpy(na_value=np.nan if column.hasnans else 0), name)
    values = objects(column.tolist())
    values[column.isna().to_numpy()] = None
    return as_column(values, name)


def _require_nodes(column: Any, name: str, owner: str) -> None:
    if is_polars(column):
        missing = (column.fill_nan(None) if column.dtype.is_float() else column).is_null()
    else:
        missing = column.isna()
    if missing.any():
        raise InputError(
            f"{owner} has no node under {quoted(name)} in row {int(missing.to_numpy().argmax())}, "
            "counted from 0; fill in or drop the row."
        )


def _number(sources: Any, targets: Any, owner: str) -> tuple[Labels, Ints, Ints]:
    texts = ("String", "Categorical", "Enum")
    if all(is_polars(end) and str(end.dtype).startswith(texts) for end in (sources, targets)):
        return number_texts(sources.cast(str), targets.cast(str))
    ends = [_integral(column_values(end, "a column of nodes")) for end in (sources, targets)]
    for numbers, others in (ends, ends[::-1]):
        if numbers.dtype == np.int64 and others.dtype == object:
            spelled = set(map(str, np.unique(numbers).tolist()))
            twins = (end for end in others if isinstance(end, str) and end in spelled)
            if (twin := next(twins, None)) is not None:
                raise InputError(
                    f"{owner} has the node {twin} as a number in one column and as text in the "
                    "other; give both columns one type."
                )
    return number_ends(*ends)


def _integral(ends: Array) -> Array:
    """Integral floats as integers: pandas makes floats of a column that ever had a gap."""
    if ends.dtype == np.float64 and (np.abs(ends) < 2**53).all() and (ends == ends.round()).all():
        return ends.astype(np.int64)
    return ends


def edge_table(network: Network) -> "pl.DataFrame":
    """`Graph.edge_table`: one row for each edge, in order."""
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
