"""Reads demand from TNTP trip files: `<KEY> value`, then `Origin 1` and entries `2 : 150.5;`."""

import math
import re

import numpy as np
import polars as pl

from manyways.errors import quoted, warn
from manyways.io.demand.trips import Trips, line_name, text_amounts
from manyways.io.texts.text import Text

_ORIGIN = r"(?i)^origin\s*([0-9]+)\b:?"
_ENTRY = r"^([0-9]+)\s*:\s*([^\s:]+)$"
# The stated total is often that of the numbers before they were rounded.
_TOTAL_TOLERANCE = 1e-4


def is_trip_file(text: Text) -> bool:
    """Whether the first thing after the tags and comments is an origin."""
    has_tags = False
    for _, line in text.lines():
        if line[0] not in "<~#%":
            has_structure = has_tags or b":" in text.data
            return has_structure and re.match(_ORIGIN + r"\s*($|~|[0-9]+\s*:)", line) is not None
        has_tags |= line[0] == "<"
    return False


def read_trip_file(text: Text, decimal: str | None) -> Trips:
    """The entries in the file's order."""
    rest, origin = pl.col("text"), pl.col("origin")
    entries = (
        pl.concat(text.frames())
        .with_columns(rest.str.replace("[~#%].*", "").str.strip_chars())
        .filter(~rest.str.starts_with("<"))
        .with_columns(
            rest.str.replace(_ORIGIN, "").str.split(";"),
            origin=rest.str.extract(_ORIGIN).forward_fill(),
        )
        .explode("text")
        .with_columns(rest.str.strip_chars())
        .filter(rest != "")
        .with_columns(to=rest.str.extract(_ENTRY, 1), amount=rest.str.extract(_ENTRY, 2))
    )
    for line, entry in entries.filter(pl.col("to").is_null()).select("line", rest).head(1).rows():
        raise text.error(line, f'{quoted(entry)} is no entry; write it as in "2 : 150.5;".')
    again = entries.filter(~pl.struct(origin, "to").is_first_distinct())
    for line, first, last in again.select("line", origin, "to").head(1).rows():
        raise text.error(line, f"the trips from {first} to {last} stand here again; keep one.")

    def where(cell: int) -> str:
        line, first, last = entries.select("line", origin, "to").row(cell)
        return f"{line_name(text, line)}, from {first} to {last}"

    demand = text_amounts(entries["amount"], text, entries["line"], " ", decimal, where)
    _compare_total(text, float(demand.sum()))
    cells = np.flatnonzero(demand)
    ends = pl.concat([entries["origin"].gather(cells), entries["to"].gather(cells)])
    origins, destinations = np.split(ends.rank("dense").to_numpy().astype(np.int64) - 1, 2)
    zones, demand = ends.unique().sort(), demand[cells]
    return Trips(text.name, zones, origins, destinations, demand, lambda i: where(int(cells[i])))


def _compare_total(text: Text, total: float) -> None:
    stated = re.search(rb"(?i)<TOTAL OD FLOW>\s*(\d+(\.\d*)?(e[-+]?\d+)?)\s", text.data)
    if stated and not math.isclose(float(stated[1]), total, rel_tol=_TOTAL_TOLERANCE):
        warn(
            f"{text.name} states a total of {float(stated[1]):,.10g} trips, and its entries add "
            f"up to {total:,.10g}; check that the file is whole."
        )
