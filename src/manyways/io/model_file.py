"""MPS and LP files. HiGHS parses them, and what it would pass over in silence is refused."""

import os
import re
import warnings
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import highspy

from manyways.errors import InputError
from manyways.io.text import Text, read_text

_SUFFIX = re.compile(r"\.(mps|lp)(\.(gz|bz2|xz))*$", re.IGNORECASE)
_ROWS = re.compile(rb"^[ \t]*ROWS[ \t]*$", re.MULTILINE | re.IGNORECASE)
_ENDS = {"mps": "ENDATA", "lp": "END"}
# HiGHS's warnings that mean that a part of the file is not in the model.
_LOSS = re.compile(r"not defined|duplicate|same name|not in \w+ section", re.IGNORECASE)


def read_model(path: str | os.PathLike[str]) -> tuple[Any, str]:
    """The `HighsModel` in a file, and the file's name as messages show it."""
    text = read_text(path, takes_encoding=False)
    suffix = _SUFFIX.search(os.fspath(path))
    kind = "mps" if _ROWS.search(text.data) else suffix[1].lower() if suffix else "lp"
    solver = _parsed(text, kind)
    if not solver.getNumCol():
        raise InputError(f"{text.name} holds no variables; give a model in MPS or LP format.")
    if not re.search(rf"(^|\s){_ENDS[kind]}\b".encode(), text.data, re.IGNORECASE):
        raise text.error(text.last_line(), f"{_ENDS[kind]} is missing, so the file is cut off.")
    # PuLP states the sense of an MPS file in a comment alone.
    if re.match(rb"\s*\*SENSE:Maximize", text.data) and b"OBJSENSE" not in text.data:
        solver.changeObjectiveSense(highspy.ObjSense.kMaximize)
    return solver.getModel(), text.name


def _parsed(text: Text, kind: str) -> Any:
    solver, log = highspy.Highs(), list[str]()
    solver.setOptionValue("log_to_console", False)
    solver.setOptionValue("small_matrix_value", 1e-12)
    solver.cbLogging.subscribe(lambda event: log.append(event.message))
    with TemporaryDirectory() as folder:
        # HiGHS goes by the extension, and knows neither our compressions nor our encodings.
        plain = Path(folder, f"model.{kind}")
        plain.write_bytes(re.sub(rb"(?m)[ \t]+$", b"", text.data) + b"\n")
        try:
            failed = solver.readModel(str(plain)) == highspy.HighsStatus.kError
        except UnicodeDecodeError:  # A message that HiGHS cut off within a letter.
            failed = True
    errors, doubts = (
        [_cause(line, str(plain), text.name) for line in log if line.startswith(level)]
        for level in ("ERROR", "WARNING")
    )
    faults = errors if failed else list(filter(_LOSS.search, doubts))
    if failed or faults:
        cause = faults[0].removesuffix(": ignored") if faults else "HiGHS gives no cause"
        raise InputError(
            f"{text.name} is not a sound {kind.upper()} file: {cause}. Correct it, or export again."
        )
    for doubt in doubts:
        warnings.warn(f"{text.name}: {doubt}.", stacklevel=6)
    return solver


def _cause(message: str, path: str, name: str) -> str:
    """One line from a message of HiGHS, which may draw the place below it."""
    first = " ".join(message.partition(":")[2].strip().partition("\n")[0].split())
    place = re.search(r"--> .*:(\d+):\d+", message)
    first = repr(first.replace(path, name)[:200].rstrip("."))[1:-1]
    return f"line {place[1]}: {first}" if place else first
