"""Saved graphs (.mwg): a network's fields, rules and index in a `Container`.

Kernels check neither types nor bounds, so opening a file checks both.
"""

import os
import re
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from manyways.arrays import Array, Ints, SmallInts
from manyways.errors import InputError, quoted
from manyways.graph.hierarchy import Hierarchy
from manyways.graph.labels import Labels
from manyways.graph.network import LazyColumns, Network, Table
from manyways.graph.roads.rules import NO_RULES, Rules, Turns
from manyways.graph.roads.states import arc_ends
from manyways.io.graphs.saved import container
from manyways.io.graphs.saved.container import Container, Packer, Place, refusing_faults, require
from manyways.io.texts.text import ReadOptions, shown_name

EXTENSIONS = (".mwg",)
# Only the first bytes, so that a copy whose line ends were converted is reported as damaged.
MAGIC = re.escape(container.MAGIC[:4])
_TABLE_FIELDS: dict[str, Any] = {"rows": int, "convention": str | None, "is_silent": bool}
_FLAGS = ("zones", "local", "covered")
_TURNS = {"first": "<i8", "arcs": "<i8", "cost": "<f8"}


def write_mwg(network: Network, path: str | os.PathLike[str]) -> None:
    """Save the network. A value that cannot be stored is refused before the file is touched."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path must be the name of a file, not {quoted(path)}.")
    packer = Packer()

    def pack(values: Array | None, title: str, are_cells: bool = False) -> Place | None:
        if values is None:
            return None
        if container.NUMBERS.fullmatch(values.dtype.newbyteorder("<").str):
            return packer.add(values)
        return {"json": packer.add(container.encode(values, title, are_cells))}

    labels, places, ids = network.labels.values, network.coordinates, network.input_ids
    if isinstance(labels, np.ndarray) and labels.dtype != object:
        labels = labels.astype(np.int64)
    header = {
        "nodes": network.num_nodes,
        "directed": bool(network.directed),
        "zones": int(network.zones),
        "geographic": bool(network.geographic),
        "crs": network.crs,
        "units": dict(network.units),
        "spare_column": network.spare_column,
        "from_osm": ".osm" in network.name.lower(),
        "labels": {"start": labels.start} if isinstance(labels, range) else pack(labels, "labels"),
        "names": pack(network.labels.names, "the nodes' names"),
        "tails": packer.add(network.tails),
        "heads": packer.add(network.heads),
        "keys": pack(network.keys, "the edges' keys"),
        "input_ids": None if ids is None else packer.add(ids.astype(np.int64)),
        "table": network.table and {name: getattr(network.table, name) for name in _TABLE_FIELDS},
        "backward": None if network.backward is None else packer.add(network.backward.view("u1")),
        "coordinates": None if places is None else packer.add(places.astype(np.float64)),
        "columns": [
            [name, pack(values, f"the column {quoted(name)}", are_cells=True)]
            for name, values in network.columns.items()
        ],
        "rules": _pack_rules(packer, network.rules),
        "index": None if network.index is None else _pack_index(packer, network.index),
    }
    packer.write(Path(os.path.expanduser(path)), header)


def _pack_index(packer: Packer, index: Hierarchy) -> dict[str, Place]:
    arrays = index._asdict() | {"levels": _levels(index.first, index.above)}
    if np.array_equal(index.up, index.down):
        del arrays["down"]
    return {name: packer.add(array) for name, array in arrays.items()}


def _levels(first: Ints, above: SmallInts) -> SmallInts:
    """Topological levels, which rise along every arc: a quickly checked proof of no cycle."""
    degree = np.diff(first)
    levels, waiting = np.zeros(len(degree), np.int32), np.bincount(above, minlength=len(degree))
    ready, level = np.flatnonzero(waiting == 0), 0
    while len(ready):
        levels[ready], counts = level, degree[ready]
        arcs = np.arange(counts.sum()) + (first[ready] - counts.cumsum() + counts).repeat(counts)
        reached, times = np.unique(above[arcs], return_counts=True)
        waiting[reached] -= times
        ready, level = reached[waiting[reached] == 0], level + 1
    return levels


def read_mwg(path: Path, options: ReadOptions) -> tuple[Network, bool]:
    """The saved network, mapped into memory, and True: the file says if it is directed."""
    name = shown_name(path)
    if any(options.ends):
        remedy = "name no columns for them"
        raise InputError(f"{name} is a saved graph, whose ends are fixed; {remedy}.")
    with refusing_faults(name):
        saved = _network(Container(path, name))
    if options.rules is None or options.rules:
        return saved, True
    # An index that was built around zones would overstate the distances without them.
    index = saved.index if saved.rules.zones is None else None
    return replace(saved, rules=NO_RULES).with_index(index), True


def _network(file: Container) -> Network:
    header = file.header
    nodes, zones = header["nodes"], header["zones"]
    require(type(nodes) is type(zones) is int and 0 <= zones <= nodes, "its counts are wrong")
    tails = file.array(header["tails"], "<i8")
    edges = len(tails)
    heads = file.array(header["heads"], "<i8", edges)
    require(_within(tails, 0, nodes) and _within(heads, 0, nodes), "an edge ends at no node")
    ids = header["input_ids"] and file.array(header["input_ids"], "<i8", edges)
    places = header["coordinates"] and file.array(header["coordinates"], "<f8", 2 * nodes)
    table, backward = header.get("table"), header.get("backward")
    if table is not None:
        fits = all(isinstance(table[name], kind) for name, kind in _TABLE_FIELDS.items())
        require(fits and (ids is None or _within(ids, 0, table["rows"])), "its table is wrong")
    columns = {}
    for name, place in header["columns"]:
        require(isinstance(name, str) and name not in columns, "a column's name is wrong")
        file.array(place.get("json", place), count=None if "json" in place else edges)
        columns[name] = partial(_values, file, place, edges)
    crs, units, spare = header.get("crs"), header.get("units", {}), header.get("spare_column")
    texts = [crs or "", spare or "", *dict(units).values()]
    require(all(isinstance(text, str) for text in texts), "its system or units are wrong")
    # Pictures credit OpenStreetMap when they find this in the name.
    osm_mark = " (from an .osm file)" if header["from_osm"] and ".osm" not in file.name else ""
    network = Network(
        _labels(file, nodes), tails, heads, bool(header["directed"]), LazyColumns(columns),
        keys=header["keys"] and _values(file, header["keys"], edges),
        input_ids=ids,
        table=table and Table(**table),
        backward=backward and file.array(backward, "|u1", edges) > 0,
        zones=zones,
        name=file.name + osm_mark,
        coordinates=None if places is None else places.reshape(nodes, 2),
        geographic=bool(header["geographic"]),
        crs=crs, units=dict(units), spare_column=spare,
    )  # fmt: skip
    # The checksum does not cover the version.
    require(("rules" in header) == (file.version > 1), "its version is wrong")
    if "rules" in header:
        network = replace(network, rules=_read_rules(file, header["rules"], network))
    return network.with_index(header["index"] and _index(file, header["index"], network))


def _values(file: Container, place: Place, count: int) -> Array:
    with refusing_faults(file.name):
        if "json" not in place:
            return file.array(place, count=count)
        values = container.decode(file.array(place["json"], "|u1"))
        require(len(values) == count, "a length is wrong")
        return values


def _labels(file: Container, nodes: int) -> Labels:
    place, names = file.header["labels"], file.header["names"]
    names = names and _values(file, names, nodes)
    if "start" in place:
        return Labels(range(place["start"], place["start"] + nodes), names)
    if "json" in place:
        values = _values(file, place, nodes)
        require(len(set(values)) == nodes, "two nodes have one label")
    else:
        values = file.array(place, "<i8", nodes)
        require((values[1:] > values[:-1]).all(), "its labels do not ascend")
    return Labels(values, names)


def _index(file: Container, places: dict[str, Any], network: Network) -> Hierarchy:
    nodes, fault = network.num_nodes, "its index is inconsistent"
    lengths = file.array(places["lengths"], "<f8", network.num_edges)
    first, above = file.array(places["first"], "<i8", nodes + 1), file.array(places["above"], "<i4")
    up = file.array(places["up"], "<f8", len(above))
    down = file.array(places["down"], "<f8", len(above)) if "down" in places else up
    levels, degree = file.array(places["levels"], "<i4", nodes), np.diff(first)
    require(_within(first, 0, len(above) + 1) and (degree >= 0).all(), fault)
    require(first[0] == 0 and first[-1] == len(above) and _within(above, 0, nodes), fault)
    place = file.array(places["place"], "<i4", nodes)
    require(_within(place, 0, nodes) and np.bincount(place, minlength=nodes).all(), fault)
    require((levels[above] > levels.repeat(degree)).all(), fault)
    require(all(array.min(initial=0) >= 0 for array in (lengths, up, down)), fault)
    return Hierarchy(lengths, place, first, above, up, down)


def _within(values: Array, low: int, end: int) -> bool:
    return not len(values) or bool(low <= values.min() and values.max() < end)


def _pack_rules(packer: Packer, rules: Rules) -> dict[str, Any]:
    """What the header holds of the rules."""
    places: dict[str, Any] = {
        name: None if (marks := getattr(rules, name)) is None else packer.add(marks.astype("u1"))
        for name in _FLAGS
    }
    places["turns"] = rules.turns and {
        name: packer.add(getattr(rules.turns, name).astype(kind)) for name, kind in _TURNS.items()
    }
    return places


def _read_rules(file: Container, places: dict[str, Any], network: Network) -> Rules:
    """The rules, once they are known to fit the network."""
    sizes = (network.num_nodes, network.num_edges, network.num_edges)
    marks = {
        name: None if places[name] is None else file.array(places[name], "|u1", size) > 0
        for name, size in zip(_FLAGS, sizes, strict=True)
    }
    turns = None if places["turns"] is None else _turns(file, places["turns"], network)
    return Rules(turns, **marks)


def _turns(file: Container, places: dict[str, Any], network: Network) -> Turns:
    first, arcs, cost = (file.array(places[name], kind) for name, kind in _TURNS.items())
    fault = "its turns are inconsistent"
    require(len(first) == len(cost) + 1 and first[0] == 0 and first[-1] == len(arcs), fault)
    require((first >= 0).all() and (np.diff(first) >= 2).all() and (cost >= 0).all(), fault)
    require(((arcs >= 0) & (arcs < 2 * network.num_edges)).all(), fault)
    require(not (network.directed and (arcs & 1).any()), fault)
    tails, heads = arc_ends(network, arcs)
    require(np.isin(np.flatnonzero(heads[:-1] != tails[1:]) + 1, first).all(), fault)
    return Turns(first, arcs, cost)
