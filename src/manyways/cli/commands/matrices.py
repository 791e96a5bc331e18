"""`manyways assignments` and `disperse`: the commands that read a matrix of costs or of points."""

import re
from collections.abc import Sequence
from dataclasses import asdict, dataclass, fields, make_dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import manyways as mw
from manyways.cli import flags
from manyways.cli.flags import file_argument, flag, switch
from manyways.cli.terminal import number
from manyways.errors import listed, quoted
from manyways.graph.columns.headings import LATITUDE, LONGITUDE, plain_name
from manyways.words import counted

if TYPE_CHECKING:
    from manyways.io.matrices.costs import CostFile

# Points have no weight, so the flags that limit it do not apply.
Unweighted: Any = make_dataclass(
    "Unweighted",
    [
        (field.name, field.type, field.default)
        for field in fields(flags.Search)
        if field.name not in ("stretch", "budget", "include_best")
    ],
    frozen=True,
)


@dataclass(frozen=True)
class CostLayout:
    """The fields of the reader's `CostOptions`."""

    matrix: bool | None = flag(
        "The form of the table, where it could be either.", names="--matrix/--list"
    )
    row_names: bool | None = flag("Whether a matrix's first column names the rows.")
    source_column: str | None = flag("The column of a list that says who.", "NAME")
    target_column: str | None = flag("The column of a list that says what.", "NAME")
    weight: str | None = flag(
        "The column of a list with the costs, or one number for all pairs. Default: the column "
        "weight, cost, score or length, else the only other column of numbers, else 1.",
        "COLUMN",
    )
    diversity_weight: str | None = flag(
        "How much a pair counts when plans are compared: a column of a list, or a number. "
        "Default: 1.",
        "COLUMN",
    )
    header: bool | None = flags.HEADER
    decimal: str | None = flags.DECIMAL
    sheet: str | None = flags.SHEET


def assignments(
    *,
    file: Path = file_argument("A table: a matrix of costs, or a list of who, what and cost."),
    search: flags.Search,
    layout: CostLayout,
    output: flags.Output,
    encoding: str | None = flags.ENCODING,
    maximize: bool = switch("--maximize", "The numbers are scores, and -inf forbids a pair."),
) -> None:
    """Find the k most different assignments of least, or low, cost."""
    from manyways.cli.solving import Job
    from manyways.io.matrices.costs import CostOptions, read_costs

    job = Job(output, file)
    read = read_costs(file, CostOptions(**asdict(layout)), encoding)
    if read.unused and layout.weight is None and not isinstance(read.weight, str | None):
        job.note(f"{read.costs.name} has no column of numbers, so all its pairs count the same.")
    job.subject = _describe(read, maximize)
    keywords = {"maximize": maximize, "diversity_weight": read.diversity_weight}
    job.solve(mw.assignments, search, read.costs, **keywords)


def _describe(file: "CostFile", maximize: bool) -> str:
    """How a table of costs was read, in one line."""
    costs, noun = file.costs, "scores" if maximize else "costs"
    form = "a matrix" if file.is_matrix else f"a list of {counted(len(costs.rows), 'pair')}"
    sizes = f"{counted(len(costs.row_labels), 'row')}, "
    text = f"{costs.name}: {form}, {sizes}{counted(len(costs.column_labels), 'column')}"
    if isinstance(file.weight, str):
        text += f"; {noun} from {quoted(file.weight)}"
    elif file.weight is not None:
        text += f"; all {noun} are {number(file.weight)}"
    return f"{text}; not used: {listed(file.unused, 4)}" if file.unused else text


@dataclass(frozen=True)
class PointLayout:
    """The fields of the reader's `PointOptions`."""

    columns: str | None = flag("The coordinates. Default: all numbers but identifiers.", "X,Y,...")
    label_column: str | None = flag("The column that names the points.", "NAME")
    matrix: bool = switch("--matrix", "The table is a square matrix of distances.")
    header: bool | None = flags.HEADER
    decimal: str | None = flags.DECIMAL
    sheet: str | None = flags.SHEET


def disperse(
    *,
    file: Path = file_argument("A table with one point a row, or with --matrix their distances."),
    search: Unweighted,
    layout: PointLayout,
    output: flags.Output,
    metric: str | None = flag(
        "A SciPy metric, such as cityblock or cosine. Default: euclidean.", "NAME"
    ),
    chosen: list[str] | None = flag(
        "Rows that must be among the k: numbers from 0, or names.", "ROW,ROW,..."
    ),
    encoding: str | None = flags.ENCODING,
) -> None:
    """Choose the k points that lie furthest apart."""
    from manyways.cli.solving import Job
    from manyways.io.matrices.points import PointOptions, read_points

    name = ("precomputed" if layout.matrix else "euclidean") if metric is None else metric.lower()
    if layout.matrix and name != "precomputed":
        raise mw.InputError("A matrix holds the distances already; leave out --metric or --matrix.")
    job = Job(output, file)
    options = PointOptions(**asdict(replace(layout, matrix=name == "precomputed")))
    points = read_points(file, options, encoding)
    for note in points.notes:
        job.note(note)
    names = [plain_name(str(column)) for column in points.columns or ()]
    has_axes = (any(re.fullmatch(axis, one) for one in names) for axis in (LONGITUDE, LATITUDE))
    if metric is None and not layout.matrix and all(has_axes):
        job.note(
            "Latitude and longitude count as plain numbers, which overstates distances from east "
            "to west; for true ones, give projected coordinates or a --matrix."
        )
    kept = {"chosen": _rows(chosen, points.labels)} if chosen else {}
    job.solve(mw.disperse, search, points._replace(notes=()), metric=name, **kept)


def _rows(texts: list[str], labels: Sequence[Any] | None) -> list[int | str]:
    """Plain numbers are rows, and all else names, such as 007 or one with a comma in it."""
    names = set(map(str, () if labels is None else labels))
    lists = ([text] if text in names else text.split(",") for text in texts)
    parts = [part.strip() for parts in lists for part in parts]
    return [int(part) if re.fullmatch("0|[1-9][0-9]{0,17}", part) else part for part in parts]
