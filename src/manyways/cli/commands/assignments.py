"""`manyways assignments`."""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import manyways as mw
from manyways.cli import flags
from manyways.cli.flags import file_argument, flag
from manyways.cli.terminal import counted, number
from manyways.errors import listed, quoted

if TYPE_CHECKING:
    from manyways.io.matrices.costs import CostFile

File = Annotated[
    Path, file_argument("A table: a matrix of costs, or a list of who, what and cost.")
]
Maximize = Annotated[bool, flag("--maximize", "The numbers are scores, and -inf forbids a pair.")]


@dataclass(frozen=True)
class CostLayout:
    """The fields of the reader's `CostOptions`."""

    matrix: Annotated[
        bool | None, flag("--matrix/--list", "The form of the table, where it could be either.")
    ] = None
    row_names: Annotated[
        bool | None,
        flag("--row-names/--no-row-names", "Whether a matrix's first column names the rows."),
    ] = None
    source_column: Annotated[
        str | None, flags.column_flag("--source-column", "The column of a list that says who.")
    ] = None
    target_column: Annotated[
        str | None, flags.column_flag("--target-column", "The column of a list that says what.")
    ] = None
    weight: Annotated[
        str | None,
        flags.weight_flag(
            "--weight",
            "The column of a list with the costs, or one number for all pairs. Default: the column "
            "weight, cost, score or length, else the only other column of numbers, else 1.",
        ),
    ] = None
    diversity_weight: Annotated[
        str | None,
        flags.weight_flag(
            "--diversity-weight",
            "How much a pair counts when plans are compared: a column of a list, or a number. "
            "Default: 1.",
        ),
    ] = None
    header: flags.Header = None
    decimal: flags.Decimal = None
    sheet: flags.Sheet = None


def assignments(
    file: File,
    search: flags.Search,
    layout: CostLayout,
    output: flags.Output,
    encoding: flags.Encoding = None,
    maximize: Maximize = False,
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
