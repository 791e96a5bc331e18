"""GML (Graph Modelling Language), as NetworkX, igraph, Gephi, yEd and the Topology Zoo write it.

A file is pairs of a key and a value, which is a word, a string or a list of pairs in brackets.
"""

import html
import re
from collections.abc import Iterator
from html.entities import html5
from itertools import islice
from typing import NamedTuple

from manyways.errors import InputError, quoted
from manyways.graph.network import Network
from manyways.io.graphs.attributed import declared
from manyways.io.graphs.attributed.declared import FLAGS, MAX_DEPTH, DeclaredEdges, DeclaredNodes
from manyways.io.texts.text import ReadOptions, Text

_GAP = r"\s*(?:#[^\n]*\s*)*"
_LETTER = r'[^\s\[\]"#]'
# A backslash is a plain letter in GML. It escapes quotes only where the string cannot have ended.
_STRING = r'"(?P<string>[^"]*)"(?:(?<=\\")(?P<rest>(?![\s\]#])(?:[^"\\\n]|\\.)*)")?'
# Some branch matches wherever a gap ends, so that no input makes the search backtrack.
_PAIR = re.compile(
    rf"{_GAP}(?:(?P<key>[^\W\d]{_LETTER}*){_GAP}(?:(?P<word>{_LETTER}+)|(?P<open>\[)|{_STRING})?"
    rf"|(?P<close>\])|(?P<stray>{_LETTER}+|.)|\Z)"
)
_ENTITY = re.compile(r"&(?:#[0-9]{1,7}|#[xX][0-9a-fA-F]{1,6}|(\w{1,32}));")


class _Record(NamedTuple):
    """A node, an edge or the graph. The key x of an inner list graphics is "graphics.x"."""

    kind: str
    line: int
    values: dict[str, str]
    # All values of the keys that occur more than once. `values` has the last.
    repeated: dict[str, list[str]]


def opens_graph(text: Text) -> bool:
    """Whether the text begins as a GML file does."""
    pairs = islice(_PAIR.finditer(text.data[: 2**16].decode(errors="ignore")), 10)
    first = next((pair for pair in pairs if pair.lastgroup not in ("word", "string")), None)
    return first is not None and first.lastgroup == "open" and first["key"].lower() == "graph"


def _records(text: Text) -> Iterator[_Record]:
    """The nodes and edges of each graph, and then that graph, each as its list closes."""
    content = text.data.decode()
    # For each open list: its record, and the prefix of its keys, which is None if none is kept.
    stack: list[tuple[_Record, str | None]] = []
    record = _Record("file", 1, {}, {})
    prefix: str | None = ""
    line, counted = 1, 0
    for pair in _PAIR.finditer(content):
        kind = pair.lastgroup
        if kind in ("word", "string", "rest"):
            if prefix is not None:
                key, value = prefix + pair["key"], pair["word"] or _string(pair)
                if key in record.values:
                    record.repeated.setdefault(key, [record.values[key]]).append(value)
                record.values[key] = value
        elif kind == "open":
            start = pair.start("key")
            line, counted = line + content.count("\n", counted, start), start
            if len(stack) == MAX_DEPTH:
                raise text.error(line, f"lists nest over {MAX_DEPTH} deep; close them with ].")
            stack.append((record, prefix))
            record, prefix = _opened(text, _Record(pair["key"], line, {}, {}), record, prefix)
        elif kind == "close" and stack:
            if prefix == "":
                yield record
            record, prefix = stack.pop()
        elif kind is not None:
            raise _fault(text, pair)
    if stack:
        raise text.error(
            text.last_line(),
            f"the file ends inside the {record.kind} of line {record.line}; add the missing ], or "
            "fetch the file again if it is cut off.",
        )


def _opened(
    text: Text, new: _Record, outer: _Record, prefix: str | None
) -> tuple[_Record, str | None]:
    """The record and the prefix inside a new list."""
    kind = new.kind.lower()
    if prefix == "" and kind in ("graph", "node", "edge"):
        if outer.kind != ("file" if kind == "graph" else "graph"):
            raise text.error(
                new.line,
                f"this {kind} stands directly in the {outer.kind} of line {outer.line}; check the "
                "brackets before it.",
            )
        return _Record(kind, new.line, new.values, new.repeated), ""
    kept = prefix == "" and outer.kind in ("node", "edge")
    # A prefix is copied into every key of its list, so a long one would multiply the memory.
    return outer, f"{new.kind}." if kept and len(kind) <= 100 else None


