"""The experiment of "Computing Diverse Shortest Paths Efficiently", and the cost of starting up."""

from collections.abc import Sequence
from cProfile import Profile
from statistics import median
from tempfile import TemporaryDirectory
from typing import NamedTuple

import manyways as mw
from benchmarks.data import ROOT, data_file, expected_rows
from benchmarks.graphs import NEW_YORK, grid, paper_graph
from benchmarks.measure import Series, run_command, timed
from benchmarks.path_peers import Peers
from benchmarks.report import Report, evenly_spaced

K = 10
MOST_CALLS = 200


class Case(NamedTuple):
    title: str
    file: str
    speedup: int  # the target, against the glue
    yen_pairs: int  # on the whole graph, Yen runs one search for each edge of each path


CASES = (
    Case("wiki-Vote", "wiki-Vote.txt.gz", 6, 10),
    Case("Slashdot", "soc-Slashdot0902.txt.gz", 50, 1),
    Case("New York", NEW_YORK, 3, 0),
)
PRUNED_YEN_PAIRS = 10
# The glue takes most of the time, so speeds are compared on this many of the pairs.
GLUE_PAIRS = 50
GRIDS = [(side, k) for side in range(40, 141, 10) for k in (10, 50, 100)]
GRIDS_WITH_GLUE = {(40, 10), (40, 100), (90, 10), (140, 10), (140, 100)}
GRIDS_WITH_YEN = {(40, 10), (40, 100)}


def run(report: Report) -> None:
    real_graphs(report)
    grids(report)
    start_up(report)


def ours(graph: mw.Graph, source: int, target: int, k: int, distinct: bool) -> float:
    return mw.paths(graph, source, target, k, distinct=distinct).diversity


def calls_of(graph: mw.Graph, source: int, target: int, distinct: bool) -> int:
    """How many calls cProfile counts in one query."""
    profile = Profile()
    profile.runcall(mw.paths, graph, source, target, K, distinct=distinct)
    return sum(entry.callcount for entry in profile.getstats())


def real_graphs(report: Report) -> None:
    times, diversities, baselines = [], [], []
    for case in CASES:
        graph, matrix = paper_graph(case.file)
        peers = Peers(matrix)
        rows = [row for row in expected_rows("shortest-paths.csv") if row["graph"] == case.file]
        rows = report.sample(rows, 8)
        pairs = [(int(row["source"]), int(row["target"])) for row in rows]
        pairs = pairs or peers.random_pairs(8 if report.quick else GLUE_PAIRS)
        repeats, default, glue = Series(), Series(), Series()
        for pair in pairs[:8]:  # Load the kernels and build the graph's adjacency arrays.
            ours(graph, *pair, K, distinct=True)
        for series, distinct in ((repeats, False), (default, True)):
            for pair in pairs:
                series.measure(ours, graph, *pair, K, distinct)
        sample = evenly_spaced(range(len(pairs)), GLUE_PAIRS)
        for place in sample:
            glue.measure(peers.glue, *pairs[place], K)

        optima = [*enumerate(int(row["optimum"]) for row in rows)]
        optima += zip(sample, map(int, glue.values), strict=True)
        wrong = {place for place, optimum in optima if repeats.values[place] != optimum}
        report.at_least(f"{case.title}: pairs at the optimum", len(pairs) - len(wrong), len(pairs))
        diversities.append((case.title, len(pairs), repeats.value, default.value))
        repeats, default = repeats.at(sample), default.at(sample)
        for mode, series in (("repeats", repeats), ("default", default)):
            ratio = glue.seconds / series.seconds
            report.at_least(f"{case.title}: speed over glue, {mode}", ratio, case.speedup, "×")
        methods = (repeats, default, glue)
        times.append((case.title, len(sample), *(1e3 * series.seconds for series in methods)))
        for mode, distinct in (("repeats", False), ("default", True)):
            calls = median(calls_of(graph, *pairs[place], distinct) for place in sample)
            report.at_most(f"{case.title}: median calls a query, {mode}", calls, MOST_CALLS)
        baselines += k_best_rows(report, case, graph, peers, pairs)

    header = ("Graph", "Pairs", "Repeats", "Default", "Glue")
    report.table("Mean time of a query in ms, k = 10 (the paper's Table 2)", header, times)
    report.table("Mean diversity, k = 10 (the paper's Table 3)", header[:-1], diversities)
    report.table(
        "Against the k best paths, on a sample, k = 10",
        ("Graph", "Pairs", "Default ms", "Yen ms", "Default diversity", "Yen diversity"),
        baselines,
    )


