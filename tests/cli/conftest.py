import signal

import pytest

import sdpjordan as sj
from tests.problems import cycle_edges, theta_problem


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def pentagon(folder):
    """The theta number of the 5-cycle, which is √5."""
    sj.write(theta_problem(5, cycle_edges(5)), "pentagon.dat-s")
    return "pentagon.dat-s"


@pytest.fixture
def interruptible():
    """A shell's background job ignores Ctrl-C, and so would the processes that it starts."""
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, previous)
