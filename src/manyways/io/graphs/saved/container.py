"""The bytes of a saved graph: a checksum, a JSON header and aligned arrays. See docs/formats.md.

Labels and cells that are no plain numbers are stored as JSON with tags that keep their types.
Reading them runs no code that a file names.
"""

import json
import math
import mmap
import re
import struct
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from fractions import Fraction
from operator import attrgetter
from pathlib import Path
from typing import Any

import numpy as np

from manyways.arrays import Array, objects
from manyways.errors import InputError, quoted
from manyways.graph.columns.cells import BadCell
from manyways.io.atomic import replacing

MAGIC = b"\x89MWG\r\n\x1a\n"
VERSION = 2
NUMBERS = re.compile(r"\|[biu]1|<[iuf][248]")

_PREAMBLE = struct.Struct("<8sII")  # magic, version, CRC-32 of all that follows
_SIZES = struct.Struct("<QQ")  # of the file and of the header
_HEADER_START = _PREAMBLE.size + _SIZES.size
_ALIGNMENT = 64

Place = dict[str, Any]
_DURATION_PARTS = attrgetter("days", "seconds", "microseconds")
_SCALAR = re.compile(r"\|[iu]1|<[iuf][248]|<[mM]8(\[\w+\])?")


class Packer:
    """Collects arrays, and writes them behind a header that names their places."""

    def __init__(self) -> None:
        self._parts: list[Any] = []
        self._size = 0

    def add(self, array: Array) -> Place:
        """What the header must hold to find this array again."""
        flat = np.ascontiguousarray(array, array.dtype.newbyteorder("<")).reshape(-1)
        place = {"dtype": flat.dtype.str, "offset": self._size, "count": len(flat)}
        padding = bytes(-flat.nbytes % _ALIGNMENT)
        self._parts += [flat.data, padding]
        self._size += flat.nbytes + len(padding)
        return place

    def write(self, path: Path, header: dict[str, Any]) -> None:
        """Replace the file in one step, so that a graph mapped from the old one stays whole."""
        text = json.dumps(header).encode()
        text += b" " * (-(_HEADER_START + len(text)) % _ALIGNMENT)
        sizes = _SIZES.pack(_HEADER_START + len(text) + self._size, len(text))
        parts, checksum = [sizes, text, *self._parts], 0
        for part in parts:
            checksum = zlib.crc32(part, checksum)
        with replacing(path) as draft, draft.open("wb") as file:
            file.writelines([_PREAMBLE.pack(MAGIC, VERSION, checksum), *parts])


class Container:
    """A mapped file whose checksum is right. Use it inside `refusing_faults`."""

    def __init__(self, path: Path, name: str) -> None:
        self.name = name
        with path.open("rb") as file:
            start = file.read(_HEADER_START)
            require(MAGIC.startswith(start[: len(MAGIC)]), "it does not start as one")
            require(len(start) == _HEADER_START, "it is cut off")
            # Copy on write: Numba would take read-only arrays for another type.
            data = memoryview(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_COPY))
        _, version, checksum = _PREAMBLE.unpack_from(start)
        if version > VERSION:
            raise InputError(
                f"{name} has format version {version}, and this manyways reads up to {VERSION}; "
                "upgrade manyways, or save the graph again from its source."
            )
        size, header_size = _SIZES.unpack_from(start, _PREAMBLE.size)
        require(version > 0, "it has no version")
        require(len(data) >= size, f"it is cut off after {len(data):,} of {size:,} bytes")
        require(zlib.crc32(data[_PREAMBLE.size :]) == checksum, "its checksum is wrong")
        self.version: int = version
        end = _HEADER_START + header_size
        require(end % _ALIGNMENT == 0, "its arrays are not aligned")
        self.header: dict[str, Any] = json.loads(bytes(data[_HEADER_START:end]))
        self._arrays = data[end:]

    def array(self, place: Place, dtype: str | None = None, count: int | None = None) -> Array:
        """The array at a place, which must have this type and length where they are given."""
        stored, offset = place["dtype"], place["offset"]
        require(NUMBERS.fullmatch(stored) and dtype in (None, stored), "an array has a wrong type")
        require(place["count"] >= 0 and count in (None, place["count"]), "a length is wrong")
        require(offset % _ALIGNMENT == 0, "an array is not aligned")
        found = np.frombuffer(self._arrays, stored, place["count"], offset)
        return found.astype(found.dtype.newbyteorder("="), copy=False)


class _Damage(Exception):
    """Says what is wrong with a file."""


def require(holds: object, fault: str) -> None:
    """Refuse the file unless this holds."""
    if not holds:
        raise _Damage(fault)


