"""Reads demand from OMX (Open Matrix): HDF5 with matrices in `data`, and zones in `lookup`."""

from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from manyways.errors import InputError, listed, quoted, warn
from manyways.extras import require_extra
from manyways.graph.columns.weights import as_column
from manyways.io.demand.trips import Trips, require_amounts
from manyways.io.tables.table import refusing_damage, spelled
from manyways.io.texts.text import first_bytes, shown_name
from manyways.words import counted

MAX_ZONES = 10_000
_MAGIC = b"\x89HDF\r\n\x1a\n"
_LONGEST_ZONE = 1000
# The filters that are part of HDF5 and h5py. For any other, HDF5 would look for a plugin to run.
_FILTERS = {1, 2, 3, 4, 5, 6, 32000}


def is_omx(path: Path) -> bool:
    start = first_bytes(path)
    return start is not None and (start.startswith(_MAGIC) or path.suffix.lower() == ".omx")


def read_omx(path: Path, matrix: str | None, lookup: str | None) -> Trips:
    """The trips of one matrix. `matrix` and `lookup` choose among several by name."""
    name = shown_name(path)
    h5py = require_extra("h5py", "omx", f"Reading {name}")
    with refusing_damage(name, "an OMX file"), h5py.File(path, "r") as file:
        matrices, lookups = (_datasets(h5py, file, group, name) for group in ("data", "lookup"))
        if not matrices:
            raise InputError(f'{name} has no matrix in a group "data"; save it as OMX.')
        matrix = _chosen(matrices, matrix, name, "matrices", "demand")
        data = matrices[matrix]
        if data.ndim != 2 or data.shape[0] != data.shape[1] or data.dtype.kind not in "iuf":
            raise InputError(f"{quoted(matrix)} in {name} is no square of numbers; save one.")
        if (size := data.shape[0]) > MAX_ZONES:
            raise InputError(
                f"{name} has {size:,} zones, and the limit is {MAX_ZONES:,}; give a table of the "
                "pairs that have demand."
            )
        if lookups or lookup is not None:
            lookup = _chosen(lookups, lookup, name, "lookups of zones", "lookup")
            zones = _zones(lookups[lookup], size, f"The lookup {quoted(lookup)} of {name}")
        else:
            zones = pl.int_range(1, size + 1, eager=True).cast(pl.String)
            warn(f"{name} has no lookup, so its zones are 1 to {size}; add one if they are not.")
        values, missing = data[()], data.attrs.get("NA")
    if missing is not None and np.size(missing) == 1 and np.asarray(missing).dtype.kind in "iuf":
        gap = np.ravel(missing)[0]
        values[np.isnan(values) if np.isnan(gap) else values == gap] = 0
    origins, destinations = np.nonzero(values)

    def where(cell: int) -> str:
        first, last = (quoted(zones[int(end[cell])]) for end in (origins, destinations))
        return f"{name}, matrix {quoted(matrix)}, from {first} to {last}"

    demand = require_amounts(as_column(values[origins, destinations], name), where, None)
    return Trips(name, zones, origins, destinations, demand, where)


def _datasets(h5py: Any, file: Any, key: str, name: str) -> dict[str, Any]:
    """The arrays of a group. Nothing is opened before it is known to lie in this file."""

    def member(group: Any, entry: str) -> Any:
        if isinstance(group.get(entry, getlink=True), h5py.HardLink):
            found = group[entry]
            if not (isinstance(found, h5py.Dataset) and (found.external or found.is_virtual)):
                return found
        raise InputError(
            f"{quoted(entry)} in {name} is a link to data elsewhere, and links are not followed; "
            "save the data itself in the file."
        )

    if key not in list(file) or not isinstance(group := member(file, key), h5py.Group):
        return {}
    members = {entry: member(group, entry) for entry in group}
    return {entry: found for entry, found in members.items() if isinstance(found, h5py.Dataset)}


def _chosen(arrays: dict[str, Any], asked: str | None, name: str, plural: str, keyword: str) -> str:
    if asked is None and len(arrays) == 1:
        (asked,) = arrays
    if asked is None or asked not in arrays:
        held = f"the {plural} {listed(arrays, 30)}" if arrays else f"no {plural}"
        lacks = "" if asked is None else f", and not {quoted(asked)}"
        raise InputError(f"{name} has {held}{lacks}; choose with {keyword}=NAME (--{keyword}).")
    storage = arrays[asked].id.get_create_plist()
    if {storage.get_filter(i)[0] for i in range(storage.get_nfilters())} - _FILTERS:
        raise InputError(f"{name} is compressed in a way that needs a plugin; save it with zlib.")
    return asked


def _zones(data: Any, size: int, title: str) -> pl.Series:
    if data.shape != (size,) or data.dtype.itemsize > _LONGEST_ZONE:
        wanted = counted(size, "zone")
        raise InputError(f"{title} is no list of {wanted}; give it one for each row.")
    if data.dtype.kind in "iuf":
        zones = spelled(pl.Series(data[()].tolist()))
    else:
        zones = pl.Series(data.asstr("utf-8")[()].tolist(), dtype=pl.String).str.strip_chars()
    for zone in zones.filter(zones.is_duplicated()).head(1):
        raise InputError(f"{title} has the zone {quoted(zone)} twice; give each row its own.")
    return zones
