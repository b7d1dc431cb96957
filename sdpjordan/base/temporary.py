"""Files and processes that must not outlive this process, however it ends.

SIGTERM, SIGHUP and SIGKILL run no `finally`, and a library may not install signal handlers. So a
warden, a shell in a process group of its own, waits for the pipe that we hold to close.
"""

import errno
import secrets
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from sdpjordan.base.errors import UnavailableError

_FULL = (errno.ENOSPC, errno.EFBIG, errno.EDQUOT)


class NoRoomError(UnavailableError):
    """The temporary folder is full or cannot be written."""


@contextmanager
def warden(script: str, *arguments: str | Path) -> Iterator[int | None]:
    """The process group of a shell that runs the script if we die in the block.

    None if the system has no shell.
    """
    command = ["/bin/sh", "-c", f"trap '' HUP INT TERM; read _; {script}", "warden", *arguments]
    nowhere = subprocess.DEVNULL
    try:
        shell = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=nowhere, stderr=nowhere, process_group=0
        )
    except OSError:
        shell = None
    try:
        yield shell.pid if shell else None
    finally:
        if shell:
            shell.kill()
            shell.communicate()


@contextmanager
def temporary(folder: Path, prefix: str, suffix: str = "") -> Iterator[Path]:
    """A new name in the folder. The file or folder of that name is removed at the end."""
    path = folder / f"{prefix}{secrets.token_hex(6)}{suffix}"
    # A child that is being killed may still add a file while the first attempt runs.
    with warden('rm -rf -- "$1" || { sleep 1; rm -rf -- "$1"; }', path):
        try:
            yield path
        finally:
            shutil.rmtree(path, ignore_errors=True)
            with suppress(OSError):
                path.unlink()


@contextmanager
def workplace() -> Iterator[Path]:
    """A private temporary folder. To run out of room in the block raises `NoRoomError`."""
    is_made = False
    try:
        with temporary(Path(tempfile.gettempdir()), "sdpjordan-") as folder:
            folder.mkdir(0o700)
            is_made = True
            yield folder
    except OSError as error:
        if is_made and error.errno not in _FULL:
            raise
        raise NoRoomError(
            f"The temporary folder cannot be written ({error.strerror}); TMPDIR names another."
        ) from error
