"""How much memory there is, asked before anything large is allocated."""

import re
from contextlib import suppress
from pathlib import Path

import psutil

from sdpjordan.base.errors import TooLargeError

# Requests below this are granted without asking the system, which takes longer than they do.
SMALL = 64 * 2**20
_CGROUP_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def available() -> int:
    """The bytes that this process can still take, under the machine's and its own limits."""
    process = psutil.Process()
    usage = process.memory_info()
    bounds = [psutil.virtual_memory().available]
    for path in _CGROUP_LIMITS:
        with suppress(OSError, ValueError):
            bounds.append(int(Path(path).read_text()) - usage.rss)
    if hasattr(psutil, "RLIMIT_AS"):
        limit = process.rlimit(psutil.RLIMIT_AS)[0]
        if limit != psutil.RLIM_INFINITY:
            bounds.append(limit - usage.vms)
    return max(min(bounds), 0)


def peak() -> int:
    """The most memory that this process has held.

    `getrusage` will not do: on Linux a child starts with the peak of its parent.
    """
    with suppress(OSError):
        if found := re.search(r"VmHWM:\s*(\d+) kB", Path("/proc/self/status").read_text()):
            return 1024 * int(found[1])
    usage = psutil.Process().memory_info()
    return getattr(usage, "peak_wset", usage.rss)


def fits(size: float) -> bool:
    """Whether `size` more bytes can be allocated."""
    return size <= SMALL or size <= available()


def require(size: float, purpose: str) -> None:
    """Raise `TooLargeError` unless `size` more bytes can be allocated."""
    if not fits(size):
        raise TooLargeError(
            f"{purpose} needs about {in_words(size)} of memory, "
            f"and {in_words(available())} is available."
        )


def in_words(size: float) -> str:
    return f"{size / 1e9:,.1f} GB" if size >= 1e9 else f"{size / 1e6:.0f} MB"
