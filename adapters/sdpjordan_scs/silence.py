"""Keeping SCS quiet. It writes some warnings to `sys.stdout` whatever its settings say."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

_LOCK = threading.Lock()


class _Filter:
    """A stream that drops what some threads write, and passes on all the rest."""

    def __init__(self, stream: Any) -> None:
        self.stream, self.quiet = stream, set[int]()

    def write(self, text: str) -> int:
        is_dropped = threading.get_ident() in self.quiet or self.stream is None
        return len(text) if is_dropped else self.stream.write(text)

    def __getattr__(self, name: str) -> Any:
        return getattr(self.stream, name)


@contextmanager
def silence(is_wanted: bool = True) -> Iterator[None]:
    """Drop what this thread prints. The last thread to leave puts the stream back."""
    if not is_wanted:
        yield
        return
    stream: Any
    with _LOCK:
        stream = sys.stdout if isinstance(sys.stdout, _Filter) else _Filter(sys.stdout)
        stream.quiet.add(threading.get_ident())
        sys.stdout = stream
    try:
        yield
    finally:
        with _LOCK:
            stream.quiet.discard(threading.get_ident())
            if not stream.quiet and sys.stdout is stream:
                sys.stdout = stream.stream
