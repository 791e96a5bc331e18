"""`manyways prepare` and `info`: the commands that read a graph and solve nothing."""

from pathlib import Path
from typing import Annotated

from manyways.cli.flags import Json, Output, Reading, RoadRules, Weighting, flag
from manyways.words import counted


def prepare(
    reading: Reading,
    output: Annotated[Path, flag("-o --output", "The file to write, such as city.mwg.", "FILE")],
    rules: RoadRules,
    weight: Annotated[
        str | None,
        flag("--weight", "The lengths to prepare for, as in paths and routes.", "COLUMN"),
    ] = None,
) -> None:
    """Save a graph with an index, so that it opens at once and paths and routes are faster."""
    from manyways.cli import terminal
    from manyways.cli.solving import GraphJob
    from manyways.cli.tables.overview import index_subject
    from manyways.graph.columns.defaults import graph_warnings
    from manyways.graph.columns.weights import edge_weights
    from manyways.graph.graph import network_of
    from manyways.input_warnings import issue_warnings
    from manyways.io.atomic import require_writable
    from manyways.kernels.jit import on_first_compile

    require_writable(output, filter(None, (reading.file, reading.nodes, *rules.files)))
    job = GraphJob(reading, Weighting(weight), Output(), rules=rules)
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
    terminal.show(terminal.printable(f"Wrote {output}: {size} and {built}."))


def info(reading: Reading, json: Json = False) -> None:
    """Show how a file is read: size, direction, columns, nodes."""
    from manyways.cli.rules import ruled
    from manyways.cli.tables.overview import show_overview

    graph = ruled(reading.read(), RoadRules(), reading.without)
    is_paired = reading.directed is False and graph.directed
    show_overview(graph.to_undirected() if is_paired else graph, json)
