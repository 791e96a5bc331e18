"""The scene of a model's solutions against the ranges of their quantities."""

import numpy as np

from manyways.results.metadata import AmountMetadata
from manyways.results.outcome import Outcome
from manyways.results.pictures.captions import legend_text, rounded, short
from manyways.results.pictures.scene import Axis, Layer, Scene, segments

_MOST_ROWS = 20
# Within a row, the solutions lie this far apart at most, so that equal values all show.
_SPREAD = 0.4


def amount_scene(result: Outcome, metadata: AmountMetadata, count: int) -> Scene:
    """A bar for each range, with a marker for each solution."""
    names, ranges = (
        list(metadata.ranges),
        np.array(list(metadata.ranges.values()), dtype=np.float64),
    )
    shown = metadata.telling[:_MOST_ROWS]
    low, high = ranges[shown].T
    parts = np.full((count, len(shown)), 50.0)
    np.divide(
        100 * (metadata.amounts[:count, shown] - low), high - low, out=parts, where=high > low
    )
    rows = np.arange(len(shown), dtype=np.float64)
    shifts = _SPREAD * (np.arange(count) - (count - 1) / 2) / max(count - 1, 3)
    layers = [
        Layer(legend_text(result, place), points=np.column_stack([own, rows + shifts[place]]))
        for place, own in enumerate(parts)
    ]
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
