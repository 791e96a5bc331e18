"""Turns, zones, stops, local roads and `local_stretch`, against a listing of all legal trips."""

import math
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import combinations, combinations_with_replacement, groupby, pairwise
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import manyways as mw
from manyways.graph.graph import network_of
from manyways.graph.labels import Labels
from manyways.graph.network import Network
from manyways.graph.roads.rules import Rules, Turns
from tests.support import draw
from tests.support.engine import stopping_after, unlisted


@dataclass
class Town:
    """Trips lead from node 0 to the last. An arc is (edge, tail, head)."""

    places: list
    edges: list
    lengths: list
    directed: bool
    turns: dict | None = None  # from a row of arcs to its cost
    zones: set = field(default_factory=set)
    via: list = field(default_factory=list)
    turn_cost: float = 0

    @property
    def arcs(self):
        forth = [(edge, *ends) for edge, ends in enumerate(self.edges)]
        return forth + [(e, v, u) for e, u, v in forth if u != v and not self.directed]

    def graph(self):
        def number(arc):
            return 2 * arc[0] + (arc[1] != self.edges[arc[0]][0])

        turns = self.turns
        if turns is not None:
            turns = Turns.of([tuple(map(number, own)) for own in turns], list(turns.values()))
        size, (tails, heads) = len(self.places), np.array(self.edges).T
        rules = Rules(turns, np.isin(range(size), list(self.zones)))
        columns, places = {"length": np.array(self.lengths)}, np.array(self.places, float)
        ends = Labels(range(size)), tails, heads, self.directed
        return mw.Graph(Network(*ends, columns, rules=rules, coordinates=places))

    def toll(self, past, arc):
        """What it costs to go on by the arc."""
        if not past or (self.turns is None and not self.turn_cost):
            return 0
        (_, before, node), after = past[-1], arc[2]
        if before == after != node and {v for _, u, v in self.arcs if u == node} != {before}:
            return math.inf
        row = (*past, arc)
        toll = sum((self.turns or {}).get(row[start:], 0) for start in range(len(past)))
        a, b, c = (complex(*self.places[own]) for own in (before, node, after))
        around = {own for ends in self.edges if node in ends for own in ends} - {node}
        turn = (c - b) * (b - a).conjugate()
        is_sharp = len(around) > 2 and turn != 0 and turn.real < abs(turn.imag)
        return toll + self.turn_cost * is_sharp

    def trips(self, most=60):
        """Each as steps of (leg, arc, toll); None if they are too many."""
        stops = [stop for stop, _ in groupby([0, *self.via, len(self.places) - 1])]
        by_arcs, found = self.turns is not None or self.turn_cost, []
        pending = [((), 0, 0)]
        while pending and len(found) <= most:
            steps, leg, node = pending.pop()
            if node == stops[leg + 1]:
                if (leg := leg + 1) == len(stops) - 1:
                    found.append(steps)
                    continue
            elif steps and node in self.zones:
                continue
            past = tuple(arc for _, arc, _ in steps)
            own = [
                (self.memory(past[: at + 1]), arc)
                for at, (on, arc, _) in enumerate(steps)
                if on == leg
            ]
            for arc in (arc for arc in self.arcs if arc[1] == node):
                if by_arcs:
                    is_new = (self.memory((*past, arc)), arc) not in own
                else:
                    is_new = arc[2] not in (stops[leg], *(other[2] for _, other in own))
                if is_new and (toll := self.toll(past, arc)) < math.inf:
                    pending.append(((*steps, (leg, arc, toll)), leg, arc[2]))
        return None if pending else found

    def memory(self, past):
        """The longest beginning of a manoeuvre that is under way."""
        begun = (own[:size] for own in self.turns or () for size in range(2, len(own)))
        return max((own for own in begun if past[-len(own) :] == own), key=len, default=())

    def weight(self, steps):
        return sum(Fraction(str(self.lengths[arc[0]])) + Fraction(toll) for _, arc, toll in steps)

    def is_locally_short(self, trip, others, ratio):
        """No other trip replaces a piece by one that is over `ratio` times shorter."""

        def state(steps, dropped):
            steps = steps[: len(steps) - dropped]
            return steps[-1][:2], self.memory(tuple(arc for _, arc, _ in steps))

        for other in others:
            start = next(
                (at for at, (a, b) in enumerate(zip(trip, other, strict=False)) if a != b), None
            )
            if start is None:
                continue
            own, its = list(trip[start:]), list(other[start:])
            rest = 0
            while rest < min(len(own), len(its)) and state(trip, rest) == state(other, rest):
                rest += 1
            # A piece includes the turn onto the arcs that both trips end with.
            ending = own[len(own) - rest :]
            shared = self.weight(ending) - sum(Fraction(toll) for *_, toll in ending[:1])
            if self.weight(own) - shared > Fraction(str(ratio)) * (self.weight(its) - shared):
                return False
        return True


