"""Where the benchmarks find their inputs."""

import csv
import os
from pathlib import Path

ROOT = Path(__file__).parent.parent


class MissingData(Exception):
    """A suite needs a file that is not there."""


def data_file(name: str) -> Path:
    """A file in the folder data/ of MANYWAYS_DATA."""
    path = _home() / "data" / name
    if not path.is_file():
        raise MissingData(f"{path} is missing; docs/benchmarks.md says where to download it")
    return path


def expected_rows(name: str) -> list[dict[str, str]]:
    """The rows of a table of reference values; none if that table is not there."""
    path = _home() / "expected" / name
    if not path.is_file():
        return []
    with path.open(newline="", encoding="utf-8") as stream:
        return list(csv.DictReader(stream))


def _home() -> Path:
    if not os.environ.get("MANYWAYS_DATA"):
        raise MissingData("MANYWAYS_DATA is not set; docs/benchmarks.md says where to get the data")
    return Path(os.environ["MANYWAYS_DATA"])
