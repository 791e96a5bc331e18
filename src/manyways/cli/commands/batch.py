"""`manyways batch`: the command that solves each pair of a table, and writes rows and loads."""

import re
from dataclasses import astuple, dataclass, replace
from pathlib import Path

from manyways.cli import flags
from manyways.cli.flags import file_argument, flag, integer_flag, number_flag, switch
from manyways.errors import InputError
from manyways.words import counted


@dataclass(frozen=True)
class QueryReading:
    """The fields of `QueryOptions`, in its order. The plain flags belong to the graph's file."""

    from_column: str | None = flag("The column of first nodes, or LAT,LON.", "NAME")
    to_column: str | None = flag("The column of last nodes, or LAT,LON.", "NAME")
    id_column: str | None = flag("A column of QUERIES to copy into the rows.", "NAME")
    query_header: bool | None = flag("As --header, for QUERIES.")
    query_sheet: str | None = flag("As --sheet, for QUERIES.", "NAME")
    query_encoding: str | None = flag("As --encoding, for QUERIES.", "NAME")
    query_decimal: str | None = flag("As --decimal, for the demand.", "MARK")
    demand: str | None = flag("The column of demand, or the matrix of an OMX file.", "NAME")
    matrix: bool | None = flag("Whether QUERIES is a matrix of demand.")
    lookup: str | None = flag("The list of zones in an OMX file.", "NAME")
    keep: list[str] | None = flag("A further column to copy. Repeatable.", "NAME")


@dataclass(frozen=True)
class Loading:
    shares: bool = switch("--shares", "Add each route's path size and share.")
    theta: float = number_flag("How fast a share falls with each unit of weight.", "X", default=1.0)
    beta: float = number_flag("How much overlap lowers a share.", "X", default=1.0)
    loads: list[Path] | None = flag(
        "Write each link's load: a table, layer or picture. Repeatable.", "FILE"
    )


def batch(
    *,
    reading: flags.Reading,
    output: Path = flag(
        "Write .parquet, .csv, .jsonl, .gpkg or .geojson.", "FILE", default=..., names="-o --output"
    ),
    table: QueryReading,
    loading: Loading,
    search: flags.Search,
    limits: flags.RouteFlags,
    driving: flags.Driving,
    rules: flags.RoadRules,
    weighting: flags.Weighting,
    risks: flags.RiskFlags,
    queries: Path | None = file_argument(
        "A table with one pair a row, or a matrix of demand.", "QUERIES", default=None
    ),
    problem: str = flag("What to find.", "routes|paths|disjoint", default="routes"),
    all_pairs: bool = switch("--all-pairs", "All pairs of nodes, for QUERIES."),
    keep_all: bool = switch("--keep-all", "Copy all other columns of QUERIES."),
    resume: bool = switch("--resume", "Go on where the same command stopped."),
    threads: int | None = integer_flag("Default: one for each core.", "N"),
    scheduler: str | None = flag("Use the workers of this Dask scheduler.", "ADDRESS"),
) -> None:
    """Find k routes or paths for each pair in a table, on all cores or on a Dask cluster."""
    from manyways.batch.queries import read_queries
    from manyways.batch.query_table import QueryOptions
    from manyways.batch.run import Batch, BatchOptions
    from manyways.batch.solver import checked_solver
    from manyways.cli import terminal
    from manyways.cli.progress import BatchProgress
    from manyways.cli.solving import GraphJob
    from manyways.graph.graph import network_of
    from manyways.kernels.jit import on_first_compile

    if all_pairs == (queries is not None):
        raise InputError("Give either a file of QUERIES or --all-pairs.")
    loads, inputs = loading.loads or [], (reading.file, reading.nodes, queries, *rules.files)
    logit = loading.shares, loading.theta, loading.beta
    options = BatchOptions(threads, scheduler, output, loads, filter(None, inputs), *logit)
    job = GraphJob(reading, weighting, flags.NO_OUTPUT, rules=rules)
    job.note_unused_index()
    job.drive(driving)
    on_first_compile(job.progress.announce_compiling)
    keywords = job.keywords | flags.given(search, limits, risks)
    solver = checked_solver(job.graph, problem, keywords.pop("k"), keywords)
    columns = replace(QueryOptions(*astuple(table)), needs_demand=options.logit is not None)
    try:
        pairs = read_queries(queries, replace(columns, keep=keep_all or table.keep), solver.network)
    except InputError as error:
        raise InputError(_with_query_flags(str(error))) from None
    run = Batch(options, solver, pairs, network_of(job.graph))
    tally = run.write(output, resume, BatchProgress())
    summary = counted(tally.total, "pair")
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
