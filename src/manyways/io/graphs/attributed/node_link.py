"""Reads a graph from node-link JSON, as NetworkX, rustworkx and users of D3 write it."""

import json
import re
from collections.abc import Hashable
from typing import Any

import numpy as np

from manyways.arrays import Ints
from manyways.errors import InputError, quoted
from manyways.graph.columns.weights import as_column
from manyways.graph.labels import Labels
from manyways.graph.network import Network
from manyways.graph.sources.convert import attribute_columns
from manyways.graph.sources.node_attributes import NodeAttributes, with_points
from manyways.io.graphs.attributed.declared import MAX_DEPTH, too_wide, with_keys
from manyways.io.texts.text import ReadOptions, Text

_NOT_STRUCTURE = bytes(set(range(256)) - set(b'"[]{}'))
_ENDS = (("source", "target"), ("from", "to"))
# rustworkx and Graphology keep the attributes one level down.
_INNER = ("data", "attributes")

Row = dict[str, Any]


def opens_object(text: Text) -> bool:
    """Whether the text begins as a JSON object does."""
    return re.match(rb'\s*\{\s*"[^"\n]*"\s*:', text.data) is not None


def read_node_link(text: Text, options: ReadOptions) -> tuple[Network, bool]:
    """The graph, and whether the file says if it is directed."""
    graph = _parse(text)
    lists = [key for key in ("links", "edges") if isinstance(graph.get(key), list)]
    if not lists or not isinstance(graph.get("nodes"), list):
        raise InputError(
            f'{text.name} is not a node-link graph; it needs a list "nodes" and a list "links" or '
            '"edges", as NetworkX\'s node_link_data gives.'
        )
    filled = [graph[key] for key in lists if graph[key]]
    if len(filled) > 1 and filled[0] != filled[1]:
        raise InputError(f'{text.name} has both "links" and "edges"; keep one of them.')
    directed = graph.get("directed")
    if directed not in (None, True, False):
        raise InputError(f'{text.name}: "directed" is {quoted(directed)}; make it true or false.')
    nodes = [_flat(node) if isinstance(node, dict) else {"id": node} for node in graph["nodes"]]
    edges = _edges(text, filled[0] if filled else [])
    labels, tails, heads = _number(text, nodes, *_take_ends(text, edges, options))
    columns = attribute_columns(edges)
    if problem := too_wide(len(edges), len(columns), sum(map(len, edges))):
        raise InputError(f"{text.name}: {problem}")
    attributes = NodeAttributes.of_rows(nodes)
    named = Labels(labels, attributes.names())
    network = Network(named, tails, heads, bool(directed), dict(columns), name=text.name)
    if "key" in columns and graph.get("multigraph") is not False:
        network = with_keys(network, as_column([_label(row.get("key")) for row in edges], "key"))
    return with_points(network, attributes, graph.get("graph")), directed is not None


def _parse(text: Text) -> Row:
    if _depth(text.data) > MAX_DEPTH:
        raise InputError(f"{text.name} nests more than {MAX_DEPTH} deep; flatten its attributes.")
    try:
        graph = json.loads(text.data.decode())
        if re.search(rb"\\u[dD][89a-fA-F]", text.data):
            json.dumps(graph, ensure_ascii=False).encode()
    except json.JSONDecodeError as error:
        raise text.error(
            error.lineno,
            f"the JSON is damaged or cut off at character {error.colno:,} ({error.msg}); correct "
            "it, or save the file again.",
        ) from None
    except UnicodeEncodeError:
        raise InputError(f"{text.name} has half a character as a \\u escape; remove it.") from None
    except ValueError:
        raise InputError(f"{text.name} has an integer with too many digits; shorten it.") from None
    return graph if isinstance(graph, dict) else {}


