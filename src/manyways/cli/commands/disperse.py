"""`manyways disperse`."""

import re
from collections.abc import Sequence
from dataclasses import asdict, dataclass, fields, make_dataclass, replace
from pathlib import Path
from typing import Annotated, Any

import manyways as mw
from manyways.cli import flags
from manyways.cli.flags import file_argument, flag
from manyways.graph.columns.headings import LATITUDE, LONGITUDE, plain_name

File = Annotated[
    Path, file_argument("A table with one point a row, or with --matrix their distances.")
]
Metric = Annotated[
    str | None,
    flag("--metric", "A SciPy metric, such as cityblock or cosine. Default: euclidean.", "NAME"),
]
Chosen = Annotated[
    list[str] | None,
    flag("--chosen", "Rows that must be among the k: numbers from 0, or names.", "ROW,ROW,..."),
]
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
class PointLayout:
    """The fields of the reader's `PointOptions`."""

    columns: Annotated[
        str | None,
        flag("--columns", "The coordinates. Default: all numbers but identifiers.", "X,Y,..."),
    ] = None
    label_column: Annotated[
        str | None, flags.column_flag("--label-column", "The column that names the points.")
    ] = None
    matrix: Annotated[bool, flag("--matrix", "The table is a square matrix of distances.")] = False
    header: flags.Header = None
    decimal: flags.Decimal = None
    sheet: flags.Sheet = None


def disperse(
    file: File,
    search: Unweighted,
    layout: PointLayout,
    output: flags.Output,
    metric: Metric = None,
    chosen: Chosen = None,
    encoding: flags.Encoding = None,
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
    if metric is None and not layout.matrix and _are_degrees(points.columns or ()):
        job.note(
            "Latitude and longitude count as plain numbers, which overstates distances from east "
            "to west; for true ones, give projected coordinates or a --matrix."
        )
    kept = {"chosen": _rows(chosen, points.labels)} if chosen else {}
    job.solve(mw.disperse, search, points._replace(notes=()), metric=name, **kept)


def _rows(texts: list[str], labels: Sequence[Any] | None) -> list[int | str]:
    """Plain numbers are rows, and all else names, such as 007 or one with a comma in it."""
    names = set(map(str, () if labels is None else labels))
    parts = [
        part.strip() for text in texts for part in ([text] if text in names else text.split(","))
    ]
    return [int(part) if re.fullmatch("0|[1-9][0-9]{0,17}", part) else part for part in parts]


def _are_degrees(columns: Sequence[Any]) -> bool:
    names = [plain_name(str(column)) for column in columns]
    return all(any(re.fullmatch(axis, name) for name in names) for axis in (LONGITUDE, LATITUDE))
