"""Chosen points as a short table."""

from rich.table import Table

from manyways.cli.tables.report import Call, short_label, verdict
from manyways.cli.terminal import counted, number, printable, show
from manyways.errors import listed
from manyways.results.metadata import PointMetadata
from manyways.results.outcome import metadata_of
from manyways.results.result import Result

_MOST_ROWS = 40
_MOST_COLUMNS = 4


def show_points(result: Result, call: Call) -> None:
    """Print what was read, the first points, and what is proven about the set."""
    metadata = metadata_of(result)
    assert isinstance(metadata, PointMetadata)
    points, metric = metadata.points, metadata.metric
    names = [] if metric == "precomputed" else list(points.columns or ())
    shown = names if len(names) <= _MOST_COLUMNS else []
    table = Table(box=None, pad_edge=False)
    table.add_column("Row", justify="right", no_wrap=True)
    if points.labels is not None:
        table.add_column("Point", overflow="fold")
    for name in shown:
        table.add_column(short_label(name), justify="right", overflow="fold")
    for point in result[:_MOST_ROWS]:
        row = int(point.edge_ids[0])
        label = [] if points.labels is None else [short_label(points.labels[row])]
        table.add_row(str(row), *label, *map(number, points.values[row, : len(shown)].tolist()))
    source = f"{metric} distance over {listed(names, 8)}" if names else "a matrix of distances"
    heading = f"{points.name}: {counted(len(points.values), 'point')}; {source}"
    if chosen := call.keywords.get("chosen"):
        heading += f"; {len(chosen):,} chosen beforehand"
    hidden = len(result) - _MOST_ROWS
    rest = [f"... and {hidden:,} more; --json and -o give them all."] if hidden > 0 else []
    show(printable(heading), "", table, *rest, "", *verdict(result))
