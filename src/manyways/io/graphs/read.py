"""`read_graph`, and the table of the formats that it reads."""

import os
import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from manyways.errors import InputError, quoted, warn
from manyways.graph.graph import Graph
from manyways.graph.layers.build import require_no_tolerance
from manyways.graph.network import Network
from manyways.graph.reshape import both_ways
from manyways.graph.sources.links import follow_links
from manyways.io.graphs import dimacs, edge_list, matrix_market, metis, tntp
from manyways.io.graphs.attributed import gml, graphml, node_link
from manyways.io.graphs.coordinates import with_coordinates
from manyways.io.graphs.layers import gdal, geojson
from manyways.io.graphs.layers import read as layers
from manyways.io.graphs.osm import read as osm
from manyways.io.graphs.saved import mwg
from manyways.io.tables import delimited, parquet, workbook
from manyways.io.tables.table_file import require_no_sheet
from manyways.io.texts.text import ReadOptions, Text, first_bytes, read_text, require_optional_flag


class Format(NamedTuple):
    """How to tell a format, and how to read it."""

    extensions: tuple[str, ...]
    # Gives the graph, and whether the file says if it is directed.
    read: Callable[[Text, ReadOptions], tuple[Network, bool]]
    # Whether the content is unmistakably of this format, whatever the file's name.
    recognises: Callable[[Text], bool] | None = None
    fixed_ends: bool = False  # the format has no columns for `source_column` and `target_column`


class PathFormat(NamedTuple):
    """A format whose reader opens the file itself: one that is binary, or that a library reads."""

    # How the file's name ends, in lower case.
    extensions: tuple[str, ...]
    read: Callable[[Path, ReadOptions], tuple[Network, bool]]
    # A pattern for the file's first bytes that is unmistakable, whatever its name.
    magic: bytes | None
    # The keyword that only such formats take: "rules", "sheet", or "layer" (with `tolerance`).
    takes: str


PATH_FORMATS = (
    PathFormat(mwg.EXTENSIONS, mwg.read_mwg, mwg.MAGIC, "rules"),
    PathFormat(osm.EXTENSIONS, osm.read_osm, osm.MAGIC, "rules"),
    PathFormat(parquet.EXTENSIONS, layers.read_parquet, parquet.MAGIC, "layer"),
    PathFormat(workbook.EXTENSIONS, workbook.read_workbook, workbook.MAGIC, "sheet"),
    PathFormat((".gpkg",), gdal.read_geopackage, gdal.GEOPACKAGE, "layer"),
    PathFormat((".shp",), gdal.read_shapefile, gdal.SHAPEFILE, "layer"),
    PathFormat((".zip", ".shz"), gdal.read_zip, None, "layer"),
)
_GEOJSON = Format((".geojson",), geojson.read_geojson, geojson.has_features)
FORMATS = (
    _GEOJSON,
    Format((".graphml", ".graphmlz"), graphml.read_graphml, graphml.has_root, fixed_ends=True),
    Format((".json",), node_link.read_node_link, node_link.opens_object),
    Format((".mtx",), matrix_market.read_matrix_market, matrix_market.has_banner, fixed_ends=True),
    Format((".gr", ".dimacs", ".max"), dimacs.read_dimacs, dimacs.has_header, fixed_ends=True),
    Format((".tntp",), tntp.read_tntp, tntp.has_metadata, fixed_ends=True),
    Format((".gml",), gml.read_gml, gml.opens_graph, fixed_ends=True),
    Format((".graph", ".metis"), metis.read_metis, fixed_ends=True),
    Format((".txt", ".edges", ".edgelist"), edge_list.read_edge_list, edge_list.has_snap_header),
    Format((".csv", ".tsv", ".tab"), delimited.read_delimited),
)
_REMOTE = r"(?i)[a-z][a-z0-9+]+:[/\\]|[/\\]vsi"  # a URL, or a virtual file system of GDAL
# These could pass for edge lists, and would give a wrong graph.
_OTHER_EXTENSIONS = (".adjlist", ".dot", ".gexf", ".vrt", ".kml")
_OTHER_CONTENT = re.compile(rb"\s*(<[?!]|<(html|gexf|OGRVRT)|\*[Vv]ertices|[\[{]\s*[\"{])")


