"""A result as one web page that needs no network: `page.html`, filled with a Plotly figure."""

import json
from html import escape
from importlib.resources import files
from pathlib import Path
from string import Template
from typing import Any

import numpy as np
from plotly.offline import get_plotlyjs

from manyways.arrays import Floats
from manyways.results.figures import percent, rounded
from manyways.results.outcome import Outcome, leading_distances, metadata_of, overlap_of
from manyways.results.pictures.compose import scene_of
from manyways.results.pictures.names import SIDES, Name, arrange, ink_of
from manyways.results.pictures.scene import MOST_AT_ONCE, Axis, Colour, Scene, style_of
from manyways.results.sentences import caption, ends, in_common, percent_basis, title
from manyways.results.streets import main_streets
from manyways.rounding import TOTAL_ERROR
from manyways.words import printable

MOST_ON_PAGE = 40
_GLYPHS = "●■▲◆▼✚✖★"  # the markers of the styles, in their order
# Without axes to read, places are rounded to integers, with this many across the frame.
_STEPS = 100_000
# Names are arranged for a picture that is this many pixels long, as on a phone or on a desk.
_NARROW, _WIDE = 320, 600


def write_page(result: Outcome, path: Path) -> None:
    """Write the picture, a switch for each solution, the distances and what is proven."""
    scene = scene_of(result, MOST_ON_PAGE)
    figure = json.dumps(_figure_of(scene), separators=(",", ":"), allow_nan=False)
    notes = [*scene.notes, *result.notes]
    if len(result) > MOST_ON_PAGE:
        notes.insert(0, f"The table of pairs has the first {MOST_ON_PAGE} solutions.")
    basis = percent_basis(result)
    template = Template(files(__package__).joinpath("page.html").read_text(encoding="utf-8"))
    page = template.substitute(
        title=escape(title(result)),
        proof=escape(" ".join([*ends(result), caption(result), *in_common(result)])),
        switches=_switches(scene, main_streets(metadata_of(result), result[: len(scene.layers)])),
        pairs="Sharing" if basis else "Distances",
        meaning=escape(f"How much each two solutions {'share' if basis else 'differ'}. {basis}"),
        distances=_distances(result, min(len(result), MOST_ON_PAGE)),
        notes="".join(f"<li>{escape(printable(note))}</li>" for note in notes),
        credit=escape(scene.credit),
        plotly=get_plotlyjs(),
        figure=figure.replace("<", r"\u003c"),  # Nothing in it may end its script element.
    )
    path.write_text(page, encoding="utf-8", newline="")


def _switches(scene: Scene, streets: list[str]) -> str:
    switches = []
    for place, layer in enumerate(scene.layers):
        style, sample = style_of(place), ""
        if len(layer.lines):
            sample = _line(style.colour, 3, " ".join(f"{3 * part:g}" for part in style.dashes))
        if len(layer.points):
            glyph, colour = _GLYPHS[place % len(_GLYPHS)], style.colour
            sample += f'<text x="24" y="12" text-anchor="middle" fill="{colour}">{glyph}</text>'
        label = " via ".join(filter(None, (layer.label, streets[place])))
        switches.append(_switch(str(place), sample, label, place < _shown_at_first(scene)))
    if len(scene.shared):
        sample = _line(Colour.BAND, 12) if scene.band else _line(Colour.COMMON, 2)
        switches.append(_switch("shared", sample, scene.shared_label, True))
    return "\n".join(switches)


def _line(colour: str, width: int, dashes: str = "") -> str:
    stroke = f'stroke="{colour}" stroke-width="{width}" stroke-dasharray="{dashes or "none"}"'
    return f'<path d="M0,7H48" {stroke}/>'


def _switch(name: str, sample: str, label: str, on: bool) -> str:
    return (
        f'<label><input type="checkbox" autocomplete="off" value="{name}"{" checked" * on}>'
        f'<svg width="48" height="14" aria-hidden="true">{sample}</svg>{escape(label)}</label>'
    )


