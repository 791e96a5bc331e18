"""Spanning trees and arborescences: known optima, slack, a large graph, and NetworkX."""

import json
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

import manyways as mw
from benchmarks.data import ROOT, data_file
from benchmarks.graphs import NEW_YORK, grid
from benchmarks.measure import run_python, timed
from benchmarks.report import Report
from benchmarks.tree_peers import cheapest, peer_diversity, to_networkx, verify

K = 5
ROOT_NODE = 1
SIOUX_FALLS = "SiouxFalls_net.tntp"
# The file, k, the optimum if another method has found it, and the seconds allowed.
PACKINGS = (
    ("power.graph", 2, 3_184, None),
    ("power.graph", 5, 25_216, None),
    ("power.graph", 10, 103_288, 5),
    ("4elt.graph", 2, 31_210, None),
    ("4elt.graph", 5, 247_806, 30),
    ("4elt.graph", 10, 1_018_686, None),
    (SIOUX_FALLS, 3, 130, None),
    (SIOUX_FALLS, 5, 370, None),
    (SIOUX_FALLS, 10, 1_524, None),
    ("Anaheim_net.tntp", 3, 1_324, None),
    ("Anaheim_net.tntp", 5, 3_902, 5),
    ("ChicagoSketch_net.tntp", 5, None, 30),
)
# For Rome: k, the stretch, and what insertion with swaps reaches.
SLACK = ((5, 1.02, 10_552), (5, 1.1, 17_318), (10, 1.05, 59_550))


def run(report: Report) -> None:
    streets = mw.read_graph(data_file(SIOUX_FALLS))
    for graph in (streets, streets.to_undirected()):  # Load the kernels.
        solve(graph, K, weight=1)
        solve(graph, K, stretch=1.1)
    packings(report)
    with_slack(report)
    beside_networkx(report, streets)
    new_york(report)


def solve(graph: mw.Graph, k: int, **keywords: Any) -> tuple[float, mw.Result]:
    """The seconds and the checked result: arborescences if the graph is directed, else trees."""
    if graph.directed:
        seconds, result = timed(mw.arborescences, graph, ROOT_NODE, k, **keywords)
    else:
        seconds, result = timed(mw.spanning_trees, graph, k, **keywords)
    limit = keywords.get("budget", keywords.get("stretch", 1) * result.best_weight)
    verify(graph, result, k, ROOT_NODE, keywords.get("weight"), limit)
    return seconds, result


def packings(report: Report) -> None:
    rows, proven = [], 0
    for file, k, optimum, allowed in PACKINGS:
        if report.quick and allowed is None:
            continue
        graph = mw.read_graph(data_file(file))
        seconds, result = solve(graph, k, weight=1, distinct=False)
        kind = "Arborescences" if graph.directed else "Trees"
        name = f"{kind} of {file.partition('.')[0].removesuffix('_net')}, k = {k}"
        proven += result.optimal and optimum in (None, result.value)
        rows.append((name, graph.num_edges, seconds, result.value, result.bound, optimum or "-"))
        if allowed is not None:
            report.at_most(name, seconds, allowed, " s")
    header = ("Problem", "Edges", "Seconds", "Diversity", "Bound", "Reference")
    report.table("The most diverse of all trees", header, rows)
    report.at_least("Optima proven, and equal to any reference", proven, len(rows))


def with_slack(report: Report) -> None:
    graph = mw.read_graph(data_file("rome99.gr"), directed=False).simplified()
    rows = []
    for k, stretch, to_beat in report.sample(SLACK, 1):
        seconds, result = solve(graph, k, stretch=stretch)
        name = f"Rome, k = {k}, stretch {stretch}"
        rows.append((name, seconds, result.value, to_beat, result.bound, f"{result.gap:.2%}"))
        report.at_least(f"{name}, diversity", result.value, to_beat)
        report.at_most(f"{name}, proven gap", 100 * result.gap, 0.5, "%")
        report.at_most(f"{name}, time", seconds, 10, " s")
    header = ("Problem", "Seconds", "Diversity", "Reference", "Bound", "Proven gap")
    report.table("Trees with slack", header, rows)


def costly_grid(side: int) -> mw.Graph:
    """A directed grid with seeded costs from 1 to 10."""
    tails, heads = grid(side).matrix.nonzero()
    costs = np.random.default_rng(0).integers(1, 11, len(tails))
    return mw.Graph.from_edges(tails, heads, weight=costs, directed=True)


def beside_networkx(report: Report, streets: mw.Graph) -> None:
    graphs = {
        "Trees of SiouxFalls": streets.to_undirected(),
        "Trees of a 12 × 12 grid": costly_grid(12).to_undirected(),
        "Arborescences of SiouxFalls": streets,
        "Arborescences of a 7 × 7 grid": costly_grid(7),
    }
    rows, no_worse = [], 0
    for name, graph in report.sample(list(graphs.items()), 2):
        seconds, theirs = timed(cheapest, to_networkx(graph), K, ROOT_NODE)
        budget, diversity = max(tree.size("weight") for tree in theirs), peer_diversity(theirs)
        (our_seconds, result), (_, looser) = (
            solve(graph, K, budget=budget),
            solve(graph, K, stretch=1.1),
        )
        if not np.isclose(result.best_weight, theirs[0].size("weight")):
            raise RuntimeError(f"{name}: NetworkX finds another least cost.")
        no_worse += result.value >= diversity
        rows.append((name, 1e3 * our_seconds, 1e3 * seconds, result.value, diversity, looser.value))
    report.table(
        f"Beside NetworkX's iterators, k = {K}, within the cost of their last tree",
        ("Problem", "ms", "NetworkX ms", "Diversity", "NetworkX's", "With stretch 1.1"),
        rows,
    )
    report.at_least("Inputs with no less diversity than NetworkX", no_worse, len(rows))


def new_york(report: Report) -> None:
    data_file(NEW_YORK)  # The new process could not report a missing file as such.
    limit, rows = 5 if report.quick else 20, []
    for keyword, setting in (("weight", 1), ("stretch", 1.05)):
        keywords = json.dumps({keyword: setting, "time_limit": limit})
        with TemporaryDirectory() as folder:
            output = Path(folder, "figures.json")
            usage = run_python(
                "-m", "benchmarks.large_trees", output, keywords, PYTHONPATH=str(ROOT)
            )
            seconds, value, bound, gap = json.loads(output.read_text())
        name = f"New York, {keyword}={setting}"
        rows.append((name, seconds, usage.megabytes, value, bound, f"{gap:.2%}"))
        report.at_most(f"{name}, time", seconds, limit, " s")
        report.at_most(f"{name}, peak memory", usage.megabytes, 2000, " MB")
    header = ("Problem", "Seconds", "Peak MB", "Diversity", "Bound", "Proven gap")
    report.table(f"Trees of a large graph, k = {K}, time_limit={limit}", header, rows)
