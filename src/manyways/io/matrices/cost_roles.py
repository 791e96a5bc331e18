"""Which columns of a cost matrix are no jobs to assign: names, identifiers and remarks."""

import re
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

from manyways.errors import listed, quoted
from manyways.graph.columns.cells import MISSING_IN_SHEET
from manyways.graph.columns.headings import UNIT_IN_BRACKETS

# These three are matched against a heading's words in lower case.
_IDENTIFIER = re.compile(
    r"(.+ )?(id|no|nr|num|number|#)|idx|index|unnamed( [0-9]+)+"
    r"|(staff|employee|emp|person|personal|worker|driver|student|user|row)(id|no|nr|number|nummer)"
)
_REMARK = re.compile(r"(.+ )?(remark|note|comment|description|info|memo|bemerkung|notiz)(s|en)?")
_ATTRIBUTE = re.compile(
    r"(.+ )?(age|badge|phone|zip|postcode|salary|seniority)|(grand )?(totals?|sum|mean|average)"
)
# These cells may also come from a data frame, so pandas' marks count too.
_MISSING = MISSING_IN_SHEET | {"nat", "<na>", "<na", "na>"}
# People write these for a pair that is not allowed, so a column of them is a job.
_MARK = re.compile(r"(?i).|\W+|x+|no|yes|true|false|never|off|forbidden|closed|tbd|[#=].*")


class CostColumn(NamedTuple):
    """A column of a table, whose cells are fetched only if `name` and `numeric` do not decide."""

    name: str
    numeric: bool  # whether it is known to hold numbers
    cells: Callable[[], list[str]]


class CostRoles(NamedTuple):
    """The positions of the columns, by what they hold."""

    costs: list[int]
    label: int | None  # one that can name the rows
    input_warnings: tuple[str, ...]


def is_remark(name: str) -> bool:
    """Whether this heading announces free text."""
    return _REMARK.fullmatch(_words(name)) is not None


def _words(name: str) -> str:
    apart = re.sub(r"(?<=[a-z])(?=I[dD]\b|N[or]\b)", " ", name).casefold()
    return re.sub(rf"{UNIT_IN_BRACKETS}|[^\w#]|_", " ", apart).strip().replace("  ", " ")


def _role(column: CostColumn, is_number: Callable[[str], bool]) -> str:
    """One of "costs", "id", "remark", "names" (all different) and "text"."""
    identifies = _IDENTIFIER.fullmatch(_words(column.name)) is not None
    if column.numeric and not identifies and not is_remark(column.name):
        return "costs"
    cells = column.cells()
    filled = [cell for cell in cells if cell.lower() not in _MISSING]
    words = [cell for cell in filled if not is_number(cell)]
    distinct = len(set(filled)) == len(cells)
    if is_remark(column.name):
        return "costs" if not words and len(filled) == len(cells) else "remark"
    if identifies and distinct and all(re.fullmatch(r"[0-9]+(\.0)?", cell) for cell in cells):
        return "id"
    if not words or (len(words) < len(filled) and not identifies):
        return "costs"
    if distinct and (len(cells) > 2 or not all(map(_MARK.fullmatch, words)) or _letters(words)):
        return "names"
    return "costs" if all(map(_MARK.fullmatch, words)) else "text"


def _letters(words: list[str]) -> bool:
    return len(words) > 1 and all(len(word) == 1 and word.isalpha() for word in words)


def sort_columns(
    columns: Sequence[CostColumn], is_number: Callable[[str], bool], named: bool, owner: str
) -> CostRoles:
    """Set aside what is no job. `named` says that something else names the rows already."""
    roles = [_role(column, is_number) for column in columns]
    label = next((roles.index(role) for role in ("names", "id") if role in roles), None)
    label = None if named else label
    texts = [i for i, role in enumerate(roles) if role in ("names", "text") and i != label]
    # Text beside a single column of numbers, or in rows without names, is rather a list of pairs.
    if roles.count("costs") < 2 or (label is None and not named):
        roles, texts = ["costs" if i in texts else role for i, role in enumerate(roles)], []
    costs = [i for i, role in enumerate(roles) if role == "costs"]
    ids = [i for i, role in enumerate(roles) if role == "id"]
    input_warnings = [
        f"{owner} has {what} under {listed((columns[i].name for i in places), 4)}, which is not "
        f"assigned; if that is a job, {remedy}."
        for places, what, remedy in (
            (ids, "identifiers", "give it another heading"),
            (texts, "text", "write its costs as numbers"),
        )
        if places
    ]
    input_warnings += [
        f"The column {quoted(column.name)} of {owner} is assigned like any other, but may describe "
        "the rows; if it is no job, delete it."
        for column in _suspects([columns[i] for i in costs])
    ]
    return CostRoles(costs, label, tuple(input_warnings))


def _suspects(jobs: list[CostColumn]) -> list[CostColumn]:
    """Jobs with a heading such as "age", and a first one that alone counts the rows."""
    found = [job for job in jobs if _ATTRIBUTE.fullmatch(_words(job.name))]
    found += [job for job in jobs if _IDENTIFIER.fullmatch(_words(job.name))]
    if len(found) == len(jobs):  # "Van no" and "Bus no" are then the usual form of a heading.
        return []
    if len(jobs) > 2 and jobs[0] not in found and len(jobs[0].name) > 1:
        stems = [re.sub(r"[0-9]+$|\b\w$", "", _words(job.name)) for job in jobs]
        if stems[0] not in stems[1:] and _counts(jobs[0], len(jobs) - 1):
            found += [] if any(_counts(job, 0) for job in jobs[1:]) else jobs[:1]
    return found


def _counts(column: CostColumn, other_jobs: int) -> bool:
    """Whether the cells rise by one, like row numbers.

    Three costs often do so by chance, so three count only if the other columns form a square.
    """
    cells = column.cells()
    if len(cells) < (3 if len(cells) == other_jobs else 4):
        return False
    are_integers = all(re.fullmatch("[0-9]{1,18}", cell) for cell in cells)
    return are_integers and all(int(b) - int(a) == 1 for a, b in pairwise(cells))
