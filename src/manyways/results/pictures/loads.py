"""Loads on links as the widths of lines, drawn by Matplotlib."""

from pathlib import Path

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from manyways.arrays import Floats, Ints
from manyways.errors import InputError
from manyways.graph.geometry import edge_lines
from manyways.graph.network import Network
from manyways.results.pictures.figure import draw_background, draw_scale, file_style, save_figure
from manyways.results.pictures.layout import lay_out
from manyways.results.pictures.lines import MOST_EDGES, Pen
from manyways.results.pictures.scale import frame_around, map_aspect, round_numbers, scale_of
from manyways.results.pictures.scene import Colour, style_of
from manyways.results.streets import credit
from manyways.words import counted

# In points. A thinner line would vanish.
_WIDEST, _THINNEST = 10.0, 0.25
# A graph with more than this many edges for each loaded one is cut to the part with loads.
_FRAMED_ENTIRELY = 4
_MOST_LAID_OUT = 40_000


def require_drawable(path: Path, network: Network) -> None:
    if network.coordinates is None and network.num_nodes > _MOST_LAID_OUT:
        raise InputError(
            f"{path.name} needs coordinates for a graph of more than {_MOST_LAID_OUT:,} nodes; "
            "give a table of nodes (--nodes), or write .csv."
        )


def draw_loads(network: Network, by_edge: Floats, caption: str, path: Path) -> None:
    """Draw each link as wide as its load, with both directions in one line."""
    notes, real = [caption], network.coordinates is not None
    places = network.coordinates
    if places is None:
        places = lay_out(network, np.ones(network.num_nodes, np.bool_))
        notes.append("The graph has no coordinates, so this is no map.")
    pen = Pen(network, places, real and "geometry" in network.columns)
    edges, loads = _links(pen, by_edge)
    if lost := int((~(placed := pen.placed(edges))).sum()):
        notes.append(f"Left out for lack of coordinates: {counted(lost, 'loaded link')}.")
    if placed.sum() > MOST_EDGES:
        notes.append(f"Only the {MOST_EDGES:,} busiest links are drawn.")
    order = np.flatnonzero(placed)[loads[placed].argsort(kind="stable")][-MOST_EDGES:]
    edges, loads = edges[order], loads[order]
    ends = np.column_stack([network.tails[edges], network.heads[edges]])
    lines = edge_lines(network, edges) if pen.curved else [*places[ends]]
    aspect = map_aspect(places[:, 1]) if real and network.geographic else 1.0
    shows_all = len(edges) == 0 or network.num_edges < _FRAMED_ENTIRELY * len(edges)
    frame = frame_around(np.concatenate([*lines, places] if shows_all else lines), aspect)
    most, colour = float(loads.max(initial=0)) or 1.0, style_of(0).colour
    with file_style():
        figure = Figure(figsize=(9, 8))
        ax = figure.add_subplot()
        draw_background(ax, pen.background(frame)[0], 0.6)
        widths = np.maximum(_WIDEST * loads / most, _THINNEST)
        ax.add_collection(LineCollection(lines, linewidths=widths, color=colour, capstyle="round"))
        ax.set(xlim=frame[:, 0], ylim=frame[:, 1], aspect=aspect, xticks=[], yticks=[])
        ax.spines[:].set_color(Colour.FAINT)
        draw_scale(ax, scale_of(network, frame) if real else None)
        ax.set_title("Loads on links", loc="left", fontweight="bold")
        below = "\n".join([*notes, credit(network)])
        ax.set_xlabel(below, loc="left", fontsize=8.5, color=Colour.INK)
        key = [
            Line2D([], [], color=colour, lw=_WIDEST * load / most, label=f"{load:,.10g}")
            for load in round_numbers(most)
        ]
        key.append(Line2D([], [], color=Colour.FAINT, lw=0.9, label="0"))
        ax.legend(handles=key, title="Both directions", loc="upper left", bbox_to_anchor=(1, 1),
                  frameon=False, fontsize=9, handlelength=3, handletextpad=1.2)  # fmt: skip
        save_figure(figure, path)


def _links(pen: Pen, by_edge: Floats) -> tuple[Ints, Floats]:
    """Of loaded edges that would be drawn in the same place, one with the load of them all."""
    network, edges = pen.network, np.flatnonzero(by_edge)
    keys = network.pairs(ordered=False)[edges]
    if pen.curved:
        middles = [np.sort(line, axis=0).mean(axis=0) for line in edge_lines(network, edges)]
        keys = np.column_stack([keys, np.reshape(middles, (-1, 2)).view(np.int64)])
    _, first, link = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    return edges[first], np.bincount(link.ravel(), by_edge[edges], len(first)).astype(np.float64)
