"""A result as a table with one row for each element of each solution: as CSV, and for pandas."""

import csv
import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from copy import copy
from operator import add
from typing import Any, TextIO, TypeAlias

import numpy as np

from manyways.arrays import Array, objects
from manyways.errors import InputError, listed, quoted
from manyways.extras import require_extra
from manyways.graph.columns.cells import plain_cell
from manyways.graph.columns.headings import renamed
from manyways.graph.network import Network
from manyways.results.metadata import Metadata, Shape
from manyways.results.outcome import Outcome, metadata_of
from manyways.results.solution import Export, Solution, network_edges

_SIGNS = r"=+\-@\uff1d\uff0b\uff0d\uff20"
# Text that gets an apostrophe in front, against CSV injection. So does text that begins with an
# apostrophe, so that dropping one always gives the text back.
_FORMULA = re.compile(rf"['\x00-\x1f]|[\s\ufeff\u200b]*[{_SIGNS}]")
# Where semicolons separate cells, a spreadsheet ignores our quotes and starts a cell here.
_INNER_FORMULA = re.compile(rf'(?<=[;\t\r\n])(?=[ "]*[{_SIGNS}])')
_NUMBER = re.compile(r"-[0-9]+(\.[0-9]+)?")
Wanted: TypeAlias = bool | str | Iterable[str] | None
Columns: TypeAlias = Mapping[str, Array]


def write_csv(result: Outcome, stream: TextIO, columns: Columns | None = None) -> None:
    """Write the table, with all text below the header in quotes."""
    header = header_of(result)
    csv.writer(stream).writerow(map(cell, (*header, *renamed(columns or {}, header))))
    table = csv.writer(stream, quoting=csv.QUOTE_NONNUMERIC)
    table.writerows((*row[:2], *map(cell, row[2:])) for row in table_rows(result, columns))


def cell(value: Any) -> int | float | str:
    """The value in a form that no spreadsheet runs as a formula."""
    if isinstance(value, np.number):
        value = value.item()
    if isinstance(value, int):
        return value
    if isinstance(value, float) and math.isfinite(value):
        return value
    text = "" if value is None else str(value)
    if _NUMBER.fullmatch(text):
        return text
    guard = "'" if _FORMULA.match(text) else ""
    # Many readers end a text at NUL.
    return guard + _INNER_FORMULA.sub("'", text).replace("\0", r"\x00")


def header_of(result: Outcome) -> tuple[str, ...]:
    """The names of the columns."""
    return ("solution", "solution_weight", *exported(result[0], metadata_of(result)).header)


def table_rows(result: Outcome, columns: Columns | None = None) -> Iterator[tuple[Any, ...]]:
    """The rows, with None for an empty cell. An empty solution gets one, so that none is lost."""
    for number, solution in enumerate(result, 1):
        _, header, rows = exported(solution, metadata_of(result))
        if columns:
            cells = zip(*values_of(solution, columns).values(), strict=True)
            rows = map(add, map(tuple, rows), cells)
        width = len(header) + len(columns or ())
        for row in list(rows) or [()]:
            yield (number, solution.weight, *row, *[None] * (width - len(row)))


def exported(solution: Solution, metadata: Metadata) -> Export:
    """What files hold of a solution of any shape."""
    solution = copy(solution)  # A solution caches its labels, and k such lists may not fit.
    if (export := solution._export()) is not None:
        return export
    elements = list(zip(solution.edge_ids.tolist(), solution.edges, strict=True))
    if metadata.network is None:
        return Export({}, ("element_id", "element"), elements)
    if metadata.shape is Shape.PAIRS:
        rows, columns = ([pair[side] for pair in solution.edges] for side in (0, 1))
        pairs = ((edge_id, *pair) for edge_id, pair in elements)
        return Export({"rows": rows, "columns": columns}, ("edge_id", "row", "column"), pairs)
    named = metadata.network.labels.names is not None
    header = ("step", "edge_id", "from", "to", "key", *(("from_name", "to_name") if named else ()))
    return Export({}, header, _edge_rows(elements, metadata.network))


def _edge_rows(elements: list[tuple[int, Any]], network: Network) -> Iterator[tuple[Any, ...]]:
    for step, (edge_id, (tail, head, *key)) in enumerate(elements, 1):
        yield (step, edge_id, tail, head, *(key or [None]), *node_names(network, [tail, head]))


def node_names(network: Network, nodes: list[Any]) -> list[str | None]:
    """The names of the nodes with these labels; nothing if the graph has no names."""
    names: Any = network.labels.names
    return [] if names is None else [names[network.labels.find(label)] for label in nodes]


def chosen_columns(network: Network | None, wanted: Wanted) -> Columns:
    """The graph's edge columns that a file shall carry: those named, or for True all of them."""
    if wanted is None or wanted is False:
        return {}
    if network is None:
        raise InputError("Only a result on a graph has edge columns; leave out columns=.")
    if wanted is True:
        return dict(network.columns)
    names = [*wanted] if isinstance(wanted, Iterable) and not isinstance(wanted, str) else [wanted]
    for name in names:
        if not isinstance(name, str) or name not in network.columns:
            others = f"its columns are {listed(network.columns)}"
            known = others if network.columns else "it has none"
            raise InputError(f"{network.name} has no column {quoted(name)}; {known}.")
    return {name: network.columns[name] for name in names}


def values_of(solution: Solution, columns: Columns) -> dict[str, list[Any]]:
    """By column, a value for each of the solution's edges; None for an empty cell."""
    edges = network_edges(solution)
    return {name: [*map(plain_cell, values[edges].tolist())] for name, values in columns.items()}


def to_pandas(result: Outcome) -> Any:
    """The rows of the CSV with their values as they are, and then the graph's edge columns."""
    pandas = require_extra("pandas", "tables", "to_pandas()")
    columns = zip(header_of(result), zip(*table_rows(result), strict=True), strict=True)
    table = {name: _series(pandas, name, values) for name, values in columns}
    if (network := metadata_of(result).network) is not None:
        parts = [network_edges(solution) for solution in result]
        edges = np.concatenate([part if len(part) else [-1] for part in parts])
        for name, values in renamed(network.columns, table).items():
            taken = pandas.api.extensions.take(values, edges, allow_fill=True)
            table[name] = pandas.Series(taken, dtype=taken.dtype)
    return pandas.DataFrame(table)


def _series(pandas: Any, name: str, values: Sequence[Any]) -> Any:
    """A column that keeps its integers, which pandas would make floats beside a gap or float."""
    kinds = set(map(type, values))
    if name in ("step", "edge_id", "element_id") and type(None) in kinds:
        return pandas.Series(values, dtype="Int64")
    amounts = name in ("solution_weight", "value") and kinds == {int, float}
    series = pandas.Series(objects(values), dtype=object)
    return series.infer_objects() if len(kinds) == 1 or amounts else series