def k_best_rows(
    report: Report, case: Case, graph: mw.Graph, peers: Peers, pairs: Sequence[tuple[int, int]]
) -> list[tuple[object, ...]]:
    rows = []
    for scope, peer, count in (
        ("whole", peers.k_best, case.yen_pairs),
        ("pruned", peers.k_best_pruned, PRUNED_YEN_PAIRS),
    ):
        if count:
            series, best = Series(), Series()
            for pair in report.sample(evenly_spaced(pairs, count), 1):
                series.measure(ours, graph, *pair, K, distinct=True)
                best.measure(peer, *pair, K)
            figures = (1e3 * series.seconds, 1e3 * best.seconds, series.value, best.value)
            rows.append((f"{case.title}, {scope}", len(series.values), *figures))
    return rows


def grids(report: Report) -> None:
    optima = {(int(r["side"]), int(r["k"])): int(r["optimum"]) for r in expected_rows("grids.csv")}
    rows, agreed = [], []
    for side, k in report.sample(GRIDS, 2):
        graph, matrix = grid(side)
        peers, query = Peers(matrix), (0, side * side - 1, k)
        ours(graph, 0, side + 1, 2, distinct=True)
        repeats, default = (timed(ours, graph, *query, distinct) for distinct in (False, True))
        glue = timed(peers.glue, *query) if (side, k) in GRIDS_WITH_GLUE else (None, None)
        best = timed(peers.k_best, *query) if (side, k) in GRIDS_WITH_YEN else (None, None)
        if references := {optima.get((side, k)), glue[1]} - {None}:
            agreed.append(references == {repeats[1]})
        if (side, k) == GRIDS[-1]:
            for mode, (seconds, _) in (("repeats", repeats), ("default", default)):
                what = f"Grid {side}, k = {k}: speed over glue, {mode}"
                report.at_least(what, glue[0] / seconds, 100, "×")
        if side in (40, 90, 140):
            times = [seconds and 1e3 * seconds for seconds, _ in (repeats, default, glue, best)]
            rows.append((side, k, *times, repeats[1], default[1], best[1]))
    report.at_least("Grids at the optimum", sum(agreed), len(agreed))
    times = [f"{method} ms" for method in ("Repeats", "Default", "Glue", "Yen")]
    values = [f"{method} diversity" for method in ("Repeats", "Default", "Yen")]
    report.table("Grids, corner to corner", ("Side", "k", *times, *values), rows)


def start_up(report: Report) -> None:
    runs = range(1 if report.quick else 3)
    reading = median(timed(mw.read_graph, data_file(NEW_YORK))[0] for _ in runs)
    report.at_most("Reading New York", reading, 1.2, " s")
    small = ("paths", ROOT / "examples" / "midtown.csv", "--from", "8Av/42St", "--to", "5Av/48St")
    large = ("paths", data_file("FLA.gr.xz"), "--from", 1, "--to", 1_000_000, "-k", K)
    with TemporaryDirectory() as cache:
        first = run_command(*small, "-k", 4, NUMBA_CACHE_DIR=cache)
        later = median(run_command(*small, "-k", 4, NUMBA_CACHE_DIR=cache).seconds for _ in runs)
        florida = run_command(*large, NUMBA_CACHE_DIR=cache)
    report.at_most("Command on a small file, first run", first.seconds, 15, " s")
    report.at_most("Command on a small file, later runs", later, 1.5, " s")
    report.at_most("`--help`", median(run_command("--help").seconds for _ in runs), 0.5, " s")
    report.at_most("Command on Florida, peak memory", florida.megabytes, 1000, " MB")
