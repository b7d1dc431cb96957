"""What a command is doing, on stderr: a live line on a terminal, and plain lines in a log."""

import logging
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout
from time import monotonic

from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn
from rich.table import Column

from sdpjordan.cli.terminal import console_on
from sdpjordan.cli.text import complain, in_seconds, printable

# The least time from the start to the first plain line, and between two of them.
_PAUSE_SECONDS = 10.0
# The parts of the line, from the outside in. A new one ends those inside it.
_RUN, _STAGE, _ITERATION = range(3)


class _Status(logging.Handler):
    """Makes one line of the latest records, and shows it unless that was done just now."""

    def __init__(self, show: Callable[[str], None], pause: float, verbose: bool) -> None:
        super().__init__()
        self._show, self._pause, self._verbose = show, pause, verbose
        self._parts: list[str] = []
        self._shown = monotonic()

    def emit(self, record: logging.LogRecord) -> None:
        # A record that a child process has passed on keeps nothing but its text.
        text = record.getMessage()
        inner = _ITERATION if text.startswith("Iteration ") else _STAGE
        self.announce(text, _RUN if hasattr(record, "run") else inner)

    def announce(self, text: str, depth: int = _STAGE) -> None:
        self._parts = [*[*self._parts, "", ""][:depth], printable(text)]
        # A verbose solver prints its own iterations.
        if depth < _ITERATION if self._verbose else monotonic() >= self._shown + self._pause:
            self._shown = monotonic()
            self._show(". ".join(filter(None, self._parts)))


@contextmanager
def working(first_stage: str, verbose: bool = False) -> Iterator[Callable[[str], None]]:
    """Show the current stage, and give the way to announce another. `verbose` lists them all.

    What a solver prints meanwhile goes to stderr, and so do warnings, as plain lines at the end.
    """
    console = console_on(sys.stderr)
    live = console.file.isatty() and not console.is_dumb_terminal and not verbose
    with warnings.catch_warnings(record=True) as caught, redirect_stdout(sys.stderr):
        warnings.simplefilter("always", UserWarning)
        with _live_line() if live else _plain_lines(verbose) as status, _listening(status):
            status.announce(first_stage)
            yield status.announce
    for sentence in dict.fromkeys(str(warning.message) for warning in caught):
        complain(f"Warning: {sentence}")


@contextmanager
def _live_line() -> Iterator[_Status]:
    line = Column(no_wrap=True, ratio=1)
    with Progress(
        SpinnerColumn("line"),
        TimeElapsedColumn(),
        TextColumn("{task.description}", markup=False, table_column=line),
        console=console_on(sys.stderr),
        transient=True,
        expand=True,
        refresh_per_second=4,
    ) as progress:
        task = progress.add_task("", visible=False)

        def show(text: str) -> None:
            first = not progress.tasks[0].visible
            progress.update(task, description=text, visible=True, refresh=first)

        yield _Status(show, 0.0, verbose=False)


@contextmanager
def _plain_lines(verbose: bool) -> Iterator[_Status]:
    start = monotonic()

    def show(text: str) -> None:
        complain(f"[{in_seconds(monotonic() - start)}] {text}")

    yield _Status(show, _PAUSE_SECONDS, verbose)


@contextmanager
def _listening(handler: logging.Handler) -> Iterator[None]:
    log = logging.getLogger("sdpjordan")
    level = log.level
    log.setLevel(logging.INFO)
    log.addHandler(handler)
    try:
        yield
    finally:
        log.removeHandler(handler)
        log.setLevel(level)
