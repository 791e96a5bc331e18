"""A batch obeys the rules of the road as single calls do."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

import manyways as mw
from manyways.graph.graph import network_of

# The first edge bends, so that it meets the second at another angle than its ends suggest.
SHAPES = ["LINESTRING (0 0, 1 -0.3, 1 0)", *[None] * 5]
PLAIN = mw.Graph.from_edges("abbdez", "bcdeca", directed=True, length=[1] * 6, geometry=SHAPES)
PLACES = np.array([[0, 0], [1, 0], [2, 0], [1, 1], [2, 1], [-1, 0]], dtype=np.float64)
ROADS = mw.Graph(replace(network_of(PLAIN), coordinates=PLACES))


@pytest.mark.parametrize("keywords", [{"via": ["d"]}, {"turn_cost": 5}, {"local_stretch": 1.5}])
def test_rows_are_those_of_single_calls(keywords):
    graph = ROADS.with_turns([tuple("zab")], 2).with_zones(["e"])
    pairs, expected = list(product("abcdez", repeat=2)), []
    for pair in pairs:
        try:
            found = mw.routes(graph, *pair, k=2, stretch=3, **keywords)
            expected += [(route.nodes, route.weight) for route in found]
        except mw.NoSolutionError:
            expected.append((None, None))
    rows = mw.batch(graph, pairs, k=2, stretch=3, threads=2, **keywords)
    assert rows.select("nodes", "weight").rows() == expected


def test_bad_keywords_fail_before_any_pair():
    with pytest.raises(mw.InputError, match='"q" is not a node'):
        mw.batch(ROADS, [], k=1, via=["q"])
    with pytest.raises(mw.InputError, match="turn_cost"):
        mw.batch(PLAIN, [], k=1, turn_cost=1)


def test_a_run_resumes_only_under_its_rules(tmp_path):
    output = tmp_path / "rows.csv"
    mw.batch(ROADS.with_turns([(0, 1)]), [("a", "c")], k=1, output=output)
    mw.batch(ROADS.with_turns([tuple("abc")]), [("a", "c")], k=1, output=output, resume=True)
    for other in (ROADS, ROADS.with_turns([(0, 1)], 3), ROADS.with_zones(["b"])):
        with pytest.raises(mw.InputError, match="another graph"):
            mw.batch(other, [("a", "c")], k=1, output=output, resume=True)
