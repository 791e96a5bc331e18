"""The scene of chosen points among all."""

import numpy as np

from manyways.arrays import Floats
from manyways.results.metadata import PointMetadata
from manyways.results.outcome import Outcome
from manyways.results.pictures.captions import short
from manyways.results.pictures.layout import PIVOTS, flattened, scaled
from manyways.results.pictures.scene import Axis, Layer, Mark, Scene, frame_around, map_aspect

_MOST_DOTS = 20_000
_MOST_NAMED = 25


def point_scene(result: Outcome, metadata: PointMetadata, count: int) -> Scene:
    """Every chosen point is drawn; more than `count` share one layer."""
    places, axes, notes = _plane(metadata)
    chosen = places[[solution.edge_ids[0] for solution in result]]
    names = [short(solution.nodes[0]) for solution in result]
    layers = [Layer(f"{row + 1}: {names[row]}", points=chosen[[row]]) for row in range(count)]
    if count < len(result):
        layers = [Layer(f"the {len(result):,} chosen", points=chosen)]
    step = len(places) // (_MOST_DOTS + 1) + 1
    if step > 1:
        notes.append(f"Of the other points, one in {step:,} is drawn.")
    degrees = axes is not None and _is_latitude(axes[1].title) and np.abs(places[:, 1]).max() <= 90
    aspect = map_aspect(places[:, 1]) if degrees else 1.0
    marks = [Mark(x, y, name) for (x, y), name in zip(chosen.tolist(), names, strict=True)]
    return Scene(
        frame_around(places, aspect), layers, aspect, dots=places[::step],
        marks=marks if len(marks) <= _MOST_NAMED else [], axes=axes, notes=notes,
    )  # fmt: skip


def _plane(metadata: PointMetadata) -> tuple[Floats, tuple[Axis, Axis] | None, list[str]]:
    values, columns = metadata.points.values, metadata.points.columns
    size, are_objects = len(values), values.ndim == 1
    if are_objects or metadata.metric == "precomputed":
        pivots = np.arange(0, size, size // PIVOTS + 1)
        if are_objects:
            rows = metadata.between(pivots, np.arange(size))
        else:
            rows = values[pivots].astype(np.float64)
        note = "The places are fitted to the distances, which they only approximate."
        return scaled(rows, pivots), None, [note]
    values, width = np.ascontiguousarray(values, np.float64), values.shape[1]
    if width > 2:
        return flattened(values), None, [f"The two principal components of {width:,} columns."]
    titles = [*map(short, "xy"[:width] if columns is None else columns), ""]
    if width == 2 and _is_latitude(titles[0]):
        values, titles = values[:, ::-1], titles[1::-1]
    return np.pad(values, ((0, 0), (0, 2 - width))), (Axis(titles[0]), Axis(titles[1])), []


def _is_latitude(title: str) -> bool:
    return title.strip().lower() in ("lat", "latitude")
