"""Atomic output, so that a failed write loses nothing: a draft is renamed over the file."""

import os
import shutil
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from manyways.errors import InputError

_drafts: set[Path] = set()
_lock = threading.Lock()


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """An empty file to fill. It takes the place of `path` if the block ends without an error."""
    with _draft_for(path) as (draft, final):
        yield draft
        with draft.open("rb+") as written:
            os.fsync(written.fileno())
        with suppress(OSError):  # A new file has no permissions to keep.
            shutil.copymode(final, draft)
        draft.replace(final)


def require_writable(path: Path, inputs: Iterable[Path] = ()) -> None:
    """Refuse, before any work is done, a path that cannot be written or that is an input."""
    for source in inputs:
        with suppress(OSError):
            if path.samefile(source):
                raise InputError(f"{path} is the input; choose another name for the output.")
    with _draft_for(path):
        pass


def abandon_drafts() -> None:
    """Delete unfinished files and let no new one start. For a process that is about to end."""
    _lock.acquire()  # It is never released, which blocks any new draft.
    for draft in tuple(_drafts):
        with suppress(OSError):
            draft.unlink()


@contextmanager
def _draft_for(path: Path) -> Iterator[tuple[Path, Path]]:
    final = Path(os.path.realpath(path))  # Write through a link, and leave the link in place.
    draft = final.parent / f".manyways-{os.urandom(6).hex()}{path.suffix}"
    try:
        _require_replaceable(path, final)
        with _lock:
            _drafts.add(draft)
            draft.touch(exist_ok=False)
        yield draft, final
    except OSError as error:
        raise InputError(
            f"Cannot write {path}: {error.strerror or error}; choose another place."
        ) from None
    finally:
        with suppress(OSError):
            draft.unlink()
        _drafts.discard(draft)


def _require_replaceable(path: Path, final: Path) -> None:
    if not final.parent.is_dir():
        raise InputError(f"Cannot write {path}: there is no folder {final.parent}; create it.")
    if final.exists() and not final.is_file():
        kind = "a folder" if final.is_dir() else "not a regular file"
        raise InputError(f"Cannot write {path}: it is {kind}; choose another name.")
    if final.exists() and not os.access(final, os.W_OK):
        raise InputError(f"Cannot write {path}: it is read-only; choose another name.")
