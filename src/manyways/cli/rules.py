"""From the flags that close edges, forbid turns and mark zones to the graph that obeys them."""

import os
import re
from collections import defaultdict
from pathlib import Path
from typing import Any

import manyways as mw
from manyways.cli.flags import RoadRules
from manyways.errors import InputError, quoted
from manyways.graph.graph import network_of
from manyways.graph.network import Network
from manyways.graph.reshape import ColumnValues
from manyways.io.graphs.rule_tables import read_turns, read_zones


def ruled(graph: mw.Graph, rules: RoadRules, without: list[str] | None) -> mw.Graph:
    """The graph with these rules. Edges close last, so that a turn may name a closed one."""
    network = network_of(graph)
    if rules.turns is not None:
        graph = graph.with_turns(*read_turns(rules.turns, network))
    if rules.zones:
        graph = graph.with_zones([zone for text in rules.zones for zone in _zones(text, network)])
    return graph.without(**_closed(without, network)) if without else graph


def _zones(text: str, network: Network) -> list[Any]:
    """Read --zones: as a node, else a file, else a range of numbers, else a list of nodes."""
    labels, path = network.labels, Path(os.path.expanduser(text))
    if labels.find(labels.typed(text)) is not None:
        return [labels.typed(text)]
    if text and os.path.exists(path):
        return read_zones(path, network)
    is_name = labels.names is not None and text in labels.names
    parts = [text] if is_name else text.split(",")
    if (span := re.fullmatch(r"(\d{1,18})-(\d{1,18})", text)) and not is_name:
        first, last = map(int, span.groups())
        parts = [*map(str, range(first, min(last, first + network.num_nodes) + 1))] or parts
    try:
        return [labels[network.node(labels.typed(part.strip()), "zone")] for part in parts]
    except InputError as error:
        if len(parts) > 1:
            raise
        raise InputError(f"There is no file {quoted(text)}. {error}") from None


def _closed(settings: list[str], network: Network) -> dict[str, list[str]]:
    """Read --without. Commas separate values, unless a cell holds the text with its commas."""
    columns: dict[str, list[str]] = defaultdict(list)
    for setting in settings:
        name, equals, text = setting.partition("=")
        if not equals:
            raise InputError(
                f"--without takes COLUMN=VALUE, such as highway=motorway, not {quoted(setting)}."
            )
        is_one = "," not in text or ColumnValues(network, name.strip()).holding(text).any()
        columns[name.strip()] += [text] if is_one else filter(str.strip, text.split(","))
    return columns
