"""Reads a model for `milp` from free or fixed MPS, with CPLEX's and Gurobi's linear extensions."""

import re
from collections.abc import Callable
from math import inf, nan

from manyways.errors import InputError, quoted
from manyways.io.models.draft import INTEGER, SEMI, ModelDraft
from manyways.io.texts.text import Text

_SENSES = dict.fromkeys(("MAX", "MAXIMIZE", "MAXIMISE", "MAXIMUM"), True)
_SENSES |= dict.fromkeys(("MIN", "MINIMIZE", "MINIMISE", "MINIMUM"), False)
_UNSUPPORTED = {
    **dict.fromkeys(("QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX", "CSECTION"), "quadratic terms"),
    **dict.fromkeys(("SOS", "SETS"), "special ordered sets"),
    "INDICATORS": "indicator constraints",
    "GENCONS": "general constraints",
    "PWLOBJ": "a piecewise linear objective",
    "SCENARIOS": "scenarios",
}
# The lower bound, the upper bound and the kind that each type of bound sets.
_GIVEN = "the value on the line"
_BOUNDS: dict[str, tuple[float | str | None, float | str | None, int]] = {
    "LO": (_GIVEN, None, 0),
    "UP": (None, _GIVEN, 0),
    "FX": (_GIVEN, _GIVEN, 0),
    "LI": (_GIVEN, None, INTEGER),
    "UI": (None, _GIVEN, INTEGER),
    "SC": (None, _GIVEN, SEMI),
    "SI": (None, _GIVEN, SEMI | INTEGER),
    "FR": (-inf, inf, 0),
    "MI": (-inf, None, 0),
    "PL": (None, inf, 0),
    "BV": (None, None, INTEGER),
}
_FIXED_FIELDS = re.compile(r" (..) (.{8})  (.{8})  (.{12})   (.{8})  (.{12})")


def read_mps(text: Text) -> ModelDraft:
    """The model, read as free MPS, or failing that with its fields in fixed columns."""
    free, fixed = _Reader(text), _Reader(text)
    try:
        return free.read(str.split)
    except InputError as error:
        try:
            return fixed.read(_fixed_fields)
        except InputError as other:
            raise (other if fixed.line > free.line else error) from None


def _fixed_fields(line: str) -> list[str]:
    match = _FIXED_FIELDS.fullmatch(line.rstrip().ljust(61))
    return [field.strip() for field in match.groups() if field.strip()] if match else line.split()


