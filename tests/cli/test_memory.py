"""A problem too large to work on gets no answer. A file too large to read is bad input."""

from pathlib import Path

import pytest

from sdpjordan.base import memory
from tests.cli.running import refusal, run

COMMANDS = [("solve", "--no-chordal"), ("reduce", "-o", "b.dat-s", "--map", "b.map")]


@pytest.mark.parametrize("command", COMMANDS)
def test_exit_codes(command, monkeypatch):
    monkeypatch.setattr(memory, "available", lambda: 10**9)
    Path("a.dat-s").write_text("1\n1\n100000\n1\n0 1 1 1 -1\n1 1 1 1 1\n")
    assert "of memory" in run(*command, "a.dat-s", code=1).stderr
    Path("a.dat-s").write_text("1\n1\n1000000\n1\n0 1 1 1 -1\n1 1 1 1 1\n")
    assert "too large" in refusal(*command, "a.dat-s")