def town(rng):
    size = rng.randint(3, 6)
    edges = [tuple(rng.sample(range(size), 2)) for _ in range(rng.randint(1, 4))]
    edges += [*pairwise(range(size)), *[(1, 1)] * (rng.random() < 0.15)]
    if directed := rng.random() < 0.6:
        edges += [edge[::-1] for edge in edges if rng.random() < 0.4]
    palette = rng.choice([[1], [1, 2, 3], [0, 1, 2], [0.1, 0.2, 0.3, 0.7], [2, 5, 9]])
    places = rng.sample([(x, y) for x in range(3) for y in range(3)], size)
    own = Town(places, edges, [rng.choice(palette) for _ in edges], directed)
    if rng.random() < 0.6:
        own.turns = {}
        for _ in range(rng.randint(0, 5)):
            row = [rng.choice(own.arcs)]
            for _ in range(rng.choice([1, 1, 1, 2, 3])):
                row += rng.sample(
                    onward := [a for a in own.arcs if a[1] == row[-1][2]], len(onward) > 0
                )
            if row[1:]:
                own.turns[tuple(row)] = rng.choice([math.inf, math.inf, 1, 0.5])
    own.zones = set(rng.sample(range(size), rng.choice([0, 0, 0, 1, 2])))
    own.via = [rng.randrange(size) for _ in range(rng.choice([0, 0, 1, 1, 2]))]
    own.turn_cost = rng.choice([0, 0, 0, 1, 2.5])
    return own


def query(rng):
    keywords = {
        "stretch": rng.choice([1, 1.25, 1.5, 2, math.inf]),
        "objective": rng.choice(["sum", "sum", "min"]),
        "distinct": rng.random() < 0.7,
        "include_best": rng.random() < 0.7,
        "exact": rng.random() < 0.3,
        "local_stretch": rng.choice([None, None, 1, 1.5, 2]),
    }
    if rng.random() < 0.7:
        keywords |= {"max_detour": math.inf, "max_share": rng.choice([None, None, 0, 0.5])}
    return town(rng), rng.randint(1, 3), keywords, rng.random() < 0.2


def solve_and_check(own, k, keywords, prepared):
    trips, as_routes = own.trips(), "max_detour" in keywords
    assume(trips is not None)
    graph, solver = own.graph(), mw.routes if as_routes else mw.paths
    call = (graph.prepared() if prepared else graph, 0, len(own.places) - 1, k)
    more = keywords | {"via": own.via, "turn_cost": own.turn_cost}
    if not trips:
        with pytest.raises(mw.NoSolutionError):
            solver(*call, **more)
        return
    result, best = solver(*call, **more), min(map(own.weight, trips))
    stretch, ratio, share = (
        keywords["stretch"],
        keywords["local_stretch"],
        keywords.get("max_share"),
    )
    weight = {trip: own.weight(trip) for trip in trips}
    allowed = [
        trip
        for trip in trips
        if (stretch == math.inf or weight[trip] <= best * Fraction(str(stretch)))
        and (ratio is None or own.is_locally_short(trip, trips, ratio))
    ]
    named = {tuple(arc for _, arc, _ in trip): trip for trip in allowed}
    chosen = [
        named[
            tuple((e, *edge[:2]) for e, edge in zip(one.edge_ids.tolist(), one.edges, strict=True))
        ]
        for one in result
    ]
    assert [one.weight for one in result] == pytest.approx([weight[trip] for trip in chosen])
    assert result.best_weight == pytest.approx(best)
    roads = {trip: {arc[0] for _, arc, _ in trip} for trip in allowed}

    def length(edges):
        return sum(Fraction(str(own.lengths[edge])) for edge in edges)

    def fits(group):
        return (not keywords["include_best"] or min(map(weight.get, group)) == best) and all(
            share is None
            or length(roads[a] & roads[b]) <= Fraction(share) * min(weight[a], weight[b])
            for a, b in combinations(group, 2)
        )

    def score(group):
        scores = [
            -length(roads[a] & roads[b]) if as_routes else length(roads[a] ^ roads[b])
            for a, b in combinations(group, 2)
        ]
        return sum(scores) if keywords["objective"] == "sum" else min(scores, default=0)

    def groups(size):
        ways = combinations if keywords["distinct"] else combinations_with_replacement
        return filter(fits, ways(allowed, size))

    sign, largest = -1 if as_routes else 1, max(n for n in range(1, k + 1) if any(groups(n)))
    assert fits(chosen)
    assert not keywords["distinct"] or len(set(chosen)) == len(chosen)
    assert sign * result.value == pytest.approx(score(chosen))
    optimum = max(map(score, groups(len(chosen) if as_routes else largest)))
    assert sign * result.bound >= optimum - 1e-9
    if result.optimal:
        assert (len(chosen), score(chosen)) == (largest, optimum)
    assert not result.exhausted or len(chosen) == largest < k or set(chosen) == set(allowed)
    if "time_limit" not in keywords and "quick" not in keywords:
        assert result.optimal or not keywords["exact"]
        assert len(chosen) == largest or ratio is not None or share is not None