def _pairs(result: Outcome, count: int) -> list[list[str]]:
    """What each two routes share, as the proof counts it; for other solutions, their distance."""
    distances, overlap = leading_distances(result, count).tolist(), overlap_of(result)
    if overlap is None or not overlap.full:
        return [[*map(rounded, row)] for row in distances]
    sizes = [*map(overlap.size, range(count))]

    def shared(one: int, other: int) -> str:
        both = sizes[one] + sizes[other]
        part = (both - distances[one][other]) / 2
        return percent(part / overlap.full if part > TOTAL_ERROR * both else 0)

    return [["-" if i == j else shared(i, j) for j in range(count)] for i in range(count)]


def _distances(result: Outcome, count: int) -> str:
    head = "".join(f'<th scope="col">{place + 1}</th>' for place in range(count))
    rows = [f"<tr><th></th>{head}</tr>"]
    for place, row in enumerate(_pairs(result, count)):
        cells = "".join(f"<td>{text}</td>" for text in row)
        rows.append(f'<tr><th scope="row">{place + 1}</th>{cells}</tr>')
    return "\n".join(rows)


def _shown_at_first(scene: Scene) -> int:
    """How many solutions are switched on when the page opens."""
    if scene.panels:
        return 2
    return len(scene.layers) if scene.axes or not len(scene.background) else MOST_AT_ONCE


def _figure_of(scene: Scene) -> dict[str, Any]:
    """The scene in Plotly's JSON. A trace's `meta` names its switch: a position, or "shared"."""
    data = [_heat(scene)] if scene.heat is not None else []
    data.append(_trace(scene, scene.dots, "markers", marker={"color": "#b9bdc3", "size": 5}))
    colour, thickness = (Colour.BAND, 14) if scene.band else (Colour.COMMON, 1.5)
    shared = {"color": colour, "width": thickness}
    data.append(_trace(scene, scene.shared, "lines", line=shared, meta="shared"))
    for place, layer in enumerate(scene.layers):
        style, on = style_of(place), place < _shown_at_first(scene)
        width = 1.4 * style.width
        dash = ",".join(f"{length * width:.1f}px" for length in style.dashes) or "solid"
        marker = {"color": style.colour, "symbol": style.symbol, "size": 11}
        if scene.rings:
            marker |= {"symbol": f"{style.symbol}-open", "size": 1.4 * style.ring}
            marker["line"] = {"width": 2}
        switch = {"meta": str(place), "visible": on, "hoverinfo": "text"}
        switch["hovertext"] = _plain(layer.label)
        line = {"color": style.colour, "width": width, "dash": dash}
        data.append(_trace(scene, layer.lines, "lines", line=line, **switch))
        data.append(_trace(scene, layer.points, "markers", marker=marker, **switch))
    cross = {"color": Colour.FAILURE, "symbol": "x", "size": 14}
    hover = {"hoverinfo": "text", "hovertext": "single point of failure"}
    data.append(_trace(scene, scene.failures, "markers", marker=cross, **hover))
    data += _marks(scene)
    return {"data": [trace for trace in data if trace.get("z") or trace["x"]], **_layout(scene)}


def _layout(scene: Scene) -> dict[str, Any]:
    across, up = map(_axis, scene.axes or (None, None), _columns(scene, scene.frame))
    if scene.aspect is not None:
        up |= {"scaleanchor": "x", "scaleratio": scene.aspect if scene.axes else 1}
    # One shape is one element of the page, where a trace would make one for each edge.
    ground = {"type": "path", "path": _path(scene), "line": {"color": Colour.FAINT, "width": 1}}
    layout = {
        "xaxis": across, "yaxis": up, "showlegend": False, "dragmode": "pan",
        "hovermode": "closest", "margin": dict.fromkeys("lrtb", 8),
        "shapes": [ground | {"layer": "below"}] if len(scene.background) else [],
    }  # fmt: skip
    if scene.scale is not None:  # The page draws the bar, as it changes with the zoom.
        metres = scene.scale.metres * float(np.ptp(scene.frame[:, 0])) / _STEPS
        layout["meta"] = {"metres": metres, "where": scene.scale.where}
    buttons = [["zoom2d", "pan2d", "zoomIn2d", "zoomOut2d", "resetScale2d"]]
    config = {"scrollZoom": True, "responsive": True, "displaylogo": False, "doubleClick": "reset"}
    return {"layout": layout, "config": config | {"modeBarButtons": buttons}}


