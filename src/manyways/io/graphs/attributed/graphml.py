"""Reads GraphML, as OSMnx, NetworkX, igraph, Gephi, yEd and the Topology Zoo write it."""

import re
from dataclasses import replace
from xml.parsers import expat

import polars as pl

from manyways.errors import InputError, quoted
from manyways.graph.network import Network
from manyways.io.graphs.attributed import declared
from manyways.io.graphs.attributed.declared import FLAGS, MAX_DEPTH, DeclaredEdges, DeclaredNodes
from manyways.io.texts.text import ReadOptions, Text

# Expat scans an unfinished tag again with each block, which takes quadratic time.
MAX_TAG_BYTES = 2**24
# A default is copied to every edge.
MAX_DEFAULT_LENGTH = 1_000

_BLOCK_BYTES = 2**20
_ROOT = re.compile(rb"<(\w+:)?graphml[\s>/]|<!DOCTYPE\s+graphml")
_DECLARATION = re.compile(rb"\s*(<\?xml\s[^>]*>)?")
_EDGE_DEFAULTS = {"directed": True, "undirected": False}
_LABELS = ("NodeLabel", "EdgeLabel")
_PARENTS = {"graph": ("graphml", "node", "edge"), "node": ("graph",), "edge": ("graph",)}


def has_root(text: Text) -> bool:
    """Whether the text is XML with a `graphml` element near its top."""
    return bool(re.match(rb"\s*<", text.data) and _ROOT.search(text.data, 0, 2**16))


def read_graphml(text: Text, options: ReadOptions) -> tuple[Network, bool]:
    """The graph, and whether the file says if it is directed."""
    reader = _Reader(text)
    reader.parse()
    if not reader.has_graph:
        raise text.error(text.last_line(), "there is no <graph>; give a GraphML file.")
    directed = bool(reader.directed)
    network = declared.assemble(reader.nodes, reader.edges, directed, options, reader.about)
    return _with_ids(network, reader.edge_ids), reader.directed is not None


def _with_ids(network: Network, edge_ids: list[str]) -> Network:
    """NetworkX and OSMnx write multigraph keys as ids. Other programs' ids become a column."""
    if not any(edge_ids):
        return network
    texts = pl.Series(edge_ids)
    plain = texts.str.contains(r"^(?:0|-?[1-9][0-9]{0,17})$").all()
    ids = (texts.cast(pl.Int64) if plain else texts).to_numpy(writable=True)
    if network.keys is None and (texts.n_unique() < len(ids) or network.edge_keys() is not None):
        network = declared.with_keys(network, ids)
    if network.keys is ids or "id" in network.columns:
        return network
    return replace(network, columns={**network.columns, "id": ids})


