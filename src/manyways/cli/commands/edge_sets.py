"""`manyways trees`, `arborescences`, `matchings` and `cuts`: the commands for sets of edges."""

from dataclasses import replace

import typer

import manyways as mw
from manyways.cli.flags import GraphFlags, Search, flag, integer_flag, number_flag, switch
from manyways.errors import InputError

_LARGEST = switch("--largest-component", "Drop the nodes outside the largest connected piece.")


def trees(
    search: Search,
    graph: GraphFlags,
    overshoot: float | None = number_flag(
        "Admit trees up to this fraction over the limit, for a search in polynomial time.",
        "FRACTION",
    ),
    largest_component: bool = _LARGEST,
) -> None:
    """Find the k most different spanning trees of least, or low, cost."""
    job = graph.job(undirected=True)
    if largest_component:
        job.keep_largest_component()
    job.solve(mw.spanning_trees, search, job.graph, overshoot=overshoot)


def arborescences(
    *,
    root: str = flag("The node from which all arcs lead away.", "NODE", default=...),
    search: Search,
    graph: GraphFlags,
    largest_component: bool = switch(
        "--largest-component", "Drop the nodes that the root does not reach."
    ),
) -> None:
    """Find the k most different directed trees from a root, of least, or low, cost."""
    job = graph.job()
    job.require_directed()
    start = job.node(root)
    if largest_component:
        job.keep_reached(start)
    job.solve(mw.arborescences, search, job.graph, start)


def matchings(
    search: Search,
    graph: GraphFlags,
    size: int | None = integer_flag("Every matching has exactly this many edges.", "N"),
    bipartite: bool = switch(
        "--bipartite", "The two end columns name different things, as reviewer 1 and paper 1."
    ),
    maximize: bool | None = typer.Option(
        None,
        "--maximize/--no-maximize",
        " /--minimize",
        help="The heaviest matchings (default), or the lightest of greatest size.",
    ),
) -> None:
    """Find the k most different matchings of greatest, or great, weight."""
    from manyways.graph.graph import network_of
    from manyways.graph.reshape import two_sided

    if bipartite:  # "1,2" and "2,1" are then different edges, which nothing may pair.
        job = replace(graph, reading=replace(graph.reading, directed=None)).job()
        job.graph = mw.Graph(two_sided(network_of(job.graph)))
    else:
        job = graph.job(undirected=True, scores=maximize is not False)
    job.solve(mw.matchings, search, job.graph, size=size, maximize=maximize)


def cuts(
    search: Search,
    graph: GraphFlags,
    start: str | None = flag("Cut this node off from that of --to.", "NODE", names="--from"),
    end: str | None = flag("Without both, any split of the graph is a cut.", "NODE", names="--to"),
    largest_component: bool = _LARGEST,
) -> None:
    """Find the k most different minimum, or light, cuts. The weight is the capacity."""
    if (start is None) != (end is None):
        raise InputError("Give both --from and --to, or neither for cuts of the whole graph.")
    job = graph.job(undirected=start is None)
    typed = {} if start is None or end is None else {"source": start, "target": end}
    ends = {role: job.node(text, infinity_closes=False) for role, text in typed.items()}
    if largest_component:
        job.keep_largest_component(infinity_closes=False, **ends)
    job.solve(mw.min_cuts, search, job.graph, **ends)
