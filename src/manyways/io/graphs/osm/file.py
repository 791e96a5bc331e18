"""Reads the ways, barriers and turn restrictions of OpenStreetMap's PBF or XML, by pyosmium."""

import re
from array import array
from collections.abc import Iterator
from typing import Any, NamedTuple
from xml.parsers import expat

import numpy as np

from manyways.arrays import Floats, Ints
from manyways.errors import InputError
from manyways.extras import require_extra
from manyways.io.graphs.osm import tags as osm_tags
from manyways.io.graphs.osm.tags import SIDES, Tags
from manyways.io.texts.text import MAX_TEXT_BYTES

PBF_START = rb"(?s:\0\0..)\n\tOSMHeader"
_UNITS_A_DEGREE = 10**7
_AGAIN = "download or export it again."
_FAULTS = (RuntimeError, ValueError, IndexError, expat.ExpatError)


class WayRules(NamedTuple):
    """The rules of the road for a way. A pair holds for along the way and for against it."""

    added: tuple[bool, bool] = (False, False)  # only a graph with rules has these edges
    local: tuple[bool, bool] = (False, False)
    covered: bool = False
    seconds: float = 0  # a ferry's duration for the whole way, if stated


_NO_RULES = WayRules()


class Restriction(NamedTuple):
    """A turn restriction: a relation, with the ids of its members."""

    id: int
    sign: osm_tags.Sign
    starts: tuple[int, ...]
    nodes: tuple[int, ...]  # It leads through a node, or through the ways in `via`.
    via: tuple[int, ...]
    ends: tuple[int, ...]


class Way(NamedTuple):
    """A way that the traveller may use, or one of its pieces."""

    start: int  # Its nodes are this range of the references.
    stop: int
    speeds: tuple[float, float]
    name: str
    highway: str
    id: int
    version: int
    marks: WayRules


class Ways(NamedTuple):
    """Ways, and the nodes that they refer to, one way after the other."""

    ways: list[Way]
    references: Ints
    places: Floats  # Longitude and latitude of each reference; NaN outside the extract.
    known: set[int]  # The ids of all ways, open to the traveller or not.
    barriers: dict[int, str]  # By node: "closed" or "local".
    restrictions: list[Restriction]
    closed: dict[int, list[int]]  # The nodes of streets that are closed to cars by their tags.


def read_ways(data: bytes, name: str, network: str, rules: bool) -> Ways:
    """The ways of a network in the content of a PBF or XML file."""
    is_pbf = re.match(PBF_START, data) is not None
    _check_pbf(data, name) if is_pbf else _check_xml(data, name)
    osmium = require_extra("osmium", "osm", "Reading OpenStreetMap data")
    data = data if is_pbf else data.lstrip()
    file = osmium.io.FileBuffer(data, "pbf" if is_pbf else "osm")
    try:
        with osmium.io.Reader(file, osmium.osm.NODE) as reader:
            if reader.header().has_multiple_object_versions:
                raise InputError(f"{name} holds changes or history; give an extract of one date.")
            # Nodes get a pass of their own, because Overpass may write them after the ways.
            index = osmium.index.create_map("sparse_mem_array")
            locator = osmium.NodeLocationsForWays(index)
            locator.ignore_errors()
            osmium.apply(reader, locator)
        deleted = _deleted(b"" if is_pbf else data)
        ways = _highways(osmium, file, rules).with_filter(locator)
        found = _collect(ways, network, deleted["way"], rules)
        if (found.references < 0).any():
            _place_new_nodes(osmium.FileProcessor(file, osmium.osm.NODE), found)
        if np.isnan(found.places).all():  # The ways may carry the coordinates themselves.
            found = _collect(_highways(osmium, file, rules), network, deleted["way"], rules)
        found.places[np.isin(found.references, list(deleted["node"]))] = np.nan
        if rules:
            found.barriers.update(_barriers(osmium, file, network))
        if rules and network != "walk":
            found.restrictions.extend(_restrictions(osmium, file, network, deleted["relation"]))
    except InputError:
        raise
    except (*_FAULTS, osmium.InvalidLocationError) as error:
        raise InputError(f"{name} is damaged ({repr(str(error)[:200])[1:-1]}); {_AGAIN}") from None
    return found