def _columns(scene: Scene, points: Floats) -> list[list[Any]]:
    """The lists of x and of y, with None where the pen lifts."""
    lifted = ~np.isfinite(points).all(axis=1)
    if scene.axes is None:
        unit = _STEPS / np.ptp(scene.frame[:, 0]) * np.array([1, scene.aspect])
        places = np.nan_to_num((points - scene.frame[0]) * unit)
        points = places.clip(-99 * _STEPS, 99 * _STEPS).round().astype(np.int64)
    return np.where(lifted, np.array(None), points.T.astype(object)).tolist()


def _trace(scene: Scene, points: Floats, mode: str, **more: Any) -> dict[str, Any]:
    x, y = _columns(scene, points)
    return {"type": "scatter", "mode": mode, "x": x, "y": y, "hoverinfo": "skip", **more}


def _path(scene: Scene) -> str:
    steps, command = [], "M"
    for x, y in zip(*_columns(scene, scene.background), strict=True):
        if x is not None:
            steps.append(f"{command}{x},{y}")
        command = "M" if x is None else "L"
    return "".join(steps)


def _marks(scene: Scene) -> list[dict[str, Any]]:
    """The page hides a name that has no room, until the zoom makes some."""
    marks = sorted(scene.marks, key=lambda mark: not mark.end)
    width = _NARROW if all(mark.end for mark in marks) else _WIDE
    shape = np.array([1, scene.aspect or 1])
    pixels = width * shape / (np.ptp(scene.frame, axis=0) * shape).max()
    places = np.array([mark[:2] for mark in marks]).reshape(-1, 2)
    sizes = [11 + 3 * mark.end for mark in marks]
    names = [
        Name(place * pixels, size * np.array([0.58 * len(mark.text), 1.1]), 4, mark.end)
        for mark, place, size in zip(marks, places, sizes, strict=True)
    ]
    spots = arrange(names, scene.frame * pixels, ink_of(scene) * pixels)
    traces = []
    for end in (False, True):
        rows = [row for row, mark in enumerate(marks) if mark.end == end]
        texts = [(_plain(marks[row].text), spots[row]) for row in rows]
        ring = {"color": "white", "size": 12, "line": {"color": Colour.INK, "width": 3}}
        traces.append(_trace(
            scene, places[rows], "markers+text",
            marker=ring if end else {"color": Colour.COMMON, "size": 5},
            text=[text for text, _ in texts],
            textposition=[_position(spot.side if spot else 0) for _, spot in texts],
            textfont={"color": Colour.INK, "size": 11 + 3 * end, "shadow": "auto"},
            hoverinfo="text",
        ))  # fmt: skip
    return traces


def _position(side: int) -> str:
    across, up = SIDES[side] + 1
    return f"{('bottom', 'middle', 'top')[up]} {('left', 'center', 'right')[across]}"


def _heat(scene: Scene) -> dict[str, Any]:
    assert scene.heat is not None
    cells = np.where(np.isfinite(scene.heat), scene.heat.astype(object), np.array(None))
    return {
        "type": "heatmap", "z": cells.tolist(), "colorscale": list(enumerate(Colour.HEAT)),
        "hoverinfo": "z", "colorbar": {"title": {"text": scene.heat_label}, "thickness": 12},
    }  # fmt: skip


def _axis(axis: Axis | None, limits: list[Any]) -> dict[str, Any]:
    drawn = {"range": limits, "visible": axis is not None, "showgrid": False, "zeroline": False}
    if axis is not None:
        drawn |= {"title": {"text": _plain(axis.title)}, "automargin": True}
        if axis.names:
            drawn["tickvals"] = list(range(len(axis.names)))
            drawn["ticktext"] = [_plain(name) for name in axis.names]
    return drawn


def _plain(text: str) -> str:
    """Escape a text, in which Plotly would read some HTML tags, links among them."""
    return escape(text, quote=False)
