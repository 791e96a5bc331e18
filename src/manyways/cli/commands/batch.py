"""`manyways batch`."""

import re
from dataclasses import astuple, dataclass, replace
from pathlib import Path
from typing import Annotated

import typer

from manyways.cli.flags import (
    Driving,
    Output,
    Reading,
    Risks,
    RoadRules,
    RouteLimits,
    Search,
    Weighting,
    flag,
    given,
    number_flag,
    whole_number,
)
from manyways.errors import InputError


@dataclass(frozen=True)
class QueryReading:
    """The fields of `QueryOptions`, in its order. The plain flags belong to the graph's file."""

    from_column: Annotated[
        str | None, flag("--from-column", "The column of first nodes, or LAT,LON.", "NAME")
    ] = None
    to_column: Annotated[
        str | None, flag("--to-column", "The column of last nodes, or LAT,LON.", "NAME")
    ] = None
    id_column: Annotated[
        str | None, flag("--id-column", "A column of QUERIES to copy into the rows.", "NAME")
    ] = None
    query_header: Annotated[
        bool | None, flag("--query-header/--no-query-header", "As --header, for QUERIES.")
    ] = None
    query_sheet: Annotated[
        str | None, flag("--query-sheet", "As --sheet, for QUERIES.", "NAME")
    ] = None
    query_encoding: Annotated[
        str | None, flag("--query-encoding", "As --encoding, for QUERIES.", "NAME")
    ] = None
    query_decimal: Annotated[
        str | None, flag("--query-decimal", "As --decimal, for the demand.", "MARK")
    ] = None
    demand: Annotated[
        str | None, flag("--demand", "The column of demand, or the matrix of an OMX file.", "NAME")
    ] = None
    matrix: Annotated[
        bool | None, flag("--matrix/--no-matrix", "Whether QUERIES is a matrix of demand.")
    ] = None
    lookup: Annotated[str | None, flag("--lookup", "The list of zones in an OMX file.", "NAME")] = (
        None
    )
    keep: Annotated[
        list[str] | None, flag("--keep", "A further column to copy. Repeatable.", "NAME")
    ] = None


@dataclass(frozen=True)
class Loading:
    shares: Annotated[bool, flag("--shares", "Add each route's path size and share.")] = False
    theta: Annotated[
        float, number_flag("--theta", "How fast a share falls with each unit of weight.", "X")
    ] = 1.0
    beta: Annotated[float, number_flag("--beta", "How much overlap lowers a share.", "X")] = 1.0
    loads: Annotated[
        list[Path] | None,
        flag("--loads", "Write each link's load: a table, layer or picture. Repeatable.", "FILE"),
    ] = None


def batch(
    reading: Reading,
    output: Annotated[
        Path, flag("-o --output", "Write .parquet, .csv, .jsonl, .gpkg or .geojson.", "FILE")
    ],
    table: QueryReading,
    loading: Loading,
    search: Search,
    limits: RouteLimits,
    driving: Driving,
    rules: RoadRules,
    weighting: Weighting,
    risks: Risks,
    queries: Annotated[
        Path | None,
        typer.Argument(
            metavar="QUERIES",
            help="A table with one pair a row, or a matrix of demand.",
            readable=False,
        ),
    ] = None,
    problem: Annotated[str, flag("--problem", "What to find.", "routes|paths|disjoint")] = "routes",
    all_pairs: Annotated[bool, flag("--all-pairs", "All pairs of nodes, for QUERIES.")] = False,
    keep_all: Annotated[bool, flag("--keep-all", "Copy all other columns of QUERIES.")] = False,
    resume: Annotated[bool, flag("--resume", "Go on where the same command stopped.")] = False,
    threads: Annotated[
        int | None, flag("--threads", "Default: one for each core.", "N", parser=whole_number)
    ] = None,
    scheduler: Annotated[
        str | None, flag("--scheduler", "Use the workers of this Dask scheduler.", "ADDRESS")
    ] = None,
) -> None:
    """Find k routes or paths for each pair in a table, on all cores or on a Dask cluster."""
    from manyways.batch.queries import read_queries
    from manyways.batch.query_table import QueryOptions
    from manyways.batch.run import Batch, BatchOptions
    from manyways.batch.solver import checked_solver
    from manyways.cli import terminal
    from manyways.cli.batch_progress import BatchProgress
    from manyways.cli.solving import GraphJob
    from manyways.graph.graph import network_of
    from manyways.kernels.jit import on_first_compile

    if all_pairs == (queries is not None):
        raise InputError("Give either a file of QUERIES or --all-pairs.")
    loads, inputs = loading.loads or [], (reading.file, reading.nodes, queries, *rules.files)
    logit = loading.shares, loading.theta, loading.beta
    options = BatchOptions(threads, scheduler, output, loads, filter(None, inputs), *logit)
    job = GraphJob(reading, weighting, Output(), rules=rules)
    job.note_unused_index()
    job.drive(driving)
    on_first_compile(job.progress.announce_compiling)
    keywords = job.keywords | given(search, limits, risks)
    solver = checked_solver(job.graph, problem, keywords.pop("k"), keywords)
    columns = replace(QueryOptions(*astuple(table)), needs_demand=options.logit is not None)
    try:
        pairs = read_queries(queries, replace(columns, keep=keep_all or table.keep), solver.network)
    except InputError as error:
        raise InputError(_with_query_flags(str(error))) from None
    run = Batch(options, solver, pairs, network_of(job.graph))
    tally = run.write(output, resume, BatchProgress())
    summary = terminal.counted(tally.total, "pair")
    if tally.resumed:
        summary += f", {tally.resumed:,} of them answered earlier"
    if tally.failed:
        summary += f'; {tally.failed:,} failed, and the column "error" says why'
    terminal.tell(f"{output} is complete: {summary}.")
    if loads:
        terminal.tell(f"Wrote {', '.join(map(str, loads))}. {tally.loaded}")


def _with_query_flags(message: str) -> str:
    """Errors of readers name --header. For the queries, those are --query-header."""
    message = re.sub(r"(?<=\s)(header|sheet|encoding|decimal)(?==| \(--)", r"query_\1", message)
    return re.sub(r"(?<=[\s(])--(no-)?(header|sheet|encoding|decimal)\b", r"--\1query-\2", message)
