"""Output files that appear whole or not at all."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from sdpjordan.base.errors import InputError
from sdpjordan.base.temporary import temporary


@contextmanager
def atomic_output(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """A binary stream whose contents replace `path` when the block ends without an exception.

    A symbolic link is followed. A pipe or a device cannot be replaced, and is written directly.
    """
    try:
        if Path(path).exists() and not Path(path).is_file():
            with open(path, "wb") as stream:
                yield stream
        else:
            with _replacing(Path(os.path.realpath(path))) as draft:
                yield draft
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror or error}.") from error


@contextmanager
def _replacing(target: Path) -> Iterator[BinaryIO]:
    # Unlike a file from `tempfile`, one opened by name gets the permissions of the user's umask.
    with temporary(target.parent, f".{target.name[:40]}.", ".part") as draft:
        with open(draft, "xb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        with suppress(OSError):
            shutil.copymode(target, draft)
        draft.replace(target)
