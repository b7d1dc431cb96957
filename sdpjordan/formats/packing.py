"""Compressed files and archives."""

import bz2
import gzip
import io
import lzma
import re
import sys
import zipfile
import zlib
from collections.abc import Callable
from pathlib import PurePosixPath
from typing import Any, NamedTuple

import numpy as np

from sdpjordan.base import memory
from sdpjordan.base.errors import InputError, TooLargeError
from sdpjordan.formats.limits import MAX_FILE_BYTES
from sdpjordan.formats.text import quoted

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

ZIP = b"PK\x03\x04"

_CHUNK = 2**24
# Text that holds a problem has a digit every few bytes, except in a list of names, and that does
# not repeat itself enough to pack so well.
_MOST_BYTES_PER_DIGIT, _BEST_PACKING = 1000, 50
# Arrays of zeros have no digits either: MATLAB, HDF5, zip and MOSEK's task.
_BINARY = re.compile(rb"(?s).{124}(?:\0\x01IM|\x01\0MI)|MATLAB|\x89HDF|PK\x03\x04|Task/INFO")
_DAMAGE = (OSError, EOFError, zlib.error, lzma.LZMAError, zstd.ZstdError)
# What file managers add to an archive unasked.
_CLUTTER = re.compile(r"(?:^|/)(?:__MACOSX/|\.DS_Store$|Thumbs\.db$|desktop\.ini$|$)")


class Compression(NamedTuple):
    name: str
    magic: bytes
    open: Callable[..., Any]


def _open_gzip(stream: Any, mode: str) -> gzip.GzipFile:
    # Without a name and a time in the header, equal contents give equal files.
    return gzip.GzipFile("", mode, compresslevel=6, fileobj=stream, mtime=0)


COMPRESSIONS = {
    ".gz": Compression("gzip", b"\x1f\x8b", _open_gzip),
    ".bz2": Compression("bzip2", b"BZh", bz2.open),
    ".xz": Compression("xz", b"\xfd7zXZ\0", lzma.open),
    ".zst": Compression("zstd", b"\x28\xb5\x2f\xfd", zstd.open),
}


def decompressed(data: bytes) -> bytes:
    for name, magic, open_packed in COMPRESSIONS.values():
        if data.startswith(magic):
            try:
                with open_packed(io.BytesIO(data), "rb") as stream:
                    return drain(stream)
            except _DAMAGE as error:
                raise InputError(f"its {name} data are truncated or damaged.") from error
    return data


def only_member(data: bytes) -> tuple[str, bytes]:
    """The name and contents of the one file in a zip archive."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            member = _only(archive.infolist())
            with archive.open(member) as stream:
                return PurePosixPath(member.filename).name, decompressed(drain(stream))
    except InputError:
        raise
    except NotImplementedError as error:
        raise InputError(f"this zip archive must be unpacked first: {error}.") from error
    except (*_DAMAGE, zipfile.BadZipFile, ValueError, OverflowError) as error:
        raise InputError("the zip archive is truncated or damaged.") from error


def _only(entries: list[zipfile.ZipInfo]) -> zipfile.ZipInfo:
    files = [entry for entry in entries if not _CLUTTER.search(entry.filename)]
    if len(files) != 1:
        names = "".join(f", {quoted(file.filename.encode())}" for file in files[:3])
        raise InputError(
            f"it is a zip archive of {len(files)} files{names}{', ...' * (len(files) > 3)}; "
            "unpack the one to read."
        )
    if files[0].flag_bits & 1:
        raise InputError("the zip archive is encrypted; unpack it first.")
    return files[0]


def drain(stream: Any) -> bytes:
    """All of a stream, unless it proves on the way to be too large, or mere padding."""
    chunks: list[bytes] = []
    while chunk := stream.read(_CHUNK):
        chunks.append(chunk)
        if (size := len(chunks) * _CHUNK) > MAX_FILE_BYTES:
            raise TooLargeError(
                f"it holds more than the limit of {memory.in_words(MAX_FILE_BYTES)}."
            )
        memory.require(size, "unpacking it")
        if len(chunk) == _CHUNK and not _BINARY.match(chunks[0]) and _is_padding(chunk):
            raise InputError(
                f"it has {_CHUNK >> 20} MB of padding with hardly a number in it, "
                f"from byte {(len(chunks) - 1) * _CHUNK:,} on."
            )
    return b"".join(chunks)


def _is_padding(chunk: bytes) -> bool:
    digits = np.count_nonzero(np.frombuffer(chunk, np.uint8) - ord("0") < 10)
    wordy = int(digits) * _MOST_BYTES_PER_DIGIT < len(chunk)
    return wordy and len(zlib.compress(chunk)) * _BEST_PACKING < len(chunk)
