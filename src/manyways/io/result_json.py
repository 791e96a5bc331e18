"""A result as strict JSON. docs/output.md lists the fields."""

import json
from copy import copy
from typing import Any, TextIO

from manyways.engine.result import Result, Solution, export_of, origin_of

FORMAT = 1
# The matrix grows with the square of k: at k = 10,000 it would take half a gigabyte.
MAX_MATRIX_SOLUTIONS = 200


def write_json(result: Result, stream: TextIO) -> None:
    """Write one object, with a line for each field and for each solution."""
    fields = [f"  {dumps(name)}: {dumps(value)},\n" for name, value in _summary(result).items()]
    stream.write("{\n" + "".join(fields) + '  "solutions": [')
    for position, solution in enumerate(result):
        stream.write(f"{',' if position else ''}\n    {dumps(_record(solution))}")
    stream.write("\n  ]\n}\n")


def dumps(value: Any) -> str:
    """One line of ASCII JSON. Infinity and NaN become null, and other objects their text."""
    try:
        return json.dumps(value, allow_nan=False, default=_plain)
    except ValueError:
        return json.dumps(json.loads(json.dumps(value, default=_plain), parse_constant=_null))


def _summary(result: Result) -> dict[str, Any]:
    origin = origin_of(result)
    summary = {
        "format": FORMAT,
        "problem": origin.problem,
        "directed": None if origin.network is None else origin.network.directed,
        "weight_column": origin.weight_column,
        "objective": origin.objective,
        "best_weight": result.best_weight,
        "value": result.value,
        "bound": result.bound,
        "gap": result.gap,
        "optimal": result.optimal,
        "exhausted": result.exhausted,
        "diversity": result.diversity,
        "min_distance": result.min_distance,
        "method": result.method,
        "notes": result.notes,
    }
    if len(result) <= MAX_MATRIX_SOLUTIONS:
        summary["distances"] = result.distances
    return summary


def _record(solution: Solution) -> dict[str, Any]:
    solution = copy(solution)  # It keeps its labels once asked, and k lists may not fit in memory.
    export = export_of(solution)
    return {
        "weight": solution.weight,
        "edge_ids": solution.edge_ids,
        "edges": solution.edges,
        **({"nodes": solution.nodes} if export is None else export.fields),
    }


def _plain(value: Any) -> Any:
    return value.tolist() if hasattr(value, "tolist") else str(value)


def _null(_: str) -> None:
    return None
