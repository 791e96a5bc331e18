"""Tiny calls of `mw.disjoint_paths`, checked against all sets of simple paths."""

import math
from collections import Counter
from itertools import combinations, combinations_with_replacement
from typing import NamedTuple

import pytest

import manyways as mw
from tests.support import draw
from tests.support.graphs import Tiny, simple_paths
from tests.support.optimum import Problem, require_small

# With these alone, and with repeats, one minimum cost flow is the optimum.
_FLOW_KEYWORDS = {"distinct", "seed", "diversity_weight"}


class DisjointCase(NamedTuple):
    tiny: Tiny
    k: int
    by: str
    groups: list | None  # the shared-risk groups of each edge
    keywords: dict

    def solve_and_check(self, promise_optimal=True):
        tiny, k, by, groups, keywords = self
        tails, heads = zip(*tiny.edges, strict=True)
        columns = {} if groups is None else {"duct": [";".join(names) for names in groups]}
        graph = mw.Graph.from_edges(
            tails, heads, weight=tiny.weights, directed=tiny.directed, **columns
        )
        ends, counts = (0, tiny.nodes - 1), keywords.get("diversity_weight")
        result = mw.disjoint_paths(graph, *ends, k, by, groups and "duct", **keywords)
        limit = {} if "budget" in keywords else {"stretch": math.inf}
        problem = Problem(
            simple_paths(tiny, *ends), tiny.weights, [], limit | {"include_best": False} | keywords
        )

        def resources(path):
            nodes = {node for edge in path for node in tiny.edges[edge] if by == "nodes"} - {*ends}
            risks = {group for edge in path for group in (groups[edge] if groups else ())}
            kinds = ("edge", path), ("node", nodes), ("group", risks)
            return {(kind, name) for kind, names in kinds for name in names}

        known = {path: resources(path) for path in problem.costs}

        def rank(paths):
            shared = [
                sum(counts[name] if counts and kind == "edge" else 1 for kind, name in both)
                for both in (known[one] & known[other] for one, other in combinations(paths, 2))
            ]
            value = max(shared, default=0) if problem.closest else sum(shared)
            return value, sum(problem.costs[path] for path in paths)

        chosen = [frozenset(path.edge_ids.tolist()) for path in result]
        assert set(chosen) <= set(problem.admissible)
        assert not problem.distinct or len(set(chosen)) == len(chosen)
        assert not problem.include_best or chosen[0] in problem.best
        assert [path.weight for path in result] == pytest.approx([problem.costs[p] for p in chosen])
        assert result.best_weight == pytest.approx(problem.least)
        hurried = "time_limit" in keywords or keywords.get("quick")
        due = min(k, len(problem.admissible)) if problem.distinct else k
        assert len(chosen) == due or hurried
        assert not result.exhausted or set(chosen) == set(problem.admissible)
        require_small(math.comb(len(problem.admissible) + k, k) < 8000)
        choose = combinations if problem.distinct else combinations_with_replacement
        sets = choose(problem.admissible, len(chosen))
        best = min(
            rank(paths) for paths in sets if not problem.include_best or {*paths} & {*problem.best}
        )
        assert result.bound <= best[0] <= result.value == rank(chosen)[0]
        assert not result.optimal or (rank(chosen) == best and len(chosen) == due)
        flow_is_exact = not (groups or keywords["distinct"]) and keywords.keys() <= _FLOW_KEYWORDS
        assert result.optimal or hurried or not (promise_optimal or flow_is_exact)

        uses = Counter(resource for path in chosen for resource in known[path])
        fatal = set.intersection(*known.values()) if k > 1 else set()
        expected = [
            (kind, {*tiny.edges[name]} if kind == "edge" else name, count, (kind, name) in fatal)
            for (kind, name), count in uses.items()
            if count > 1 or (kind, name) in fatal
        ]
        listed = [
            (k, {*name[:2]} if k == "edge" else name, *rest) for k, name, *rest in result.shared
        ]
        assert sorted(listed, key=_order) == sorted(expected, key=_order)


def _order(row):
    return str([sorted(part) if isinstance(part, set) else part for part in row])


def draw_disjoint(rng, only=None):
    tiny = rng.choice([draw.layered_multigraph, draw.multigraph])(rng, most_nodes=7, most_edges=12)
    best = Problem(simple_paths(tiny, 0, tiny.nodes - 1), tiny.weights, [], {}).least
    keywords = draw.keyword_mix(rng, float(best), only=only)
    if rng.randrange(2):
        keywords = {name: keywords[name] for name in ("distinct", "seed")}
    if rng.randrange(5) == 0:
        keywords["diversity_weight"] = draw.values(rng, len(tiny.edges), [[0, 1, 5]])
    if not keywords.get("exact") and rng.randrange(6) == 0:
        keywords["quick"] = True
    groups = None
    if rng.randrange(2):
        groups = [rng.sample("abcd", rng.choice([0, 0, 1, 1, 2])) for _ in tiny.edges]
        groups[0] = groups[0] or ["a"]
    return DisjointCase(tiny, rng.randint(1, 4), rng.choice(["edges", "nodes"]), groups, keywords)
