"""OpenStreetMap's turn restrictions, barriers, local roads and ferries."""

from itertools import pairwise

import numpy as np
import pytest

import manyways as mw
from manyways.graph.graph import network_of

# 5 6 7     Ways are named by their nodes: 12 runs from 1 to 2.
# 1 2 3 4
#   8 9
PLACES = {
    1: (0, 0),
    2: (0, 1),
    3: (0, 2),
    4: (0, 3),
    5: (1, 0),
    6: (1, 1),
    7: (1, 2),
    8: (-1, 1),
    9: (-1, 2),
}
STREETS = dict.fromkeys((12, 23, 34, 15, 56, 26, 67, 37, 28, 39), "highway=road")


def tags(text):
    return "".join('<tag k="{}" v="{}"/>'.format(*tag.split("=")) for tag in text.split(",") if tag)


def relation(text, members, extra=""):
    """Members are as in "12 n2 26": from, via and to."""
    start, *via, end = members.split()
    roles = [("from", start), *(("via", ref) for ref in via), ("to", end)]
    parts = "".join(
        f'<member type="{"node" if "n" in ref else "way"}" ref="{ref.strip("n")}" role="{role}"/>'
        for role, several in roles
        for ref in several.split("+")
    )
    kind = "" if "type=" in text else "type=restriction,"
    return f'<relation id="1" {extra}>{parts}{tags(kind + text)}</relation>'


@pytest.fixture
def read(tmp_path):
    def read(ways=STREETS, relations="", nodes=None, **keywords):
        nodes = nodes or {}
        parts = [
            f'<node id="{n}" lat="{y / 500}" lon="{x / 500}">{tags(nodes.get(n, ""))}</node>'
            for n, (y, x) in PLACES.items()
        ]
        for number, text in ways.items():
            references = "".join(f'<nd ref="{node}"/>' for node in str(number))
            parts.append(f'<way id="{number}">{references}{tags(text)}</way>')
        (tmp_path / "a.osm").write_text(f'<osm version="0.6">{"".join(parts)}{relations}</osm>')
        return mw.read_graph(tmp_path / "a.osm", **keywords)

    return read


def manoeuvres(graph):
    network = network_of(graph)
    turns = network.rules.turns
    found = set()
    for start, stop in pairwise([] if turns is None else turns.first):
        edges = network.named_edges(turns.arcs[start:stop] // 2)
        assert all(one[1] == other[0] for one, other in pairwise(edges))
        found.add(int("".join(str(edge[0]) for edge in edges) + str(edges[-1][1])))
    return found


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("text", "members", "drive", "bike"),
    [
        ("restriction=no_left_turn", "12 n2 26", {126}, {126}),
        ("restriction=no_left_turn", "26 n2 23", {623}, {623}),
        ("restriction=only_straight_on", "12 n2 23", *[{121, 126, 128}] * 2),
        ("restriction=no_left_turn,except=psv; bicycle", "12 n2 26", {126}, set()),
        ("restriction=no_left_turn,except=motorcar", "12 n2 26", set(), {126}),
        ("restriction:motorcar=no_left_turn", "12 n2 26", {126}, set()),
        ("restriction:hgv=no_left_turn", "12 n2 26", set(), set()),
        ("type=restriction:bicycle,restriction=no_left_turn", "12 n2 26", set(), {126}),
        ("restriction=no_left_turn,restriction:bicycle=give_way", "12 n2 26", {126}, set()),
        ("restriction=no_right_turn_on_red", "12 n2 28", set(), set()),
        ("restriction=no_entry", "12+28 n2 26", *[{126, 826}] * 2),
        ("restriction=no_exit", "12 n2 26+28", *[{126, 128}] * 2),
        ("restriction=no_u_turn", "26 23 37", {6237}, {6237}),
        ("restriction=no_u_turn", "39 26 23 56", {93265}, {93265}),
        ("restriction=only_left_turn", "12 23 37", *[{121, 126, 128, 1232, 1234, 1239}] * 2),
    ],
)
def test_what_a_restriction_forbids(read, text, members, drive, bike):
    for network, expected in (("drive", drive), ("bike", bike), ("walk", set())):
        assert manoeuvres(read(relations=relation(text, members), network=network)) == expected


@pytest.mark.parametrize(
    ("text", "members", "kind", "expected"),
    [
        ("restriction:conditional=no_left_turn @ (7:00-9:00)", "12 n2 26", "conditional", set()),
        ("restriction=no_left_turn,hour_on=7", "12 n2 26", "conditional", {126}),
        ("restriction=no_left_turn", "12 n2 37", "broken", set()),
        ("restriction=no_left_turn", "12 26", "broken", set()),
        ("restriction=no_left_turn", "12 67 39", "broken", set()),
        ("restriction=only_left_turn", "12 n2 99", "broken", set()),
        ("restriction=only_left_turn", "15 n1 18", "broken", set()),
        ("restriction=left", "12 n2 26", "broken", set()),
    ],
)
def test_restrictions_in_doubt_are_counted(read, text, members, kind, expected):
    with pytest.warns(UserWarning, match=f"has 1 {kind}.*relation 1") as caught:
        graph = read({**STREETS, 18: "highway=footway"}, relation(text, members))
    assert (manoeuvres(graph), len(caught)) == (expected, 1)


