"""The demand between zones, from an origin-destination matrix or a column of the queries."""

from collections.abc import Callable
from typing import Any

import numpy as np
import polars as pl

from manyways.arrays import Array, Floats, objects
from manyways.batch.query_table import QueryOptions, Roles
from manyways.errors import InputError, listed, quoted, warn
from manyways.graph.columns.headings import find_column, letters
from manyways.graph.network import Network
from manyways.io.demand.trips import Trips, line_name, require_amounts, text_amounts
from manyways.io.tables.table import TextTable

# In order of preference, as `letters` gives them.
_DEMAND_NAMES = ("demand", "trips", "volume", "flow", "oddemand", "odflow", "numtrips", "ntrips")


def zone_label(network: Network, text: str) -> Any:
    """The label of the node that a zone's heading stands for, or an `InputError`."""
    label = network.labels.typed(text)
    if network.labels.find(label) is None and text.endswith(".0"):
        label = network.labels.typed(text[:-2])
    return network.labels[network.node(label, "zone")]


def is_zone(network: Network, text: str) -> bool:
    try:
        zone_label(network, text)
    except InputError:
        return False
    return True


def trip_ends(trips: Trips, network: Network) -> tuple[Array, Array, Floats]:
    """The sources, the targets and the demand, without the trips that stay in their zone."""
    labels: list[Any] = [None] * len(trips.zones)
    for zone in np.union1d(trips.origins, trips.destinations).tolist():
        try:
            labels[zone] = zone_label(network, trips.zones[zone])
        except InputError as error:
            alike = (trips.zones == trips.zones[zone]).to_numpy()
            cell = (alike[trips.origins] | alike[trips.destinations]).argmax()
            raise InputError(f"{trips.where(int(cell))}: t{str(error)[1:]}") from None
    nodes, known = network.labels.find_all(labels), objects(labels)
    leaves = nodes[trips.origins] != nodes[trips.destinations]
    if within := float(trips.demand[~leaves].sum()):
        warn(f"The diagonal of {trips.name}, with a demand of {within:,.10g}, gives no queries.")
    return known[trips.origins[leaves]], known[trips.destinations[leaves]], trips.demand[leaves]


def column_demand(
    columns: dict[str, Any],
    table: TextTable | None,
    owner: str,
    roles: Roles,
    options: QueryOptions,
) -> tuple[str, Floats] | None:
    """The name and the amounts of the column of demand, if there is one."""
    if options.demand is not None:
        found = [find_column(columns, str(options.demand), owner)]
    else:
        free = [name for name in columns if name not in roles.columns]
        found = [name for usual in _DEMAND_NAMES for name in free if letters(name) == usual]
    if not found:
        return None
    name, cells = found[0], columns[found[0]]
    where = _cell_names(name, table, owner)
    try:
        if table is None:
            amounts = require_amounts(cells, where, None)
        else:
            parts = table.text, table.lines, table.separator, options.decimal
            amounts = text_amounts(cells, *parts, where)
    except InputError as error:
        if options.demand is not None or options.needs_demand:
            raise
        warn(f"{error} The rows have no column of demand.")  # The pairs can do without.
        return None
    if found[1:]:
        warn(
            f"The demand is the column {quoted(name)} of {owner}, and not {listed(found[1:])}; "
            "choose with demand=NAME (--demand)."
        )
    return name, amounts


def _cell_names(name: str, table: TextTable | None, owner: str) -> Callable[[int], str]:
    if table is None:
        return lambda row: f"{owner}, row {row} counted from 0, column {quoted(name)}"
    return lambda row: f"{line_name(table.text, table.lines[row])}, column {quoted(name)}"


def demand_of(extras: pl.DataFrame, count: int) -> Floats:
    """The demand of each query. Without a column of demand, each is one trip."""
    return extras["demand"].to_numpy() if "demand" in extras.columns else np.ones(count)
