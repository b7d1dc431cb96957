"""The rows of a comparison, for a terminal and for a spreadsheet."""

import csv
import io
import sys
import textwrap
from collections.abc import Callable
from itertools import groupby
from typing import Any

from rich.console import Group
from rich.text import Text

from sdpjordan.base.memory import in_words
from sdpjordan.cli import report_tables, terminal
from sdpjordan.cli.text import emit, in_seconds, printable
from sdpjordan.comparison.outcome import CRASHED, OUT_OF_MEMORY, REFUSED
from sdpjordan.comparison.records import Record, is_answered
from sdpjordan.formats.streams import writing
from sdpjordan.model.solution import ANSWERS, Status

_COLUMNS: dict[str, terminal.Side] = {
    "Solver": "left",
    "Reduction": "left",
    "Objective": "right",
    "Error": "right",
    "Steps": "right",
    "Time": "right",
    "Memory": "right",
    "Speed-up": "right",
}
_CSV_FIELDS = [
    name for name in Record.__annotations__ if name not in ("errors", "timings", "times")
]
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n")


def show(records: list[Record]) -> None:
    """One table for each file, with the reasons for failures under it, and then the report."""
    parts = []
    for file, group in groupby(records, key=lambda record: record["file"]):
        runs, grid = list(group), terminal.table(_COLUMNS)
        for record in runs:
            grid.add_row(*_cells(record))
        reasons = dict.fromkeys(filter(None, map(_reason, runs)))
        tables = [grid] if any(record["status"] != REFUSED for record in runs) else []
        parts.append(Group(Text(printable(file), "bold"), *tables, *map(printable, reasons)))
    terminal.show(*parts)
    for table in report_tables.tables(records):
        caption = textwrap.fill(printable(table.caption), 80)
        emit(f"\n{report_tables.as_text(table)}\n\n{caption}", sys.stdout)


def write_csv(records: list[Record], path: str) -> None:
    text = io.StringIO()
    writer = csv.DictWriter(text, _CSV_FIELDS, extrasaction="ignore")
    writer.writeheader()
    writer.writerows({key: _as_text(value) for key, value in row.items()} for row in records)
    _write(text.getvalue(), path)


def write_report(records: list[Record], path: str, style: Callable[[Any], str]) -> None:
    _write("\n\n".join(map(style, report_tables.tables(records))) + "\n", path)


def _write(text: str, path: str) -> None:
    with writing(path) as stream:
        stream.write(text.encode(errors="backslashreplace"))


def _as_text(value: object) -> object:
    """A spreadsheet would run a cell that starts like a formula. An apostrophe marks it as text."""
    is_formula = isinstance(value, str) and value.lstrip(" ").startswith(_FORMULA_STARTS)
    return f"'{value}" if is_formula else value


def _cells(record: Record) -> list[str | Text]:
    error, seconds, steps = record["error"], record["seconds"], record["iterations"]
    answer = Text(record["status"].replace("_", " "), "" if is_answered(record) else "red")
    if is_answered(record) and record["objective"] is not None:
        answer = Text(f"{record['objective']:.8g}")
    reduced = "on" if record["reduced"] else "off"
    if record["reduced"] and record["subspace"] and is_answered(record):
        is_smaller = (record["dimension"] or 0) < (record["original_dimension"] or 0)
        otherwise = "smaller" if is_smaller else "on"
        reduced = otherwise if record["subspace"] == "none" else record["subspace"]
    return [
        printable(record["solver"]),
        reduced,
        answer,
        "-" if error is None else f"{error:.0e}" if error else "0",
        "-" if steps is None else f"{steps:,}",
        "-" if seconds is None else in_seconds(seconds),
        in_words(record["peak_bytes"]) if record["peak_bytes"] else "-",
        report_tables.speedup(record),
    ]


def _reason(record: Record) -> str | None:
    if record["status"] == REFUSED:
        return record["message"]
    if record["claim"] in ANSWERS and not is_answered(record):
        return f"{record['solver']} alone says {record['solver_status']!r}, but fails the check."
    if record["status"] in (CRASHED, OUT_OF_MEMORY, Status.FAILED):
        way = "reduction on" if record["reduced"] else "reduction off"
        return f"{record['solver']}, {way}: {record['message']}"
    return None