def _highways(osmium: Any, file: Any, ferries: bool) -> Any:
    ways = osmium.FileProcessor(file, osmium.osm.WAY)
    return ways.with_filter(osmium.filter.KeyFilter("highway", *["route"] * ferries))


def _newest(source: Any) -> Iterator[tuple[Any, Tags]]:
    """The objects with their tags, but none that is older than one before it."""
    versions: dict[int, int] = {}
    for item in source:
        if item.version >= versions.get(item.id, 0):
            versions[item.id] = item.version
            yield item, {} if item.deleted else dict(item.tags)


def _barriers(osmium: Any, file: Any, network: str) -> dict[int, str]:
    keys = osmium.filter.KeyFilter("barrier", "access", *osm_tags.NETWORKS[network].modes)
    nodes = osmium.FileProcessor(file, osmium.osm.NODE).with_filter(keys)
    passages = {node.id: osm_tags.passage(tags, network) for node, tags in _newest(nodes)}
    return {node: passage for node, passage in passages.items() if passage != "open"}


def _restrictions(osmium: Any, file: Any, network: str, deleted: set[int]) -> list[Restriction]:
    found: dict[int, Restriction] = {}
    for relation, tags in _newest(osmium.FileProcessor(file, osmium.osm.RELATION)):
        found.pop(relation.id, None)
        sign = osm_tags.sign(tags, network)
        if any(sign) and relation.id not in deleted:
            members = dict.fromkeys((item.role, item.type, item.ref) for item in relation.members)
            starts, nodes, via, ends = (
                tuple(member[2] for member in members if member[:2] == part)
                for part in (("from", "w"), ("via", "n"), ("via", "w"), ("to", "w"))
            )
            found[relation.id] = Restriction(relation.id, sign, starts, nodes, via, ends)
    return list(found.values())


def _deleted(data: bytes) -> dict[str, set[int]]:
    """The objects that JOSM keeps until their deletion is uploaded; osmium reads them."""
    deleted: dict[str, set[int]] = {"node": set(), "way": set(), "relation": set()}

    def note(element: str, attributes: dict[str, str]) -> None:
        if element in deleted and attributes.get("action") == "delete":
            deleted[element].add(int(attributes.get("id", 0)))

    if b"\0" in data[:4] or re.search(rb"action\s*=\s*.delete", data):  # The first is UTF-16.
        parser = expat.ParserCreate()
        parser.StartElementHandler = note
        parser.Parse(data, True)
    return deleted


def _with_rules(
    tags: Tags, network: str, plain: tuple[float, float]
) -> tuple[tuple[float, float], WayRules]:
    """A way's speeds once ferries and roads for deliveries count too, and its `WayRules`."""
    speeds, seconds = plain, 0.0
    if tags.get("route") == "ferry" and not any(plain):
        speeds = osm_tags.ferry_speeds(tags, network)
        seconds = osm_tags.seconds(tags.get("duration", ""))
    elif not all(plain) and network != "walk" and "delivery" in "".join(tags.values()):
        speeds = osm_tags.speeds(tags, network, delivers=True)
    if not any(speeds):
        return speeds, _NO_RULES
    forth, back = (osm_tags.is_local(tags, network, side) for side in SIDES)
    added = (speeds[0] > plain[0], speeds[1] > plain[1])
    marks = WayRules(added, (forth, back), osm_tags.is_covered(tags), seconds)
    return speeds, _NO_RULES if marks == _NO_RULES else marks


