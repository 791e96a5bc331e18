"""The table for each shape of solution."""

from collections.abc import Callable

from manyways.cli.tables.amounts import show_amounts
from manyways.cli.tables.cuts import show_cuts
from manyways.cli.tables.edge_sets import show_sets
from manyways.cli.tables.models import show_variables
from manyways.cli.tables.plans import show_plans
from manyways.cli.tables.points import show_points
from manyways.cli.tables.report import Call
from manyways.cli.tables.walks import show_walks
from manyways.results.metadata import Shape
from manyways.results.result import Result

TABLES: dict[Shape, Callable[[Result, Call], None]] = {
    Shape.WALK: show_walks,
    Shape.EDGES: show_sets,
    Shape.CUT: show_cuts,
    Shape.PAIRS: show_plans,
    Shape.POINTS: show_points,
    Shape.VARIABLES: show_variables,
    Shape.AMOUNTS: show_amounts,
    Shape.ELEMENTS: show_sets,
}
