"""The facts about a graph that `manyways info` prints, and that other commands mention."""

from collections import Counter
from contextlib import suppress
from typing import Any

import numpy as np
from rich.table import Table

from manyways.cli.terminal import note, number, show, standard_output
from manyways.errors import InputError, listed, quoted
from manyways.graph.columns.cells import cell_numbers
from manyways.graph.columns.defaults import direction_warning
from manyways.graph.columns.headings import is_identifier
from manyways.graph.columns.weights import default_column, edge_weights
from manyways.graph.graph import Graph, network_of
from manyways.graph.network import Network
from manyways.graph.reshape import components
from manyways.results.files.json_file import FORMAT, dumps
from manyways.words import counted, printable

_FIRST_NODES = 6
_MOST_KINDS = 5
_SAMPLE = 1_000


def show_overview(graph: Graph, json: bool) -> None:
    """Print the facts as a table or as JSON."""
    network = network_of(graph)
    facts = _facts(network)
    for text in filter(None, (convention_note(network), direction_warning(network))):
        note(text)
    if json:
        with standard_output() as stream:
            stream.write(dumps(facts) + "\n")
        return
    table = Table(box=None, pad_edge=False, show_header=False)
    table.add_column(style="bold", overflow="fold")
    table.add_column(overflow="fold")
    for title, text in _rows(facts, network):
        table.add_row(printable(title), printable(text))
    if facts["prepared"]:
        table.add_row("Prepared", printable(f"for {index_subject(network)}"))
    show(table)


def convention_note(network: Network) -> str | None:
    """By which convention a table's directions were read, if by any."""
    if network.table is None or network.table.convention is None:
        return None
    return f"The directions of {network.name} follow {network.table.convention}."


def index_subject(network: Network) -> str:
    """In words, the lengths for which a prepared network has its index."""
    assert network.index is not None
    if (column := _indexed_column(network)) is not None:
        return f"the column {quoted(column)}"
    lengths = network.index.lengths
    if len(lengths) and lengths.min() == lengths.max():
        return f"{number(float(lengths[0]))} per edge"
    return "lengths that are in no column"


def _indexed_column(network: Network) -> str | None:
    if network.index is not None:
        for name in sorted(network.columns, key=lambda other: other != default_column(network)):
            with suppress(InputError):
                if np.array_equal(edge_weights(network, name).values, network.index.lengths):
                    return name
    return None


def _facts(network: Network) -> dict[str, Any]:
    def count_components(strong: bool) -> int:
        if network.num_nodes == 0:
            return 0
        return int(components(network.num_nodes, network.tails, network.heads, strong).max()) + 1

    pairs = np.sort(network.pairs(network.directed))
    return {
        "format": FORMAT,
        "directed": network.directed,
        "num_nodes": network.num_nodes,
        "num_edges": network.num_edges,
        "loops": int((network.tails == network.heads).sum()),
        "parallel_edges": int((pairs[1:] == pairs[:-1]).sum()),
        "components": count_components(strong=False),
        "strong_components": count_components(strong=True) if network.directed else None,
        "first_nodes": network.labels.at(np.arange(min(network.num_nodes, _FIRST_NODES))),
        "weight_column": default_column(network),
        "prepared": network.index is not None,
        "prepared_column": _indexed_column(network),
        "columns": [_column(network, name) for name in network.columns],
    }


def _column(network: Network, name: str) -> dict[str, Any]:
    try:
        weights = edge_weights(network, name)
    except InputError as error:
        return {"name": name, "min": None, "max": None, "unusable": str(error)}
    low, high = weights.number(weights.lowest), weights.number(weights.highest)
    return {"name": name, "min": low, "max": high, "unusable": None}


def _extent(network: Network) -> str:
    """Where the nodes lie, in the order in which --from takes a point."""
    places = network.coordinates
    if places is None or not len(places := places[np.isfinite(places).all(axis=1)]):
        return "none"
    x, y = (f"{axis.min():.7g} to {axis.max():.7g}" for axis in places.T)
    text = f"latitude {y}, longitude {x}" if network.geographic else f"x {x}, y {y}"
    lacking = network.num_nodes - len(places)
    return f"{text}; none for {counted(lacking, 'node')}" if lacking else text


def _rows(facts: dict[str, Any], network: Network) -> list[tuple[str, str]]:
    column, strong = facts["weight_column"], facts["strong_components"]
    rows = [
        ("Graph", "directed" if facts["directed"] else "undirected"),
        ("Nodes", number(facts["num_nodes"])),
        ("Edges", number(facts["num_edges"])),
        ("Loops", number(facts["loops"])),
        ("Parallel edges", number(facts["parallel_edges"])),
        ("Components", number(facts["components"]) + (f" ({strong:,} strong)" if strong else "")),
        ("First nodes", network.labels.first(_FIRST_NODES)),
        ("Coordinates", _extent(network)),
        ("Weight", "1 per edge" if column is None else f"column {quoted(column)}"),
    ]
    for entry in facts["columns"]:
        if entry["unusable"]:
            found = kinds(network, entry["name"]).items()
            text = ", ".join(f"{quoted(kind) if kind else 'empty'} ({n:,})" for kind, n in found)
            text = text or "not a number for every edge"
        elif facts["num_edges"]:
            text = f"{number(entry['min'])} to {number(entry['max'])}"
        else:
            text = "empty"
        rows.append((f"Column {quoted(entry['name'])}", text))
    return rows


def weight_hint(network: Network) -> str:
    """For a graph whose edges all count the same: a column that the user may have meant."""
    for name in network.columns:
        if is_identifier(name) or name.casefold() in ("key", "osmid"):
            continue
        if len(found := kinds(network, name)) > 1 and "" not in found:
            return f" (the column {quoted(name)} is not used: {listed(found)} all count alike)"
    return ""


def kinds(network: Network, name: str) -> dict[str, int]:
    """How often each text occurs in a column of a few, such as yes and no; else nothing."""
    values = network.columns[name]
    if values.dtype != object or len(set(map(str, values[:_SAMPLE]))) > _MOST_KINDS:
        return {}
    if not np.isnan(cell_numbers(values[:_SAMPLE])).all():
        return {}
    counts = Counter("" if value is None else str(value) for value in values)
    return dict(counts.most_common()) if len(counts) <= _MOST_KINDS else {}