def _collect(source: Any, network: str, deleted: set[int], rules: bool) -> Ways:
    """The usable ways. Joined extracts may repeat a way: entire, in pieces, or in two versions."""
    ways: list[Way] = []
    newest: dict[int, int] = {}
    closed: dict[int, list[int]] = {}
    numbers = array("q")
    streets = osm_tags.NETWORKS[network].highways
    for way in source:
        tags = dict(way.tags)
        speeds, marks = osm_tags.speeds(tags, network), _NO_RULES
        if rules:
            speeds, marks = _with_rules(tags, network, speeds)
        number, version = way.id, way.version
        newest[number] = max(version, newest.get(number, 0))
        if any(speeds) and not way.deleted and number not in deleted:
            start = len(numbers) // 3
            for node in way.nodes:
                numbers.extend((node.ref, node.x, node.y))
            stop, name = len(numbers) // 3, tags.get("name", "")
            is_ferry = tags.get("route") == "ferry" and any(marks.added)
            highway = "ferry" if is_ferry else tags["highway"]
            ways.append(Way(start, stop, speeds, name, highway, number, version, marks))
        elif rules and network == "drive" and tags.get("highway") in streets:
            closed[number] = [node.ref for node in way.nodes]
    table = np.array(numbers, dtype=np.int64).reshape(-1, 3)
    places = table[:, 1:] / _UNITS_A_DEGREE
    places[(np.abs(places) > (180, 90)).any(axis=1)] = np.nan
    current = [way for way in ways if way.version in (0, newest[way.id])]  # 0 is for none.
    return Ways(current, table[:, 0], places, set(newest) - deleted, {}, [], closed)


def _place_new_nodes(nodes: Any, found: Ways) -> None:
    """Editors give negative ids to what is not yet uploaded, and osmium's index skips those."""
    new = {node.id: (node.lon, node.lat) for node in nodes if node.id < 0 and node.location.valid()}
    for place in np.flatnonzero(found.references < 0):
        found.places[place] = new.get(found.references[place], np.nan)


def _check_xml(data: bytes, name: str) -> None:
    """Refuse what is no OSM XML. Osmium itself refuses later entities and too deep a nesting."""
    top = data[: 2**16].replace(b"\0", b"")
    if b"<!ENTITY" in top:
        raise InputError(f"{name} declares XML entities, which are refused; {_AGAIN}")
    if b"<osm" not in top:
        raise InputError(
            f"{name} is not OpenStreetMap data in PBF or XML, the only kind with a network to "
            "choose; check the file, or leave out network=."
        )


def _check_pbf(data: bytes, name: str) -> None:
    """Refuse a file whose blocks declare too large an unpacked size; osmium holds them to it."""
    position = unpacked = 0
    while position < len(data):
        start = position + 4 + int.from_bytes(data[position : position + 4], "big")
        size = dict(_numbers(data, position + 4, min(start, position + 2**16))).get(3, 0)
        position = start + size
        if not size or position > len(data):
            raise InputError(f"{name} is cut off or damaged; {_AGAIN}")
        unpacked += max([size, *(n for field, n in _numbers(data, start, position) if field == 2)])
        if unpacked > MAX_TEXT_BYTES:
            raise InputError(
                f"{name} unpacks to more than {MAX_TEXT_BYTES:,} bytes, which is the limit; cut "
                "out the part that you need."
            )


def _numbers(data: bytes, position: int, end: int) -> Iterator[tuple[int, int]]:
    """The integer fields of a Protocol Buffers message that has only integers and strings."""
    while position < min(end, len(data)):
        key, position = _varint(data, position)
        value, position = _varint(data, position)
        if key & 7:
            position += value
        else:
            yield key >> 3, value


def _varint(data: bytes, position: int) -> tuple[int, int]:
    value = 0
    for place, byte in enumerate(data[position : position + 10]):
        value |= (byte & 127) << 7 * place
        if byte < 128:
            return value, position + place + 1
    return value, position + 10
