"""The bytes of a file, with compression undone on the way in and applied on the way out."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeAlias

from sdpjordan.base.errors import Error, InputError, TooLargeError
from sdpjordan.formats.atomic import atomic_output
from sdpjordan.formats.limits import file_of
from sdpjordan.formats.packing import COMPRESSIONS, decompressed, drain

FilePath: TypeAlias = str | os.PathLike[str]


class OversizeError(TooLargeError, InputError):
    """A file that is too large to read. To a command it is bad input."""


def extension(path: FilePath) -> str:
    """The lower-case extension, not counting that of a compression."""
    require_path(path)
    name = Path(Path(path).name.lower())
    return (Path(name.stem) if name.suffix in COMPRESSIONS else name).suffix


@contextmanager
def reading(path: FilePath) -> Iterator[bytes]:
    """The unpacked contents of a file. An `Error` raised in the block gains the file's name."""
    require_path(path)
    try:
        with file_of(len(data := _contents(path))):
            yield data
    except MemoryError as error:
        cause = error if isinstance(error, Error) else "it does not fit in memory."
        raise OversizeError(f"Cannot read {path}: {cause}") from error.__cause__
    except Error as error:
        raise type(error)(f"Cannot read {path}: {error}") from error.__cause__


@contextmanager
def writing(path: FilePath) -> Iterator[Any]:
    """An atomic binary output, compressed if the name ends in .gz, .bz2, .xz or .zst."""
    with atomic_output(path) as stream:
        if compression := COMPRESSIONS.get(Path(path).suffix.lower()):
            with compression.open(stream, "wb") as packed:
                yield packed
        else:
            yield stream


def require_path(path: object) -> None:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"A file name must be a string or a path, not {type(path).__name__}.")


def _contents(path: FilePath) -> bytes:
    try:
        with open(path, "rb") as stream:
            data = drain(stream)
    except (OSError, ValueError) as error:
        raise InputError(f"{getattr(error, 'strerror', None) or error}.") from error
    # Twice, because a download sometimes compresses a compressed file again.
    data = decompressed(decompressed(data))
    if not data:
        raise InputError("the file is empty.")
    return data
