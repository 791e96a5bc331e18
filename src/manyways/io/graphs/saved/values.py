"""Labels and cells as JSON that keeps their types. Reading it runs no code that a file names."""

import json
import math
import re
from collections.abc import Callable
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from fractions import Fraction
from operator import attrgetter
from typing import Any

import numpy as np

from manyways.arrays import Array, objects
from manyways.errors import InputError, quoted
from manyways.graph.columns.cells import BadCell

_DURATION_PARTS = attrgetter("days", "seconds", "microseconds")
_SCALAR = re.compile(r"\|[iu]1|<[iuf][248]|<[mM]8(\[\w+\])?")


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
