"""Routes that people would drive: `local_stretch`, and what the rules of the road cost."""

import warnings
from contextlib import suppress
from statistics import fmean

import numpy as np
from scipy.sparse import csr_array

import manyways as mw
from benchmarks.data import data_file
from benchmarks.graphs import NEW_YORK, paper_graph
from benchmarks.measure import run_python, timed
from benchmarks.report import Report
from benchmarks.route_peers import RoutePeers
from benchmarks.suites.routes import STRETCH, random_trips, shared_lengths
from manyways.arrays import Ints

K, LOCAL_STRETCH = 3, 1.5
_TRIPS_WITH_RULES = """
import sys, benchmarks.suites.streets as streets
streets.helsinki(sys.argv[1] == "True", 20)
"""


def run(report: Report) -> None:
    graph, matrix = paper_graph(NEW_YORK, rounded=False)
    peers = RoutePeers(matrix)
    rows = [
        locally_short(report, "Manhattan", *manhattan()),
        locally_short(report, "New York", graph, peers, random_trips(peers)),
    ]
    header = ("Network", "Trips", "Overlap", "Capped penalty loop", "Worst piece")
    report.table(f"With local_stretch={LOCAL_STRETCH}, k = {K}", header, rows)
    rules(report)


def manhattan() -> tuple[mw.Graph, RoutePeers, list[tuple[int, int]]]:
    """The streets without parallel arcs, and 40 trips of over 2 km."""
    table = mw.read_graph(data_file("lowermanhattan.graphml")).simplified().edge_table()
    ends = np.unique(table[:, 1:3].to_numpy(), return_inverse=True)[1].reshape(-1, 2).T
    lengths, size = table["length"].to_numpy(), ends.max() + 1
    peers = RoutePeers(csr_array((lengths, tuple(ends)), (size, size)))
    pairs = np.random.default_rng(0).integers(size, size=(200, 2)).tolist()
    trips = [(a, b) for a, b in pairs if 2000 < peers.distance(a, b) < np.inf][:40]
    return mw.Graph.from_edges(*ends, directed=True, length=lengths), peers, trips


def overlap(peers: RoutePeers, routes: list[Ints]) -> float:
    """The mean pair, as a share of the shortest. A missing route counts as a copy of the first."""
    filled = routes + routes[:1] * (K - len(routes))
    return fmean(shared_lengths(peers, filled)) / peers.matrix.data[routes[0]].sum()


def locally_short(
    report: Report, name: str, graph: mw.Graph, peers: RoutePeers, trips: list[tuple[int, int]]
) -> tuple[object, ...]:
    ours, theirs, pieces = [], [], []
    for trip in report.sample(trips, 4):
        result = mw.routes(graph, *trip, K, local_stretch=LOCAL_STRETCH)
        ours.append(overlap(peers, [peers.arcs(route.nodes) for route in result]))
        theirs.append(overlap(peers, peers.penalty(*trip, K, STRETCH, LOCAL_STRETCH)))
        pieces += [peers.local_stretch(np.array(route.nodes)) for route in result]
    report.at_most(f"{name}: overlap over the loop's", fmean(ours) / fmean(theirs), 0.9, "×")
    report.at_most(f"{name}: worst piece", round(max(pieces), 9), LOCAL_STRETCH)
    return name, len(ours), fmean(ours), fmean(theirs), max(pieces)


def helsinki(rules: bool, count: int) -> tuple[float, float]:
    """The seconds for reading the extract, and for a trip between random points."""
    with warnings.catch_warnings(action="ignore"):
        reading, graph = timed(mw.read_graph, data_file("Helsinki.osm.pbf"), rules=rules)
    points = np.random.default_rng(0).uniform((60.165, 24.936), (60.178, 24.952), (2 * count, 2))
    nodes, times = graph.nearest(*points.T), []
    for trip in [*zip(nodes[::2], nodes[1::2], strict=True)] * 2:
        with suppress(mw.NoSolutionError):
            times.append(timed(mw.routes, graph, *trip, K)[0])
    return reading, fmean(times[len(times) // 2 :])  # The first round loads the kernels.


def rules(report: Report) -> None:
    helsinki(True, 2)
    rows = []
    for title, with_rules in (("Without rules", False), ("With rules", True)):
        reading, trip = helsinki(with_rules, 10 if report.quick else 100)
        rows.append(
            (title, reading, 1e3 * trip, run_python("-c", _TRIPS_WITH_RULES, with_rules).megabytes)
        )
    header = ("Graph", "Reading, s", "A trip, ms", "Peak MB")
    report.table(f"Routes in Helsinki, k = {K}", header, rows)
    for place in (1, 2, 3):
        report.at_most(f"Rules over none: {header[place]}", rows[1][place] / rows[0][place], 3, "×")
