"""`manyways routes`, `paths` and `disjoint`: the commands for walks between two nodes."""

from dataclasses import asdict

import manyways as mw
from manyways.cli import flags


def routes(
    ends: flags.EndFlags,
    search: flags.Search,
    limits: flags.RouteFlags,
    driving: flags.Driving,
    rules: flags.RoadRules,
    graph: flags.GraphFlags,
) -> None:
    """Find k alternative routes between two nodes that overlap least."""
    job = graph.job(rules=rules)
    job.note_unused_index()
    nodes = job.node(ends.start), job.node(ends.end)
    job.drive(driving)
    job.solve(mw.routes, search, job.graph, *nodes, **asdict(limits))


def paths(
    ends: flags.EndFlags,
    search: flags.Search,
    driving: flags.Driving,
    rules: flags.RoadRules,
    graph: flags.GraphFlags,
) -> None:
    """Find the k most different shortest, or short, paths between two nodes."""
    job = graph.job(rules=rules)
    job.note_unused_index()
    job.drive(driving)
    job.solve(mw.paths, search, job.graph, job.node(ends.start), job.node(ends.end))


def disjoint(
    ends: flags.EndFlags,
    search: flags.Search,
    risks: flags.RiskFlags,
    rules: flags.RoadRules,
    graph: flags.GraphFlags,
) -> None:
    """Find k paths that share the fewest links, sites and ducts."""
    job = graph.job(rules=rules)
    nodes = job.node(ends.start), job.node(ends.end)
    job.solve(mw.disjoint_paths, search, job.graph, *nodes, **flags.given(risks))