@contextmanager
def refusing_faults(name: str) -> Iterator[None]:
    """Turn a failed `require`, or content of the wrong structure, into an `InputError`."""
    try:
        yield
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"Cannot read {name}: {error.strerror}; copy it elsewhere.") from None
    except (_Damage, ArithmeticError, LookupError, RecursionError, TypeError, ValueError) as error:
        fault = error if isinstance(error, _Damage) else "its content is malformed"
        raise InputError(
            f"{name} is damaged or is not a saved graph: {fault}; copy it again, or save it again "
            "from its source."
        ) from None


def _scalar(parts: list[str]) -> Any:
    if not _SCALAR.fullmatch(parts[0]):
        raise ValueError(parts[0])
    return np.frombuffer(bytes.fromhex(parts[1]), parts[0])[0]


def _each(values: Any) -> list[Any]:
    return [_plain(value) for value in values]


# For each type: its tag in the file, the way to JSON, and the way back.
_TAGGED: dict[type, tuple[str, Callable[[Any], Any], Callable[[Any], Any]]] = {
    int: ("int", hex, lambda text: int(text, 16)),
    float: ("float", repr, float),
    tuple: ("tuple", _each, tuple),
    set: ("set", _each, set),
    frozenset: ("frozenset", _each, frozenset),
    dict: ("dict", lambda value: [_each(item) for item in value.items()], dict),
    bytes: ("bytes", bytes.hex, bytes.fromhex),
    Decimal: ("decimal", str, Decimal),
    Fraction: ("fraction", lambda f: _each(f.as_integer_ratio()), lambda parts: Fraction(*parts)),
    date: ("date", date.isoformat, date.fromisoformat),
    time: ("time", time.isoformat, time.fromisoformat),
    datetime: ("datetime", datetime.isoformat, datetime.fromisoformat),
    timedelta: ("timedelta", _DURATION_PARTS, lambda parts: timedelta(*parts)),
    BadCell: ("cell", lambda cell: [cell.text, cell.line], lambda parts: BadCell(*parts)),
}
_READERS = {tag: read for tag, _, read in _TAGGED.values()} | {"numpy": _scalar}


class _Unsupported(Exception):
    """Holds a value that has no stored form."""


def _plain(value: Any) -> Any:
    kind = type(value)
    if value is None or kind in (str, bool) or (kind is int and -(2**63) <= value < 2**63):
        return value
    if kind is float and math.isfinite(value):
        return value
    if kind in _TAGGED:
        tag, write, _ = _TAGGED[kind]
        return {tag: write(value)}
    if kind is list:
        return _each(value)
    if kind in (np.int64, np.float64, np.bool_, np.str_, np.ndarray):
        return _plain(value.tolist())
    if isinstance(value, np.generic) and _SCALAR.fullmatch(value.dtype.str):
        return {"numpy": [value.dtype.str, value.tobytes().hex()]}
    raise _Unsupported(value)


def _cell(value: Any) -> Any:
    """In a column, a Shapely shape means the same as its WKT, and pandas' types as NumPy's."""
    if type(value).__name__ in ("NAType", "NaTType"):
        return None
    if isinstance(value, datetime | timedelta) and hasattr(value, "to_numpy"):
        # NumPy's times have no zone, and Python's have no nanoseconds.
        zoned = getattr(value, "tzinfo", None) is not None
        return datetime.fromisoformat(str(value)) if zoned else value.to_numpy()
    return value.wkt if isinstance(getattr(value, "wkt", None), str) else value


def encode(values: Array, title: str, are_cells: bool = False) -> Array:
    """The bytes of a JSON list. `title` is what an error calls the values."""
    try:
        plain = _each(map(_cell, values) if are_cells else values)
        text = json.dumps(plain, ensure_ascii=False, separators=(",", ":"))
    except _Unsupported as error:
        (value,) = error.args
        raise InputError(
            f"Cannot save {title}: {quoted(value)} is a {type(value).__name__}; turn such values "
            "into numbers, text or tuples of these."
        ) from None
    except RecursionError:
        raise InputError(f"Cannot save {title}: a value is nested too deep; flatten it.") from None
    return np.frombuffer(text.encode("utf-8", "surrogatepass"), np.uint8)


def decode(data: Array) -> Array:
    """The values that `encode` was given."""
    return objects(json.loads(str(data.data, "utf-8", "surrogatepass"), object_hook=_tagged))


def _tagged(entry: dict[str, Any]) -> Any:
    ((tag, content),) = entry.items()
    return _READERS[tag](content)
