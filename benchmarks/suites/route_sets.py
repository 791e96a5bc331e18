"""Route sets for many pairs, beside the link penalisation of AequilibraE."""

import cProfile
import math
import pstats
import sys
import threading
import warnings
from collections.abc import Callable, Iterable, Sequence
from itertools import combinations
from statistics import fmean
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import numpy as np
import polars as pl

import manyways as mw
from benchmarks.data import data_file
from benchmarks.measure import run_command, run_python, timed
from benchmarks.report import Report
from benchmarks.zone_pairs import SOURCES, K, Roads, all_pairs, random_pairs, read_roads
from manyways.arrays import Ints

STRETCH = 1.25
PENALTY = 1.5
# The overlap of the default in the release of commit 73fe5ef on this suite's pairs, measured once
# by `overlap`.
RELEASE_OVERLAP = {"ChicagoSketch": 0.16824, "ChicagoRegional": 0.06934, "New York": 0.02125}
# The most time that the default may take, in times of AequilibraE's.
DEFAULT_TIMES = {"ChicagoSketch": 10, "ChicagoRegional": 3, "New York": 1.3}
# A run shorter than this is repeated, and the fastest counts.
_SHORT_SECONDS = 1.0

Pairs = Sequence[tuple[int, int]]


class Figures(NamedTuple):
    milliseconds: float  # a pair
    overlap: float
    gap: float | str


