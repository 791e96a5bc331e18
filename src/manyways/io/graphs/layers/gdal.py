"""Reads the layers of GeoPackages and Shapefiles, through pyogrio.

GDAL chooses a driver by a file's name and content, and some drivers open whatever a file refers
to. So it sees only files whose first bytes were checked, under names of ours, in a folder of ours.
"""

import re
import shutil
import sqlite3
import struct
import warnings
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory

import numpy as np
import polars as pl

from manyways.arrays import Array
from manyways.errors import InputError, listed, quoted
from manyways.graph.layers.lines import Layer, from_wkb, require_features
from manyways.graph.network import Network
from manyways.graph.systems import gis
from manyways.io.graphs.layers.read import attribute, layer_graph
from manyways.io.tables.table import refusing_damage
from manyways.io.texts.text import ReadOptions, shown_name
from manyways.limits import MAX_UNZIPPED
from manyways.words import counted

GEOPACKAGE = rb"(?s)SQLite format 3\x00.{52}GP(KG|1[01])"
SHAPEFILE = rb"(?s)\x00\x00\x27\x0a.{24}\xe8\x03\x00\x00"
_NEEDED = {
    ".shx": "the index of its lines",
    ".dbf": "its attributes, such as the one-way streets",
    ".prj": "its reference system",
}
_SPATIAL_INDEX = r'(?i)CREATE VIRTUAL TABLE ("[^"]+"|\w+) USING rtree\([^()]*\)'
_MEMBERS = (".shp", *_NEEDED, ".cpg")


def read_geopackage(path: Path, options: ReadOptions) -> tuple[Network, bool]:
    """`layer_graph` of the named layer, or of the only one with lines."""
    name, pyogrio = shown_name(path), gis("pyogrio")
    with _folder(name, "a GeoPackage") as folder:
        _require_start(path, GEOPACKAGE, name, "a GeoPackage")
        _require_own_tables(path, name)
        file = _linked(path, folder / "layer.gpkg")
        kinds = dict(pyogrio.list_layers(file).tolist())
        layer = _read(file, _chosen(kinds, options.layer, name), name, "GPKG", None)
    return layer_graph(layer, options)


def read_shapefile(path: Path, options: ReadOptions) -> tuple[Network, bool]:
    """`layer_graph` of a .shp, with the files of the same name beside it."""
    name = shown_name(path)
    with _folder(name, "a Shapefile") as folder:
        _require_start(path, SHAPEFILE, name, "a Shapefile")
        _chosen({path.stem: "LineString"}, options.layer, name)
        beside = sorted(path.parent.iterdir(), key=lambda file: file.stem == path.stem)
        for file in beside:
            suffix = file.suffix.lower()
            if file.stem.lower() == path.stem.lower() and suffix in _MEMBERS[1:] and file.is_file():
                _linked(file, folder / f"layer{suffix}")
        _linked(path, folder / "layer.shp")
        layer = _shapefile(folder, path.stem, name, options.encoding)
    return layer_graph(layer, options)


def read_zip(path: Path, options: ReadOptions) -> tuple[Network, bool]:
    """`layer_graph` of a Shapefile in a zip archive, of which nothing else is unpacked."""
    name = shown_name(path)
    with _folder(name, "a zipped Shapefile") as folder, zipfile.ZipFile(path) as archive:
        members = {
            entry.filename.lower(): entry
            for entry in archive.infolist()
            if not PurePosixPath(entry.filename).name.startswith("._")
        }
        stems = [entry.filename[:-4] for key, entry in members.items() if key.endswith(".shp")]
        if not stems:
            raise InputError(f"{name} holds no Shapefile; unpack it, and give the graph's file.")
        short = [PurePosixPath(stem).name for stem in stems]
        layers = dict(zip(short if len({*short}) == len(short) else stems, stems, strict=True))
        kinds = {}
        for key, stem in layers.items():
            with archive.open(members[f"{stem.lower()}.shp"]) as opened:
                # The kinds 3, 13 and 23 are lines: plain, with heights, and with measures.
                kinds[key] = "LineString" if opened.read(33)[32] in (3, 13, 23) else "other shapes"
        stem = layers[_chosen(kinds, options.layer, name)]
        taken = {end: members[key] for end in _MEMBERS if (key := stem.lower() + end) in members}
        if (size := sum(entry.file_size for entry in taken.values())) > MAX_UNZIPPED:
            raise InputError(
                f"{name} unpacks to {size:,} bytes, and the limit is {MAX_UNZIPPED:,}; unpack it "
                "yourself, and give the .shp."
            )
        for suffix, entry in taken.items():
            with archive.open(entry) as packed, (folder / f"layer{suffix}").open("wb") as plain:
                shutil.copyfileobj(packed, plain)
        _require_start(folder / "layer.shp", SHAPEFILE, name, "a zipped Shapefile")
        layer = _shapefile(folder, PurePosixPath(stem).name, name, options.encoding)
    return layer_graph(layer, options)