class _Reader:
    """Collects nodes and edges from Expat's events, and builds no tree."""

    def __init__(self, text: Text) -> None:
        self.nodes, self.edges = DeclaredNodes(text), DeclaredEdges(text)
        self.edge_ids: list[str] = []
        self.about: dict[str, str] = {}
        self.has_graph = False
        self.directed: bool | None = None
        self._text = text
        self._parser = expat.ParserCreate("utf-8")
        # The open elements: each with its tag, its attributes, and its row if it has one.
        self._open: list[tuple[str, dict[str, str], int]] = [("", {}, 0)]
        # The place in `_open` of the `data` or `default` that is open, else 0.
        self._value_at = 0
        self._pieces: list[str] = []
        self._has_markup = False
        self._names: dict[tuple[str, str], str] = {}

    def parse(self) -> None:
        parser, data = self._parser, self._text.data
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.StartDoctypeDeclHandler = self._doctype
        head = _DECLARATION.match(data)
        assert head is not None
        # The text is UTF-8 by now. With "standalone", an unknown entity is an error.
        declaration = b'<?xml version="1.0" standalone="yes"?>' + b"\n" * head[0].count(b"\n")
        try:
            parser.Parse(declaration)
            done = 0
            for start in range(head.end(), len(data), _BLOCK_BYTES):
                parser.Parse(data[start : start + _BLOCK_BYTES])
                done = max(done, parser.CurrentByteIndex)
                if start - head.end() - done > MAX_TAG_BYTES:
                    raise self._error(
                        f"a tag or comment is past the limit of {MAX_TAG_BYTES:,} bytes; remove it."
                    )
            parser.Parse(b"", True)
        except expat.ExpatError as error:
            raise self._text.error(
                error.lineno,
                f"the XML is damaged or cut off ({expat.ErrorString(error.code)}); correct it, or "
                "save the file again.",
            ) from None
        finally:
            del self._parser  # Its handlers hold this reader, and with it the whole text.

    def _error(self, problem: str) -> InputError:
        return self._text.error(self._parser.CurrentLineNumber, problem)

    def _doctype(self, _name: str, _system: str | None, _public: str | None, inner: bool) -> None:
        if inner:
            raise self._error(
                "the DOCTYPE has declarations of its own, such as entities, which can expand "
                "without limit; remove it, and write the entities out."
            )

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if len(self._open) > MAX_DEPTH:
            raise self._error(f"elements nest more than {MAX_DEPTH} deep; flatten the graph.")
        if ":" in tag:
            tag = tag.rpartition(":")[2]
        parent, row = self._open[-1][0], 0
        if self._value_at:
            self._start_drawing(tag, attributes)
        elif not parent and tag != "graphml":
            raise self._error(f"the XML begins with {quoted(tag)}; give a GraphML file.")
        elif tag == "data" or tag == "default":
            self._value_at, self._has_markup = len(self._open), False
            self._parser.CharacterDataHandler = self._pieces.append
        elif tag in _PARENTS and parent not in _PARENTS[tag]:
            raise self._error(f"<{tag}> stands in {quoted(parent)}; move it to its place.")
        elif tag == "edge":
            row = self._add_edge(attributes)
        elif tag == "node":
            row = self.nodes.add(self._parser.CurrentLineNumber, self._need(tag, attributes, "id"))
        elif tag == "key":
            self._add_key(attributes)
        elif tag == "graph":
            self._start_graph(attributes, parent)
        elif tag == "hyperedge" or tag == "locator":
            raise self._error(f"a <{tag}> cannot be read; write it out as nodes and edges.")
        self._open.append((tag, attributes, row))

    def _need(self, tag: str, attributes: dict[str, str], name: str) -> str:
        if not (value := attributes.get(name)):
            raise self._error(f"this {tag} has no {name}; give it one.")
        return value

    def _add_key(self, attributes: dict[str, str]) -> None:
        key_id = self._need("key", attributes, "id")
        if self.has_graph:
            raise self._error(f"the key {quoted(key_id)} comes too late; move it above <graph>.")
        # yEd's keys for drawings have no name, and hold no value.
        name = attributes.get("attr.name", "" if "yfiles.type" in attributes else key_id)
        for kind in _kinds(attributes):
            self._names[kind, key_id] = name

    def _start_graph(self, attributes: dict[str, str], parent: str) -> None:
        if self.has_graph and parent == "graphml":
            raise self._error("this is a second graph; keep one a file.")
        stated = attributes.get("edgedefault")
        if stated is not None and stated not in _EDGE_DEFAULTS:
            raise self._error(f"edgedefault is {quoted(stated)}; make it directed or undirected.")
        if not self.has_graph:
            self.has_graph, self.directed = True, _EDGE_DEFAULTS.get(stated or "")
        elif stated is None:
            outer = next(given for tag, given, _ in reversed(self._open) if tag == "graph")
            attributes.update(outer)

    def _add_edge(self, attributes: dict[str, str]) -> int:
        directed = _EDGE_DEFAULTS.get(self._open[-1][1].get("edgedefault", ""))
        if (mark := attributes.get("directed")) is not None:
            if mark.lower() not in FLAGS:
                raise self._error(f"directed is {quoted(mark)}; make it true or false.")
            directed = FLAGS[mark.lower()]
        if not self.edge_ids:
            self.directed = directed
        elif bool(directed) != bool(self.directed):
            raise self._error(declared.MIXED)
        self.edge_ids.append(attributes.get("id", ""))
        source = self._need("edge", attributes, "source")
        target = self._need("edge", attributes, "target")
        return self.edges.add(self._parser.CurrentLineNumber, source, target)

    def _start_drawing(self, tag: str, attributes: dict[str, str]) -> None:
        """Markup within a value, where yEd keeps a node's box and the labels."""
        self._has_markup = True
        if tag in _LABELS:
            self._pieces.clear()
        kind, _, row = self._open[self._value_at - 1]
        if tag == "Geometry" and kind == "node":
            for key in ("x", "y"):
                self.nodes.put(row, f"graphics.{key}", attributes.get(key, ""))

    def _end(self, _tag: str) -> None:
        tag, attributes, _ = self._open.pop()
        if not self._value_at:
            return
        if len(self._open) > self._value_at:
            self._end_drawing(tag)
            return
        value = "".join(self._pieces).strip()
        self._pieces.clear()
        self._value_at, self._parser.CharacterDataHandler = 0, None
        if self._has_markup:
            return
        kind, owner, row = self._open[-1]
        if tag == "data":
            key = self._need(tag, attributes, "key")
            self._put(kind, row, self._names.get((kind, key), key), value)
        elif kind == "key" and value:
            self._set_default(owner, value)

    def _end_drawing(self, tag: str) -> None:
        if tag in _LABELS and (label := "".join(self._pieces).strip()):
            kind, _, row = self._open[self._value_at - 1]
            self._put(kind, row, "labelgraphics.text" if kind == "node" else "label", label)

    def _put(self, kind: str, row: int, name: str, value: str) -> None:
        if kind == "edge" and name:
            self.edges.put(row, name, value)
        elif kind == "node":
            self.nodes.put(row, name, value)
        elif kind in ("graph", "graphml"):
            self.about[name.lower()] = value

    def _set_default(self, key: dict[str, str], value: str) -> None:
        if len(value) > MAX_DEFAULT_LENGTH:
            raise self._error(f"the default is over {MAX_DEFAULT_LENGTH:,} characters; shorten it.")
        for kind, elements in (("node", self.nodes), ("edge", self.edges)):
            if kind in _kinds(key) and (name := self._names[kind, key["id"]]):
                elements.defaults[name] = value


def _kinds(key: dict[str, str]) -> tuple[str, ...]:
    """The elements that a key is for."""
    kind = key.get("for", "all")
    return ("graphml", "graph", "node", "edge") if kind == "all" else (kind,)
