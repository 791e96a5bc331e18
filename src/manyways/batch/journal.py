"""The write-ahead journal beside an output, from which a stopped batch resumes.

It holds the finished parts, and once the output is written, only what that came from.

It is a header, one line of JSON, and then records, each with its own checksum. Rows and the count
of finished queries are in the same record, so no order of writes can set them apart; whatever
follows the last whole record is dropped. The output is on the disk before the records give way to
its digest.

In a run with loads, a record's flows stand before its rows, and their sum follows the digest.
"""

import hashlib
import json
import os
import struct
import sys
import time
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, TypeAlias

from manyways.batch.journal_header import differences
from manyways.batch.loads import Loads, split_flows
from manyways.batch.solver import Part
from manyways.errors import InputError
from manyways.io.atomic import replacing
from manyways.words import agreeing

VERSION = 1
_MAGIC = b'{"manyways batch journal": '
# Whether this is the closing record, its queries, the failed ones among them, and its bytes.
_HEAD = struct.Struct("<?QQQ")
_CHECKSUM = struct.Struct("<I")
_DIGEST_BYTES = 32
_SYNC_SECONDS = 1.0

Parts: TypeAlias = Callable[[], Iterator[bytes]]  # reads them from the start
Assemble: TypeAlias = Callable[[Parts, Path], None]  # writes them as one file


def journal_path(output: Path) -> Path:
    """The same for every link to the output."""
    return Path(os.path.realpath(output) + ".journal")


class Journal:
    def __init__(self, file: BinaryIO, output: Path, loads: Loads | None = None) -> None:
        self._file, self._output, self._path = file, output, journal_path(output)
        self._loads = loads
        self.done = self.failed = 0
        self.finished = False
        self._start = self._end = 0
        self._synced = time.monotonic()

    def begin(self, header: dict[str, str], resume: bool) -> None:
        """Take up the work that is here, or start anew if that loses none."""
        output, earlier = self._output, self.read_header()
        digest = self._scan() if earlier is not None else None
        if resume and earlier is None and output.exists():
            raise _no_journal(output)
        if not resume and self.done and digest is None:
            queries = agreeing(self.done, "query", "queries")
            raise InputError(
                f"{self._path} holds {self.done:,} answered {queries} of an unfinished run; go on "
                "with resume=True, or delete that file to start again."
            )
        if resume and earlier is not None and (digest is None or output.exists()):
            if others := differences(earlier, header):
                raise self._other_run(others)
            if digest is not None and digest[:_DIGEST_BYTES] != _digest(output):
                raise InputError(
                    f"{output} has changed since its run; delete it, or choose another name."
                )
            self.finished = digest is not None
            self._take_up_loads()
        else:
            line = json.dumps({"manyways batch journal": VERSION, **header}).encode() + b"\n"
            self._file.truncate(0)
            self._file.seek(0)
            self._file.write(line)
            self._sync()
            _sync_folder(self._path)
            self._start = self._end = len(line)
            self.done = self.failed = 0
        if self._file.seek(0, os.SEEK_END) > self._end:
            self._file.truncate(self._end)

    def append(self, part: Part) -> None:
        if self._loads is not None and part.flows is not None:
            self._loads.add(part.flows)
            part = part._replace(data=part.flows.encode() + part.data)
        self._write(part, closing=False)
        self.done, self.failed = self.done + part.queries, self.failed + part.failed
        if time.monotonic() - self._synced > _SYNC_SECONDS:
            self._sync()

    def finish(self, assemble: Assemble) -> None:
        """Write the output from the parts, and then drop them."""
        self._sync()
        with replacing(self._output) as draft:
            assemble(self._parts, draft)
            digest = _digest(draft) + (b"" if self._loads is None else self._loads.flows().encode())
        _sync_folder(self._path)
        self._end = self._start
        self._write(Part(digest, self.done, self.failed), closing=True)
        self._sync()
        self._file.truncate(self._end)
        self.finished = True

    def _take_up_loads(self) -> None:
        if self._loads is not None:
            for closing, part in self._records():
                self._loads.add(split_flows(part.data[_DIGEST_BYTES * closing :])[0])
                if closing:
                    return

    def _other_run(self, others: dict[str, str]) -> InputError:
        message = (
            f"The run for {self._output} had {' and '.join(others.values())}; give the same as "
            f"then, choose another output, or delete {self._path.name} and start again. Its "
            f"{self.done:,} answered {agreeing(self.done, 'query is', 'queries are')} kept."
        )
        if "graph" in others:
            message += (
                " If the graph's file is the same, the version of manyways that began the run may "
                "have read its directions differently. To go on with that reading, use that "
                "version, or give directed=False if it took every link for two-way."
            )
        return InputError(message)

    def read_header(self) -> dict[str, str] | None:
        """The header, or None for a journal that is new or was cut within its first line."""
        line = self._file.readline(1 << 20)
        if not line.endswith(b"\n") and _MAGIC.startswith(line[: len(_MAGIC)]):
            return None
        with suppress(ValueError):
            if line.startswith(_MAGIC + b"%d," % VERSION):
                self._start = self._end = len(line)
                return json.loads(line)
        raise InputError(
            f"{self._path} is no journal that this version of manyways reads; move it away, or "
            "choose another output."
        )

    def _scan(self) -> bytes | None:
        """Count the whole records. Gives the output's digest if the run had finished."""
        for closing, part in self._records():
            self.done, self.failed = self.done + part.queries, self.failed + part.failed
            self._end = self._file.tell()
            if closing:
                return part.data
        return None

    def _parts(self) -> Iterator[bytes]:
        count = 0
        for _, part in self._records():
            count += part.queries
            yield part.data if self._loads is None else split_flows(part.data)[1]
        if count != self.done:
            raise InputError(f"{self._path} was damaged during the run; go on with resume=True.")

    def _records(self) -> Iterator[tuple[bool, Part]]:
        file = self._file
        size = file.seek(0, os.SEEK_END)
        file.seek(self._start)
        while len(head := file.read(_HEAD.size)) == _HEAD.size:
            closing, queries, failed, length = _HEAD.unpack(head)
            data = file.read(length) if length <= size - file.tell() else None
            if data is None or file.read(_CHECKSUM.size) != _checksum(head, data):
                return
            yield closing, Part(data, queries, failed)

    def _write(self, part: Part, closing: bool) -> None:
        head = _HEAD.pack(closing, part.queries, part.failed, len(part.data))
        self._file.seek(self._end)
        self._end += self._file.write(head + part.data + _checksum(head, part.data))
        self._file.flush()

    def _sync(self) -> None:
        self._file.flush()
        os.fsync(self._file.fileno())
        self._synced = time.monotonic()


