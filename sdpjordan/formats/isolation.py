"""Running a native parser in a child process, where a damaged file cannot crash or hang ours."""

import time
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

from sdpjordan.base.calls import NoReturnError, call
from sdpjordan.base.errors import InputError, TooLargeError, UnavailableError
from sdpjordan.base.lazy import is_missing
from sdpjordan.base.temporary import workplace
from sdpjordan.formats.limits import file_of

# A hundred times what a sound file takes, so that only a parser that is stuck runs out of time.
_START_SECONDS = 30.0
_SECONDS_PER_BYTE = 1e-5


class Parser(NamedTuple):
    """A module whose function `parse` reads a file with an optional package."""

    module: str
    package: str
    format_name: str
    extension: str

    def run(self, data: bytes) -> Any:
        if is_missing(self.package):
            raise UnavailableError(
                f"reading {self.format_name} needs {self.package}; run: pip install {self.package}"
            )
        deadline = time.monotonic() + _START_SECONDS + _SECONDS_PER_BYTE * len(data)
        try:
            with workplace() as folder:
                (source := folder / f"input{self.extension}").write_bytes(data)
                task = partial(_parse, self.module, source)
                return call(task, self.module, folder, lambda: time.monotonic() > deadline)[0]
        except NoReturnError as error:
            if error.ending.limit == "memory":
                raise TooLargeError("it does not fit in memory.") from None
            raise InputError(f"the {self.format_name} file is truncated or damaged.") from None
        except OSError as error:
            needs = f"reading {self.format_name} needs a child process"
            raise UnavailableError(f"{needs} ({error.strerror}).") from error


def _parse(module: str, source: Path) -> Any:
    try:
        with file_of(source.stat().st_size):
            return import_module(module).parse(source)
    except ImportError as error:
        raise UnavailableError(f"a package that it needs fails to load: {error}.") from None
