"""The graph of an OpenStreetMap extract: one edge for each segment of a way between two nodes."""

import warnings
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from manyways.arrays import Array, Flags, Floats, Ints, objects
from manyways.errors import InputError, listed, quoted, warn
from manyways.graph.labels import number_ends
from manyways.graph.network import Network
from manyways.graph.roads.rules import Rules
from manyways.graph.snap import metres_between
from manyways.io.graphs.osm.file import PBF_START, Ways, read_ways
from manyways.io.graphs.osm.restrictions import forbidden
from manyways.io.graphs.osm.tags import NETWORKS
from manyways.io.texts.text import ReadOptions, read_bytes, shown_name
from manyways.words import counted

_PACKINGS = ("", ".gz", ".bz2", ".xz")
EXTENSIONS = tuple(kind + end for kind in (".osm", ".osm.xml", ".pbf") for end in _PACKINGS)
MAGIC = PBF_START + rb"|(\xef\xbb\xbf)?\s*(<\?xml[^>]*>\s*)?<osm[\s>]"


class Segments(NamedTuple):
    """The parts of ways from one node to the next."""

    way: Ints
    first: Ints  # the place of its first node among the references
    lengths: Floats
    speeds: Floats  # a column for along the way and, in a directed graph, one for against it


def read_osm(path: Path, options: ReadOptions) -> tuple[Network, bool]:
    """The streets open to a kind of traveller, and True: only those for walking are undirected."""
    network = "drive" if options.network is None else options.network
    if not isinstance(network, str) or network not in NETWORKS:
        raise InputError(f"network must be one of {listed(NETWORKS)}, not {quoted(network)}.")
    name = shown_name(path)
    if any(options.ends):
        raise InputError(f"{name} has no columns for the ends of edges; leave out their names.")
    rules = options.rules is None or bool(options.rules)
    found = read_ways(read_bytes(path, name), name, network, rules)
    way, first = _segments(found)
    outside = np.isnan(found.places[:, 0])
    cut = outside[first] | outside[first + 1]
    if cut.all():
        remedy = "export the nodes with the ways" if cut.any() else "try another network or area"
        raise InputError(f"{name} has no streets for network={network}; {remedy}.")
    ids = np.array([piece.id for piece in found.ways], dtype=np.int64)
    if cut.any():
        warnings.warn(
            f"{name} lacks some nodes of {len(set(ids[way[cut]])):,} of its "
            f"{counted(len(set(ids)), 'way')}, as extracts do at their border; these ways are cut "
            "there.",
            stacklevel=4,
        )
    partial = np.isin(ids, ids[way[cut]])
    way, first = way[~cut], first[~cut]
    new = ~_repeated(ids, way, found.references[first], found.references[first + 1])
    way, first = way[new], first[new]
    # Coordinates are stored to about a centimetre, so further digits would only be noise.
    lengths = metres_between(found.places[first], found.places[first + 1]).round(3)
    speeds = _speeds(found, ids, way, np.where(partial[way], 0, lengths))
    segments = Segments(way, first, lengths, speeds[:, : 1 + (network != "walk")])
    streets, warning = _network(found, segments, name, rules)
    if warning:
        warn(f"{name} has {warning}; rules=False (--no-rules) reads it without any rules.")
    return streets, True


def _repeated(ids: Ints, way: Ints, starts: Ints, ends: Ints) -> Flags:
    """The segments that an earlier piece of the same way has already."""
    _, group, copies = np.unique(ids, return_inverse=True, return_counts=True)
    shared = np.flatnonzero(copies[group][way] > 1)
    pairs = np.sort(np.column_stack([starts[shared], ends[shared]]), axis=1)
    keys = np.column_stack([ids[way[shared]], pairs])
    _, earliest, same = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    repeated = np.zeros(len(way), dtype=np.bool_)
    repeated[shared] = way[shared] != way[shared[earliest[same.ravel()]]]
    return repeated


def _segments(found: Ways) -> tuple[Ints, Ints]:
    """For each segment between two different nodes, its way and the first of its references."""
    starts, stops = np.array([way[:2] for way in found.ways], dtype=np.int64).reshape(-1, 2).T
    counts = np.maximum(stops - starts - 1, 0)
    way = np.arange(len(counts)).repeat(counts)
    first = np.arange(len(way)) + (starts - counts.cumsum() + counts)[way]
    moves = found.references[first] != found.references[first + 1]
    return way[moves], first[moves]


def _speeds(found: Ways, ids: Ints, way: Ints, lengths: Floats) -> Floats:
    """Speeds by segment and direction. A ferry's stated duration is spread over its whole way."""
    speeds = np.array([piece.speeds for piece in found.ways], dtype=np.float64)[way]
    seconds = np.array([piece.marks.seconds for piece in found.ways])[way]
    timed = np.flatnonzero((seconds > 0) & (lengths > 0))
    ferry = np.unique(ids[way[timed]], return_inverse=True)[1]
    stated = 3.6 * np.bincount(ferry, lengths[timed])[ferry] / seconds[timed]
    speeds[timed] = (speeds[timed] > 0) * stated[:, None]
    return speeds


def _network(found: Ways, segments: Segments, name: str, rules: bool) -> tuple[Network, str | None]:
    """The graph, and what to say of its turn restrictions."""
    way, first, lengths, speeds = segments
    segment, backward = speeds.nonzero()
    # Edges that only the rules bring come last, so that the others have the same ids without them.
    added = np.array([piece.marks.added for piece in found.ways])[way[segment], backward]
    order = np.argsort(added, kind="stable")
    segment, backward = segment[order], backward[order]
    starts, ends, way = first[segment] + backward, first[segment] + 1 - backward, way[segment]
    labels, tails, heads = number_ends(found.references[starts], found.references[ends])
    places = np.empty((len(labels), 2))
    places[tails], places[heads] = found.places[starts], found.places[ends]
    columns: dict[str, Array] = {
        "length": lengths[segment],
        "travel_time": (lengths[segment] * 3.6 / speeds[segment, backward]).round(4),
        "name": objects([piece.name for piece in found.ways])[way],
        "highway": objects([piece.highway for piece in found.ways])[way],
    }
    directed = speeds.shape[1] == 2
    network = Network(
        labels, tails, heads, directed, columns, name=name, coordinates=places, geographic=True,
        units={"length": "m", "travel_time": "s"},
    )  # fmt: skip
    if not rules:
        return network, None
    ids = np.array([piece.id for piece in found.ways], dtype=np.int64)[way]
    turns, warning = forbidden(found, ids, found.references[starts], found.references[ends])
    closed, gated = (
        np.isin(labels.values, [node for node, kind in found.barriers.items() if kind == passage])
        for passage in ("closed", "local")
    )
    local = np.array([piece.marks.local for piece in found.ways])[way, backward]
    covered = np.array([piece.marks.covered for piece in found.ways])[way]
    # A closed barrier is a zone. Its edges count as covered, so that no point snaps to it.
    marks = closed, local | gated[tails] | gated[heads], covered | closed[tails] | closed[heads]
    stated = Rules(turns, *(marked if marked.any() else None for marked in marks))
    return replace(network, rules=stated), warning