def run(report: Report) -> None:
    rows = []
    for name, source in SOURCES.items():
        roads = read_roads(source)
        pairs = report.sample(random_pairs(source, roads), source.pairs // 5)
        graph, peer = roads.graph(), aequilibrae(roads, pairs)
        quick, default = (ours(graph, roads, pairs, quick=flag) for flag in (True, False))
        methods = {"AequilibraE": peer, "quick": quick, "default": default}
        rows += [(f"{name}, {method}", len(pairs), *row) for method, row in methods.items()]
        for method, most, excess in (("quick", 1, 0.02), ("default", DEFAULT_TIMES[name], 0.002)):
            figures, title = methods[method], f"{name}, {method}"
            ratio = figures.milliseconds / peer.milliseconds
            report.at_most(f"{title}: time over AequilibraE's", ratio, most, "×")
            if not report.quick:  # The reference holds for all pairs only.
                above = figures.overlap - RELEASE_OVERLAP[name]
                report.at_most(f"{title}: overlap above release 73fe5ef", above, excess)
        report.at_most(f"{name}, default: mean gap", float(default.gap), 0.01)
    report.table(
        f"Route sets on one thread, k = {K}, stretch {STRETCH}",
        ("Network and method", "Pairs", "ms a pair", "Overlap", "Proven gap"),
        rows,
    )
    on_chicago_sketch(report)


def fastest(function: Callable[..., Any], *arguments: Any, **keywords: Any) -> tuple[float, Any]:
    seconds, value = timed(function, *arguments, **keywords)
    for _ in range(2 if seconds < _SHORT_SECONDS else 0):
        seconds = min(seconds, timed(function, *arguments, **keywords)[0])
    return seconds, value


def overlap(roads: Roads, sets: Iterable[list[Ints]]) -> float:
    """The mean share of the shortest route that two routes have in common, without manyways.

    A route that is missing or over the stretch counts as a copy of the shortest.
    """
    shares = []
    for found in sets:
        routes = sorted(found, key=lambda route: roads.lengths[route].sum())
        shortest = roads.lengths[routes[0]].sum()
        routes = [r for r in routes if roads.lengths[r].sum() <= (STRETCH + 1e-9) * shortest]
        routes += routes[:1] * (K - len(routes))
        shared = sum(roads.lengths[np.intersect1d(*two)].sum() for two in combinations(routes, 2))
        shares.append(shared / shortest / math.comb(K, 2))
    return fmean(shares)


def ours(graph: mw.Graph, roads: Roads, pairs: Pairs, **keywords: Any) -> Figures:
    mw.batch(graph, pairs[:1], K, threads=1, **keywords)  # Load the kernels.
    seconds, rows = fastest(mw.batch, graph, pairs, K, threads=1, **keywords)
    if rows["error"].count():
        raise RuntimeError(rows["error"].drop_nulls()[0])
    sets = rows.group_by("query", maintain_order=True).agg("edge_ids", pl.col("gap").first())
    routes = ([np.array(route) for route in found] for found in sets["edge_ids"].to_list())
    return Figures(1e3 * seconds / len(pairs), overlap(roads, routes), sets["gap"].mean())


def aequilibrae(roads: Roads, pairs: Pairs) -> Figures:
    """Timed without its set-up, and without fetching its results."""
    import pandas as pd
    from aequilibrae.paths import Graph, RouteChoice

    links = {"link_id": np.arange(len(roads.tails)) + 1, "direction": 1, "length": roads.lengths}
    with warnings.catch_warnings(action="ignore"):
        graph = Graph()
        graph.network = pd.DataFrame(links | {"a_node": roads.tails, "b_node": roads.heads})
        graph.prepare_graph(np.unique(pairs))
        graph.set_graph("length")
        graph.set_blocked_centroid_flows(False)
        choice = RouteChoice(graph)
        choice.set_cores(1)
        choice.set_choice_set_generation(algorithm="lp", max_routes=K, penalty=PENALTY)
        choice.prepare(list(pairs))
        choice.execute(perform_assignment=False)  # The first run finishes the set-up.
        seconds, _ = fastest(choice.execute, perform_assignment=False)
        found = choice.get_results().groupby(["origin id", "destination id"])["route set"]
    sets = ([np.abs(route) - 1 for route in group] for _, group in found)
    return Figures(1e3 * seconds / len(pairs), overlap(roads, sets), "-")


def calls(function: Callable[[], object]) -> int:
    """The calls that cProfile counts, also on the threads that the function starts."""
    profiles = [cProfile.Profile()]

    def follow_thread(*_: object) -> None:
        profiles.append(cProfile.Profile())
        profiles[-1].enable()

    # From Python 3.12 on, one profile sees all threads.
    threading.setprofile(follow_thread if sys.version_info < (3, 12) else None)
    try:
        profiles[0].runcall(function)
    finally:
        threading.setprofile(None)
    return pstats.Stats(*profiles).total_calls


def on_chicago_sketch(report: Report) -> None:
    source = SOURCES["ChicagoSketch"]
    roads = read_roads(source)
    graph, pairs = roads.graph(), random_pairs(source, roads)
    for solver, most in ((mw.routes, 1000), (mw.paths, 200)):
        solver(graph, *pairs[0], K)
        count = calls(lambda solver=solver: [solver(graph, *pair, K) for pair in pairs[:100]])
        report.at_most(f"Python calls for a `{solver.__name__}` query", count / 100, most)
    count = calls(lambda: mw.batch(graph, pairs, K, threads=1, quick=True))
    report.at_most("Python calls a pair in a quick batch", count / len(pairs), 20)

    many = all_pairs(source.zones).sample(4_000 if report.quick else 20_000, seed=0)
    for method, sample in (("quick", many), ("default", many[: len(many) // 20])):
        one, two = (
            timed(mw.batch, graph, sample, K, threads=threads, quick=method == "quick")[0]
            for threads in (1, 2)
        )
        report.at_least(f"Two threads over one, {method}", one / two, 1.8, "×")
    if report.quick:
        return
    usage = run_python("-m", "benchmarks.zone_pairs")
    with TemporaryDirectory() as cache:
        trip = ("--from", pairs[0][0], "--to", pairs[0][1], "-k", K)
        first = run_command("routes", data_file(source.file), *trip, NUMBA_CACHE_DIR=cache)
    report.table(
        "Whole processes on ChicagoSketch",
        ("Process", "Seconds", "Peak MB"),
        [("All 149,382 pairs, quick, two threads", *usage), ("The first `routes` command", *first)],
    )
    report.at_most("All pairs of zones, peak memory", usage.megabytes, 1000, " MB")
    report.at_most("The first `routes` command, compiling included", first.seconds, 15, " s")
