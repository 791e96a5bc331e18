"""Routes, nodes and edges by the names of their streets, where edges have names."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from manyways.arrays import Ints
from manyways.graph.network import Network
from manyways.results.metadata import Metadata
from manyways.results.solution import Solution, network_edges
from manyways.words import short

# The columns with names, the best first. A road without a name often has a number, its "ref".
_COLUMNS = ("name", "street", "street_name", "streetname", "road_name", "fullname", "ref")
_MOST_STREETS = 4
_MOST_AT_NODE = 20
# OSMnx lists the names of the ways that it merged, and a file has that list as text.
_FIRST_OF_LIST = re.compile(r"""\[\s*(['"])(.*?)\1\s*[,\]]""")


def street_names(network: Network, edges: Ints) -> list[str]:
    """The street of each edge, or an empty text."""
    spelt = {name.casefold(): name for name in network.columns}
    names = [""] * len(edges)
    for column in (spelt[name] for name in _COLUMNS if name in spelt):
        cells = network.columns[column][edges].tolist()
        names = [name or _name(cell) for name, cell in zip(names, cells, strict=True)]
    return names


def _name(cell: Any) -> str:
    if isinstance(cell, list | tuple | np.ndarray) and len(cell):
        cell = cell[0]
    if not isinstance(cell, str):
        return ""
    listed = _FIRST_OF_LIST.match(cell)
    return short((listed[2] if listed else cell).strip())


def streets_at(network: Network, node: int) -> str:
    """Such as "Mill Lane at High Street"; empty if no edge of the node has a name."""
    edges = np.flatnonzero((network.tails == node) | (network.heads == node))[:_MOST_AT_NODE]
    return " at ".join([*dict.fromkeys(filter(None, street_names(network, edges)))][:2])


def main_streets(metadata: Metadata, walks: Sequence[Solution]) -> list[str]:
    """For each walk a few streets in travel order, or an empty text if it has none.

    They are those that it follows longest, where an edge that n walks take counts 1/n. Walks
    that would read alike also name an edge that tells them apart.
    """
    network, lengths = metadata.network, metadata.lengths
    if network is None or lengths is None:
        return [""] * len(walks)
    edges = [network_edges(walk) for walk in walks]
    names = [street_names(network, walked) for walked in edges]
    if not any(map(any, names)):
        return [""] * len(walks)
    uses = Counter(edge for walked in edges for edge in set(walked.tolist()))
    texts = []
    for walked, streets in zip(edges, names, strict=True):
        along: dict[str, float] = {}
        for edge, street in zip(walked.tolist(), streets, strict=True):
            if street:
                along[street] = along.get(street, 0) + lengths[edge] / uses[edge]
        main = sorted(along, key=along.__getitem__, reverse=True)[:_MOST_STREETS]
        texts.append(", ".join(street for street in along if street in main))
    return _told_apart(network, texts, edges)


def _told_apart(network: Network, texts: list[str], edges: list[Ints]) -> list[str]:
    told = []
    for text, walked in zip(texts, edges, strict=True):
        alike = [other for same, other in zip(texts, edges, strict=True) if same == text]
        uses = Counter(np.concatenate(alike).tolist())
        rarest = min(walked.tolist(), key=uses.__getitem__, default=0)
        is_telling = text and uses[rarest] < len(alike)
        told.append(f"{text} (by {edge_text(network, rarest)})" if is_telling else text)
    return told


def credit(network: Network) -> str:
    """The credit that OpenStreetMap's licence asks for, if the data looks like theirs."""
    tagged = not {"osmid", "highway"}.isdisjoint(network.columns)
    return "© OpenStreetMap contributors" if tagged or ".osm" in network.name.lower() else ""


def edge_text(network: Network, edge: int) -> str:
    """Such as "a - b", "a > b" for an arc, and "a [1]- b" for a parallel edge with the key 1."""
    ((tail, head, *key),) = network.named_edges(np.array([edge]))
    link = ">" if network.directed else "-"
    if key and key[0] != 0:
        link = f"[{short(key[0])}]{link}"
    return f"{short(network.labels.shown(tail))} {link} {short(network.labels.shown(head))}"
