"""Plain text that is safe on any stream."""

import json
import sys
from typing import Any, TextIO

_ASCII = str.maketrans({"→": "->", "×": "x", "…": "...", "≥": ">=", "─": "-", "⪰": ">="})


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
    print(text, file=stream, flush=True)


def complain(sentence: str) -> None:
    emit(printable(sentence), sys.stderr)


def print_json(value: Any) -> None:
    emit(json.dumps(value, indent=2, allow_nan=False), sys.stdout)


def in_seconds(seconds: float) -> str:
    """Three digits where they mean something, and never an exponent."""
    return f"{seconds:,.{sum(seconds < bound for bound in (1, 10, 100))}f} s"
