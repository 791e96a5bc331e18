"""From a result to the scene that suits its shape; only that of a graph is built elsewhere."""

from collections import Counter

import numpy as np

from manyways.arrays import Floats, Ints
from manyways.graph.columns.headings import LATITUDE
from manyways.results.figures import rounded
from manyways.results.metadata import AmountMetadata, PairMetadata, PointMetadata
from manyways.results.outcome import Outcome, leading_distances, metadata_of
from manyways.results.pictures.graphs import graph_scene
from manyways.results.pictures.layout import PIVOTS, pivot_mds, principal_plane
from manyways.results.pictures.scale import frame_around, map_aspect
from manyways.results.pictures.scene import Axis, Mark, Scene, Series, segments, with_gaps
from manyways.results.sentences import legend_text
from manyways.words import short

# With the limits of the background and the shared parts, this keeps a page under 15 MB.
_MOST_POINTS = 300_000
_MOST_ROWS, _MOST_COLUMNS = 24, 50  # of a chart of elements or of assignments
_HALF_BAR = np.array([0, 0.25])  # marks an element that solutions share
_BOX = 0.46 * np.array([(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)])  # marks a shared pair
_MOST_BARS = 20  # one for each quantity
# Within a bar, the solutions lie this far apart at most, so that equal values all show.
_JITTER = 0.4
_MOST_DOTS, _MOST_NAMED = 20_000, 25  # of all points, and of the chosen ones


