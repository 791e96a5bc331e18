"""A scene drawn by Matplotlib, with its legend, names and scale bar, to a file or an Axes."""

import textwrap
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import style as themes
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.text import Annotation
from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar  # type: ignore[import-untyped]

from manyways.arrays import Floats
from manyways.errors import InputError, quoted
from manyways.results.outcome import Outcome
from manyways.results.pictures.compose import scene_of
from manyways.results.pictures.names import Name, arrange, ink_of
from manyways.results.pictures.scale import MapScale, scale_bar
from manyways.results.pictures.scene import MOST_AT_ONCE, Axis, Colour, Mark, Scene, style_of
from manyways.results.sentences import caption, title

# Text stays text, and the same result gives the same bytes.
_FILE_SETTINGS = {"svg.fonttype": "none", "svg.hashsalt": "manyways", "pdf.fonttype": 42}
_UNDATED: dict[str, Any] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}
# With more names than this, each panel gets the room of a picture.
_FEW_NAMES = 20
# In points: around a text, and from a place to its name.
_PADDING, _GAP, _END_GAP, _RING_GAP = 2.0, 3.5, 7.5, 11.0


def show(result: Outcome, ax: Axes | None) -> Axes:
    """Draw on these axes, or on those of a new pyplot figure."""
    if ax is not None and not isinstance(ax, Axes):
        raise InputError(f"ax is {quoted(ax)}; give one Matplotlib Axes, or leave it out.")
    scene = scene_of(result, MOST_AT_ONCE)
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.figure(figsize=_size(scene), layout="constrained").add_subplot()
    _draw(ax, scene, result)
    return ax


def write_picture(result: Outcome, path: Path) -> None:
    """Write the format that the extension names. No window opens, and pyplot is not touched."""
    scene = scene_of(result, MOST_AT_ONCE)
    with file_style():
        figure = Figure(figsize=_size(scene))
        _draw(figure.add_subplot(), scene, result)
        save_figure(figure, path)


