"""The conventions by which a table of links states directions: pgRouting, AequilibraE, GMNS, OSMnx.

docs/tables.md lists them. A two-way row becomes two arcs, which both keep its position as their id.
"""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from manyways.arrays import Array, Flags, Ints
from manyways.errors import InputError, quoted
from manyways.graph.columns.cells import cell_numbers, cell_words
from manyways.graph.columns.headings import letters
from manyways.graph.columns.weights import as_column, default_column
from manyways.graph.network import LazyColumns, Network

# The directions in which a row runs. FORTH and BACK are bits, and BOTH has both.
CLOSED, FORTH, BACK, BOTH, _UNKNOWN = range(5)

# Spreadsheets write truth values in their own language.
_TRUE = "true t yes y 1 on wahr ja vrai oui verdadero verdadeiro vero si sí sim waar sant tosi"
_FALSE = "false f no n 0 off falsch nein faux non falso não onwaar nee falskt epätosi"
_TRUTH = dict.fromkeys(_TRUE.split(), FORTH) | dict.fromkeys(_FALSE.split(), BOTH)
_DIRECTED = _TRUTH | {"": FORTH, "directed": FORTH, "undirected": BOTH}
_ONEWAY = _TRUTH | {"": BOTH, "both": BOTH, "-1": BACK, "reverse": BACK}
_ONEWAY |= {"alternating": BOTH, "reversible": CLOSED}  # As for OpenStreetMap's own files.
# Geofabrik and Esri use letters that otherwise stand for truth values, so each has its own table.
_GEOFABRIK = {"b": BOTH, "f": FORTH, "t": BACK, "": BOTH}
_ESRI = {"ft": FORTH, "tf": BACK, "n": CLOSED, "b": BOTH, "": BOTH}
_SIGN = {"1": FORTH, "+1": FORTH, "-1": BACK, "0": BOTH}

# The headings of a forward and a backward column, around the name that both share.
_SIDES = (("{}", r"reverse[\W_]*(.+)"), ("{}ab", r"(.+?)[\W_]+ba"), ("ab{}", r"ba[\W_]+(.+)"))
# Whatever their values, columns with these names speak of directions and measure nothing.
DIRECTION_NAMES = re.compile(
    "(is)?(oneway|twoway|directed|bidirectional)|dir|direction|dirflag|reversed"
)


# By shared name, the forward and the backward column, as `sided_columns` finds them.
Sides = dict[str, tuple[str, str]]


class _Directions(NamedTuple):
    """What a convention makes of the rows."""

    ways: Array  # by row: CLOSED, FORTH, BACK or BOTH
    convention: str  # in words


def follow_links(network: Network, directed: bool | None) -> Network:
    """The rows of a table, given as undirected edges, in the directions that the table states.

    `directed` is the user's argument. False makes one edge of each row, and True makes arcs.
    """
    assert network.table is not None
    # A column "time" is not replaced by one merged from "time_ab" and "time_ba".
    sides = {
        name: pair
        for name, pair in sided_columns(network.columns).items()
        if name in pair or name not in network.columns
    }
    if directed is False:
        return _as_edges(network, sides)
    conventions = (_by_costs, _by_sign, _by_directed, _by_oneway, _by_layout)
    reading = next(filter(None, (read(network, sides) for read in conventions)), None)
    if reading is None:
        table = network.table._replace(is_silent=directed is None)
        return replace(network, directed=bool(directed), table=table)
    network = replace(network, table=network.table._replace(convention=reading.convention))
    alike = all(np.array_equal(*map(network.columns.get, pair)) for pair in sides.values())  # type: ignore[arg-type]
    if not directed and alike and (reading.ways == BOTH).all():
        return _as_edges(network, sides)
    forth, back = reading.ways & FORTH > 0, reading.ways & BACK > 0
    back &= ~forth | (network.tails != network.heads)
    rows, backward = np.nonzero(np.column_stack([forth, back]))
    return replace(_picked(network, rows, backward == 1, sides), directed=True)


