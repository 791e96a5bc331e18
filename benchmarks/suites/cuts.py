"""Minimum cuts: known optima, large graphs, and NetworkX."""

import json
from collections import Counter
from pathlib import Path
from tempfile import TemporaryDirectory

import networkx as nx

from benchmarks.data import ROOT, data_file
from benchmarks.graphs import NEW_YORK
from benchmarks.large_cuts import ROME, K, graph_of, load_kernels, solve
from benchmarks.measure import run_python, timed
from benchmarks.report import Report
from manyways.graph.graph import network_of

# For each file and k, the optimum that another method has found.
OPTIMA = {
    "Abilene.gml": {5: 40, 20: 652},
    "germany50.gml": {5: 40, 20: 714},
    "Surfnet.gml": {5: 12, 20: 200},
    "Cogentco.gml": {5: 20, 20: 380},
}
SMALL = ("Cogentco.gml", "ring 250", "prism 250", "ring 1000", "prism 1000")


def run(report: Report) -> None:
    load_kernels()
    known_optima(report)
    large_graphs(report)
    beside_networkx(report)


def known_optima(report: Report) -> None:
    rows, proven = [], 0
    for file, optima in OPTIMA.items():
        graph = graph_of(file)
        for k, optimum in optima.items():
            seconds, result = solve(graph, k, distinct=False)
            proven += result.optimal and result.value == optimum
            name = f"{file.partition('.')[0]}, k = {k}"
            rows.append((name, 1e3 * seconds, result.value, result.bound, optimum))
    report.table("Known optima", ("Problem", "ms", "Diversity", "Bound", "Reference"), rows)
    report.at_least("Optima proven, and equal to the reference", proven, len(rows))


def large_graphs(report: Report) -> None:
    ring, prism = (5_000, 200) if report.quick else (50_000, 2_000)
    files = {"4elt": "4elt.graph", "Rome": ROME}
    files |= {} if report.quick else {"New York": NEW_YORK}
    for file in files.values():
        data_file(file)  # The new process could not report a missing file as such.
    shapes = {f"Ring of {ring:,}": f"ring {ring}", f"Prism of {prism:,}": f"prism {prism}"}
    calls = {title: [name] for title, name in (shapes | files).items()}
    calls["Rome, lengths as capacities"] = [ROME, "weight"]
    rows, proven = [], 0
    for title, call in calls.items():
        with TemporaryDirectory() as folder:
            output = Path(folder, "figures.json")
            usage = run_python("-m", "benchmarks.large_cuts", output, *call, PYTHONPATH=str(ROOT))
            edges, seconds, optimal, *found = json.loads(output.read_text())
        proven += optimal
        rows.append((title, edges, seconds, usage.megabytes, *found))
        report.at_most(f"{title}, time", seconds, 10, " s")
        report.at_most(f"{title}, peak memory", usage.megabytes, 2000, " MB")
    header = ("Graph", "Edges", "Seconds", "Peak MB", "Cuts", "Weight", "Diversity", "Bound")
    report.table(f"Large graphs, k = {K}", header, rows)
    report.at_least("Large graphs with a proven optimum", proven, len(rows))


def beside_networkx(report: Report) -> None:
    rows = []
    for name in SMALL[:3] if report.quick else SMALL:
        graph = graph_of(name)
        network, peer = network_of(graph), nx.Graph()
        counts = Counter(network.pairs(ordered=False).tolist())
        peer.add_weighted_edges_from(
            (*divmod(pair, network.num_nodes), count) for pair, count in counts.items()
        )
        peer_seconds, (weight, _) = timed(nx.stoer_wagner, peer)
        seconds, result = solve(graph, K)
        if weight != result.best_weight:
            raise RuntimeError(f"{name}: NetworkX finds another least weight.")
        title = name.partition(".")[0].capitalize().replace(" ", " of ")
        rows.append((title, graph.num_edges, weight, 1e3 * seconds, 1e3 * peer_seconds))
    header = ("Graph", "Edges", "Weight", f"ms for {K} cuts", "NetworkX ms for one")
    report.table("Beside NetworkX's stoer_wagner", header, rows)
