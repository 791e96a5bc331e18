"""From a path to plain lines (decompression, encodings, line ends), and the readers' options."""

import bz2
import codecs
import gzip
import lzma
import os
import re
import warnings
import zlib
from collections.abc import Callable, Iterator
from dataclasses import KW_ONLY, dataclass
from io import BufferedIOBase, BytesIO
from pathlib import Path

import polars as pl

from manyways.errors import InputError, quoted

MAX_TEXT_BYTES = 2**31
# Real XML shrinks some tens of times, and a file made to exhaust memory far more.
MAX_XML_RATIO = 200
SMALL_XML_BYTES = 2**26
# Readers work a block at a time, so that their temporary columns stay small.
BLOCK_BYTES = 2**22
SPACES = " "  # As a separator, this stands for any run of spaces and tabs.
COMMENT_MARKS = ("#", "%")
SAMPLE_ROWS = 60  # The separator and the header are guessed from this many rows.

_COMPRESSIONS: tuple[tuple[bytes, Callable[[bytes], Iterator[bytes]]], ...] = (
    (rb"\x1f\x8b", lambda data: _chunks(gzip.GzipFile(fileobj=BytesIO(data)))),
    (rb"BZh[1-9](1AY|\x17rE)", lambda data: _streams(data, bz2.BZ2Decompressor)),
    (rb"\xfd7zXZ", lambda data: _streams(data, lzma.LZMADecompressor)),
)
# The mark of UTF-32 begins with that of UTF-16, so it goes first.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
# Other code pages, read as Windows-1252, give symbols, rare letters or long runs of accents.
_NOT_WESTERN = re.compile(
    rb"[\x81-\x83\x86-\x90\x98\x9a\x9b\x9d-\x9f\xa4-\xa6\xa8\xac\xaf\xb6\xb8\xb9\xd0\xdd\xde\xf0"
    rb"\xfd\xfe]|[\xc0-\xff]{3}|[\x80\xa3\xb1\xb3\xbc-\xbe][a-z\xe0-\xff]|[\xc2\xc3][\x80-\xbf]"
)


@dataclass(frozen=True)
class Text:
    """A file's content as UTF-8 with line feeds."""

    name: str
    data: bytes

    def error(self, line: int, problem: str) -> InputError:
        """The error for a problem on a line."""
        return InputError(f"{self.name}, line {line}: {problem}")

    def blocks(self) -> Iterator[tuple[int, str]]:
        """Runs of whole lines, each with the number of its first line."""
        start, line = 0, 1
        while start < len(self.data):
            end = self.data.find(b"\n", start + BLOCK_BYTES) + 1 or len(self.data)
            yield line, self.data[start:end].decode()
            line += self.data.count(b"\n", start, end)
            start = end

    def lines(self) -> Iterator[tuple[int, str]]:
        """The lines that are not blank, trimmed and numbered. For a look at the top of a file."""
        line, start = 1, 0
        for match in re.finditer(rb"\S[^\n]*", self.data):
            line += self.data.count(b"\n", start, match.start())
            start = match.start()
            if content := match[0].decode().strip():
                yield line, content

    def first_statement(self, comment_marks: str) -> tuple[int, str]:
        """The first of `lines` that begins with none of the marks; at the end of the file, ""."""
        statements = (entry for entry in self.lines() if entry[1][0] not in comment_marks)
        return next(statements, None) or (self.last_line(), "")

    def frames(self) -> Iterator[pl.DataFrame]:
        """All lines that are not empty, in blocks with the columns `line` and `text`."""
        for first, block in self.blocks():
            lines = pl.Series("text", [block]).str.split("\n")[0].alias("text").to_frame()
            yield lines.with_row_index("line", first).filter(pl.col("text") != "")

    def last_line(self) -> int:
        """The number of the last line."""
        return self.data.count(b"\n") + (not self.data.endswith(b"\n"))

    def is_outgrown_by(self, cells: int) -> bool:
        """Whether so large a table would be mostly padding, with which a file can drain memory."""
        return cells > 4 * len(self.data) + 10**6


def shown_name(path: Path) -> str:
    """A file's name as messages give it."""
    return path.name if path.name.isprintable() else quoted(path.name)


