"""Prepared graphs: what the index costs, and what paths and routes gain from it."""

from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import manyways as mw
from benchmarks.data import ROOT, data_file, expected_rows
from benchmarks.graphs import NEW_YORK, paper_graph
from benchmarks.measure import Series, run_command, run_python, timed
from benchmarks.path_peers import Peers
from benchmarks.report import Report, evenly_spaced
from benchmarks.suites.paths import GLUE_PAIRS, K, ours

# The title, the file, and the targets in seconds and megabytes.
ROADS = (("New York", NEW_YORK, 30, 1000), ("Florida", "FLA.gr.xz", 180, 4000))
ROUTE_PAIRS = 40
ROUTES = {"k": 3, "stretch": 1.25}


def run(report: Report) -> None:
    with TemporaryDirectory() as name:
        folder = Path(name)
        preparing(report, folder)
        paths(report)
        graph, matrix = paper_graph(NEW_YORK, rounded=False)
        prepared, pairs = graph.prepared(), Peers(matrix).random_pairs(ROUTE_PAIRS)
        routes(report, graph, prepared, pairs)
        threads(report, prepared, pairs)
        memory(report, folder)


def preparing(report: Report, folder: Path) -> None:
    run_command("prepare", ROOT / "examples" / "midtown.csv", "-o", folder / "compiled.mwg")
    rows = []
    for title, file, seconds, megabytes in report.sample(ROADS, 1):
        saved = folder / f"{title}.mwg"
        usage = run_command("prepare", data_file(file), "-o", saved)
        opening = median(timed(mw.read_graph, saved)[0] for _ in range(5))
        report.at_most(f"Preparing {title}", usage.seconds, seconds, " s")
        report.at_most(f"Preparing {title}, peak memory", usage.megabytes, megabytes, " MB")
        if file == NEW_YORK:
            report.at_most(f"Opening the saved {title}", opening, 0.2, " s")
        reading = timed(mw.read_graph, data_file(file))[0]
        rows.append((title, *usage, saved.stat().st_size / 1e6, opening, reading))
    header = ("Graph", "Preparing s", "Peak MB", "File MB", "Opening s", "Reading the source s")
    report.table("Preparing and opening", header, rows)


def paths(report: Report) -> None:
    graph, matrix = paper_graph(NEW_YORK)
    graph, peers = graph.prepared(), Peers(matrix)
    rows = [row for row in expected_rows("shortest-paths.csv") if row["graph"] == NEW_YORK]
    pairs = [(int(row["source"]), int(row["target"])) for row in rows]
    pairs = pairs or peers.random_pairs(GLUE_PAIRS)
    for pair in pairs[:8]:  # Load the kernels and build the graph's adjacency arrays.
        ours(graph, *pair, K, distinct=False)
    series, glue = Series(), Series()
    for pair in pairs:
        series.measure(ours, graph, *pair, K, distinct=False)
    sample = evenly_spaced(range(len(pairs)), 8 if report.quick else GLUE_PAIRS)
    for place in sample:
        glue.measure(peers.glue, *pairs[place], K)
    optima = [*enumerate(int(row["optimum"]) for row in rows)]
    optima += zip(sample, map(int, glue.values), strict=True)
    wrong = {place for place, optimum in optima if series.values[place] != optimum}
    seconds = series.at(sample).seconds
    report.at_least("Paths: pairs at the optimum", len(pairs) - len(wrong), len(pairs))
    report.at_least("Paths: speed over glue", glue.seconds / seconds, 80, "×")
    row = ("New York", len(sample), 1e3 * seconds, 1e3 * glue.seconds)
    report.table("Paths, k = 10", ("Graph", "Pairs", "Prepared ms", "Glue ms"), [row])


def overlap(graph: mw.Graph, source: int, target: int) -> float:
    result = mw.routes(graph, source, target, **ROUTES)
    return result.value / (3 * result.best_weight)  # Three routes make three pairs.


def routes(
    report: Report, graph: mw.Graph, prepared: mw.Graph, pairs: list[tuple[int, int]]
) -> None:
    plain, guided = Series(), Series()
    for variant in (graph, prepared):
        overlap(variant, *pairs[0])
    for pair in report.sample(pairs, 6):
        plain.measure(overlap, graph, *pair)
        guided.measure(overlap, prepared, *pair)
    report.at_least("Routes: speed over unprepared", plain.seconds / guided.seconds, 2, "×")
    report.at_most("Routes: overlap beyond unprepared", guided.value - plain.value, 0)
    rows = [
        (title, len(series.values), 1e3 * series.seconds, series.value)
        for title, series in (("Unprepared", plain), ("Prepared", guided))
    ]
    report.table("Routes on New York, k = 3", ("Graph", "Pairs", "ms", "Overlap"), rows)


def threads(report: Report, prepared: mw.Graph, pairs: list[tuple[int, int]]) -> None:
    pairs = list(report.sample(pairs, 12))
    mw.batch(prepared, pairs[:2], **ROUTES, threads=2)
    one, two = (timed(mw.batch, prepared, pairs, **ROUTES, threads=count)[0] for count in (1, 2))
    report.at_least("Batch: two threads over one", one / two, 1.6, "×")


def memory(report: Report, folder: Path) -> None:
    few, many = (1_000, 10_000) if report.quick else (10_000, 100_000)
    _, small, large = (  # The first run compiles, which would raise its peak.
        run_python("-m", "benchmarks.large_batch", folder / f"{count}.parquet", count)
        for count in (10, few, many)
    )
    what = f"Batch: peak memory at {many:,} pairs over {few:,}"
    report.at_most(what, large.megabytes / small.megabytes, 1.2, "×")
    rows = [(f"{few:,}", *small), (f"{many:,}", *large)]
    report.table("Batches of paths on a small grid", ("Pairs", "s", "Peak MB"), rows)
