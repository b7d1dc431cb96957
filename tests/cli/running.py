"""Running the command line: in this process, or in one of its own on a terminal."""

import json
import os
import select
import subprocess
import sys
from contextlib import contextmanager

import pytest
from click.testing import CliRunner

from sdpjordan.cli import main

COMMAND = [sys.executable, "-m", "sdpjordan"]
_PATIENCE = 120


def run(*arguments, code=0):
    done = CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)
    assert done.exit_code == code, done.output
    return done


def run_json(*arguments, code=0):
    return json.loads(run(*arguments, "--json", code=code).stdout)


def refusal(*arguments):
    """The one line that a command prints as it exits with code 2."""
    done = run(*arguments, code=2)
    assert done.stdout == ""
    (sentence,) = done.stderr.splitlines()
    assert sentence.startswith("Error: ")
    return sentence


class Screen:
    """All that a process has written to its terminal."""

    def __init__(self, process, descriptor):
        self.process, self._descriptor, self._data = process, descriptor, b""

    def read(self, until=None):
        while until is None or until.encode() not in self._data:
            assert select.select([self._descriptor], [], [], _PATIENCE)[0], self._data
            try:
                chunk = os.read(self._descriptor, 4096)
            except OSError:
                chunk = b""
            if not chunk:
                assert until is None, self._data
                break
            self._data += chunk
        return self._data.decode(errors="replace")


@contextmanager
def on_terminal(*arguments, stdout=None, **variables):
    """A command with stderr on a terminal of 80 columns, and stdout too unless it is given."""
    ours, theirs = pytest.importorskip("pty").openpty()
    inherited = {key: value for key, value in os.environ.items() if "COLOR" not in key}
    with subprocess.Popen(
        [*COMMAND, *map(str, arguments)],
        stdin=subprocess.DEVNULL,
        stdout=stdout or theirs,
        stderr=theirs,
        env=inherited | {"TERM": "xterm", "COLUMNS": "80", "PYTHONUTF8": "1"} | variables,
    ) as process:
        os.close(theirs)
        try:
            yield Screen(process, ours)
        finally:
            process.kill()
            os.close(ours)
