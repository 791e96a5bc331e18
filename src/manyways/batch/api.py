"""`batch`: solve many origin-destination pairs on one graph. `run.py` does the work."""

import os
from collections.abc import Hashable, Iterable, Sequence
from pathlib import Path
from typing import Any, Literal

import polars as pl

from manyways.batch.queries import read_queries
from manyways.batch.query_table import QueryOptions
from manyways.batch.run import Batch, BatchOptions
from manyways.batch.solver import checked_solver
from manyways.engine.core.options import require_flag
from manyways.errors import InputError, quoted, warn
from manyways.graph.graph import network_of


def batch(
    graph: Any,
    queries: Any,
    k: int,
    *,
    problem: Literal["routes", "paths", "disjoint"] = "routes",
    output: str | os.PathLike[str] | None = None,
    resume: bool = False,
    threads: int | None = None,
    client: Any = None,
    from_column: Hashable = None,
    to_column: Hashable = None,
    id_column: Hashable = None,
    header: bool | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    demand: Hashable = None,
    matrix: bool | None = None,
    lookup: str | None = None,
    keep: bool | str | Iterable[Hashable] = False,
    shares: bool = False,
    theta: float = 1,
    beta: float = 1,
    loads: str | os.PathLike[str] | Sequence[str | os.PathLike[str]] | None = None,
    **keywords: Any,
) -> pl.DataFrame | None:
    """Routes or paths for many pairs: a Polars table with one row a solution, in input order.

    With `output`, the rows go to that file and None comes back. Each pair gets what a single call
    would give, whatever the threads or the cluster. A pair that fails gets one row with its reason
    under `error`. docs/batch.md lists the columns.

    Args:
        graph: A `Graph`, or the graph of another library. For "paths", prepare it first.
        queries: Pairs of labels, a pandas or Polars table, a CSV, Excel or Parquet file, or a
            matrix of demand: in such a file, in TNTP or in OMX. None stands for all pairs of nodes.
        k: How many solutions for each pair.
        problem: "routes", "paths", or "disjoint" for `disjoint_paths`.
        output: A file that ends in .parquet, .csv, .jsonl, .gpkg or .geojson. It appears whole or
            not at all.
        resume: Go on where a run with the same graph, queries, options and output stopped.
        threads: By default, one for each core.
        client: A Dask client, or the address of a scheduler, to use in place of threads.
        from_column: The column of first nodes, or "LAT,LON", if its name is not a usual one.
        to_column: The same for the last nodes.
        id_column: A column to copy into the rows.
        header: Whether a file's first row names its columns, where that is not evident.
        sheet: The sheet of a workbook.
        encoding: The code page of a file that is not Unicode.
        decimal: The decimal mark of a file's demand, where that is not evident.
        demand: The column of demand if its name is not a usual one, or the matrix of an OMX file.
        matrix: Whether a table in a file is a matrix, where that is not evident.
        lookup: The list of zones in an OMX file that has several.
        keep: Columns of the queries to copy into the rows; True for all.
        shares: Add each solution's `path_size` and `share`, by path-size logit.
        theta: With `shares`, a share falls by the factor exp(theta) with each unit of weight.
        beta: A share grows with this power of the path size.
        loads: A file, or several, for demand times share on each link: a table, a layer or a
            picture. It implies `shares`.
        **keywords: Those of the problem's function. A `time_limit` holds for each pair.

    With `output`, memory holds the queries and a few chunks of rows for each thread.

    >>> import manyways as mw
    >>> roads = mw.Graph.from_edges("abad", "bcdc", length=[5, 5, 6, 6])
    >>> mw.batch(roads, [("a", "c"), ("b", "c")], k=2).select("query", "weight", "nodes").rows()
    [(0, 10.0, ['a', 'b', 'c']), (0, 12.0, ['a', 'd', 'c']), (1, 5.0, ['b', 'c'])]
    """
    if require_flag("resume", resume) and output is None:
        raise InputError("resume=True goes on with a file; name it with output.")
    rows_file = None if output is None else _file("output", output)
    several = loads if isinstance(loads, list | tuple) else [] if loads is None else [loads]
    load_files = [_file("loads", name) for name in several]
    inputs = [Path(queries)] if isinstance(queries, str | os.PathLike) else []
    options = BatchOptions(threads, client, rows_file, load_files, inputs, shares, theta, beta)
    network = network_of(graph)
    solver = checked_solver(network, problem, k, keywords)
    table = QueryOptions(
        from_column, to_column, id_column, header, sheet, encoding, decimal,
        demand, matrix, lookup, keep, needs_demand=options.logit is not None,
    )  # fmt: skip
    run = Batch(options, solver, read_queries(queries, table, solver.network), network)
    rows, tally = run.collect() if rows_file is None else (None, run.write(rows_file, resume))
    if tally.unrouted:
        warn(f'{tally.loaded} The column "error" of the rows says why.')
    return rows


def _file(keyword: str, name: Any) -> Path:
    if not isinstance(name, str | os.PathLike) or "\0" in str(name):
        raise InputError(f'{keyword} must be a name such as "out.parquet", not {quoted(name)}.')
    return Path(name).expanduser()
