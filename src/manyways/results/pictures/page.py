"""A result as one web page that needs no network."""

import json
from html import escape
from importlib.resources import files
from pathlib import Path
from string import Template

from plotly.offline import get_plotlyjs

from manyways.results.figures import percent, rounded
from manyways.results.metadata import Shape
from manyways.results.outcome import Outcome, leading_distances, metadata_of, overlap_of
from manyways.results.pictures.captions import title
from manyways.results.pictures.compose import scene_of
from manyways.results.pictures.scene import Scene
from manyways.results.pictures.style import BAND, COMMON, style_of
from manyways.results.pictures.traces import figure_of, shown_at_first
from manyways.results.sentences import base, caption, ends, in_common
from manyways.results.streets import main_streets
from manyways.words import printable

MOST_ON_PAGE = 40
_NOISE = 1e-12  # what float sums in two orders may differ by
_GLYPHS = "●■▲◆▼✚✖★"  # the markers of the styles, in their order


def write_page(result: Outcome, path: Path) -> None:
    """Write the picture, a switch for each solution, the distances and what is proven."""
    scene = scene_of(result, MOST_ON_PAGE)
    figure = json.dumps(figure_of(scene), separators=(",", ":"), allow_nan=False)
    notes = [*scene.notes, *result.notes]
    if len(result) > MOST_ON_PAGE:
        notes.insert(0, f"The table of pairs has the first {MOST_ON_PAGE} solutions.")
    template = Template(files(__package__).joinpath("page.html").read_text(encoding="utf-8"))
    page = template.substitute(
        title=escape(title(result)),
        proof=escape(" ".join([*ends(result), caption(result), *in_common(result)])),
        switches=_switches(scene, _streets(result, len(scene.layers))),
        pairs="Sharing" if base(result) else "Distances",
        meaning=escape(
            f"How much each two solutions {'share' if base(result) else 'differ'}. {base(result)}"
        ),
        distances=_distances(result, min(len(result), MOST_ON_PAGE)),
        notes="".join(f"<li>{escape(printable(note))}</li>" for note in notes),
        credit=escape(scene.credit),
        plotly=get_plotlyjs(),
        figure=figure.replace("<", r"\u003c"),  # Nothing in it may end its script element.
    )
    path.write_text(page, encoding="utf-8", newline="")


def _streets(result: Outcome, count: int) -> list[str]:
    metadata = metadata_of(result)
    return main_streets(metadata, result[:count]) if metadata.shape is Shape.WALK else [""] * count


def _switches(scene: Scene, streets: list[str]) -> str:
    switches = []
    for place, layer in enumerate(scene.layers):
        style, sample = style_of(place), ""
        if len(layer.lines):
            sample = _line(style.colour, 3, " ".join(f"{3 * part:g}" for part in style.dashes))
        if len(layer.points):
            glyph = _GLYPHS[place % len(_GLYPHS)]
            sample += (
                f'<text x="24" y="12" text-anchor="middle" fill="{style.colour}">{glyph}</text>'
            )
        label = " via ".join(filter(None, (layer.label, streets[place])))
        switches.append(_switch(str(place), sample, label, place < shown_at_first(scene)))
    if len(scene.shared):
        sample = _line(BAND, 12) if scene.band else _line(COMMON, 2)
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
    if overlap is None or not overlap.whole:
        return [[*map(rounded, row)] for row in distances]
    sizes = [*map(overlap.size, range(count))]

    def shared(one: int, other: int) -> str:
        both = sizes[one] + sizes[other]
        part = (both - distances[one][other]) / 2
        return percent(part / overlap.whole if part > _NOISE * both else 0)

    return [["-" if i == j else shared(i, j) for j in range(count)] for i in range(count)]


def _distances(result: Outcome, count: int) -> str:
    head = "".join(f'<th scope="col">{place + 1}</th>' for place in range(count))
    rows = [f"<tr><th></th>{head}</tr>"]
    for place, row in enumerate(_pairs(result, count)):
        cells = "".join(f"<td>{text}</td>" for text in row)
        rows.append(f'<tr><th scope="row">{place + 1}</th>{cells}</tr>')
    return "\n".join(rows)
