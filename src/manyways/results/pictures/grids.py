"""The scenes that are tables: elements by solutions, and a matrix of costs."""

from collections import Counter

import numpy as np

from manyways.arrays import Floats, Ints
from manyways.results.metadata import PairMetadata
from manyways.results.outcome import Outcome, leading_distances
from manyways.results.pictures.captions import legend_text, short
from manyways.results.pictures.scene import Axis, Layer, Scene, joined, segments

_MOST_COLUMNS = 50
_MOST_ROWS = 24
_HALF_BAR = np.array([0, 0.25])
_BOX = 0.46 * np.array([(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)])


def element_scene(result: Outcome, count: int) -> Scene:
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
    layers = [
        Layer(legend_text(result, row), points=cells[cells[:, 1] == row]) for row in range(count)
    ]
    shared = cells[has.sum(axis=0)[cells[:, 0].astype(np.int64)] > 1]
    note = f"{len(shown)} of the {len(uses):,} elements in use are drawn; {len(telling):,} differ."
    return Scene(
        _frame(*has.shape), layers, None, dots=np.argwhere(~has)[:, ::-1].astype(np.float64),
        shared=segments(shared - _HALF_BAR, shared + _HALF_BAR),
        axes=(Axis("element", [short(names[element]) for element in shown]), _numbered(count)),
        notes=[note] * (len(shown) < len(uses)),
    )  # fmt: skip


def _distance_scene(result: Outcome, count: int) -> Scene:
    """Of solutions that are not sets, only the distances are known."""
    layers = [
        Layer(legend_text(result, place), points=np.full((1, 2), float(place)))
        for place in range(count)
    ]
    return Scene(
        _frame(count, count), layers, None, axes=(_numbered(count), _numbered(count)),
        heat=leading_distances(result, count).astype(np.float64), heat_label="distance",
    )  # fmt: skip


def cost_scene(result: Outcome, metadata: PairMetadata, count: int) -> Scene:
    """The costs as shades, and in each cell a marker for each assignment that takes it."""
    network = metadata.network
    assert network is not None
    tails, heads = network.tails, network.heads
    chosen = [solution.edge_ids for solution in result[:count]]
    used, uses = np.unique(np.concatenate(chosen), return_counts=True)
    rows, columns = np.arange(metadata.rows), np.arange(metadata.rows, network.num_nodes)
    notes = []
    if len(rows) > _MOST_ROWS or len(columns) > _MOST_COLUMNS:
        whole = f"{len(rows):,} × {len(columns):,}"
        rows, columns = _excerpt(tails[used], heads[used], uses)
        notes.append(f"{len(rows)} × {len(columns)} of {whole} cells, rows that differ first.")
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
    layers = [
        Layer(legend_text(result, number), points=cells(pairs) + shifts[number])
        for number, pairs in enumerate(chosen)
    ]
    across, down = ([short(name) for name in network.labels.at(own)] for own in (columns, rows))
    return Scene(
        _frame(*heat.shape), layers, None, segments(closed - 0.5, closed + 0.5),
        shared=joined([cell + _BOX for cell in cells(used[uses > 1])]), band=False,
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


def _numbered(count: int) -> Axis:
    return Axis("solution", [str(place + 1) for place in range(count)])


def _frame(rows: int, columns: int) -> Floats:
    """The first row is at the top."""
    return np.array([(-0.5, rows - 0.5), (columns - 0.5, -0.5)])
