"""A model as the MPS and LP readers collect it, and its conversion to a `HighsLp`."""

from array import array
from typing import Any

import highspy
import numpy as np
from scipy.sparse import csr_array

from manyways.errors import quoted
from manyways.io.texts.text import Text

# Bits of a variable's kind, as HiGHS numbers the kinds.
INTEGER, SEMI = 1, 2
# HiGHS keeps no coefficient of at most this size.
_NEGLIGIBLE = 1e-12


class ModelDraft:
    """A model so far. The objective is one of the rows; a row with `limits` is a constraint."""

    def __init__(self, text: Text) -> None:
        self.text = text
        self.maximize = False
        self.offset = 0.0
        self.objective: int | None = None
        self.row_count = 0
        self.limits: dict[int, tuple[float, float]] = {}
        self.columns: dict[str, int] = {}
        # The coefficients, with the row and the column of each. Those in one place add up.
        self.values, self.in_row, self.in_column = array("d"), array("i"), array("i")
        # By column, and only where they differ from a continuous variable from 0 upwards.
        self.lower: dict[int, float] = {}
        self.upper: dict[int, float] = {}
        self.kinds: dict[int, int] = {}
        self.binary_lines: dict[int, int] = {}
        self.input_warnings: dict[str, str] = {}

    def note(self, topic: str, line: int, sentence: str) -> None:
        """Keep the first input warning on each topic."""
        self.input_warnings.setdefault(topic, f"{self.text.name}, line {line}: {sentence}")

    def note_cuts(self, line: int) -> None:
        sentence = "user cuts are taken as constraints; delete those that should not bind."
        self.note("cuts", line, sentence)

    def mark(self, column: int, kind: int) -> None:
        self.kinds[column] = self.kinds.get(column, 0) | kind

    def finished(self) -> Any:
        """The model as a `HighsLp`."""
        names, size = list(self.columns), len(self.columns)
        self._narrow_binaries(names)
        rows = csr_array((self.values, (self.in_row, self.in_column)), (self.row_count, size))
        matrix = rows[np.array(list(self.limits), int)]
        self._drop_negligible(matrix, names)
        cost = np.zeros(size) if self.objective is None else rows[[self.objective]].toarray()[0]

        model, kinds = highspy.HighsLp(), [highspy.HighsVarType(kind) for kind in range(4)]
        model.num_row_, model.num_col_ = matrix.shape
        model.col_names_, model.col_cost_, model.offset_ = names, cost, self.offset
        model.sense_ = highspy.ObjSense.kMaximize if self.maximize else highspy.ObjSense.kMinimize
        model.col_lower_ = [self.lower.get(column, 0.0) for column in range(size)]
        model.col_upper_ = [self.upper.get(column, np.inf) for column in range(size)]
        model.integrality_ = [kinds[self.kinds.get(column, 0)] for column in range(size)]
        model.row_lower_ = [lower for lower, _ in self.limits.values()]
        model.row_upper_ = [upper for _, upper in self.limits.values()]
        stored = model.a_matrix_
        stored.format_ = highspy.MatrixFormat.kRowwise
        stored.start_, stored.index_ = matrix.indptr.tolist(), matrix.indices.tolist()
        stored.value_ = matrix.data.tolist()
        return model

    def _narrow_binaries(self, names: list[str]) -> None:
        for column, line in self.binary_lines.items():
            lower, upper = self.lower.get(column, 0.0), self.upper.get(column, 1.0)
            if lower < 0 or upper > 1:
                self.note(
                    "binary", line,
                    f"{quoted(names[column])} is binary, so it is kept within 0 and 1 in spite of "
                    "its wider bounds; to use those, declare it a general integer.",
                )  # fmt: skip
            self.lower[column], self.upper[column] = max(lower, 0.0), min(upper, 1.0)
            self.mark(column, INTEGER)

    def _drop_negligible(self, matrix: csr_array, names: list[str]) -> None:
        small = (np.abs(matrix.data) <= _NEGLIGIBLE) & (matrix.data != 0)
        if small.any():
            self.input_warnings["small"] = (
                f"{self.text.name}: a coefficient of {quoted(names[matrix.indices[small][0]])} is "
                f"at most {_NEGLIGIBLE}, and counts as 0; if it matters, rescale its row."
            )
        matrix.data[small] = 0
        matrix.eliminate_zeros()