def first_bytes(path: Path) -> bytes | None:
    """Enough to tell the format; None unless this is a regular file, which can be opened twice."""
    if not (os.path.isfile(path) and os.access(path, os.R_OK)):
        return None
    with path.open("rb") as file:
        return file.read(1024)


def read_text(
    path: str | os.PathLike[str], encoding: str | None = None, *, takes_encoding: bool = True
) -> Text:
    """The text in a file, which may be compressed.

    Messages advise an encoding only if the user can give one, which `takes_encoding` says.
    """
    name = shown_name(Path(path))
    data = _as_utf8(read_bytes(path, name), name, encoding, takes_encoding)
    # Joined files have marks in the middle, and DOS programs end a file with Ctrl-Z.
    data = data.replace(codecs.BOM_UTF8, b"").removesuffix(b"\x1a")
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    text = Text(name, data)
    if (zero := data.find(b"\0")) >= 0:
        raise text.error(
            data.count(b"\n", 0, zero) + 1,
            "there is a zero byte, so the file is damaged or is not text; save it again as text.",
        )
    return text


def read_bytes(path: str | os.PathLike[str], name: str) -> bytes:
    """The content of a file, decompressed if its first bytes say that it is compressed."""
    shown = repr(os.fspath(path))[1:-1]
    try:
        with open(os.path.expanduser(path), "rb") as file:
            data = _drain(_chunks(file), name)
    except FileNotFoundError:
        raise InputError(f'There is no file "{shown}"; check the name and the folder.') from None
    except InputError:
        raise
    except (OSError, ValueError) as error:
        if os.path.isdir(path):
            raise InputError(f'"{shown}" is a directory; name a file in it.') from None
        raise InputError(f'Cannot read "{shown}": {getattr(error, "strerror", error)}.') from None
    size = len(data)
    # Browsers and servers sometimes compress a file that is compressed already.
    for _ in range(2):
        for magic, unpack in _COMPRESSIONS:
            if re.match(magic, data):
                data = _drain(_in_proportion(unpack(data), size, name), name, packed=True)
                break
    if data.startswith((b"PK\x03\x04", b"\x28\xb5\x2f\xfd")) or data[257:263] == b"ustar\0":
        raise InputError(
            f"{name} is an archive or a workbook; unpack it, or save the sheet as CSV. "
            "Only gz, bz2 and xz are unpacked for you."
        )
    return data


def _chunks(file: BufferedIOBase) -> Iterator[bytes]:
    while chunk := file.read1(BLOCK_BYTES):
        yield chunk


def _streams(
    data: bytes, start: Callable[[], bz2.BZ2Decompressor | lzma.LZMADecompressor]
) -> Iterator[bytes]:
    """All streams of a file. `BZ2File` and `LZMAFile` stop without a word at a damaged one."""
    source, rest = BytesIO(data), b""
    while rest := rest or source.read(2**16):
        rest = rest.lstrip(b"\0")
        if not rest:
            continue
        stream = start()
        yield stream.decompress(rest, BLOCK_BYTES)
        while not stream.eof:
            packed = source.read(2**16) if stream.needs_input else b""
            if stream.needs_input and not packed:
                raise EOFError
            yield stream.decompress(packed, BLOCK_BYTES)
        rest = stream.unused_data


def _in_proportion(chunks: Iterator[bytes], packed_size: int, name: str) -> Iterator[bytes]:
    """The same chunks, unless they are XML that unpacks to far more than real XML does."""
    total, first = 0, b""
    for chunk in chunks:
        total += len(chunk)
        first = first or chunk.lstrip(b" \t\r\n\0\xef\xbb\xbf\xfe\xff")[:1]
        if first in (b"", b"<") and total > max(SMALL_XML_BYTES, MAX_XML_RATIO * packed_size):
            raise InputError(
                f"{name} unpacks to more than {MAX_XML_RATIO} times its size, which is the limit; "
                "if you trust it, unpack it first."
            )
        yield chunk


