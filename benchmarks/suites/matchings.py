"""Matchings and assignments: known optima beside OR-Tools, slack, and large inputs."""

import json
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import numpy as np
import polars as pl
from scipy.optimize import linear_sum_assignment

import manyways as mw
from benchmarks import large_matchings
from benchmarks.data import ROOT, data_file
from benchmarks.large_matchings import verify
from benchmarks.matching_peers import best_counts
from benchmarks.measure import run_python, timed
from benchmarks.report import Report
from manyways.graph.graph import network_of

# The size, k and the optimum.
BIDS = ((514, 5, 9_730), (514, 20, 167_694), (400, 20, 147_128))
HEADER = ("Problem", "Seconds", "Diversity", "Bound", "Proven gap")


def run(report: Report) -> None:
    for stretch in (1, 1.05):  # Load the kernels.
        mw.assignments(random_costs(40), 10, stretch=stretch)
    mw.matchings(mw.Graph.from_edges("abcde", "bcdea"), 3, stretch=2)
    bids(report)
    matrix(report)
    power_grid(report)
    large_graph(report)


def random_costs(side: int) -> np.ndarray:
    return np.random.default_rng(0).integers(1, 101, (side, side))


def bids(report: Report) -> None:
    table = pl.read_csv(data_file("00037-00000003.csv")).filter(pl.col("Bid") == "yes")
    who, what = (
        np.unique(table[name].to_numpy(), return_inverse=True)[1]
        for name in ("Bidder", "Submission")
    )
    papers = what + who.max() + 1
    graph, rows, proven = mw.Graph.from_edges(who, papers), [], 0
    for size, k, optimum in BIDS:
        ours, peer = [], []
        for _ in range(3 if report.quick else 7):
            seconds, result = timed(mw.matchings, graph, k, size, distinct=False)
            peer_seconds, peer_value = timed(best_counts, who, what, k, size)
            ours.append(seconds)
            peer.append(peer_seconds)
        verify(result, who, papers, k, size)
        proven += result.optimal and result.value == optimum == peer_value
        name = f"Bids, size {size}, k = {k}"
        rows.append((name, 1e3 * median(ours), 1e3 * median(peer), result.value, peer_value))
        report.at_most(f"{name}, time", median(ours), 2, " s")
        report.at_most(f"{name}, time over that of OR-Tools", median(ours) / median(peer), 1)
    header = ("Problem", "ms", "OR-Tools ms", "Diversity", "OR-Tools' optimum")
    report.table("Reviewers' bids", header, rows)
    report.at_least("Optima proven, and equal to the reference", proven, len(BIDS))


def matrix(report: Report) -> None:
    side, k, rows = 300 if report.quick else 1000, 10, []
    costs = random_costs(side)
    best = costs[linear_sum_assignment(costs)].sum()
    tails, heads = np.divmod(np.arange(costs.size), side)
    for stretch, allowed in ((1, 5), (1.05, 30)):
        seconds, result = timed(mw.assignments, costs, k, stretch=stretch)
        verify(result, tails, heads + side, k, side)
        totals = [costs.ravel()[plan.edge_ids].sum() for plan in result]
        if min(totals) != best or max(totals) > stretch * best:
            raise RuntimeError("The plans do not keep to the least cost that SciPy finds.")
        name = f"{side:,} × {side:,}, stretch {stretch}"
        rows.append((name, seconds, result.value, result.bound, f"{result.gap:.2%}"))
        report.at_most(f"{name}, time", seconds, allowed, " s")
        if stretch > 1:
            report.at_most(f"{name}, proven gap", 100 * result.gap, 2, "%")
    report.table(f"Assignments, k = {k}", HEADER, rows)


def power_grid(report: Report) -> None:
    graph, k, rows = mw.read_graph(data_file("power.graph")), 5, []
    network = network_of(graph)
    for stretch, allowed in ((1, 30), (1.02, 20), (1.05, 20), (1.1, 20)):
        seconds, result = timed(mw.matchings, graph, k, stretch=stretch)
        verify(result, network.tails, network.heads, k)
        if stretch * min(len(one.edge_ids) for one in result) < result.best_weight:
            raise RuntimeError("A matching is smaller than the stretch allows.")
        name = f"power, k = {k}, stretch {stretch}"
        rows.append((name, seconds, result.value, result.bound, f"{result.gap:.2%}"))
        report.at_most(f"{name}, time", seconds, allowed, " s")
        report.at_most(f"{name}, proven gap", 100 * result.gap, 3, "%")
    report.table("A graph that is not bipartite", HEADER, rows)


def large_graph(report: Report) -> None:
    edges = 10**5 if report.quick else 10**6
    with TemporaryDirectory() as folder:
        output = Path(folder, "figures.json")
        usage = run_python("-m", large_matchings.__name__, output, edges, PYTHONPATH=str(ROOT))
        seconds, value, bound = json.loads(output.read_text())
    name = f"{edges:,} edges, k = {large_matchings.K}"
    header = ("Problem", "Seconds", "Peak MB", "Diversity", "Bound")
    report.table(
        "A large bipartite graph", header, [(name, seconds, usage.megabytes, value, bound)]
    )
    report.at_most(f"{name}, peak memory", usage.megabytes, 2000, " MB")