def sided_columns(columns: Mapping[str, Array]) -> Sides:
    """The columns that have a value for each direction, such as time from time_ab and time_ba."""
    names = {letters(name): name for name in columns}
    sides = {}
    for forth, back in _SIDES:
        for name in columns:
            match = re.fullmatch(back, name.strip(), re.IGNORECASE)
            if match and (other := names.get(forth.format(letters(match[1])))):
                if forth == "{}":
                    sides[other] = other, name
                else:
                    sides[names.get(letters(match[1]), match[1])] = other, name
    return sides


def _as_edges(network: Network, sides: Sides) -> Network:
    """One edge a row, with the values of its forward direction if that exists."""
    reading = sides and (_by_costs(network, sides) or _by_sign(network, sides, strict=False))
    ways = reading.ways if reading else np.full(network.num_edges, BOTH)
    rows = np.flatnonzero(ways != CLOSED)
    return _picked(network, rows, ways[rows] == BACK, sides)


def _picked(network: Network, rows: Ints, backward: Flags, sides: Sides) -> Network:
    """An edge for each of these rows, turned round where `backward` says so."""
    is_plain = len(rows) == network.num_edges and not backward.any()
    if is_plain and not sides:
        return network
    by_row = network.columns
    builders: dict[str, Callable[[], Array]] = {
        name: partial(lambda name: by_row[name][rows], name) for name in by_row
    }
    for name, (forth, back) in sides.items():
        closing = name == forth and "cost" in letters(name)
        values = by_row[forth][rows], by_row[back][rows]
        builders[name] = partial(_merged, *values, backward, closing)
    tails, heads = network.tails[rows], network.heads[rows]
    return replace(
        network,
        tails=np.where(backward, heads, tails),
        heads=np.where(backward, tails, heads),
        columns=LazyColumns(builders),
        keys=network.keys if is_plain else None,
        input_ids=None if is_plain else rows,
        backward=None if is_plain else backward,
    )


def _merged(forth: Array, back: Array, backward: Flags, negative_closes: bool) -> Array:
    values = np.where(backward, back, forth)
    if negative_closes and (negative := cell_numbers(values) < 0).any():
        values = np.where(negative, np.inf, values.astype(object))
    return as_column(values.tolist(), "a column") if values.dtype == object else values


def _named(network: Network, pattern: str) -> str | None:
    return next((name for name in network.columns if re.fullmatch(pattern, letters(name))), None)


def _ends(network: Network) -> tuple[str, ...]:
    return tuple(map(letters, network.table.ends)) if network.table else ()


def _by_costs(network: Network, sides: Sides) -> _Directions | None:
    costs = [name for name, pair in sides.items() if name == pair[0] and "cost" in letters(name)]
    if not costs:
        return None
    forth, back = sides[min(costs, key=len)]
    forward, reverse = (cell_numbers(network.columns[name]) for name in (forth, back))
    gaps = np.flatnonzero(np.isnan(reverse))
    words, places = cell_words(network.columns[back][gaps])
    reverse[gaps[np.array([not word for word in words], dtype=np.bool_)[places]]] = -1
    return _Directions(
        FORTH * ~(forward < 0) + BACK * ~(reverse < 0),
        f"pgRouting's convention: a link runs forth at {quoted(forth)} and back at "
        f"{quoted(back)}, unless that is negative",
    )


def _by_sign(network: Network, sides: Sides, strict: bool = True) -> _Directions | None:
    name = _named(network, "direction") or _named(network, "dir")
    has_sides = any(shared != pair[0] for shared, pair in sides.items())
    if name is None or not (has_sides or _ends(network) in (("anode", "bnode"), ("a", "b"))):
        return None
    ways = _decoded(network.columns[name], lambda _: _SIGN)
    if (ways == _UNKNOWN).all():  # Such as points of the compass.
        return None
    if strict:
        _require_known(network, name, ways, "1, -1 or 0")
    words = f"AequilibraE's convention: {quoted(name)} is 1 for a to b, -1 for b to a, 0 for both"
    return _Directions(ways, words)


