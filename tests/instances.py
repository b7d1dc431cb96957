"""The optional folder of real problems, named by SDPJORDAN_INSTANCES."""

import csv
import os
from pathlib import Path

import pytest

FOLDER = Path(os.environ.get("SDPJORDAN_INSTANCES") or "no instances")

needs_instances = pytest.mark.skipif(
    not (FOLDER / "expected.csv").is_file(), reason="SDPJORDAN_INSTANCES names no instance folder"
)


def expected(name):
    """The row of expected.csv for a file such as 'sdplib/theta1.dat-s'."""
    with open(FOLDER / "expected.csv", newline="") as table:
        return next(row for row in csv.DictReader(table) if row["file"] == name)


def assert_expected_answer(name, status, objective):
    row = expected(name)
    assert status == row["status"]
    if row["objective"]:
        value = float(row["objective"])
        assert abs(objective - value) <= (5e-3 if row["hard"] else 2e-5) * (1 + abs(value))