@contextmanager
def _folder(name: str, kind: str) -> Iterator[Path]:
    with (
        TemporaryDirectory(prefix="manyways-") as folder,
        refusing_damage(name, kind),
        warnings.catch_warnings(),
    ):
        warnings.filterwarnings("ignore", "Measured")  # Measures and heights are not used.
        yield Path(folder)


def _linked(source: Path, link: Path) -> Path:
    link.unlink(missing_ok=True)
    try:
        link.symlink_to(source.resolve())
    except OSError:  # Windows allows links only to some users.
        shutil.copyfile(source, link)
    return link


def _require_start(path: Path, magic: bytes, name: str, kind: str) -> None:
    with path.open("rb") as file:
        if not re.match(magic, file.read(100)):
            raise InputError(f"{name} does not begin as {kind} does; save the layer again as one.")


def _require_own_tables(path: Path, name: str) -> None:
    """Refuse virtual tables, which may refer to other files, except those of a spatial index."""
    with closing(sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro", uri=True)) as database:
        query = "SELECT name, sql FROM sqlite_master WHERE type = 'table' AND NOT rootpage > 0"
        for table, sql in database.execute(query):
            if not re.fullmatch(_SPATIAL_INDEX, sql):
                raise InputError(
                    f"{name} has the virtual table {quoted(table)}, which may refer to other "
                    "files; export the layer to a GeoPackage of its own."
                )


def _chosen(kinds: Mapping[str, str | None], layer: str | None, name: str) -> str:
    """The layer asked for, or else the only one with lines. `kinds` has each layer's geometry."""
    lines = [title for title, kind in kinds.items() if re.search("LineString|Curve$", kind or "")]
    if layer is not None:
        alike = [title for title in kinds if title.casefold() == layer.casefold()]
        if layer not in kinds and len(alike) != 1:
            known = listed(kinds, 30)
            raise InputError(f"{name} has no layer {quoted(layer)}; its layers are {known}.")
        return layer if layer in kinds else alike[0]
    mixed = [title for title, kind in kinds.items() if (kind or "").startswith("Unknown")]
    if len(fitting := lines + mixed or list(kinds)) == 1:
        return fitting[0]
    if lines or mixed:
        raise InputError(
            f"{name} has several layers of lines: {listed(fitting, 30)}; choose one with layer= "
            "(--layer)."
        )
    found = ", ".join(f"{quoted(title)} has {kinds[title] or 'no geometry'}" for title in kinds)
    raise InputError(f"{name} has no layer of lines ({found[:500]}); give a file that has one.")


def _shapefile(folder: Path, stem: str, name: str, encoding: str | None) -> Layer:
    for suffix, content in _NEEDED.items():
        if not (folder / f"layer{suffix}").exists():
            raise InputError(
                f"{name} lacks {quoted(stem + suffix)}, which holds {content}; put that file "
                "beside the .shp, or export the layer again."
            )
    _require_all_records(folder, name)
    layer = _read(folder / "layer.shp", "layer", name, "ESRI Shapefile", encoding)
    if layer.crs is None:
        raise InputError(
            f"The .prj of {name} names no reference system; assign one, and export the layer again."
        )
    return layer


def _require_all_records(folder: Path, name: str) -> None:
    """GDAL reads on without attributes, or stops early, where the .dbf does not fit."""
    table, lines = folder / "layer.dbf", ((folder / "layer.shx").stat().st_size - 100) // 8
    with table.open("rb") as file:
        records, head, width = struct.unpack("<4xIHH", file.read(12).ljust(12, b"\0"))
    if records != lines or not head or table.stat().st_size < head + records * width:
        raise InputError(
            f"The .dbf of {name} does not have one record for each of its "
            f"{counted(lines, 'feature')}; copy the files again."
        )


def _read(file: Path, layer: str, name: str, driver: str, encoding: str | None) -> Layer:
    info = gis("pyogrio").read_info(file, layer=layer, force_feature_count=True)
    if info["driver"] != driver or info["geometry_type"] is None:
        raise InputError(f"The layer {quoted(layer)} of {name} has no geometry; choose another.")
    require_features(info["features"], name)
    about, fids, shapes, fields = gis("pyogrio.raw").read(
        file, layer=layer, encoding=encoding, force_2d=True, return_fids=True,
        datetime_as_string=True,
    )  # fmt: skip
    columns = map(_column, about["fields"], about["dtypes"], fields)
    frame = pl.DataFrame(list(columns))
    return Layer(name, frame, from_wkb(shapes), about["crs"], lambda row: f"feature {fids[row]}")


def _column(name: str, kind: str, values: Array) -> pl.Series:
    if values.dtype == object:
        return attribute(name, values.tolist())
    if values.dtype.kind != "f" or kind.startswith("float"):
        return pl.Series(name, values)
    # pyogrio gives floats for integers or truth values with gaps.
    return pl.Series(name, values.astype(np.float64), nan_to_null=True).cast(pl.Int64)
