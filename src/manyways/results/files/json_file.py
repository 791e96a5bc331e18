"""A result as strict JSON. docs/output.md lists the fields."""

import json
import math
from collections.abc import Iterable, Mapping, Set
from copy import copy
from typing import Any, TextIO

from manyways.results.files.csv_file import Columns, exported, node_names, values_of
from manyways.results.metadata import Metadata, Shape
from manyways.results.outcome import Outcome, common_edges, metadata_of
from manyways.results.solution import Solution

FORMAT = 1
# The matrix grows with the square of k: at k = 10,000 it would take half a gigabyte.
MAX_MATRIX_SOLUTIONS = 200
_RESULT_FIELDS = (
    "best_weight value bound gap optimal exhausted factor diversity min_distance method notes"
)


def write_json(result: Outcome, stream: TextIO, columns: Columns | None = None) -> None:
    """Write one object, with a line for each field and for each solution."""
    metadata, summary = metadata_of(result), summary_of(result)
    if metadata.shape in (Shape.EDGES, Shape.CUT):
        summary["common_edge_ids"] = result[0].edge_ids[common_edges(result)[0]]
    records = (_record(solution, metadata, columns) for solution in result)
    write_object(summary, "solutions", records, stream)


def write_object(fields: dict[str, Any], name: str, items: Iterable[Any], stream: TextIO) -> None:
    """Write the fields and then the list `name`, of which only one item is in memory at a time."""
    lines = [f"  {dumps(key)}: {dumps(value)},\n" for key, value in fields.items()]
    stream.write("{\n" + "".join(lines) + f"  {dumps(name)}: [")
    for position, item in enumerate(items):
        stream.write(f"{',' if position else ''}\n    {dumps(item)}")
    stream.write("\n  ]\n}\n")


def dumps(value: Any) -> str:
    """One line of ASCII JSON. Infinity and NaN become null, and other objects their text."""
    try:
        return json.dumps(value, allow_nan=False, default=_plain)
    except (ValueError, TypeError):
        return json.dumps(_strict(value, ()))


def summary_of(result: Outcome) -> dict[str, Any]:
    """The fields that speak of the whole set."""
    metadata = metadata_of(result)
    summary = {
        "format": FORMAT,
        "problem": metadata.problem,
        "directed": None if metadata.graph is None else metadata.graph.directed,
        "weight_column": metadata.weight_column,
        "objective": metadata.objective,
        "measure": "overlap" if metadata.overlap else "distance",
        **{name: getattr(result, name) for name in _RESULT_FIELDS.split()},
    }
    if result.best_bound is not None:
        summary["best_bound"] = result.best_bound
    if metadata.sharing is not None:
        summary["shared"] = [resource._asdict() for resource in result.shared]
    if result.ranges:
        summary["ranges"] = result.ranges
    if metadata.stops:
        summary["via"] = metadata.stops
    if len(result) <= MAX_MATRIX_SOLUTIONS:
        summary["distances"] = result.distances
    return summary


def _record(solution: Solution, metadata: Metadata, columns: Columns | None) -> dict[str, Any]:
    solution = copy(solution)  # A solution caches its labels, and k such lists may not fit.
    record: dict[str, Any] = {"weight": solution.weight, "edge_ids": solution.edge_ids}
    record["edges"] = solution.edges
    record |= exported(solution, metadata).fields
    if metadata.graph is not None:
        record["nodes"] = solution.nodes
        if metadata.graph.labels.names is not None:
            record["node_names"] = node_names(metadata.graph, solution.nodes)
    if columns:
        record["edge_columns"] = values_of(solution, columns)
    return record


def _plain(value: Any) -> Any:
    if isinstance(value, Set):  # The order of a set changes from run to run.
        try:
            return sorted(value)
        except TypeError:
            return sorted(value, key=repr)
    if isinstance(value, Mapping):
        return dict(value)
    plain = value.tolist() if hasattr(value, "tolist") else value
    return str(value) if type(plain) is type(value) else plain


def _strict(value: Any, parents: tuple[int, ...]) -> Any:
    """The slow way, for what JSON lacks: infinity, keys such as tuples, and cycles."""
    if value is None or isinstance(value, str | int | float):
        return None if isinstance(value, float) and not math.isfinite(value) else value
    if id(value) in parents:
        return "..."
    parents = (*parents, id(value))
    if isinstance(value, dict):
        return {str(key): _strict(item, parents) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(item, parents) for item in value]
    return _strict(_plain(value), parents)
