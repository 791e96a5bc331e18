"""Quick routes, and the compiled search of the default on graphs too large to list."""

import math
from itertools import combinations, pairwise

import networkx as nx
import numpy as np
import pytest

import manyways as mw
from manyways.batch.solver import checked_solver
from manyways.engine.core.clock import Clock


def town(seed):
    """Lengths with ties or floats, some one-way streets, and two zones."""
    rng, streets = (
        np.random.default_rng(seed),
        nx.convert_node_labels_to_integers(nx.grid_2d_graph(9, 9)),
    )
    streets = streets.to_directed() if seed % 2 else streets
    streets.remove_edges_from([edge for edge in streets.edges if rng.random() < 0.1])
    for *_, data in streets.edges(data=True):
        data["length"] = int(rng.integers(2, 5)) if seed < 2 else rng.uniform(1, 3)
    return streets, mw.Graph(streets).with_zones([30, 50])


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("quick", [True, False])
def test_every_limit_holds(seed, quick):
    streets, graph = town(seed)
    inner = streets.subgraph(set(streets) - {30, 50})
    for source, target in [(0, 80), (8, 72), (4, 75), (12, 60)]:
        result = mw.routes(graph, source, target, 4, quick=quick, max_share=0.6, max_detour=1.5)
        best = nx.dijkstra_path_length(inner, source, target, "length")
        assert (result[0].weight, len(result) > 1) == (pytest.approx(best), True)
        along = [
            dict(
                zip(
                    one.nodes,
                    np.cumsum([0] + [inner.edges[e]["length"] for e in one.edges]),
                    strict=True,
                )
            )
            for one in result
        ]
        for route, reached in zip(result, along, strict=True):
            assert reached[target] == pytest.approx(route.weight)
            assert route.weight <= 1.25 * best + 1e-9
            joins = [(along[0][node], at) for node, at in reached.items() if node in along[0]]
            assert all(b[1] - a[1] <= 1.5 * abs(b[0] - a[0]) + 1e-9 for a, b in pairwise(joins))
        lengths = graph.edge_table()["length"].to_numpy()
        shared = [
            (lengths[np.intersect1d(a.edge_ids, b.edge_ids)].sum(), a)
            for a, b in combinations(result, 2)
        ]
        assert all(overlap <= 0.6 * shorter.weight + 1e-9 for overlap, shorter in shared)
        assert result.value == pytest.approx(sum(overlap for overlap, _ in shared))


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("prepared", [False, True])
def test_a_pair_does_not_depend_on_the_others(seed, prepared):
    graph = town(seed)[1]
    graph = graph.prepared() if prepared else graph
    router, others = checked_solver(graph, "routes", 4, {"quick": True}).router(), np.arange(81)
    for sources, targets in [
        (others * 0 + 30, others),
        (others, others * 0 + 11),
        (others, others[::-1]),
    ]:
        sets, row = router.sets(sources, targets, Clock()), 0
        for pair in np.flatnonzero(sets.count):
            result = mw.routes(graph, sources[pair], targets[pair], 4, quick=True)
            _, gap, optimal = sets.claims()
            claims = -sets.evidence.value[pair], gap[pair], optimal[pair], sets.count[pair]
            assert claims == (result.value, result.gap, result.optimal, len(result))
            for route in result:
                assert (
                    route.nodes
                    == sets.nodes.items[slice(*sets.nodes.first[row : row + 2])].tolist()
                )
                row += 1
        assert row > 100


def test_the_default_is_no_worse_than_quick(shared):
    graph = mw.read_graph(shared / "data" / "ChicagoSketch_net.tntp")
    pairs = np.random.default_rng(0).integers(1, 388, (40, 2)).tolist()
    quick, default = (
        [mw.routes(graph, *pair, 5, quick=flag) for pair in pairs] for flag in (True, False)
    )
    assert sum(result.value for result in default) < 0.95 * sum(result.value for result in quick)


def test_quick_and_exact_exclude_each_other():
    with pytest.raises(mw.InputError, match="quick"):
        mw.routes(town(0)[1], 0, 80, 2, quick=True, exact=True, stretch=math.inf)
