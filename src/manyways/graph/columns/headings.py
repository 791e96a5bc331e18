"""Normalises the headings of columns, so that readers match them; and the usual names of axes."""

import re
from collections.abc import Collection, Mapping
from typing import Any

from manyways.errors import InputError, listed, quoted

LONGITUDE, LATITUDE = "lon|lng|long|longitude", "lat|latitude"
EASTING, NORTHING = "easting|east", "northing|north"
# The patterns of two axes, and what they say of the unit. Readers take the first pair that fits.
AXES = ((LONGITUDE, LATITUDE, "degrees"), ("x", "y", "unknown"), (EASTING, NORTHING, "plane"))
# What pandas calls a column that had no heading in a file.
UNNAMED = r"Unnamed: [0-9.]+"
UNIT_IN_BRACKETS = r"\(.*\)|\[.*\]"
_IDENTIFIER = re.compile(
    r"(?i:id|idx|index|fid|objectid|no\.?|nr\.?|#|row|rowid|name|label|node|vertex"
    r"|unnamed: [0-9.]+|.*[\W_](?:id|name)|id[\W_].*)|.*[a-z]I[dD]"
)


def letters(name: str) -> str:
    """Without case and punctuation, for edge columns: "Cost (EUR)" is "costeur"."""
    return re.sub(r"[\W_]", "", name.casefold())


def bare_name(name: str) -> str:
    """`letters` without "node" and "id", for the ends of edges: "from_node_id" is "from"."""
    return re.sub(r"^(node|vertex)|(node|vertex)?(id)?$", "", letters(name))


def plain_name(name: str) -> str:
    """ASCII letters and digits without a unit, for tables of nodes: "Lat (°)" is "lat"."""
    return re.sub(f"{UNIT_IN_BRACKETS}|[^a-z0-9]", "", name.casefold())


def role_name(name: str) -> str:
    """`letters` up to a bracket and without "id" or "name", for costs: "Task ID" is "task"."""
    return re.sub("(?<=...)(id|name)$", "", letters(re.sub(r"[(\[].*", "", name)))


def is_identifier(name: object) -> bool:
    """Whether a column with this name says which thing a row is, and measures nothing."""
    return isinstance(name, str) and _IDENTIFIER.fullmatch(name.strip()) is not None


def find_column(names: Collection[str], name: str, owner: str, noun: str = "column") -> str:
    """The column, or sheet, that someone means by this name, in any letter case."""
    if name in names:
        return name
    alike = [other for other in names if other.strip().casefold() == name.strip().casefold()]
    if len(alike) != 1:
        raise InputError(
            f"{owner} has no {noun} {quoted(name)}; its {noun}s are {listed(names, 30)}."
        )
    return alike[0]


def renamed(given: Mapping[str, Any], reserved: Collection[str]) -> dict[str, Any]:
    """The columns, with "edge_" in front of each reserved name."""
    columns: dict[str, Any] = {}
    for original, values in given.items():
        name = original
        while name in reserved or name in columns or (name != original and name in given):
            name = f"edge_{name}"
        columns[name] = values
    return columns
