"""Alternative routes on roads: beside published heuristics, Yen, and the penalty loop."""

import math
from collections.abc import Callable
from functools import partial
from itertools import combinations
from statistics import fmean
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import dijkstra

import manyways as mw
from benchmarks.data import data_file, expected_rows
from benchmarks.graphs import NEW_YORK, paper_graph
from benchmarks.measure import run_command, timed
from benchmarks.report import Report
from benchmarks.route_peers import RoutePeers
from manyways.arrays import Ints

K = 5
STRETCH = 1.25
# A trip ends at the node that is this far down the list of those nearest to its start.
RANKS = (1_000, 3_000, 10_000)
TRIPS = 18
OURS_BY_WORST_PAIR = 'routes, "min"'

Method = Callable[[int, int, int, float], list[Ints]]


class Answer(NamedTuple):
    """Shared lengths are fractions of the shortest route's."""

    seconds: float
    routes: int
    mean_pair: float
    worst_pair: float


class Row(NamedTuple):
    """One query of routes.csv. Overlaps and gaps are fractions of k identical routes' overlap."""

    group: str
    milliseconds: float
    dijkstra_milliseconds: float
    overlap: float
    peer_overlap: float
    gap: float
    no_worse: bool


def run(report: Report) -> None:
    graph, matrix = paper_graph(NEW_YORK, rounded=False)
    peers = RoutePeers(matrix)
    trips = report.sample(random_trips(peers), 2)
    for objective in ("sum", "min"):  # Load the kernels and build the graph's adjacency arrays.
        mw.routes(graph, *trips[0], K, objective=objective)
    published(report, graph, peers)
    at_equal_stretch(report, graph, peers, trips)
    florida(report)


def random_trips(peers: RoutePeers) -> list[tuple[int, int]]:
    sources = np.random.default_rng(0).choice(peers.matrix.indices, TRIPS).tolist()
    nearest = (dijkstra(peers.matrix, indices=one).argsort(kind="stable") for one in sources)
    return [(int(order[0]), int(order[RANKS[i % len(RANKS)]])) for i, order in enumerate(nearest)]


def shared_lengths(peers: RoutePeers, routes: list[Ints]) -> list[float]:
    """What each pair shares, computed without manyways."""
    lengths = peers.matrix.data
    return [float(lengths[np.intersect1d(*pair)].sum()) for pair in combinations(routes, 2)]


def published(report: Report, graph: mw.Graph, peers: RoutePeers) -> None:
    queries = report.sample(expected_rows("routes.csv"), 11)
    if not queries:
        report.table("Against ESX and SVP+", ("Input", "Result"), [("routes.csv", None)])
        return
    rows = [_published_row(graph, peers, query) for query in queries]
    groups = {row.group: [one for one in rows if one.group == row.group] for row in rows}
    means = {
        name: [fmean(column) for column in list(zip(*group, strict=True))[1:]]
        for name, group in (groups | {"All": rows}).items()
    }
    report.table(
        "Against ESX and SVP+, within the length of their longest route",
        ("Peer", "ms", "Dijkstra ms", "Overlap", "Peer's overlap", "Proven gap", "No worse"),
        [(name, *figures[:-1], f"{figures[-1]:.0%}") for name, figures in means.items()],
    )
    mean_time, search, overlap, _, gap, no_worse = means["All"]
    report.at_least("Queries with no more overlap than the peer", 100 * no_worse, 99, "%")
    report.at_most("Mean overlap", overlap, 0.12)
    report.at_most("Mean proven gap", gap, 0.03)
    report.at_most("Mean time, in runs of SciPy's Dijkstra", mean_time / search, 2)


def _published_row(graph: mw.Graph, peers: RoutePeers, query: dict[str, str]) -> Row:
    names = ("source", "target", "k", "shortest", "longest", "overlap")
    source, target, k, shortest, longest, theirs = (int(query[name]) for name in names)
    seconds, result = timed(
        mw.routes, graph, source, target, k, budget=longest, max_detour=math.inf
    )
    search, distance = timed(peers.distance, source, target)
    routes = [peers.arcs(route.nodes) for route in result]
    lengths = [peers.matrix.data[route].sum() for route in routes]
    shared = sum(shared_lengths(peers, routes))
    if not (
        lengths[0] == distance == shortest and max(lengths) <= longest and shared == result.value
    ):
        raise RuntimeError(f"The answer to {query} is wrong.")
    scale = shortest * math.comb(k, 2)
    overlaps = (shared / scale, theirs / scale, (shared - result.bound) / scale)
    no_worse = len(result) == k and shared <= theirs
    return Row(f"{query['peer']}, k = {k}", 1e3 * seconds, 1e3 * search, *overlaps, no_worse)


def at_equal_stretch(
    report: Report, graph: mw.Graph, peers: RoutePeers, trips: list[tuple[int, int]]
) -> None:
    def ours(source: int, target: int, k: int, stretch: float, **keywords: object) -> list[Ints]:
        result = mw.routes(graph, source, target, k, stretch=stretch, **keywords)
        return [peers.arcs(route.nodes) for route in result]

    methods: dict[str, Method] = {
        "routes, defaults": ours,
        'routes, "sum"': partial(ours, max_detour=math.inf),
        OURS_BY_WORST_PAIR: partial(ours, max_detour=math.inf, objective="min"),
        "Yen": peers.k_best,
        "Penalty loop": peers.penalty,
    }
    means = {}
    for name, method in methods.items():
        answers = [_answer(peers, method, trip) for trip in trips]
        means[name] = Answer(*map(fmean, zip(*answers, strict=True)))
    report.table(
        f"At equal stretch: means of {len(trips)} trips, k = {K}, stretch {STRETCH}",
        ("Method", "ms", "Routes", "Overlap", "Worst pair"),
        [(name, 1e3 * mean.seconds, *mean[1:]) for name, mean in means.items()],
    )
    for peer in ("Yen", "Penalty loop"):
        ratio = means[OURS_BY_WORST_PAIR].worst_pair / means[peer].worst_pair
        report.at_most(f'Worst pair, "min" over {peer}', ratio, 0.99, "×")


def _answer(peers: RoutePeers, method: Method, trip: tuple[int, int]) -> Answer:
    seconds, routes = timed(method, *trip, K, STRETCH)
    shortest = peers.matrix.data[routes[0]].sum()
    shared = shared_lengths(peers, routes) or [shortest]
    return Answer(seconds, len(routes), fmean(shared) / shortest, max(shared) / shortest)


def florida(report: Report) -> None:
    usage = run_command("routes", data_file("FLA.gr.xz"), "--from", 1, "--to", 1_000_000, "-k", 10)
    report.table(
        "The command for 10 routes across Florida, reading included",
        ("Graph", "Seconds", "Peak MB"),
        [("Florida", *usage)],
    )
    report.at_most("10 routes across Florida, peak memory", usage.megabytes, 2000, " MB")
