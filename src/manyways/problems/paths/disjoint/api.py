"""`disjoint_paths`: k paths that share the least. `../plans.py` says which search runs."""

import math
from collections.abc import Hashable
from typing import Any, Literal

from manyways.engine.core.options import Objective
from manyways.engine.driver import search
from manyways.engine.report import conclude
from manyways.graph.columns.weights import WeightSpec
from manyways.problems.paths.corridor.instance import Instance
from manyways.problems.paths.disjoint.family import Disjoint
from manyways.problems.paths.disjoint.many_pairs import DisjointRouter
from manyways.problems.paths.plans import choose_kernel, choose_plan
from manyways.problems.paths.query import PathQuery
from manyways.results.result import Result
from manyways.results.solution import network_edges


def disjoint_paths(
    graph: Any,
    source: Hashable,
    target: Hashable,
    k: int,
    by: Literal["edges", "nodes"] = "edges",
    risks: str | None = None,
    *,
    weight: WeightSpec = None,
    diversity_weight: WeightSpec = None,
    stretch: float | None = None,
    budget: float | None = None,
    objective: Objective = "sum",
    distinct: bool = True,
    include_best: bool = False,
    exact: bool = False,
    quick: bool = False,
    time_limit: float | None = None,
    seed: int = 0,
) -> Result:
    """k paths from `source` to `target` that share least, and among those weigh least together.

    `result.value` counts the shared edges, nodes and groups, summed over all pairs, and
    `result.shared` names them. `result.optimal` says that both the sharing and the total weight are
    proven least. Without a limit and without `risks`, that holds whenever repeats are allowed or
    none arise.

    Each item of `result.shared` has its `kind` ("edge", "node" or "group"), its `name`, the number
    of `paths` that have it, and whether it is `unavoidable` for any path. If only one path exists,
    the items are the parts of it that are unavoidable.

    The two directions of a two-way row of a table are one edge. Two opposite edges of a directed
    graph are two; give them a common group if they fail together. See docs/guides/backup.md for an
    example.

    The other arguments are the shared ones of `help(manyways)`.

    Args:
        by: "edges" counts shared edges, and "nodes" also the shared nodes between the two ends.
        risks: An edge column of risk groups, such as ducts, which count too. A cell holds no group,
            one, a list, or text such as "duct7;bridge2".
        diversity_weight: What a shared edge counts, as a whole number; by default 1.
        stretch: By default there is no limit on a path's weight.
        include_best: By default the shortest path need not be in the set.

    Without a limit it costs k searches.

    >>> import manyways as mw
    >>> net = mw.Graph.from_edges("sabsac", "abtbct", length=[1, 1, 1, 3, 2, 2])
    >>> result = mw.disjoint_paths(net, "s", "t", k=2, by="nodes")
    >>> [(path.weight, "".join(path.nodes)) for path in result], result.value, result.optimal
    ([(4, 'sbt'), (5, 'sact')], 0, True)
    """
    if stretch is None and budget is None:
        stretch = math.inf
    query = PathQuery("disjoint_paths", locals())
    if (kernel := choose_kernel(query)) and (result := kernel.result()):
        return result
    # With turns, a flow in the corridor may count a road twice. One that ignores them is a bound.
    bounding_flow = DisjointRouter(query).flow_of_query() if query.network.rules.by_arcs else None
    family = Disjoint(instance := Instance(query), bounding_flow)
    run = search(family, choose_plan(family))
    paths = [*map(network_edges, instance.solutions(run.space.of(run.members)))]
    uses = run.space.counts(run.members)[family.elements.size :]
    metadata, wording = family.bottlenecks.described(paths, family.elements.resources, uses)
    if run.full and run.meets(run.bound) and not run.proven:
        remedy = "" if exact else "; exact=True goes on until that is settled"
        note = f"No paths share less, but some may share as little and weigh less{remedy}."
        wording = wording._replace(after=[*wording.after, note])
    return conclude(run, instance.solutions, metadata, wording)