def _depth(data: bytes) -> int:
    """How deep the brackets outside strings nest."""
    bare = data.replace(b"\\\\", b"").replace(b'\\"', b"").translate(None, _NOT_STRUCTURE)
    marks = np.frombuffer(bare, np.uint8)
    is_quote = marks == ord('"')
    brackets = marks[~(np.logical_xor.accumulate(is_quote) | is_quote)]
    opens = (brackets == ord("[")) | (brackets == ord("{"))
    return int((2 * opens.astype(np.int8) - 1).cumsum(dtype=np.int32).max(initial=0))


def _flat(row: Row) -> Row:
    for key in _INNER:
        if key in row and isinstance(row[key], dict):
            inner = row.pop(key)
            row.update((f"{key}.{name}" if name in row else name, inner[name]) for name in inner)
    return row


def _edges(text: Text, items: list[Any]) -> list[Row]:
    for place, item in enumerate(items):
        if not isinstance(item, dict):
            raise InputError(
                f"{text.name}: edge {place} is {quoted(item)}; make it an object with a source "
                "and a target."
            )
        _flat(item)
    return items


def _take_ends(text: Text, edges: list[Row], options: ReadOptions) -> list[list[Any]]:
    """Remove the sources and the targets from the edges, and give them."""
    usual = next((pair for pair in _ENDS if edges and pair[0] in edges[0]), _ENDS[0])
    ends = []
    for key in (options.source_column or usual[0], options.target_column or usual[1]):
        ends.append([edge.pop(key, None) for edge in edges])
        if None in ends[-1]:
            raise InputError(
                f"{text.name}: edge {ends[-1].index(None)} has no {quoted(key)}; give it one, or "
                "name the two ends with source_column and target_column."
            )
    return ends


def _label(value: Any) -> Hashable:
    """A hashable label: a list becomes a tuple, as in NetworkX, and an object its JSON text."""
    if isinstance(value, list):
        return tuple(map(_label, value))
    return json.dumps(value, sort_keys=True) if isinstance(value, dict) else value


def _number(
    text: Text, nodes: list[Row], sources: list[Any], targets: list[Any]
) -> tuple[range | list[Hashable], Ints, Ints]:
    """The labels, and the positions of the tails and of the heads."""
    ends = sources + targets
    are_numbers = set(map(type, ends)) <= {int}
    keys = ("id", "key") if are_numbers else ("id", "key", "name", "label")
    key = next((key for key in keys if any(key in node for node in nodes)), None)
    labels = range(len(nodes)) if key is None else [_label(node.get(key)) for node in nodes]
    position = _positions(text, labels, key or "id")
    # D3 and old NetworkX count the nodes from 0, which is certain only if no id is a number.
    if are_numbers and not any(isinstance(label, int | float) for label in labels):
        if any(str(end) in position for end in ends):
            position = {int(name): node for name, node in position.items() if _is_digits(name)}
        else:
            position = {node: node for node in range(len(nodes))}
    found = np.array([_find(end, position, key) for end in ends], np.int64)
    if (found < 0).any():
        place = int(found.argmin())
        raise InputError(
            f"{text.name}: edge {place % len(sources)} has the end {quoted(ends[place])}, which is "
            "not a node; add the node, or correct the edge."
        )
    return labels, found[: len(sources)], found[len(sources) :]


def _is_digits(label: Any) -> bool:
    return isinstance(label, str) and re.fullmatch(r"0|-?[1-9][0-9]{0,99}", label) is not None


def _positions(text: Text, labels: range | list[Hashable], key: str) -> dict[Any, int]:
    position: dict[Any, int] = {}
    for node, label in enumerate(labels):
        if label is None or label != label:
            raise InputError(f"{text.name}: node {node} has no {key}; give it one.")
        if position.setdefault(label, node) != node:
            raise InputError(
                f"{text.name}: nodes {position[label]} and {node} both have the {key} "
                f"{quoted(label)}; give each node its own."
            )
    return position


def _find(end: Any, position: dict[Any, int], key: str | None) -> int:
    node = position.get(_label(end), -1)
    if node < 0 and isinstance(end, dict):  # D3's layouts put the whole node in place of its id.
        return position.get(_label(end.get(key or "index")), -1)
    return node