@contextmanager
def open_journal(
    output: Path, header: dict[str, str], resume: bool, loads: Loads | None = None
) -> Iterator[Journal]:
    """The journal, locked until the block or the process ends. It adds its flows to `loads`."""
    path = journal_path(output)
    if resume and output.exists() and not path.exists():
        raise _no_journal(output)
    flags = os.O_RDWR | os.O_CREAT | getattr(os, "O_BINARY", 0)
    with open(os.open(path, flags, 0o666), "rb+") as file:
        if not _lock(file):
            raise InputError(f"Another run is writing {output}; wait, or choose another name.")
        journal = Journal(file, output, loads)
        journal.begin(header, resume)
        yield journal


def earlier_layout(output: Path) -> str | None:
    """The layout of rows that the output's journal records, if it has a journal."""
    with suppress(OSError), journal_path(output).open("rb") as file:
        return (Journal(file, output).read_header() or {}).get("layout")
    return None


def _no_journal(output: Path) -> InputError:
    return InputError(
        f"{output} has no journal, so nothing says what it came from; delete it, or choose "
        "another name."
    )


def _lock(file: BinaryIO) -> bool:
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return False
    return True


def _checksum(head: bytes, data: bytes) -> bytes:
    return _CHECKSUM.pack(zlib.crc32(data, zlib.crc32(head)))


def _digest(path: Path) -> bytes:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").digest()


def _sync_folder(member: Path) -> None:
    with suppress(OSError):  # Windows cannot open a folder.
        folder = os.open(member.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)
