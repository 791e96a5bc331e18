"""Points and costs, as the readers hand them to the solvers."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from manyways.arrays import Array, Ints
from manyways.errors import InputError, quoted


class Points(NamedTuple):
    """One row a point: its coordinates, or its distances to all points. Or one object a point."""

    values: Array
    labels: Sequence[Any] | None = None  # by default the rows' numbers
    columns: Sequence[Any] | None = None
    name: str = "points"
    lines: Ints | None = None  # of a file
    notes: tuple[str, ...] = ()
    input_warnings: tuple[str | None, ...] = ()

    def label(self, row: int) -> Any:
        return row if self.labels is None else self.labels[row]

    def row(self, row: int) -> str:
        """A row, as a message names it."""
        place = f"row {row}" if self.lines is None else f"line {self.lines[row]}"
        return place if self.labels is None else f"{place} ({quoted(self.labels[row])})"

    def column(self, column: int) -> str:
        return f"column {quoted(column if self.columns is None else self.columns[column])}"

    def error(self, row: int, column: int, problem: str) -> InputError:
        """The error for the value of a cell."""
        value = self.values[row, column]
        found = "no value" if value is None else quoted(value)
        return InputError(
            f"{self.name} has {found} in {self.row(row)}, {self.column(column)}; {problem}."
        )

    def refuse(self, wrong: Array, problem: str) -> None:
        """Raise the error for the first of the cells that are marked, if any is."""
        if wrong.any():
            row, column = divmod(int(wrong.argmax()), wrong.shape[1])
            raise self.error(row, column, problem)


class Costs(NamedTuple):
    """The pairs that may be assigned. A row and a column may have the same label."""

    row_labels: list[Any]
    column_labels: list[Any]
    rows: Ints
    columns: Ints
    values: Array
    name: str = "costs"
    labelled: bool = True
    input_warnings: tuple[str, ...] = ()