@given(draw.cases(query), st.booleans(), st.sampled_from([0, 300]))
def test_trips_agree_with_enumeration(case, by_oracle, small):
    with unlisted(by_oracle), patch("manyways.problems.paths.routes.family._SMALL", small):
        solve_and_check(*case)


@given(draw.cases(query), st.integers(0, 30))
def test_a_stopped_trip_tells_the_truth(case, checks):
    own, k, keywords, _ = case
    with unlisted(), stopping_after(checks):
        solve_and_check(own, k, keywords | {"time_limit": 1000}, False)


@given(draw.cases(town), st.sampled_from([1, 1.5, 2]), st.booleans())
def test_detours_are_measured_between_the_nodes_of_the_first_route(own, ratio, by_oracle):
    own = replace(own, via=[], turns=own.turns or {})
    assume(own.trips())
    with unlisted(by_oracle):
        result = mw.routes(own.graph(), 0, len(own.places) - 1, 3, stretch=4, max_detour=ratio)
    first, *others = (
        [*zip(route.nodes, np.cumsum([0, *np.take(own.lengths, route.edge_ids)]), strict=True)]
        for route in result
    )
    assume(len(milestone := dict(first)) == len(first))
    for other in others:
        joins = [(milestone[node], length) for node, length in other if node in milestone]
        assert all(b[1] - a[1] <= ratio * abs(b[0] - a[0]) + 1e-9 for a, b in pairwise(joins))


def with_local_roads(names, local):
    """Two-way roads such as "ab3", from a to b with the length 3."""
    roads = [*names.split(), *local.split()]
    graph = mw.Graph.from_edges(
        *zip(*(own[:2] for own in roads), strict=True), length=[int(own[2:]) for own in roads]
    )
    rules = Rules(local=np.arange(len(roads)) >= len(names.split()))
    return mw.Graph(replace(network_of(graph), rules=rules))


@pytest.mark.parametrize(
    ("ends", "nodes"), [("ad", "abcd"), ("bc", "bc"), ("xd", "xcd"), ("ax", "abx"), ("xy", "xy")]
)
def test_local_roads_only_leave_and_reach_stops(ends, nodes):
    result = mw.routes(with_local_roads("ab1 bc9 cd1", "bx1 xc1 xy1"), *ends, 1)
    assert ("".join(result[0].nodes), result.notes) == (nodes, ())


def test_a_local_road_is_a_through_way_where_there_is_no_other():
    result = mw.routes(with_local_roads("ab1 bc9 de1", "bx1 xc1 cd1"), "a", "e", 2)
    assert ["".join(route.nodes) for route in result] == ["abcde"]
    assert "through way" in result.notes[0]


def test_equal_through_ways_are_all_open():
    result = mw.routes(with_local_roads("ab1 de1", "bx5 xd5 by5 yd5"), "a", "e", 2)
    assert sorted("".join(route.nodes) for route in result) == ["abxde", "abyde"]


def test_a_through_way_does_not_open_the_roads_to_a_stop():
    graph = with_local_roads("ab1 bc9 cd1 ef1 ag1 gh1 ha1 ci1 ij1 jc1", "bx1 xc1 de1")
    assert mw.routes(graph, "g", "f", 1, via=["x", "i", "g"]).best_weight == 33


def test_errors_name_their_cause():
    own = Town([(0, 0), (1, 0), (2, 0)], [(0, 1), (1, 2)], [1, 1], True)
    banned = replace(own, turns={((0, 0, 1), (1, 1, 2)): math.inf})
    for graph in (banned.graph(), replace(own, zones={1}).graph()):
        with pytest.raises(mw.NoSolutionError, match="Only the rules"):
            mw.routes(graph, 0, 2, 2)
    line = mw.Graph.from_edges("ab", "bc")
    for name, value in [("local_stretch", 0.9), ("turn_cost", 5), ("turn_cost", -1), ("via", "b")]:
        with pytest.raises(mw.InputError, match=name):
            mw.routes(line, "a", "c", 2, **{name: value})
    with pytest.raises(mw.InputError, match='stop "z"'):
        mw.routes(line, "a", "c", 2, via=["z"])


def test_a_stop_may_be_a_point():
    graph = mw.read_graph("examples/midtown.csv", nodes="examples/midtown-nodes.csv")
    result = mw.routes(graph, "8Av/44St", "8Av/44St", 2, via=[(40.758, -73.985)])
    assert all("7Av/45St" in route.nodes for route in result)


def test_near_copies_get_a_note():
    graph = mw.Graph.from_edges("abb", "bcc", length=[90, 10, 11])
    assert (
        mw.routes(graph, "a", "c", 2).notes[0].startswith("Routes 1 and 2 share 90%. No set of 2")
    )