def scene_of(result: Outcome, most: int) -> Scene:
    """A scene with at most `most` layers, which says what it leaves out."""
    metadata, count = metadata_of(result), min(len(result), most)
    if isinstance(metadata, PointMetadata):
        return _point_scene(result, metadata, count)
    if isinstance(metadata, PairMetadata):
        scene = _cost_scene(result, metadata, count)
    elif isinstance(metadata, AmountMetadata):
        scene = _amount_scene(result, metadata, count)
    elif metadata.network is None:
        scene = _element_scene(result, count)
    else:
        scene = graph_scene(result, metadata.network, count)
    count, points = len(scene.layers), sum(len(layer.lines) for layer in scene.layers)
    if points > _MOST_POINTS and count > 1:
        return scene_of(result, max(1, count * _MOST_POINTS // points))
    if count < len(result):
        scene.notes.insert(0, f"The first {count} of {len(result):,} solutions are drawn.")
    return scene


def _element_scene(result: Outcome, count: int) -> Scene:
    """A row for each solution, with a marker at each of its elements."""
    members = [solution.edge_ids.tolist() for solution in result[:count]]
    uses = Counter(element for member in members for element in member)
    if not uses:
        return _distance_scene(result, count)
    telling = sorted(element for element in uses if uses[element] < count)
    shown = telling[:: len(telling) // (_MOST_COLUMNS + 1) + 1]
    shown += sorted(uses.keys() - set(telling))[: _MOST_COLUMNS - len(shown)]
    names: dict[int, object] = {}
    for solution, member in zip(result, members, strict=False):
        names.update(zip(member, solution.elements, strict=True))
    has = np.array([np.isin(shown, member) for member in members])
    cells = np.argwhere(has)[:, ::-1].astype(np.float64)
    layers = _marker_series(result, [cells[cells[:, 1] == row] for row in range(count)])
    shared = cells[has.sum(axis=0)[cells[:, 0].astype(np.int64)] > 1]
    note = f"{len(shown)} of the {len(uses):,} elements in use are drawn; {len(telling):,} differ."
    return Scene(
        _frame(*has.shape), layers, None, dots=np.argwhere(~has)[:, ::-1].astype(np.float64),
        shared=segments(shared - _HALF_BAR, shared + _HALF_BAR),
        axes=(Axis("element", [short(names[element]) for element in shown]), _numbered(count)),
        notes=[note] * (len(shown) < len(uses)),
    )  # fmt: skip


def _distance_scene(result: Outcome, count: int) -> Scene:
    """A heat map of the distances, which are all that is known of solutions that are not sets."""
    layers = _marker_series(result, [np.full((1, 2), float(place)) for place in range(count)])
    return Scene(
        _frame(count, count), layers, None, axes=(_numbered(count), _numbered(count)),
        heat=leading_distances(result, count).astype(np.float64), heat_label="distance",
    )  # fmt: skip


def _cost_scene(result: Outcome, metadata: PairMetadata, count: int) -> Scene:
    """The costs as shades, and in each cell a marker for each assignment that takes it."""
    network = metadata.network
    assert network is not None
    tails, heads = network.tails, network.heads
    chosen = [solution.edge_ids for solution in result[:count]]
    used, uses = np.unique(np.concatenate(chosen), return_counts=True)
    rows, columns = np.arange(metadata.rows), np.arange(metadata.rows, network.num_nodes)
    notes = []
    if len(rows) > _MOST_ROWS or len(columns) > _MOST_COLUMNS:
        full_size = f"{len(rows):,} × {len(columns):,}"
        rows, columns = _excerpt(tails[used], heads[used], uses)
        notes.append(f"{len(rows)} × {len(columns)} of {full_size} cells, rows that differ first.")
    place = np.full(network.num_nodes, -1)
    place[rows], place[columns] = np.arange(len(rows)), np.arange(len(columns))

    def cells(pairs: Ints) -> Floats:
        found = np.column_stack([place[heads[pairs]], place[tails[pairs]]])
        return found[(found >= 0).all(axis=1)].astype(np.float64)

    heat = np.full((len(rows), len(columns)), np.nan)
    inside = (place[tails] >= 0) & (place[heads] >= 0) & np.isfinite(metadata.costs)
    heat[place[tails[inside]], place[heads[inside]]] = metadata.costs[inside]
    closed = np.argwhere(np.isnan(heat))[:, ::-1].astype(np.float64)
    turns = 2 * np.pi * np.arange(count) / count
    shifts = -0.25 * (count > 1) * np.column_stack([np.cos(turns), np.sin(turns)])
    layers = _marker_series(result, [cells(pairs) + shifts[at] for at, pairs in enumerate(chosen)])
    across, down = ([short(name) for name in network.labels.at(side)] for side in (columns, rows))
    return Scene(
        _frame(*heat.shape), layers, None, segments(closed - 0.5, closed + 0.5),
        shared=with_gaps([cell + _BOX for cell in cells(used[uses > 1])]), band=False,
        axes=(Axis("column", across), Axis("row", down)), heat=heat, heat_label="weight",
        notes=notes + ["A pair that is struck out is not allowed."] * bool(len(closed)),
    )  # fmt: skip


def _excerpt(tails: Ints, heads: Ints, uses: Ints) -> tuple[Ints, Ints]:
    """Some rows, those of the rarest pairs first, with all the columns that they take."""
    rows: list[int] = []
    for row in list(dict.fromkeys(tails[uses.argsort(kind="stable")].tolist()))[:_MOST_ROWS]:
        if rows and len(np.unique(heads[np.isin(tails, [*rows, row])])) > _MOST_COLUMNS:
            break
        rows.append(row)
    return np.sort(rows), np.unique(heads[np.isin(tails, rows)])


def _marker_series(result: Outcome, markers: list[Floats]) -> list[Series]:
    return [Series(legend_text(result, at), points=points) for at, points in enumerate(markers)]


def _numbered(count: int) -> Axis:
    return Axis("solution", [str(place + 1) for place in range(count)])


def _frame(rows: int, columns: int) -> Floats:
    """The first row is at the top."""
    return np.array([(-0.5, rows - 0.5), (columns - 0.5, -0.5)])


def _amount_scene(result: Outcome, metadata: AmountMetadata, count: int) -> Scene:
    """A bar for each range, with a marker for each solution."""
    names, ranges = list(metadata.ranges), np.array([*metadata.ranges.values()], np.float64)
    shown = metadata.worth_showing[:_MOST_BARS]
    low, high = ranges[shown].T
    parts = np.full((count, len(shown)), 50.0)
    above = metadata.amounts[:count, shown] - low
    np.divide(100 * above, high - low, out=parts, where=high > low)
    rows = np.arange(len(shown), dtype=np.float64)
    shifts = _JITTER * (np.arange(count) - (count - 1) / 2) / max(count - 1, 3)
    markers = [np.column_stack([parts[place], rows + shifts[place]]) for place in range(count)]
    layers = _marker_series(result, markers)
    labels = [
        f"{short(names[place])}: {rounded(start)} to {rounded(stop)}"
        for place, start, stop in zip(shown, low.tolist(), high.tolist(), strict=True)
    ]
    half = 50.0 * (high > low)
    bars = segments(np.column_stack([50 - half, rows]), np.column_stack([50 + half, rows]))
    noun = "quantities" if metadata.quantities else "variables"
    notes = [f"{len(shown)} of the {len(names):,} {noun} are drawn."] * (len(shown) < len(names))
    label = "range within the limit" if metadata.quantities else "range among the solutions"
    return Scene(
        np.array([(-4, len(shown) - 0.4), (104, -0.6)]), layers, None, shared=bars,
        shared_label=label, axes=(Axis("% of the range"), Axis("", labels)), notes=notes,
    )  # fmt: skip


def _point_scene(result: Outcome, metadata: PointMetadata, count: int) -> Scene:
    """The chosen points among all. If there are more than `count`, they share one series."""
    places, axes, notes = _plane(metadata)
    chosen = places[[solution.edge_ids[0] for solution in result]]
    names = [short(solution.nodes[0]) for solution in result]
    layers = [Series(f"{row + 1}: {names[row]}", points=chosen[[row]]) for row in range(count)]
    if count < len(result):
        layers = [Series(f"the {len(result):,} chosen", points=chosen)]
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
        return pivot_mds(rows, pivots), None, [note]
    values, width = np.ascontiguousarray(values, np.float64), values.shape[1]
    if width > 2:
        note = f"The two principal components of {width:,} columns."
        return principal_plane(values), None, [note]
    titles = [*map(short, "xy"[:width] if columns is None else columns), ""]
    if width == 2 and _is_latitude(titles[0]):
        values, titles = values[:, ::-1], titles[1::-1]
    return np.pad(values, ((0, 0), (0, 2 - width))), (Axis(titles[0]), Axis(titles[1])), []


def _is_latitude(title: str) -> bool:
    return title.strip().lower() in LATITUDE.split("|")
