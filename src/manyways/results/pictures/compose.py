"""From a result to the scene that suits its shape."""

from manyways.results.metadata import AmountMetadata, PairMetadata, PointMetadata
from manyways.results.outcome import Outcome, metadata_of
from manyways.results.pictures.charts import amount_scene, cost_scene, element_scene, point_scene
from manyways.results.pictures.graphs import graph_scene
from manyways.results.pictures.scene import Scene

# With the limits of the background and the shared parts, this keeps a page under 15 MB.
_MOST_POINTS = 300_000


def scene_of(result: Outcome, most: int) -> Scene:
    """A scene with at most `most` layers, which says what it leaves out."""
    metadata, count = metadata_of(result), min(len(result), most)
    if isinstance(metadata, PointMetadata):
        return point_scene(result, metadata, count)
    if isinstance(metadata, PairMetadata):
        scene = cost_scene(result, metadata, count)
    elif isinstance(metadata, AmountMetadata):
        scene = amount_scene(result, metadata, count)
    elif metadata.network is None:
        scene = element_scene(result, count)
    else:
        scene = graph_scene(result, metadata.network, count)
    count, points = len(scene.layers), sum(len(layer.lines) for layer in scene.layers)
    if points > _MOST_POINTS and count > 1:
        return scene_of(result, max(1, count * _MOST_POINTS // points))
    if count < len(result):
        scene.notes.insert(0, f"The first {count} of {len(result):,} solutions are drawn.")
    return scene