def read_graph(
    path: str | os.PathLike[str],
    directed: bool | None = None,
    *,
    nodes: str | os.PathLike[str] | None = None,
    network: str | None = None,
    rules: bool | None = None,
    source_column: str | None = None,
    target_column: str | None = None,
    encoding: str | None = None,
    header: bool | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    layer: str | None = None,
    tolerance: float | None = None,
) -> Graph:
    r"""The graph in a file.

    That is a table (CSV, Excel, Parquet), an edge list, an OpenStreetMap extract, a layer of lines
    (GeoPackage, Shapefile, GeoJSON, GeoParquet), GraphML, GML, node-link JSON, Matrix Market,
    DIMACS, PACE, METIS, TNTP, or what `Graph.save` wrote. Text may be compressed as gz, bz2 or xz.

    Edges keep the file's order. Labels without a type of their own are integers if all of them are
    written as plain integers, and otherwise text as typed. A damaged or ambiguous file raises
    `InputError`.

    Args:
        path: The file.
        directed: None follows the file, and means undirected if the file does not say. False pairs
            the opposite arcs of a directed file, as `Graph.to_undirected` does. True gives two arcs
            for each edge of a file that says it is undirected; the opposite ones follow those of
            the file, and loops stay single. In a table, False makes an edge of each row, and True
            an arc, or two where the row says that it runs both ways.
        nodes: A file with the nodes' coordinates: a table, a DIMACS `.co` or a TNTP node file.
        network: The streets to take from OpenStreetMap: "drive" (the default), "bike" or "walk".
        rules: False leaves out OpenStreetMap's turn restrictions, barriers, ferries and limits on
            through traffic, which hold by default, or the rules of a saved graph, whose edges all
            stay. Other files refuse it.
        source_column: The column where edges start, if its name is not a usual one. Without a
            header, the columns are `column1`, `column2` and so on.
        target_column: The column where they end.
        encoding: The code page of a file that is not Unicode, such as "cp1250". A byte-order mark
            overrides it.
        header: Whether a table's first row names its columns, where that is not evident.
        decimal: "." or ",", where a number such as 1,234 has two readings.
        sheet: The name of a workbook's sheet, if several hold a table.
        layer: The layer of a GeoPackage or of a zip of Shapefiles, if several hold lines.
        tolerance: Join the lines of a layer where their ends lie within so many metres, and not by
            columns of node ids.

    Time and memory are linear in the size of the text.

    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "roads.csv")
    ...     _ = path.write_text("From;To;Length\nBern;Thun;27,5\nThun;Spiez;10\n")
    ...     read_graph(path)
    <Graph: undirected, 3 nodes, 2 edges, columns: Length>
    """
    options = ReadOptions(
        source_column, target_column, header, decimal, sheet=sheet, rules=rules, layer=layer,
        tolerance=tolerance, encoding=encoding, network=network,
    )  # fmt: skip
    found = open_network(path, directed, nodes, options)
    if directed is None or directed or not found.directed:
        return Graph(found)
    _warn_of_lost_index(found)
    return Graph(found).to_undirected()


def open_network(
    path: str | os.PathLike[str],
    directed: bool | None,
    nodes: str | os.PathLike[str] | None,
    options: ReadOptions,
) -> Network:
    """`read_graph`, but the arcs of a directed format stay arcs for the caller to pair."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path must be the name of a file, not {quoted(path)}.")
    require_optional_flag(directed, "directed")
    found, is_stated = _read(Path(path), options)
    found = with_coordinates(found, nodes, options).with_index(found.index)
    if found.table is not None and not is_stated:
        return follow_links(found, None if directed is None else bool(directed))
    if not directed or found.directed:
        return found
    _warn_of_lost_index(found)
    return both_ways(found) if is_stated else replace(found, directed=True)


def _warn_of_lost_index(found: Network) -> None:
    if found.index is not None:
        warn(
            f"{found.name} was prepared as {'a directed' if found.directed else 'an undirected'} "
            f"graph, so its index is not used; prepare it again with directed={not found.directed}."
        )


def _read(path: Path, options: ReadOptions) -> tuple[Network, bool]:
    """Choose the reader by content and then by name, and refuse keywords that it does not take."""
    if options.network is not None:
        _require_no_layer(path, options)
        return osm.read_osm(path, options)
    file = Path(os.path.expanduser(path))
    if (start := first_bytes(file)) is not None:
        marked = [known for known in PATH_FORMATS if known.magic and re.match(known.magic, start)]
        named = [known for known in PATH_FORMATS if file.name.lower().endswith(known.extensions)]
        if fitting := marked or named:
            if fitting[0].takes != "layer":
                _require_no_layer(path, options)
            if fitting[0].takes != "sheet":
                require_no_sheet(path, options.sheet)
            if fitting[0].takes != "rules":
                _require_no_rules(path, options)
            return fitting[0].read(file, options)
    elif not os.path.exists(file) and re.match(_REMOTE, name := str(path)):
        raise InputError(f"{quoted(name)} is no local file; download it, and give the copy's name.")
    require_no_sheet(path, options.sheet)
    text = read_text(path, options.encoding)  # It words the error for a missing file.
    _require_no_rules(path, options)
    if (chosen := _format(text, path)) is not _GEOJSON:
        _require_no_layer(path, options)
    if chosen.fixed_ends and any(options.ends):
        raise InputError(
            f"{text.name} has no named columns for the ends of edges; leave out the names of "
            "columns."
        )
    return chosen.read(text, options)


def _require_no_layer(path: Path, options: ReadOptions) -> None:
    layers.require_no_layer(quoted(path.name), options.layer)
    require_no_tolerance(options.tolerance, quoted(path.name))


def _require_no_rules(path: Path, options: ReadOptions) -> None:
    if options.rules is not None:
        raise InputError(
            f"{quoted(path.name)} is neither OpenStreetMap data nor a saved graph, the only kinds "
            "with rules to leave out; give it without rules= (--no-rules)."
        )


def _format(text: Text, path: Path) -> Format:
    extension = Path(re.sub(r"(?<=.)\.(gz|bz2|xz)$", "", path.name.lower())).suffix
    for known in FORMATS:
        if known.recognises and known.recognises(text):
            # Any JSON object opens as a node-link file does.
            is_layer = extension == ".geojson" and known.read is node_link.read_node_link
            return _GEOJSON if is_layer and b'"features"' in text.data else known
    if extension in (".mps", ".lp"):
        raise InputError(f"{text.name} is a model and not a graph; give it to manyways milp.")
    if extension in _OTHER_EXTENSIONS or _OTHER_CONTENT.match(text.data):
        raise InputError(
            f"{text.name} is not in a format that manyways reads; save the graph as a CSV table "
            "of edges, an edge list, a GeoPackage, GraphML, GML or node-link JSON."
        )
    by_extension = {extension: known for known in FORMATS for extension in known.extensions}
    return by_extension.get(extension, by_extension[".txt"])
