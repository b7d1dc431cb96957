"""The saved runs of a comparison: one JSON object a line, after a line that names the format."""

import json
import os
from contextlib import suppress
from pathlib import Path
from typing import Any

from sdpjordan.base.errors import InputError
from sdpjordan.comparison.outcome import Outcome, unanswered
from sdpjordan.formats.streams import FilePath

FORMAT = "sdpjordan-journal"
VERSION = 2
# Version 1 lacks some fields. Its runs without the reduction had our settings, and other keys.
_ESSENTIAL = {"status", "objective", "errors", "seconds", "timings", "peak_bytes", "dimension"}


def key_of(run: dict[str, Any]) -> str:
    """The key of a run, from all that its outcome depends on."""
    return json.dumps(run, sort_keys=True)


class Journal:
    """Outcomes by the key of their run. Without a path, nothing is saved."""

    def __init__(self, path: FilePath | None) -> None:
        self.path = path
        self.outcomes: dict[str, Outcome] = {}
        if path is None:
            return
        if not isinstance(path, str | os.PathLike):
            raise InputError(f"journal must be a file name, not {type(path).__name__}.")
        try:
            text = Path(path).read_bytes() if os.path.isfile(path) else b""
        except OSError as error:
            raise InputError(f"Cannot read {path}: {error.strerror}.") from error
        if not text:
            self._append(json.dumps({"format": FORMAT, "version": VERSION}))
            return
        header, *lines = text.splitlines()
        self._check(header)
        for line in lines:
            # A line that was cut short by a power failure is a run to repeat.
            with suppress(ValueError, LookupError, TypeError, AttributeError):
                entry = json.loads(line)
                if _ESSENTIAL <= entry["outcome"].keys() <= Outcome.__required_keys__:
                    self.outcomes[key_of(entry["run"])] = unanswered("", "") | entry["outcome"]
        if not text.endswith(b"\n"):
            self._append("")

    def add(self, key: str, outcome: Outcome) -> None:
        self._append(json.dumps({"run": json.loads(key), "outcome": outcome}))

    def _check(self, header: bytes) -> None:
        fields = {}
        with suppress(ValueError, TypeError):
            fields = dict(json.loads(header))
        if fields.get("format") != FORMAT:
            raise InputError(f"Cannot resume from {self.path}: it is not a comparison's journal.")
        if fields.get("version") not in range(1, VERSION + 1):
            raise InputError(
                f"Cannot resume from {self.path}: it has format version {fields.get('version')}, "
                f"and this release reads up to version {VERSION}."
            )

    def _append(self, line: str) -> None:
        if self.path is None:
            return
        try:
            with open(self.path, "a", encoding="utf-8") as stream:
                print(line, file=stream, flush=True)
                if os.path.isfile(self.path):
                    os.fsync(stream.fileno())
        except OSError as error:
            raise InputError(f"Cannot write {self.path}: {error.strerror}.") from error
