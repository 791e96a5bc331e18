"""Writing a result to a file, in the format that its extension names."""

from collections.abc import Callable, Iterable
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any, TextIO, TypeAlias

from manyways.errors import InputError, quoted
from manyways.graph.systems import gis
from manyways.io.atomic import replacing, require_writable
from manyways.results.files.csv_file import write_csv
from manyways.results.files.edge_values import Columns, Wanted, chosen_columns
from manyways.results.files.geojson_file import places_of, write_geojson
from manyways.results.files.geopackage_file import require_map, write_result_layer
from manyways.results.files.json_file import write_json
from manyways.results.outcome import Outcome, metadata_of
from manyways.results.pictures import PICTURES, picture_writer

Writer: TypeAlias = Callable[[Outcome, TextIO], None]

_BY_EDGE = {".json": write_json, ".csv": write_csv}
_WRITERS: dict[str, Writer] = {**_BY_EDGE, ".geojson": write_geojson}


def check_output(path: Path, inputs: Iterable[Path] = ()) -> None:
    """Raise now what `write_result` would raise after solving, and protect the inputs."""
    require_writable(path, inputs)
    if path.suffix.lower() == ".gpkg":
        gis("pyogrio")
    else:
        (picture_writer if path.suffix.lower() in PICTURES else _writer_for)(path)


def check_subject(path: Path, subject: Any) -> None:
    """Refuse, before solving, an input whose solutions this format cannot hold."""
    if path.suffix.lower() == ".geojson":
        places_of(subject)
    elif path.suffix.lower() == ".gpkg":
        require_map(path, subject)


def save(result: Outcome, path: str | PathLike[str], columns: Wanted = None) -> None:
    """`write_result`, for a path as users give it."""
    if not isinstance(path, str | PathLike) or "\0" in str(path):
        raise InputError(f'Give the name of a file, such as "out.json", not {quoted(path)}.')
    chosen = chosen_columns(metadata_of(result).graph, columns)
    if chosen:
        require_columns_fit(Path(path))
    write_result(result, Path(path).expanduser(), chosen)


def require_columns_fit(path: Path) -> None:
    """Refuse a format that has no place for the edges' columns."""
    if path.suffix.lower() not in _BY_EDGE:
        raise InputError(f"{path} has no place for the edges' columns; write .json or .csv.")


def write_result(result: Outcome, path: Path, columns: Columns | None = None) -> None:
    """Write the whole file, or leave `path` as it was."""
    if path.suffix.lower() in PICTURES:
        draw = picture_writer(path)
        with replacing(path) as draft:
            draw(result, draft)
        return
    if path.suffix.lower() == ".gpkg":
        write_result_layer(result, path)
        return
    writer = _writer_for(path)
    if path.suffix.lower() in _BY_EDGE:
        writer = partial(_BY_EDGE[path.suffix.lower()], columns=columns)
    with (
        replacing(path) as draft,
        draft.open("w", encoding="utf-8", errors="backslashreplace", newline="") as stream,
    ):
        writer(result, stream)


def _writer_for(path: Path) -> Writer:
    if path.suffix.lower() not in _WRITERS:
        *others, last = (*_WRITERS, ".gpkg", *PICTURES)
        raise InputError(
            f"Cannot tell which format to write from the name {path}; end it with "
            f"{', '.join(others)} or {last}."
        )
    return _WRITERS[path.suffix.lower()]
