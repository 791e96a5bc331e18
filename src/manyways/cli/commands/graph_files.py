"""`manyways prepare` and `info`: the commands that read a graph and solve nothing."""

from pathlib import Path

from manyways.cli.flags import JSON, NO_OUTPUT, NO_RULES, Reading, RoadRules, Weighting, flag
from manyways.words import counted, printable


def prepare(
    *,
    reading: Reading,
    output: Path = flag(
        "The file to write, such as city.mwg.", "FILE", default=..., names="-o --output"
    ),
    rules: RoadRules,
    weight: str | None = flag("The lengths to prepare for, as in paths and routes.", "COLUMN"),
) -> None:
    """Save a graph with an index, so that it opens at once and paths and routes are faster."""
    from manyways.cli import terminal
    from manyways.cli.solving import GraphJob
    from manyways.cli.tables.overview import index_subject
    from manyways.errors import issue_warnings
    from manyways.graph.columns.defaults import graph_warnings
    from manyways.graph.columns.weights import edge_weights
    from manyways.graph.graph import network_of
    from manyways.io.atomic import require_writable
    from manyways.kernels.jit import on_first_compile

    require_writable(output, filter(None, (reading.file, reading.nodes, *rules.files)))
    job = GraphJob(reading, Weighting(weight, None), NO_OUTPUT, rules=rules)
    on_first_compile(job.progress.announce_compiling)
    given, spec = network_of(job.graph), job.keywords["weight"]
    issue_warnings(graph_warnings(given, edge_weights(given, spec), spec is None))
    graph = job.graph.prepared(job.keywords["weight"])
    graph.save(output)
    network = network_of(graph)
    size = f"{counted(graph.num_nodes, 'node')}, {counted(graph.num_edges, 'edge')}"
    if network.index is None:
        built = "no index: a hierarchy does not pay on this graph, so the plain search stays"
    else:
        arcs = counted(len(network.index.above), "arc")
        built = f"a hierarchy of {arcs} for {index_subject(network)}"
    terminal.status("")
    terminal.show(printable(f"Wrote {output}: {size} and {built}."))


def info(reading: Reading, json: bool = JSON) -> None:
    """Show how a file is read: size, direction, columns, nodes."""
    from manyways.cli.rules import ruled
    from manyways.cli.tables.overview import show_overview

    graph = ruled(reading.read(), NO_RULES, reading.without)
    is_paired = reading.directed is False and graph.directed
    show_overview(graph.to_undirected() if is_paired else graph, json)
