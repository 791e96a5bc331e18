"""Switches of readers, writers and pictures. Most bring a limit within a small file's reach."""

import json
from types import SimpleNamespace
from unittest.mock import patch

from manyways.io.graphs.saved import mwg

_LIMITS = {
    "text bytes": "io.texts.text.MAX_TEXT_BYTES",
    "text block": "io.texts.text.BLOCK_BYTES",
    "small XML": "io.texts.text.SMALL_XML_BYTES",
    "GraphML tag": "io.graphs.attributed.graphml.MAX_TAG_BYTES",
    "GraphML block": "io.graphs.attributed.graphml._BLOCK_BYTES",
    "workbook bytes": "io.tables.workbook.MAX_WORKBOOK_BYTES",
    "features": "graph.layers.lines.MAX_FEATURES",
    "vertices": "graph.layers.lines.MAX_VERTICES",
    "unzipped layer": "io.graphs.layers.gdal.MAX_UNZIPPED",
    "nodes drawn": "results.pictures.graphs._MOST_NODES",
    "nodes in panels": "results.pictures.graphs._MOST_IN_PANELS",
}


def with_limit(name, value):
    """One of the sizes in `_LIMITS` has this value."""
    return patch(f"manyways.{_LIMITS[name]}", value)


def saving_the_levels_of(index):
    """A saved graph gets the levels that this index has now, however it is spoiled later."""
    return patch.object(mwg, "_levels", return_value=mwg._levels(index.first, index.above))


def with_a_full_disk():
    """Writing a result as JSON fails."""
    return patch("manyways.results.files.json_file._record", side_effect=OSError(28, "Full"))


def showing(scene):
    """Every HTML page shows this scene."""
    return patch("manyways.results.pictures.page.scene_of", return_value=scene)


def reading_as(graph):
    """A command gets this graph, whichever file it names."""
    return patch("manyways.cli.flags.Reading.read", return_value=graph)


def installed_from(direct_url):
    """The package's `direct_url.json` holds this, or is missing for None."""
    found = SimpleNamespace(read_text=lambda _: direct_url and json.dumps(direct_url))
    return patch("manyways.extras.metadata", SimpleNamespace(distribution=lambda _: found))
