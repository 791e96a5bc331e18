"""Writing a result to a file, in the format that its extension names."""

from collections.abc import Iterable
from os import PathLike
from pathlib import Path
from typing import Any

from manyways.errors import InputError, quoted
from manyways.graph.systems import gis
from manyways.io.atomic import replacing, require_writable
from manyways.results.files import features
from manyways.results.files.csv_file import Columns, Wanted, chosen_columns, write_csv
from manyways.results.files.json_file import write_json
from manyways.results.outcome import Outcome, metadata_of
from manyways.results.pictures import PICTURES, picture_writer

# The formats that have a place for the edges' columns.
_BY_EDGE = {".json": write_json, ".csv": write_csv}
_SUFFIXES = (*_BY_EDGE, ".geojson", ".gpkg", *PICTURES)


def check_output(path: Path, inputs: Iterable[Path] = ()) -> None:
    """Raise now what `write_result` would raise after solving, and protect the inputs."""
    require_writable(path, inputs)
    if (suffix := _known_suffix(path)) == ".gpkg":
        gis("pyogrio")
    elif suffix in PICTURES:
        picture_writer(path)


def check_subject(path: Path, subject: Any) -> None:
    """Refuse, before solving, an input whose solutions this format cannot hold."""
    if path.suffix.lower() == ".geojson":
        features.places_of(subject)
    elif path.suffix.lower() == ".gpkg":
        features.require_map(path, subject)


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
    if (suffix := _known_suffix(path)) in PICTURES:
        draw = picture_writer(path)
        with replacing(path) as draft:
            draw(result, draft)
    elif suffix == ".gpkg":
        features.write_result_layer(result, path)
    else:
        with (
            replacing(path) as draft,
            draft.open("w", encoding="utf-8", errors="backslashreplace", newline="") as stream,
        ):
            if suffix in _BY_EDGE:
                _BY_EDGE[suffix](result, stream, columns)
            else:
                features.write_geojson(result, stream)


def _known_suffix(path: Path) -> str:
    if path.suffix.lower() not in _SUFFIXES:
        raise InputError(
            f"Cannot tell which format to write from the name {path}; end it with "
            f"{', '.join(_SUFFIXES[:-1])} or {_SUFFIXES[-1]}."
        )
    return path.suffix.lower()