def _by_directed(network: Network, _: object) -> _Directions | None:
    name = _named(network, "(is)?directed")
    if name is None or not any(cell_words(network.columns[name])[0]):
        return None
    ways = _decoded(network.columns[name], lambda _: _DIRECTED)
    _require_known(network, name, ways, "true or false")
    words = f"GMNS's convention: a link runs one way unless {quoted(name)} is false"
    return _Directions(ways, words)


def _by_oneway(network: Network, _: object) -> _Directions | None:
    def codes(words: list[str]) -> dict[str, int]:
        return _ESRI if {"ft", "tf"} & {*words} else _GEOFABRIK if "b" in words else _ONEWAY

    name = _named(network, "(is)?oneway")
    arcs = _Directions(np.full(network.num_edges, FORTH), "OSMnx's convention: each row is one arc")
    has_key = network.keys is not None or _named(network, "key") is not None
    if name is None:
        is_osmnx = _ends(network) == ("u", "v") and has_key and _named(network, "osmid|reversed")
        return arcs if is_osmnx else None
    ways = _decoded(network.columns[name], codes)
    two_way = np.flatnonzero((ways == BOTH) & (network.tails != network.heads))
    twinned = _has_twin(network, two_way)
    if has_key or _named(network, "osmid|reversed"):
        # OSMnx has no -1. Its undirected graphs have the same columns, and each street once.
        if not (ways == BACK).any() and 2 * twinned.sum() >= len(two_way):
            return arcs
    elif len(two_way) and twinned.all() and _weigh_alike(network, two_way):
        ways = np.where(ways == BOTH, FORTH, ways)
        _require_known(network, name, ways, "true, false or -1")
        return _Directions(ways, f"the column {quoted(name)}, with a row for each direction")
    _require_known(network, name, ways, "true, false or -1")
    words = f"the column {quoted(name)}: the links that it does not mark run both ways"
    return _Directions(ways, words)


def _by_layout(network: Network, sides: Sides) -> _Directions | None:
    """For a table whose column of directions is missing or empty, going by its other columns."""
    if sides:
        forth, back = next(iter(sides.values()))
        words = f"the columns {quoted(forth)} and {quoted(back)}: each link runs both ways"
        return _Directions(np.full(network.num_edges, BOTH), words)
    if _ends(network) == ("fromnodeid", "tonodeid") and _named(network, "linkid|directed|dirflag"):
        words = "GMNS's convention: links run one way"
        return _Directions(np.full(network.num_edges, FORTH), words)
    return None


def _decoded(column: Array, codes: Callable[[list[str]], dict[str, int]]) -> Array:
    words, places = cell_words(column)
    meaning = codes(words)
    return np.array([meaning.get(word, _UNKNOWN) for word in words], dtype=np.int64)[places]


def _require_known(network: Network, name: str, ways: Array, choices: str) -> None:
    if (unknown := ways == _UNKNOWN).any():
        row = int(unknown.argmax())
        raise InputError(
            f"The column {quoted(name)} of {network.name} has {quoted(network.columns[name][row])} "
            f"for {network.describe_edge(row)}; write {choices}, or ignore directions with "
            "directed=False."
        )


def _has_twin(network: Network, rows: Ints) -> Flags:
    """Which of these rows have one among them that runs the other way."""
    tails, heads, nodes = network.tails[rows], network.heads[rows], network.num_nodes
    return np.isin(heads * nodes + tails, tails * nodes + heads)


def _weigh_alike(network: Network, rows: Ints) -> bool:
    """Whether the rows pair off into opposite ones of equal weight."""
    name = default_column(network)
    weight = np.zeros(len(rows)) if name is None else cell_numbers(network.columns[name][rows])
    ends = network.tails[rows], network.heads[rows]
    forth, back = (np.array([weight, *pair]) for pair in (ends, ends[::-1]))
    return np.array_equal(forth[:, np.lexsort(forth)], back[:, np.lexsort(back)])