def _string(pair: re.Match[str]) -> str:
    value = pair["string"]
    if pair["rest"] is not None:
        value = f'{value}"{pair["rest"]}'.replace('\\"', '"')
    return _ENTITY.sub(_letter, value) if "&" in value else value


def _letter(entity: re.Match[str]) -> str:
    if entity[1]:
        return html5.get(f"{entity[1]};", entity[0])
    return html.unescape(entity[0]) or entity[0]


def _fault(text: Text, pair: re.Match[str]) -> InputError:
    kind = pair.lastgroup or 0
    if kind == "close":
        problem = "this ] closes no list; check the brackets before it."
    elif kind == "stray":
        problem = f"expected a key, not {quoted(pair[kind])}; check the quotes and values up to it."
    elif pair.string.startswith('"', pair.end()):
        problem = f"the string of {quoted(pair[kind])} never ends; add the closing quote."
    else:
        problem = f"{quoted(pair[kind])} has no value; give it one, or fetch the whole file again."
    return text.error(pair.string.count("\n", 0, pair.start(kind)) + 1, problem)


def read_gml(text: Text, options: ReadOptions) -> tuple[Network, bool]:
    """The graph, and whether the file says if it is directed."""
    nodes, edges, graph = DeclaredNodes(text), DeclaredEdges(text), None
    for record in _records(text):
        if graph is not None:
            raise text.error(record.line, "this belongs to a second graph; keep one a file.")
        if record.kind == "edge":
            _add_edge(edges, record)
        elif record.kind == "node":
            _add_node(nodes, record)
        else:
            graph = record
    if graph is None:
        raise text.error(text.last_line(), 'there is no "graph [ ... ]"; give a GML file.')
    about = {key.lower(): value for key, value in graph.values.items()}
    directed = _direction(edges, about.get("directed"), graph.line)
    return declared.assemble(nodes, edges, bool(directed), options, about), directed is not None


def _take(text: Text, record: _Record, key: str) -> str:
    """Remove and return a value that the record must have once."""
    value = record.values.pop(key, None)
    if value is None:
        value = record.values.pop(next((k for k in record.values if k.lower() == key), ""), None)
    if not value:
        raise text.error(record.line, f"this {record.kind} has no {key}; give it one.")
    if key in record.repeated:
        raise text.error(record.line, f"this {record.kind} has more than one {key}; keep one.")
    return value


def _add_node(nodes: DeclaredNodes, node: _Record) -> None:
    row = nodes.add(node.line, _take(nodes.text, node, "id"))
    for key, value in node.values.items():
        # NetworkX writes a tuple as a repeated key.
        is_point = key == "pos" and key in node.repeated
        nodes.put(row, key, " ".join(node.repeated[key]) if is_point else value)


def _add_edge(edges: DeclaredEdges, edge: _Record) -> None:
    source, target = _take(edges.text, edge, "source"), _take(edges.text, edge, "target")
    row = edges.add(edge.line, source, target)
    for key, value in edge.values.items():
        edges.put(row, key, "; ".join(edge.repeated[key]) if key in edge.repeated else value)


def _direction(edges: DeclaredEdges, stated: str | None, graph_line: int) -> bool | None:
    """What the graph says, or its edges, where Gephi marks each. None if nothing does."""
    rows, values = edges.cells.pop("directed", ((), []))
    marks = [(edges.lines[row], value) for row, value in zip(rows, values, strict=True)]
    if not marks and stated is None:
        return None
    if not marks or len(marks) < len(edges.lines):
        marks.insert(0, (graph_line, "0" if stated is None else stated))
    for line, value in marks:
        if value.lower() not in FLAGS:
            raise edges.text.error(line, f"directed is {quoted(value)}; make it 0 or 1.")
        if FLAGS[value.lower()] != FLAGS[marks[0][1].lower()]:
            raise edges.text.error(line, declared.MIXED)
    return FLAGS[marks[0][1].lower()]
