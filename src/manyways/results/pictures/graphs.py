"""The scene of solutions on a graph, over its map or a schematic layout."""

import numpy as np

from manyways.arrays import Flags, Floats, Ints, flags
from manyways.graph.network import Network
from manyways.results.metadata import Shape
from manyways.results.outcome import Outcome, metadata_of
from manyways.results.pictures.layout import SMALL, lay_out, nearest_nodes
from manyways.results.pictures.lines import MOST_EDGES, Pen, points_along
from manyways.results.pictures.scale import frame_around, known, map_aspect, scale_of
from manyways.results.pictures.scene import Mark, Scene, Series
from manyways.results.sentences import legend_text
from manyways.results.solution import network_edges
from manyways.results.streets import credit, streets_at
from manyways.words import counted, short

# Beyond this many nodes in the solutions, the picture is of one part of the graph.
_MOST_NODES = 40_000
_MOST_IN_PANELS = 6_000
# A graph of up to this many nodes shows all their names; the limit is lower for mere numbers.
_MOST_NAMED, _MOST_NUMBERED = 120, 40
_MOST_NAMED_EDGES = 20
_MOST_RINGS = 200


def graph_scene(result: Outcome, network: Network, count: int) -> Scene:
    """The first `count` solutions over their graph. Of very long walks, it shows fewer in full."""
    metadata = metadata_of(result)
    walks, cuts, panels = (metadata.shape is kind for kind in (Shape.WALK, Shape.CUT, Shape.EDGES))
    chosen = [network_edges(solution) for solution in result[:count]]
    uses = np.bincount(np.concatenate([*map(np.unique, chosen)]), minlength=network.num_edges)
    used, ends = np.flatnonzero(uses), _roles(metadata.marks)
    named = np.array(list(ends), dtype=np.int64)
    nodes = np.unique(np.concatenate([network.tails[used], network.heads[used], named]))
    if walks and len(nodes) > _MOST_NODES and count > 1:
        return graph_scene(result, network, count - count // 4 - 1)
    notes: list[str] = []
    part = None
    if len(nodes) > (most := _MOST_IN_PANELS if panels else _MOST_NODES):
        part = nearest_nodes(network, network.tails[used[[uses[used].argmin()]]], most)
        notes.append(f"Only a part is drawn: {counted(int(part.sum()), 'node')} of the graph.")
    pen, real = _pen(network, nodes, part, notes)
    if real and part is None and (lost := int((~pen.placed(used)).sum())):
        notes.append(f"Left out for lack of coordinates: {counted(lost, 'edge')} of the solutions.")
    if not walks and pen.placed(used).sum() > MOST_EDGES:
        notes.append(f"At most {MOST_EDGES:,} edges of a solution are drawn.")

    common = uses == count if count > 1 else flags(len(uses))
    layers = []
    for place, edges in enumerate(chosen):
        label = legend_text(result, place)
        if panels:
            rest = edges[~common[edges]]
            exclusive = pen.apart(rest[uses[rest] == 1])
            layers.append(Series(label, pen.apart(rest), exclusive=exclusive))
        elif walks:
            line = pen.walk(edges, next(iter(ends)))
            layers.append(Series(label, line, points_along(line, (place + 1) / (count + 1))))
        else:
            layers.append(Series(label, pen.apart(edges), _middles(pen, edges)))
    shared = pen.apart(np.flatnonzero(common if panels else uses > 1))
    drawn = np.concatenate([pen.places[nodes], shared, *(layer.lines for layer in layers)])
    is_small = _is_small(network)
    if is_small or not real or not len(known(drawn)):
        drawn = np.concatenate([drawn, pen.places])
    aspect = map_aspect(drawn[:, 1]) if real and network.geographic else 1.0
    frame = _frame(pen, drawn, aspect)
    if is_small:  # Where room is short, the first names get it.
        named = np.append(nodes, np.setdiff1d(np.arange(network.num_nodes), nodes))
    marks = _marks(pen, named, ends)
    if cuts and not is_small and len(used) <= _MOST_NAMED_EDGES:
        marks += _edge_marks(pen, used[pen.placed(used)])
    failures = np.zeros((0, 2))
    if (weak := metadata.sharing) is not None:
        failures = np.concatenate([known(pen.places[weak.nodes]), _middles(pen, weak.edges)])
    background, thinned = pen.background(frame)
    return Scene(
        frame, layers, aspect, background,
        shared=shared, shared_label="in all that are drawn" if panels else "shared by two or more",
        band=not panels, rings=cuts, panels=panels, marks=marks, failures=failures,
        notes=notes + ["The background is simplified."] * thinned, credit=credit(network),
        scale=scale_of(network, frame) if real else None,
    )  # fmt: skip


def _roles(marks: tuple[tuple[int, str], ...]) -> dict[int, str]:
    """By node, its roles as text: a round trip has two at one node. Several stops are numbered."""
    roles: dict[int, str] = {}
    is_numbered = sum(role == "via" for _, role in marks) > 1
    for place, (node, role) in enumerate(marks):
        text = f"via ({place})" if role == "via" and is_numbered else role
        roles[node] = f"{roles[node]}, {text}" if node in roles else text
    return roles


def _pen(network: Network, nodes: Ints, part: Flags | None, notes: list[str]) -> tuple[Pen, bool]:
    """A pen, and whether it draws on real coordinates, as it does if most nodes have them."""
    places, size = network.coordinates, network.num_nodes
    if places is not None and part is not None:
        places, nodes = np.where(part[:, None], places, np.nan), nodes[part[nodes]]
    if places is not None and 2 * len(known(places[nodes] if len(nodes) else places)) > len(nodes):
        return Pen(network, places, "geometry" in network.columns), True
    notes.append("The layout is schematic, for lack of coordinates.")
    if part is None and size <= SMALL:
        part = ~flags(size)
    elif part is None:
        room = min(max(3 * len(nodes), 100), _MOST_NODES)
        room = min(room, SMALL) if len(nodes) < 0.8 * SMALL else room
        part = nearest_nodes(network, nodes if len(nodes) else np.arange(1), room)
        if not part.all():
            notes.append(f"The {int(part.sum()):,} nearest of {size:,} nodes are drawn.")
    return Pen(network, lay_out(network, part), False), False


def _is_small(network: Network) -> bool:
    if network.num_nodes > _MOST_NAMED:
        return False
    numbers = sum(_name(network, node).isdigit() for node in range(network.num_nodes))
    return numbers <= _MOST_NUMBERED


def _frame(pen: Pen, drawn: Floats, aspect: float) -> Floats:
    """A frame around what is drawn, with some edges of context, shifted to lie within the graph."""
    network, places = pen.network, known(np.concatenate([pen.places, drawn]))
    if not len(places):
        return frame_around(places, aspect)
    sample = slice(None, None, network.num_edges // 1000 + 1)
    spans = known(pen.places[network.tails[sample]] - pen.places[network.heads[sample]])
    usual = float(np.median(np.linalg.norm(spans, axis=1))) if len(spans) else 0.0
    extent = float((np.ptp(places, axis=0) * (1, aspect)).min())
    frame = frame_around(drawn, aspect, min(8 * usual, extent))
    limits = frame_around(places, aspect)
    return frame + (limits[0] - frame[0]).clip(min=0) - (frame[1] - limits[1]).clip(min=0)


def _middles(pen: Pen, edges: Ints) -> Floats:
    """Where rings go, so that an edge too short to see can be found."""
    edges = edges[pen.placed(edges)]
    edges = edges[:: len(edges) // _MOST_RINGS + 1]
    lines = [known(pen.apart(edge)) for edge in edges[:, None]]
    middles = [np.append(points_along(line, 0.5, 1), line[0])[:2] for line in lines]
    return np.array(middles).reshape(-1, 2)


def _marks(pen: Pen, nodes: Ints, ends: dict[int, str]) -> list[Mark]:
    marks = []
    for node in nodes[np.isfinite(pen.places[nodes]).all(axis=1)].tolist():
        name, (x, y) = _name(pen.network, node), pen.places[node].tolist()
        if node in ends and name.isdigit():
            name = short(streets_at(pen.network, node).partition(" at ")[0]) or name
        text = f"{ends[node]} {name}" if node in ends else name
        marks.append(Mark(x, y, text, end=node in ends, node=True))
    return marks


def _edge_marks(pen: Pen, edges: Ints) -> list[Mark]:
    network = pen.network
    middles = _middles(pen, edges).tolist()
    rows = zip(middles, network.tails[edges], network.heads[edges], strict=True)
    return [Mark(x, y, f"{_name(network, u)} – {_name(network, v)}") for (x, y), u, v in rows]


def _name(network: Network, node: int) -> str:
    return short(network.labels.shown(network.labels[node]))
