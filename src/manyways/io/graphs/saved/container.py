"""The bytes of a saved graph: a checksum, a JSON header and aligned arrays. See docs/formats.md."""

import json
import mmap
import re
import struct
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from manyways.arrays import Array
from manyways.errors import InputError
from manyways.io.atomic import replacing

MAGIC = b"\x89MWG\r\n\x1a\n"
VERSION = 2
NUMBERS = re.compile(r"\|[biu]1|<[iuf][248]")

_PREAMBLE = struct.Struct("<8sII")  # magic, version, CRC-32 of all that follows
_SIZES = struct.Struct("<QQ")  # of the file and of the header
_HEADER_START = _PREAMBLE.size + _SIZES.size
_ALIGNMENT = 64

Place = dict[str, Any]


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


class _Fault(Exception):
    """Says what is wrong with a file."""


def require(holds: object, fault: str) -> None:
    """Refuse the file unless this holds."""
    if not holds:
        raise _Fault(fault)


@contextmanager
def refusing_faults(name: str) -> Iterator[None]:
    """Turn a failed `require`, or content of the wrong structure, into an `InputError`."""
    try:
        yield
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"Cannot read {name}: {error.strerror}; copy it elsewhere.") from None
    except (_Fault, ArithmeticError, LookupError, RecursionError, TypeError, ValueError) as error:
        fault = error if isinstance(error, _Fault) else "its content is malformed"
        raise InputError(
            f"{name} is damaged or is not a saved graph: {fault}; copy it again, or save it again "
            "from its source."
        ) from None