def _drain(chunks: Iterator[bytes], name: str, packed: bool = False) -> bytes:
    content = BytesIO()
    try:
        for chunk in chunks:
            if content.tell() + len(chunk) > MAX_TEXT_BYTES:
                raise InputError(
                    f"{name} holds more than {MAX_TEXT_BYTES:,} bytes, which is the limit; cut "
                    "out the part that you need."
                )
            content.write(chunk)
    except (EOFError, OSError, zlib.error, lzma.LZMAError) as error:
        if not packed:
            raise
        line = content.getvalue().count(b"\n") + 1
        fault = "cut off" if isinstance(error, EOFError) else "damaged"
        raise InputError(
            f"{name}, line {line}: the compressed data is {fault}; download or copy the file again."
        ) from None
    return content.getvalue()


def _as_utf8(data: bytes, name: str, encoding: str | None, takes_encoding: bool) -> bytes:
    marked = next((codec for mark, codec in _BYTE_ORDER_MARKS if data.startswith(mark)), None)
    codec = marked or encoding or _declared(data) or _unmarked(data)
    if codec == "utf-8" and data.isascii():
        return data
    try:
        return data.decode(codec).encode()
    except UnicodeDecodeError as error:
        before, wrong = data[: error.start], data[error.start : error.end]
    except (LookupError, TypeError, ValueError):
        raise InputError(
            f'{name} cannot be read with the encoding {quoted(codec)}; give one such as "utf-8" '
            'or "cp1252".'
        ) from None
    line = len(re.findall(r"\r\n?|\n", before.decode(codec, "replace"))) + 1
    guessed = codec == "utf-8" and not (marked or encoding)
    if guessed and before.isascii() and b"\0" not in data and not _NOT_WESTERN.search(data):
        remedy = "give its encoding (--encoding)" if takes_encoding else "save it as UTF-8"
        warnings.warn(
            f"{name} is not UTF-8 (line {line}) and was read as Windows-1252; if its names look "
            f"wrong, {remedy}.",
            UnicodeWarning,
            stacklevel=4,
        )
        return data.decode("cp1252").encode()
    pages = '"cp1252", "cp1250", "cp1251" or "shift_jis"'
    other = f" or give its encoding (--encoding), such as {pages}" if takes_encoding else ""
    raise InputError(
        f"{name}, line {line}: the bytes {wrong.hex(' ')} are not {codec} text. If the file is "
        f"whole, save it as UTF-8{other}."
    )


def _declared(data: bytes) -> str | None:
    """The code page that XML declares. A declared UTF-16 is wrong if it can be read as ASCII."""
    match = re.match(rb"""\s*<\?xml\s[^>]{0,99}encoding\s*=\s*["']([\w.-]+)""", data)
    return match[1].decode() if match and not match[1].lower().startswith(b"utf") else None


def _unmarked(data: bytes) -> str:
    """Without a byte-order mark: UTF-16 if every other byte is often zero, and else UTF-8."""
    even, odd = data[0:4096:2].count(0), data[1:4096:2].count(0)
    if max(even, odd) > max(1, 4 * min(even, odd), min(len(data), 4096) // 10):
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"


@dataclass(frozen=True)
class ReadOptions:
    """The keywords of `read_graph`. None leaves the matter to the file."""

    source_column: str | None = None
    target_column: str | None = None
    header: bool | None = None
    decimal: str | None = None
    _: KW_ONLY
    sheet: str | None = None
    rules: bool | None = None
    layer: str | None = None
    tolerance: float | None = None
    encoding: str | None = None
    network: str | None = None

    def __post_init__(self) -> None:
        require_optional_flag(self.header, "header")
        require_optional_flag(self.rules, "rules")
        if self.decimal not in (None, ".", ","):
            raise InputError(f'decimal must be "." or ",", not {quoted(self.decimal)}.')
        for keyword in ("sheet", "layer", "source_column", "target_column"):
            name, noun = getattr(self, keyword), keyword.rpartition("_")[2]
            if not isinstance(name, str | None):
                raise InputError(f"{keyword} must be a {noun}'s name, not {quoted(name)}.")

    @property
    def ends(self) -> tuple[str | None, str | None]:
        return self.source_column, self.target_column


def require_optional_flag(value: object, keyword: str) -> None:
    """Refuse anything but True, False and None."""
    if value not in (None, True, False):
        raise InputError(f"{keyword} must be True, False or None, not {quoted(value)}.")
