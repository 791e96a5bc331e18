"""Numbers as people read them: with their units, and bounds rounded in the safe direction."""

from collections.abc import Sequence
from contextlib import suppress
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal
from math import isclose, isfinite

from manyways.errors import InputError
from manyways.graph.columns.weights import edge_weights
from manyways.results.metadata import Metadata, Shape
from manyways.results.solution import Solution, network_edges
from manyways.rounding import TOTAL_ERROR

UP, DOWN, NEAREST = ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN
# By unit: a column's title, the larger unit, its size, and its decimals.
_UNITS = {"m": ("Length", "km", 1000, 2), "s": ("Time", "min", 60, 1)}
# Beyond this many digits, a float holds only the noise of its sums.
_SIGNAL = Context(prec=13)


def rounded(value: float, way: str = NEAREST) -> str:
    """Integers in full. A float gets six significant digits, or from 100,000 on no decimals."""
    if isinstance(value, int) or not isfinite(value):
        return f"{value:,}"
    if 1e5 <= abs(value) < 1e15:
        return _fixed(value, 0, way)
    return f"{float(Context(6, way).plus(_SIGNAL.create_decimal(float(value)))):,.6g}"


def measured(value: float, unit: str | None, way: str = NEAREST) -> str:
    """A value in its unit, if it has one.

    >>> measured(1726.6, "m"), measured(940.2, "m", UP), measured(250, "s"), measured(7, None)
    ('1.73 km', '941 m', '4.2 min', '7')
    """
    if unit not in _UNITS:
        return rounded(value, way)
    _, larger, size, decimals = _UNITS[unit]
    if not abs(value) < 1e15 or abs(value) < 1:
        return f"{rounded(value, way)} {unit}"
    if abs(value) < size:
        return f"{_fixed(value, int(abs(value) < 10), way)} {unit}"
    return f"{_fixed(value / size, decimals, way)} {larger}"


def percent(fraction: float, way: str = NEAREST, decimals: int = 0) -> str:
    """The fraction in percent, with more decimals where it would wrongly read 0% or 100%.

    >>> percent(0.098), percent(0.098, DOWN), percent(0.0004), percent(0.998), percent(1)
    ('10%', '9%', '0.04%', '99.8%', '100%')
    """
    for places in range(decimals, 12):
        text = _fixed(100 * fraction, places, way)
        shown = float(text.replace(",", "")) / 100
        if shown not in (0, 1) or isclose(shown, fraction, rel_tol=TOTAL_ERROR):
            break
    return f"{text}%"


def _fixed(value: float, decimals: int, way: str) -> str:
    signal = _SIGNAL.create_decimal(float(value)) if abs(value) < 1e10 else Decimal(float(value))
    return f"{signal.quantize(Decimal(10) ** -decimals, way, Context(prec=400)):,f}"


def weight_unit(metadata: Metadata) -> str | None:
    """The unit of the weights, "m" or "s", where it is known."""
    return metadata.network.units.get(metadata.weight_column or "") if metadata.network else None


def measures(metadata: Metadata, solutions: Sequence[Solution]) -> dict[str, list[str]]:
    """By title, the solutions' weights, and the lengths and times of walks where they are known.

    The weight is left out where it is one of the others, as it is without turn costs.
    """
    weights, network = [one.weight for one in solutions], metadata.network
    columns = {"Weight": [measured(weight, weight_unit(metadata)) for weight in weights]}
    if network is None or metadata.shape is not Shape.WALK:
        return columns
    for name, column_unit in network.units.items():
        if name not in network.columns or column_unit not in _UNITS:
            continue
        with suppress(InputError):  # Some edges may lack a number.
            values = edge_weights(network, name).values
            totals = [float(values[network_edges(one)].sum()) for one in solutions]
            columns[_UNITS[column_unit][0]] = [measured(total, column_unit) for total in totals]
            if name == metadata.weight_column and all(map(isclose, totals, weights)):
                del columns["Weight"]
    return columns
