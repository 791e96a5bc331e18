"""Disjoint paths, beside the minimum cost flow of NetworkX and a Dijkstra of SciPy."""

import random
from collections.abc import Sequence
from itertools import combinations
from statistics import fmean
from typing import Any

import networkx as nx
import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

import manyways as mw
from benchmarks.data import data_file
from benchmarks.measure import timed
from benchmarks.report import Report
from benchmarks.zone_pairs import SOURCES, read_roads

_GROUPS, _PAIRS = 100, 100


def run(report: Report) -> None:
    rows = [*all_pairs(report), across_new_york(report)]
    report.table("Two disjoint paths", ("Input", "ms a pair", "Peer", "Its ms"), rows)
    with_groups(report)


def flow_of_networkx(
    network: Any, pairs: Sequence[tuple[Any, Any]], k: int, by: str, uses: int = 1
) -> list[tuple[int, int]]:
    """Each pair's sharing and total weight. An edge or node takes at most `uses` paths."""
    penalty = k * sum(weight for *_, weight in network.edges(data="weight")) + 1
    split = nx.MultiDiGraph() if uses > 1 else nx.DiGraph()
    out = "out" if by == "nodes" else "in"
    for use in range(uses):
        for u, v, weight in network.to_directed().edges(data="weight"):
            split.add_edge((u, out), (v, "in"), capacity=1, weight=weight + use * penalty)
        for node in network if by == "nodes" else ():
            split.add_edge((node, "in"), (node, "out"), capacity=1, weight=use * penalty)
    found = []
    for source, target in pairs:
        first, last = split.nodes[source, out], split.nodes[target, "in"]
        first["demand"], last["demand"] = -k, k
        found.append(divmod(nx.network_simplex(split)[0], penalty))
        first["demand"] = last["demand"] = 0
    return found


def backbone(path: Any) -> Any:
    """A network of SNDlib, weighted by integers as NetworkX's flow needs."""
    network = nx.read_gml(path)
    for *_, data in network.edges(data=True):
        data["weight"] = round(100 * data["dist"])
    return network


def all_pairs(report: Report) -> list[tuple[Any, ...]]:
    network, rows = backbone(data_file("germany50.gml")), []
    graph, pairs = mw.Graph(network), report.sample([*combinations(network, 2)], 200)
    for by in ("edges", "nodes"):
        keywords: dict[str, Any] = {"problem": "disjoint", "by": by, "threads": 1}
        mw.batch(graph, pairs[:1], 2, **keywords)
        ours, table = timed(mw.batch, graph, pairs, 2, **keywords)
        peer, flows = timed(flow_of_networkx, network, pairs, 2, by)
        if table["weight"].sum() != sum(weight for _, weight in flows):
            raise RuntimeError("The weights differ from NetworkX's.")
        report.at_least(f"germany50 by {by}: speed over NetworkX", peer / ours, 20, "×")
        each = 1e3 / len(pairs)
        rows.append((f"germany50, all pairs, by {by}", ours * each, "NetworkX", peer * each))
    return rows


def across_new_york(report: Report) -> tuple[Any, ...]:
    """From random nodes to the furthest from each."""
    roads = read_roads(SOURCES["New York"])
    graph, matrix = roads.graph(), csr_array((roads.lengths * 1.0, (roads.tails, roads.heads)))
    ours, peer = [], []
    for source in np.random.default_rng(0).choice(roads.tails, 3 if report.quick else 11).tolist():
        seconds, distances = timed(dijkstra, matrix, indices=source)
        target = int(np.where(distances < np.inf, distances, 0).argmax())
        ours.append(timed(mw.disjoint_paths, graph, source, target, 2, "nodes")[0])
        peer.append(seconds)
    mean, other = fmean(ours[1:]), fmean(peer[1:])  # The first call splits the graph's nodes.
    report.at_most("New York by nodes: time in Dijkstras", mean / other, 4)
    return "Across New York, by nodes", 1e3 * mean, "One SciPy Dijkstra", 1e3 * other


def with_groups(report: Report) -> None:
    """A group is two to four links: at one node for half the groups, and anywhere for the rest."""
    network, rng = nx.MultiGraph(nx.read_graphml(data_file("Cogentco.graphml"))), random.Random(0)
    links = [*network.edges(keys=True)]
    for group in range(_GROUPS):
        near = [*network.edges(rng.choice([*network]), keys=True)] if group % 2 else links
        for link in rng.sample(near, min(len(near), rng.randint(2, 4))):
            network.edges[link].setdefault("risks", []).append(group)
    pairs = report.sample([rng.sample([*network], 2) for _ in range(_PAIRS)], 20)
    graph = mw.Graph(network)
    runs = [timed(mw.disjoint_paths, graph, *pair, 2, risks="risks", weight=1) for pair in pairs]
    proven = fmean(result.optimal for _, result in runs)
    report.at_least("Cogentco with groups: pairs proven optimal", 100 * proven, 95, "%")
    row = f"Cogentco, {_GROUPS} groups", len(pairs), 1e3 * fmean(seconds for seconds, _ in runs[1:])
    report.table("Risk groups", ("Input", "Pairs", "ms a pair", "Optimal"), [(*row, proven)])