class _Reader:
    def __init__(self, text: Text) -> None:
        self.text, self.draft, self.line = text, ModelDraft(text), 0
        # PuLP states the sense in a comment alone.
        self.draft.maximize = bool(re.match(rb"\s*\*SENSE:Maximize", text.data))
        self.section = ""
        self.rows: dict[str, int] = {}
        self.types: list[str] = []
        self.last_column: list[int] = []  # of each row, to find an entry that is given twice
        self.name, self.integers = "", False  # of the column at hand
        self.sides: dict[str, dict[int, float]] = {"RHS": {}, "RANGES": {}}
        self.set_names: dict[str, str] = {}
        self.objective: tuple[int, str] | None = None
        self.negative_lines: dict[int, int] = {}
        self.handlers: dict[str, Callable[[list[str]], None]] = {
            "NAME": self._stray, "OBJSENSE": self._sense, "OBJNAME": self._objective_name,
            "ROWS": self._row, "LAZYCONS": self._row, "USERCUTS": self._row,
            "COLUMNS": self._entries, "RHS": self._side, "RANGES": self._side,
            "BOUNDS": self._bound, "ENDATA": self._stray,
            **dict.fromkeys(_UNSUPPORTED, self._unsupported),
        }  # fmt: skip

    def read(self, fields_of: Callable[[str], list[str]]) -> ModelDraft:
        handle: Callable[[list[str]], None] = self._stray
        for first, block in self.text.blocks():
            for self.line, line in enumerate(block.split("\n"), first):
                fields = fields_of(line)
                if "*" in line or "$" in line:
                    fields = self._without_comment(line, fields)
                if len(fields) > 2 and self.rows and line[0] == " ":
                    handle(fields)
                elif fields and self._opens_section(fields):
                    if self.section == "ENDATA":
                        return self._finished()
                    handle = self.handlers[self.section]
                elif fields:
                    handle(fields)
        raise self.text.error(self.text.last_line(), "ENDATA is missing, so the file is cut off.")

    def _error(self, problem: str) -> InputError:
        return self.text.error(self.line, problem)

    def _without_comment(self, line: str, fields: list[str]) -> list[str]:
        """Drop a comment, which begins with * or, after two fields, with $, unless a name does."""
        is_entry = line[0] != "*" and len(fields) > 2 and fields[1] in self.rows
        if fields[0][0] == "*" and not is_entry:
            return []
        for place, field in enumerate(fields[2:], 2):
            if field[0] == "$" and field not in self.rows and field not in self.draft.columns:
                return fields[:place]
        return fields

    def _opens_section(self, fields: list[str]) -> bool:
        """Enter the section that the line opens, if any. Rows and columns may be named like one."""
        word = fields[0].upper()
        if word not in self.handlers:
            return False
        if len(fields) == 1:
            if self.section == "OBJNAME" and self.objective is None:
                return False
        elif word == "NAME":
            if self.rows:
                return False
        elif len(fields) > 2 or (fields[0] in self.rows and self.section in self.sides):
            return False
        elif word in ("OBJSENSE", "OBJNAME"):
            self.handlers[word](fields[1:])
        elif word != "LAZYCONS" and word not in _UNSUPPORTED:
            return False
        self.section = word
        return True

    def _stray(self, fields: list[str], expected: str = "the name of a section") -> None:
        raise self._error(f"{quoted(' '.join(fields))} is not {expected}; correct the line.")

    def _unsupported(self, fields: list[str]) -> None:
        raise self._error(
            f"the model has {_UNSUPPORTED[self.section]}; give one with only linear rows and a "
            "linear objective."
        )

    def _number(self, field: str) -> float:
        try:
            value = float(field.upper().replace("D", "E"))  # Fortran writes 1D3 for 1E3.
        except ValueError:
            value = nan
        if value != value:
            self._stray([field], "a number")
        return value

    def _undefined(self, noun: str, name: str) -> InputError:
        problem = f"the {noun} {quoted(name)} is not defined in {noun.upper()}S"
        return self._error(f"{problem}; correct the name.")

    def _twice(self, what: str) -> InputError:
        return self._error(f"{what} is given twice; keep one of the two.")

    def _sense(self, fields: list[str]) -> None:
        if (word := " ".join(fields).upper()) not in _SENSES:
            self._stray(fields, "MAX or MIN")
        self.draft.maximize = _SENSES[word]

    def _objective_name(self, fields: list[str]) -> None:
        if self.objective is not None:
            self._stray(fields)
        self.objective = self.line, " ".join(fields)

    def _row(self, fields: list[str]) -> None:
        kind = fields[0].upper()
        if kind == "N" and len(fields) == 6:
            raise self._error("the model has several objectives; give one with a single objective.")
        if len(fields) != 2 or kind not in ("N", "L", "G", "E"):
            self._stray(fields, "N, L, G or E and the name of a row")
        if fields[1] in self.rows:
            raise self._twice(f"the row {quoted(fields[1])}")
        if self.section == "USERCUTS":
            self.draft.note_cuts(self.line)
        self.rows[fields[1]] = len(self.types)
        self.types.append(kind)
        self.last_column.append(-1)

    def _entries(self, fields: list[str]) -> None:
        draft, count = self.draft, len(fields)
        if count != 3 and count != 5:
            self._stray(fields, "a column with one or two pairs of a row and a number")
        if fields[1] not in self.rows and fields[1].strip("'\"").upper() == "MARKER":
            return self._marker(fields)
        if fields[0] != self.name:
            self._begin_column(fields[0])
        column = len(draft.columns) - 1
        for place in (1,) if count == 3 else (1, 3):
            if (row := self.rows.get(fields[place])) is None:
                raise self._undefined("row", fields[place])
            if self.last_column[row] == column:
                raise self._twice(f"the entry of {quoted(self.name)} in {quoted(fields[place])}")
            self.last_column[row] = column
            draft.values.append(self._number(fields[place + 1]))
            draft.in_row.append(row)
            draft.in_column.append(column)
        return None

    def _marker(self, fields: list[str]) -> None:
        word = " ".join(fields[2:]).strip("'\"").upper()
        if word not in ("INTORG", "INTEND"):
            self._stray(fields[2:], "'INTORG' or 'INTEND'")
        self.name, self.integers = "", word == "INTORG"

    def _begin_column(self, name: str) -> None:
        columns = self.draft.columns
        if name in columns:
            raise self._error(
                f"the column {quoted(name)} began further up; keep its lines together, or rename "
                "one of the two."
            )
        self.name, columns[name] = name, len(columns)
        if self.integers:
            self.draft.mark(columns[name], INTEGER)

    def _note_set(self, name: str) -> None:
        if (first := self.set_names.setdefault(self.section, name)) != name:
            self.draft.note(
                self.section, self.line,
                f"{self.section} has the sets {quoted(first)} and {quoted(name)}, and all are "
                "used; if they are alternatives, delete all but one.",
            )  # fmt: skip

    def _side(self, fields: list[str]) -> None:
        if not 2 <= len(fields) <= 5:
            self._stray(fields, "one or two pairs of a row and a number")
        if named := len(fields) % 2:
            self._note_set(fields[0])
        values = self.sides[self.section]
        for place in range(named, len(fields), 2):
            if (row := self.rows.get(fields[place])) is None:
                raise self._undefined("row", fields[place])
            if row in values:
                raise self._twice(f"the value of {quoted(fields[place])} in {self.section}")
            values[row] = self._number(fields[place + 1])

    def _bound(self, fields: list[str]) -> None:
        draft, word = self.draft, fields[0].upper()
        if word not in _BOUNDS or not 2 <= len(fields) <= 4:
            self._stray(fields, "a type of bound, such as UP, with a column and its value")
        lower, upper, kind = _BOUNDS[word]
        valued = _GIVEN in (lower, upper)
        # The name of the set may be left out, and a value may stand where none is needed.
        named = len(fields) == 4 or (
            len(fields) == 3
            and (fields[1] not in draft.columns or (not valued and fields[2] in draft.columns))
        )
        name, *rest = fields[1 + named :]
        if (column := draft.columns.get(name)) is None:
            raise self._undefined("column", name)
        if valued and not rest:
            self._stray(fields, "a bound with a value")
        if named:
            self._note_set(fields[1])
        value = self._number(rest[0]) if rest else nan
        for bounds, bound in ((draft.lower, lower), (draft.upper, upper)):
            bound = value if isinstance(bound, str) else bound
            if bound is not None and bounds.setdefault(column, bound) != bound:
                raise self._twice(f"a bound of {quoted(name)}")
        if kind:
            draft.mark(column, kind)
        if word == "BV":
            draft.binary_lines[column] = self.line
        elif word in ("UP", "UI") and value < 0:
            self.negative_lines[column] = self.line

    def _finished(self) -> ModelDraft:
        draft, sides, ranges = self.draft, self.sides["RHS"], self.sides["RANGES"]
        draft.row_count, draft.objective = len(self.types), self._objective_row()
        if draft.objective in sides:
            draft.offset = -sides[draft.objective]
        for row, kind in enumerate(self.types):
            if kind != "N":
                side, width = sides.get(row, 0.0), ranges.get(row, 0.0 if kind == "E" else inf)
                down = kind == "L" or (kind == "E" and width < 0)
                far = -abs(width) if down else abs(width)
                far += 0 if abs(width) == inf else side
                draft.limits[row] = (far, side) if down else (side, far)
        self._default_bounds()
        return draft

    def _objective_row(self) -> int | None:
        free = {name: row for name, row in self.rows.items() if self.types[row] == "N"}
        if self.objective is None:
            return next(iter(free.values()), None)
        line, name = self.objective
        if name not in free:
            problem = f"the objective {quoted(name)} is not a row of type N; correct the name."
            raise self.text.error(line, problem)
        return free[name]

    def _default_bounds(self) -> None:
        """Apply two conventions that CPLEX and Gurobi share.

        An integer without bounds is binary, and a negative upper bound lifts the lower bound of 0.
        """
        draft, names = self.draft, list(self.draft.columns)
        for column in draft.kinds.keys() - draft.lower.keys() - draft.upper.keys():
            draft.upper[column] = 1.0
        for column, line in self.negative_lines.items():
            if column not in draft.lower:
                draft.lower[column] = -inf
                draft.note(
                    "negative", line,
                    f"{quoted(names[column])} has a negative upper bound, so it is taken to have "
                    "no lower bound; state one with LO or MI.",
                )  # fmt: skip