@contextmanager
def file_style() -> Iterator[None]:
    """The settings under which a figure for a file is drawn and saved."""
    with themes.context(["default", _FILE_SETTINGS]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


def save_figure(figure: Figure, path: Path) -> None:
    kind = path.suffix.lower()[1:]
    figure.savefig(path, format=kind, dpi=150, bbox_inches="tight", metadata=_UNDATED.get(kind))


def _grid(scene: Scene) -> tuple[int, int]:
    count = len(scene.layers) if scene.panels else 1
    rows = 1 if count <= 3 else 2 if count <= 6 else 3
    return rows, -(-count // rows)


def _size(scene: Scene) -> tuple[float, float]:
    width, height = np.abs(scene.frame[1] - scene.frame[0])
    if scene.aspect is None and scene.axes and not scene.axes[0].names:  # bars, one a row
        return 8.0, float(np.clip(1.5 + 0.55 * height, 3, 12))
    if scene.aspect is None:
        return float(np.clip(3 + 0.4 * width, 6, 14)), float(np.clip(2 + 0.35 * height, 3, 9))
    rows, columns = _grid(scene)
    shape = height * scene.aspect / width * rows / columns
    wide = min(11 if columns > 1 else 9, 8.5 / shape)
    if scene.panels and len(scene.marks) > _FEW_NAMES:
        wide = columns * min(6.5, 7.5 * width / (height * scene.aspect))
    return wide, wide * shape + 0.5 * rows


def _draw(ax: Axes, scene: Scene, result: Outcome) -> None:
    handles = _panels(ax, scene) if scene.panels else _overlay(ax, scene)
    ax.legend(handles=handles, loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False,
              fontsize=9, handlelength=3.5, handletextpad=1.2, labelspacing=0.9)  # fmt: skip
    ax.set_title(_escaped(title(result)), loc="left", fontweight="bold")
    sentences = (caption(result), " ".join(scene.notes), scene.credit)
    letters = max(30, int(16 * ax.get_window_extent().width / ax.figure.dpi))
    below = "\n".join(line for text in sentences for line in textwrap.wrap(text, letters))
    ax.annotate(
        _escaped(below), (0, 0), (0, -8), va="top", fontsize=8.5, color=Colour.INK,
        xycoords=("axes fraction", ax.xaxis.label if scene.axes else "axes fraction"),
        textcoords="offset points", annotation_clip=False,
    )  # fmt: skip


def _overlay(ax: Axes, scene: Scene) -> list[Line2D]:
    """Draw all solutions in one picture, and return the entries of its legend."""
    _ground(ax, scene)
    handles, dense = [], scene.heat is not None and scene.heat.shape[1] > 20
    for place, layer in enumerate(scene.layers):
        style = style_of(place)
        line: dict[str, Any] = {"lw": style.width, "ls": (0, style.dashes) if style.dashes else "-"}
        marker: dict[str, Any] = {"marker": style.marker, "ms": 5.5 if dense else 8}
        marker |= {"mfc": "none", "mew": 1.6} if scene.rings else {"mec": "white", "mew": 0.6}
        ax.plot(*layer.lines.T, color=style.colour, zorder=3, **line)
        sized = marker | {"ms": style.ring} if scene.rings else marker
        ax.plot(*layer.points.T, color=style.colour, ls="", zorder=4, **sized)
        entry = marker | (line if len(layer.lines) else {"ls": ""})
        handles.append(Line2D([], [], color=style.colour, label=_escaped(layer.label), **entry))
    handles += _shared(ax, scene)
    if len(scene.failures):
        cross: dict[str, Any] = {"ms": 12, "mfc": Colour.FAILURE, "mec": "white", "zorder": 5}
        handles += ax.plot(*scene.failures.T, "X", label="single point of failure", **cross)
    return handles


def _panels(ax: Axes, scene: Scene) -> list[Line2D]:
    ax.set_axis_off()
    rows, columns = _grid(scene)
    edges = (len(scene.shared) + len(scene.layers[0].lines)) / 3
    width = 2.6 if edges < 300 else 1.6
    heading = min(0.3 * ax.figure.dpi / ax.get_window_extent().height, 0.3 / rows)
    for place, layer in enumerate(scene.layers):
        row, column = divmod(place, columns)
        box = (column / columns, 1 - (row + 1) / rows, 0.98 / columns, 1 / rows - heading)
        panel, colour = ax.inset_axes(box), style_of(place).colour
        _ground(panel, scene)
        common = _shared(panel, scene, (0.7 if edges < 60 else 0.4) * width)
        panel.plot(*layer.lines.T, color=colour, lw=0.55 * width, ls=(0, (2, 1)), zorder=3)
        panel.plot(*layer.exclusive.T, color=colour, lw=width, solid_capstyle="round", zorder=4)
        panel.set_title(_escaped(layer.label), loc="left", fontsize=9, pad=3)
    colour = style_of(0).colour
    alone = Line2D([], [], color=colour, lw=2.6, label="in this one alone")
    some = Line2D([], [], color=colour, lw=1.4, ls=(0, (2, 1)), label="in some others too")
    return [alone, *[some] * (len(scene.layers) > 2), *common]


def _shared(ax: Axes, scene: Scene, width: float = 1.2) -> list[Line2D]:
    if not len(scene.shared):
        return []
    colour, width = (Colour.BAND, 11) if scene.band else (Colour.COMMON, width)
    label = scene.shared_label
    return ax.plot(*scene.shared.T, color=colour, lw=width, solid_capstyle="round", label=label)


def _ground(ax: Axes, scene: Scene) -> None:
    """Draw all but the solutions: heat map, background, names, scale bar and axes."""
    if scene.heat is not None:
        shades = LinearSegmentedColormap.from_list("heat", Colour.HEAT)
        image = ax.imshow(scene.heat, cmap=shades, interpolation="nearest")
        if len(np.unique(scene.heat[np.isfinite(scene.heat)])) > 1:
            bar = ax.inset_axes((1.03, 0, 0.025, 0.3))
            ax.figure.colorbar(image, cax=bar, label=scene.heat_label).ax.tick_params(labelsize=8)
    draw_background(ax, scene.background, 0.9 if len(scene.background) < 10_000 else 0.45)
    ax.plot(*scene.dots.T, ".", color="#b9bdc3", ms=6 if len(scene.dots) < 2000 else 2, zorder=1)
    ax.set(xlim=scene.frame[:, 0], ylim=scene.frame[:, 1], aspect=scene.aspect or "auto")
    ax.spines[:].set_color(Colour.FAINT)
    _draw_names(ax, scene, draw_scale(ax, scene.scale))
    if scene.axes is None:
        ax.set(xticks=[], yticks=[])
    else:
        _axis(ax.xaxis, scene.axes[0], upright=sum(map(len, scene.axes[0].names)) > 50)
        _axis(ax.yaxis, scene.axes[1], upright=False)


def draw_background(ax: Axes, lines: Floats, width: float) -> None:
    """Draw faint lines, in pieces, since the renderer Agg refuses too long a path."""
    for start in range(0, len(lines), 6000):
        ax.plot(*lines[start : start + 6001].T, color=Colour.FAINT, lw=width, zorder=1)


def _axis(drawn: Any, axis: Axis, upright: bool) -> None:
    drawn.set_label_text(_escaped(axis.title))
    if axis.names:
        names = [_escaped(name) for name in axis.names]
        drawn.set_ticks(range(len(names)), names, fontsize=8, rotation=90 * upright)


def _escaped(text: str) -> str:
    """Escape a text, in which Matplotlib would read a part between dollar signs as a formula."""
    return text.replace("$", r"\$")


def draw_scale(ax: Axes, scale: MapScale | None) -> list[Artist]:
    """A bar in the lower left corner, if the scale is known. The axes must have their limits."""
    if scale is None:
        return []
    length, text = scale_bar(scale, float(np.ptp(ax.get_xlim())))
    bar = AnchoredSizeBar(
        ax.transData, length, _escaped(text), "lower left", pad=0.3, borderpad=0.4, sep=2,
        color=Colour.INK, label_top=True, fontproperties=FontProperties(size=8), zorder=7,
    )  # fmt: skip
    bar.patch.set(edgecolor="none", alpha=0.8)
    return [ax.add_artist(bar)]


def _draw_names(ax: Axes, scene: Scene, avoided: Sequence[Artist]) -> None:
    if scene.marks:
        arranger = _Arranger(ax, scene, avoided)
        ax.add_artist(arranger)
        arranger.arrange()


class _Arranger(Artist):
    """Moves the names just before they are drawn, as only then is the size of the axes known."""

    def __init__(self, ax: Axes, scene: Scene, avoided: Sequence[Artist]) -> None:
        super().__init__()
        self.set(zorder=0, in_layout=False)
        self._ax, self._avoided, self._ink = ax, avoided, ink_of(scene)
        self._marks = sorted(scene.marks, key=lambda mark: not mark.end)
        self._texts = [_text(ax, mark) for mark in self._marks]
        self._gaps = [_gap(scene, mark) for mark in self._marks]

    def draw(self, renderer: Any) -> None:
        self.arrange(renderer)

    def arrange(self, renderer: Any = None) -> None:
        ax, point = self._ax, self._ax.figure.dpi / 72
        names = []
        for mark, text, gap in zip(self._marks, self._texts, self._gaps, strict=True):
            text.set_visible(True)
            size = np.array(text.get_window_extent(renderer).size) / point + _PADDING
            names.append(Name(ax.transData.transform(mark[:2]) / point, size, gap, mark.end))
        frame, *taken = (
            artist.get_window_extent(renderer).get_points() / point
            for artist in (ax, *self._avoided)
        )
        frame += np.array([[_PADDING], [-_PADDING]])
        spots = arrange(names, frame, ax.transData.transform(self._ink) / point, taken)
        for text, spot in zip(self._texts, spots, strict=True):
            if spot is None:
                text.set_visible(False)
            else:
                text.set_position(tuple(spot.shift))


def _gap(scene: Scene, mark: Mark) -> float:
    """Enough to clear what is drawn at the place."""
    if scene.rings and not mark.node:
        return _RING_GAP
    is_crossed = (scene.failures == mark[:2]).all(axis=1).any()
    return _END_GAP if mark.end or is_crossed or not mark.node else _GAP


def _text(ax: Axes, mark: Mark) -> Annotation:
    look: dict[str, Any] = {"fontsize": 7}
    if mark.end:
        ax.plot(mark.x, mark.y, "o", ms=10, mfc="white", mec=Colour.INK, mew=2.2, zorder=5)
        look = {"fontsize": 8.5, "fontweight": "bold"}
    elif mark.node:
        ax.plot(mark.x, mark.y, "o", ms=3.5, mfc="white", mec=Colour.COMMON, mew=0.8, zorder=4.5)
    paper = {"boxstyle": "round,pad=0.12", "fc": "white", "ec": "none", "alpha": 0.75}
    return ax.annotate(
        _escaped(mark.text), (mark.x, mark.y), (0, 0), textcoords="offset points", ha="center",
        va="center", color=Colour.INK, bbox=paper, zorder=6, in_layout=False, **look,
    )  # fmt: skip
