"""`sdpjordan compare`."""

import json
import logging
import os
import re
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager, suppress
from typing import Any

from sdpjordan.base.errors import InputError, UnavailableError
from sdpjordan.cli import comparison_tables, pictures, report_tables
from sdpjordan.cli.exits import Exit
from sdpjordan.cli.outputs import check_outputs
from sdpjordan.cli.progress import working
from sdpjordan.cli.text import print_json
from sdpjordan.comparison.comparing import compare
from sdpjordan.comparison.outcome import REFUSED
from sdpjordan.comparison.records import Record, is_answered

_CONNECT_SECONDS = 10


def run(
    *,
    files: tuple[str, ...],
    solvers: tuple[str, ...],
    memory_limit: float | None,
    csv: str | None,
    plot: str | None,
    journal: str | None,
    scheduler: str | None,
    as_json: bool,
    markdown: str | None,
    latex: str | None,
    options: tuple[str, ...],
    **choices: Any,
) -> Exit:
    # Whoever asks for a file of results gets a journal beside it, until that file is written.
    outputs = csv, plot, markdown, latex
    result_file = next((path for path in outputs if path and _is_ordinary(path)), None)
    interim = f"{result_file}.journal" if result_file and journal is None else None
    check_outputs([*outputs, journal, interim], files)
    if plot:
        pictures.check_picture(plot)
    if memory_limit is not None and not memory_limit > 0:
        raise InputError(f"--memory-limit must be a positive number of GB, not {memory_limit}.")
    with (
        _resumable(journal or interim),
        working("Starting the runs"),
        _executor(scheduler) as executor,
    ):
        records = compare(
            files,
            solvers or None,
            memory_limit=None if memory_limit is None else 1e9 * memory_limit,
            journal=journal or interim,
            executor=executor,
            solver_options=_solver_options(options),
            **choices,
        )
        _write(records, *outputs)
    if interim:
        with suppress(OSError):
            os.remove(interim)
    if as_json:
        print_json(records)
    else:
        comparison_tables.show(records)
    return _exit_code(records)


def _solver_options(settings: tuple[str, ...]) -> dict[str, dict[str, Any]]:
    """A value is read as JSON, such as 1e-8 or false, or else as text."""
    found: dict[str, dict[str, Any]] = {}
    for setting in settings:
        if not (parts := re.fullmatch(r"([^.=]+)\.([^=]+)=(.*)", setting)):
            raise InputError(f"--option must read SOLVER.NAME=VALUE, not {setting!r}.")
        solver, name, value = parts.groups()
        with suppress(ValueError):
            value = json.loads({"True": "true", "False": "false"}.get(value, value))
        found.setdefault(solver, {})[name] = value
    return found


def _is_ordinary(path: str) -> bool:
    return os.path.isfile(path) or not os.path.exists(path)


@contextmanager
def _resumable(journal: str | None) -> Iterator[None]:
    try:
        yield
    except KeyboardInterrupt as interrupt:
        if journal and os.path.isfile(journal):
            interrupt.add_note(f"The same command resumes from {journal}.")
        raise


def _write(
    records: list[Record],
    csv: str | None,
    plot: str | None,
    markdown: str | None,
    latex: str | None,
) -> None:
    if csv:
        comparison_tables.write_csv(records, csv)
    for path, style in ((markdown, report_tables.as_markdown), (latex, report_tables.as_latex)):
        if path:
            comparison_tables.write_report(records, path, style)
    if plot:
        from sdpjordan.cli.profile_plot import draw_profile

        pictures.save(draw_profile(records), plot)


@contextmanager
def _executor(scheduler: str | None) -> Iterator[Executor | None]:
    if scheduler is None:
        yield None
        return
    try:
        from distributed import Client
    except ImportError:
        raise UnavailableError("--scheduler needs Dask; run: pip install distributed") from None
    try:
        client = Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot reach a Dask scheduler at {scheduler}: {error}.") from error
    # When a cluster goes away, Dask logs tracebacks about runs whose rows already say so.
    log = logging.getLogger("distributed.client")
    level = log.level
    log.setLevel(logging.CRITICAL)
    try:
        with client:
            yield client.get_executor(pure=False)
    finally:
        log.setLevel(level)


def _exit_code(records: list[Record]) -> Exit:
    """Some runs are expected to fail. What counts is whether every file got an answer."""
    answered = {record["file"] for record in records if is_answered(record)}
    tried = {record["file"] for record in records if record["status"] != REFUSED}
    if tried != {record["file"] for record in records}:
        return Exit.BAD_INPUT
    return Exit.OK if answered == tried else Exit.NO_ANSWER
