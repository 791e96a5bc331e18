"""`disjoint_paths`."""

import math
from collections.abc import Hashable
from contextlib import suppress
from dataclasses import asdict, replace
from typing import Any, Literal

import numpy as np

from manyways.arrays import Ints
from manyways.engine.core.clock import Clock, Stopped
from manyways.engine.core.family import Setting
from manyways.engine.core.options import Limits, Objective, Options
from manyways.engine.core.pool import Pool
from manyways.engine.core.run import Run
from manyways.engine.driver import search
from manyways.engine.report import Wording, conclude, report_sets
from manyways.graph.columns.weights import WeightSpec
from manyways.graph.graph import network_of
from manyways.input_warnings import issue_warnings
from manyways.kernels.adjacency import Ragged, rows_of
from manyways.problems.paths.disjoint.failures import Failures
from manyways.problems.paths.disjoint.family import Disjoint, bound_by_flow
from manyways.problems.paths.disjoint.flow import Sent
from manyways.problems.paths.disjoint.pairs import Backups, is_one_flow
from manyways.problems.paths.disjoint.risks import risks_in
from manyways.problems.paths.disjoint.things import Things
from manyways.problems.paths.instance import Instance, Query, Request
from manyways.problems.paths.routing.sets import Sets
from manyways.problems.paths.routing.single_pair import Known
from manyways.results.metadata import Metadata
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

    `result.value` counts the shared things, summed over all pairs, and `result.shared` names them.
    `result.optimal` says that both the sharing and the total weight are proven least. Without a
    limit and without `risks`, that holds whenever repeats are allowed or none arise.

    Each item of `result.shared` has its `kind` ("edge", "node" or "group"), its `name`, the number
    of `paths` that have it, and whether it is `unavoidable` for any path. If only one path exists,
    the items are its unavoidable things.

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
    options = Options.among(locals())
    clock, keywords = Clock(options.time_limit), asdict(options)
    counts = 1 if diversity_weight is None else diversity_weight
    graph = network_of(graph)
    column = None if risks is None else risks_in(graph, risks).column
    query = Query(Request(graph, source, target, weight, counts, risks=column))
    things, network, sent = (
        Things(query.network, query.diversity_weights, by, risks),
        query.network,
        None,
    )
    query.notes += issue_warnings([things.risks and things.risks.warning])
    if (unlimited := is_one_flow(network, keywords)) or network.rules.by_arcs:
        backups = Backups(things, query.weights, query.diversity_weights, options.k, keywords)
        ends = np.array([[query.source], [query.target]])
        with suppress(Stopped):
            sent = backups.least(ends, clock)
        if sent is not None and unlimited and (sets := backups.sets_of(sent, ends)).count[0]:
            result = _from_flow(query, things, sent, sets, options, clock)
            if result is not None:
                return result
    family = Disjoint(instance := Instance(query, options), things, options, clock, sent)
    run, own = search(family), family.elements
    paths = [*map(network_edges, instance.solutions(run.space.of(run.members)))]
    uses = run.space.counts(run.members)[own.size :]
    metadata, wording = _described(instance, family.failures, run, paths, own.things, uses)
    return conclude(run, instance.solutions, metadata, wording)


class _Weighed(Known):
    cost_breaks_ties = True


def _from_flow(
    query: Query, things: Things, sent: Sent, sets: Sets, options: Options, clock: Clock
) -> Result | None:
    """The flow's paths, if they are optimal. Each also has an element that carries its weight."""
    matrix, shared = things.on(sets.edges, (query.source, query.target))
    k, size, paths = options.k, len(shared), rows_of(sets.edges)
    rows = rows_of(Ragged(matrix.indptr, matrix.indices))
    routes = [np.append(own, size + row).astype(np.int64) for row, own in enumerate(rows)]
    cost, diversity_weight = (
        np.append(np.zeros(size), sets.weight),
        np.append(things.diversity_weight(shared), [0] * k),
    )
    limits = Limits(float(sent.shortest[0]), math.inf)
    family = _Weighed(Setting(cost, diversity_weight, True, routes[0], limits, options, clock))
    run = Run(Pool(family))
    run.offer([run.space.add(route) for route in routes])
    bound_by_flow(run, sent, query.integral)
    if not run.proven:
        return None
    uses = np.bincount(matrix.indices, minlength=size)
    metadata, wording = _described(query, Failures(query, things), run, paths, shared, uses)
    solutions = [query.solution(*own) for own in zip(paths, sets.weight.tolist(), strict=True)]
    best = query.weights.number(min(limits.best, float(sets.weight[0])))
    return report_sets(run, solutions, best, metadata, wording)


def _described(
    query: Query, failures: Failures, run: Run, paths: list[Ints], things: Ints, uses: Ints
) -> tuple[Metadata, Wording]:
    sharing = failures.sharing(paths, things, uses * (run.k > 1))
    notes = [*failures.notes(sharing)]
    if run.full and run.meets(run.bound) and not run.proven:
        remedy = "" if run.options.exact else "; exact=True goes on until that is settled"
        notes.append(f"No paths share less, but some may share as little and weigh less{remedy}.")
    metadata = query.metadata("disjoint_paths", "path", run.options, overlap=True)
    remedy_for_few = "" if query.source == query.target else None
    return replace(metadata, sharing=sharing), Wording(remedy_for_few, after=notes)