def test_a_sign_that_points_into_a_closed_street_still_forbids_the_other_turns(read):
    ways = {**STREETS, 23: "highway=road,motor_vehicle=no"}
    graph = read(ways, relation("restriction=only_straight_on", "12 n2 23"))
    assert manoeuvres(graph) == {121, 126, 128}


def test_a_deleted_restriction_is_gone(read):
    deleted = relation("restriction=no_left_turn", "12 n2 26", 'action="delete"')
    assert manoeuvres(read(relations=deleted)) == set()


def test_the_only_turn_may_lead_out_of_the_extract(read):
    with pytest.warns(UserWarning, match="lacks some nodes"):
        graph = read(
            {**STREETS, 20: "highway=road"}, relation("restriction=only_left_turn", "12 n2 20")
        )
    assert manoeuvres(graph) == {121, 123, 126, 128}


@pytest.mark.parametrize(
    ("text", "stopped"),
    [
        ("barrier=bollard", "drive"),
        ("barrier=bollard,motor_vehicle=yes", ""),
        ("barrier=gate", ""),
        ("barrier=gate,locked=yes", "drive bike walk"),
        ("barrier=gate,access=private,foot=yes", "drive bike"),
        ("barrier=stile", "drive bike"),
        ("barrier=kerb,kerb=lowered", ""),
        ("barrier=height_restrictor,maxheight=1.8", "drive"),
        ("highway=crossing,bicycle=no,access=no", ""),
    ],
)
def test_whom_a_barrier_stops(read, text, stopped):
    for kind in ("drive", "bike", "walk"):
        network = network_of(read(nodes={2: text}, network=kind))
        assert network.labels.at(np.flatnonzero(network.zone_flags())) == [2] * (kind in stopped)


@pytest.mark.parametrize(
    ("text", "limited"),
    [
        ("highway=service", "drive"),
        ("highway=road,access=destination", "drive bike"),
        ("highway=road,motor_vehicle=delivery", "drive"),
        ("highway=road,access=customers,bicycle=yes", "drive"),
        ("highway=road,access=destination,vehicle=yes", ""),
    ],
)
def test_local_roads(read, text, limited):
    for kind in ("drive", "bike", "walk"):
        network = network_of(read({**STREETS, 23: text}, network=kind))
        if kind in limited:
            assert network.named_edges(np.flatnonzero(network.rules.local)) == [(2, 3), (3, 2)]
        else:
            assert network.rules.local is None


@pytest.mark.parametrize(
    ("duration", "seconds"),
    [("20", 1200), ("01:05", 3900), ("0:02:30", 150), ("PT1H30M", 5400), ("soon", 444.78 * 0.72)],
)
def test_ferries_come_last_and_take_their_time(read, duration, seconds):
    ways = {
        234: f"route=ferry,duration={duration}",
        12: "highway=road",
        89: "route=ferry,motorcar=no",
    }
    ruled, plain = network_of(read(ways)), network_of(read(ways, rules=False))
    assert plain.named_edges(np.arange(plain.num_edges)) == ruled.named_edges(np.arange(2))
    assert ruled.columns["highway"].tolist() == ["road"] * 2 + ["ferry"] * 4
    assert ruled.columns["travel_time"][2:].sum() == pytest.approx(2 * seconds, abs=0.01)


def test_points_avoid_barriers_tunnels_and_what_cannot_be_reached(read):
    def nearest(node, *parts, **keywords):
        graph = read(*parts, **keywords)
        return graph.nearest(PLACES[node][0] / 500 + 1e-5, PLACES[node][1] / 500)

    assert nearest(8) == 8
    assert nearest(8, nodes={8: "barrier=bollard"}) == 2
    assert nearest(8, nodes={8: "barrier=bollard"}, rules=False) == 8
    assert nearest(8, {**STREETS, 28: "highway=road,tunnel=yes"}) == 2
    assert nearest(8, {**STREETS, 28: "highway=service"}) == 8
    assert nearest(8, STREETS, relation("restriction=no_entry", "12+23+26 n2 28")) == 2
    assert nearest(8, STREETS, relation("restriction=no_exit", "28 n2 12+23+26")) == 2
    assert nearest(4, nodes={3: "barrier=bollard"}) == 7
    assert (
        nearest(8, {**STREETS, 28: "highway=service", 39: "highway=path", 89: "highway=road"}) == 8
    )


def test_other_files_have_no_rules_to_leave_out(tmp_path):
    (tmp_path / "a.csv").write_text("from,to\na,b\n")
    with pytest.raises(mw.InputError, match="neither OpenStreetMap data nor a saved graph"):
        mw.read_graph(tmp_path / "a.csv", rules=False)


def test_a_saved_graph_can_lose_its_rules(read, tmp_path):
    read(relations=relation("restriction=no_left_turn", "12 n2 26")).save(tmp_path / "a.mwg")
    assert manoeuvres(mw.read_graph(tmp_path / "a.mwg")) == {126}
    assert manoeuvres(mw.read_graph(tmp_path / "a.mwg", rules=False)) == set()
