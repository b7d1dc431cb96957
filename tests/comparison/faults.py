"""Making a real run crash or hang, by a signal to its process."""

import threading
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

from sdpjordan.comparison.outcome import STARTED


@contextmanager
def signalling_first_run(number):
    """Signals the first of this process's own runs once its clock starts, and lists it."""
    signalled, done = [], threading.Event()

    def watch():
        while not signalled and not done.wait(0.02):
            for child in psutil.Process().children():
                with suppress(psutil.Error):
                    words = child.cmdline()
                    if "sdpjordan.comparison.child" in words and Path(words[-1], STARTED).exists():
                        child.send_signal(number)
                        signalled.append(child)

    watcher = threading.Thread(target=watch)
    watcher.start()
    try:
        yield signalled
    finally:
        done.set()
        watcher.join()
