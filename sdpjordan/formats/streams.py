"""The bytes of a file, with compression undone on the way in and applied on the way out."""

import bz2
import gzip
import io
import lzma
import os
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from sdpjordan.formats.atomic import atomic_output
from sdpjordan.formats.limits import require_bytes
from sdpjordan.model.errors import Error, InputError, TooLargeError

FilePath: TypeAlias = str | os.PathLike[str]

CHUNK = 2**24


class _Compression(NamedTuple):
    name: str
    magic: bytes
    open: Callable[[Any, str], Any]


def _open_gzip(stream: Any, mode: str) -> gzip.GzipFile:
    # Without a name and a time in the header, equal contents give equal files.
    return gzip.GzipFile("", mode, compresslevel=6, fileobj=stream, mtime=0)


_COMPRESSIONS = {
    ".gz": _Compression("gzip", b"\x1f\x8b", _open_gzip),
    ".bz2": _Compression("bzip2", b"BZh", bz2.open),
    ".xz": _Compression("xz", b"\xfd7zXZ\0", lzma.open),
}


def extension(path: FilePath) -> str:
    """The lower-case extension, not counting that of a compression."""
    _require_path(path)
    name = Path(Path(path).name.lower())
    return (Path(name.stem) if name.suffix in _COMPRESSIONS else name).suffix


@contextmanager
def reading(path: FilePath) -> Iterator[bytes]:
    """The unpacked contents of a file. An `Error` raised in the block gains the file's name."""
    _require_path(path)
    try:
        yield _contents(path)
    except Error as error:
        raise type(error)(f"Cannot read {path}: {error}") from error.__cause__
    except MemoryError as error:
        raise TooLargeError(f"Cannot read {path}: it does not fit in memory.") from error


@contextmanager
def writing(path: FilePath) -> Iterator[Any]:
    """An atomic binary output, compressed if the name ends in .gz, .bz2 or .xz."""
    with atomic_output(path) as stream:
        if compression := _COMPRESSIONS.get(Path(path).suffix.lower()):
            with compression.open(stream, "wb") as packed:
                yield packed
        else:
            yield stream


def _require_path(path: object) -> None:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"A file name must be a string or a path, not {type(path).__name__}.")


def _contents(path: FilePath) -> bytes:
    try:
        with open(path, "rb") as stream:
            data = _drain(stream)
    except (OSError, ValueError) as error:
        raise InputError(f"{getattr(error, 'strerror', None) or error}.") from error
    # Twice, because a download sometimes compresses a compressed file again.
    data = _unpack(_unpack(data))
    if not data:
        raise InputError("the file is empty.")
    return data


def _unpack(data: bytes) -> bytes:
    for name, magic, open_packed in _COMPRESSIONS.values():
        if data.startswith(magic):
            try:
                with open_packed(io.BytesIO(data), "rb") as stream:
                    return _drain(stream)
            except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
                raise InputError(f"its {name} data are truncated or damaged.") from error
    return data


def _drain(stream: Any) -> bytes:
    chunks: list[bytes] = []
    while chunk := stream.read(CHUNK):
        chunks.append(chunk)
        require_bytes(len(chunks) * CHUNK)
    return b"".join(chunks)
