"""Plain text that is safe on any stream."""

import json
import math
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, TextIO

from sdpjordan.base.errors import InputError

_ASCII = str.maketrans(
    {"→": "->", "×": "x", "…": "...", "≥": ">=", "─": "-", "⪰": ">=", "±": "+/-"}
)


def printable(text: str) -> str:
    """One line that cannot steer a terminal, whatever a file is called or holds."""
    return "".join(char if char.isprintable() else repr(char)[1:-1] for char in text)


def emit(text: str, stream: TextIO) -> None:
    """Write a line, spelling out the symbols that the stream's encoding lacks."""
    encoding = stream.encoding or "utf-8"
    try:
        text.encode(encoding)
    except UnicodeEncodeError:
        text = text.translate(_ASCII).encode(encoding, "backslashreplace").decode(encoding)
    with printing(stream):
        print(text, file=stream, flush=True)


@contextmanager
def printing(stream: TextIO) -> Iterator[None]:
    """Turn a failure of a standard stream, such as a full disk, into an error of ours."""
    try:
        yield
    except OSError as error:
        # Python flushes the stream once more as it exits.
        with suppress(OSError), open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())
        name = "error" if stream is sys.stderr else "output"
        raise InputError(f"Cannot write to standard {name}: {error.strerror}.") from error


def complain(sentence: str) -> None:
    """A line on stderr. If that fails there is nowhere to say so, and the work goes on."""
    with suppress(InputError):
        emit(printable(sentence), sys.stderr)


def print_json(value: Any) -> None:
    emit(json.dumps(_finite(value), indent=2, allow_nan=False), sys.stdout)


def _finite(value: Any) -> Any:
    """JSON has no infinity, which is the error of a solver that diverged. It becomes null."""
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def in_seconds(seconds: float) -> str:
    """Three digits where they mean something, and never an exponent."""
    return f"{seconds:,.{sum(seconds < bound for bound in (1, 10, 100))}f} s"


def counted(count: int, noun: str, plural: str = "s") -> str:
    return f"{count:,} {noun}{plural * (count != 1)}"
