"""Running a native parser in a child process, where a damaged file cannot crash or hang ours."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Mapping
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from sdpjordan.model.errors import InputError, TooLargeError, UnavailableError

# A hundred times what a sound file takes, so that only a parser that is stuck runs out of time.
_START_SECONDS = 30.0
_SECONDS_PER_BYTE = 1e-5

_ERRORS = {f"#{kind.__name__}": kind for kind in (InputError, TooLargeError, UnavailableError)}


class Parser(NamedTuple):
    """A module whose function `parse` turns a file into named arrays with an optional package."""

    module: str
    package: str
    format_name: str
    extension: str

    def run(self, data: bytes) -> dict[str, Any]:
        if find_spec(self.package) is None:
            raise UnavailableError(
                f"reading {self.format_name} needs {self.package}; run: pip install {self.package}"
            )
        with tempfile.TemporaryDirectory() as folder:
            source, target = Path(folder, f"input{self.extension}"), Path(folder, "arrays.npz")
            source.write_bytes(data)
            if not self._spawn(source, target, _START_SECONDS + _SECONDS_PER_BYTE * len(data)):
                raise InputError(f"the {self.format_name} file is truncated or damaged.")
            with np.load(target) as archive:
                arrays = dict(archive)
        for key, kind in _ERRORS.items():
            if key in arrays:
                raise kind(str(arrays[key]))
        return arrays

    def _spawn(self, source: Path, target: Path, seconds: float) -> bool:
        """Whether the child finished. It imports from where this process does."""
        try:
            child = subprocess.run(
                [sys.executable, "-P", "-m", __name__, self.module, source, target],
                stdin=subprocess.DEVNULL,
                capture_output=True,
                timeout=seconds,
                env=os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))},
            )
        except subprocess.TimeoutExpired:
            return False
        return child.returncode == 0


def _serve(module: str, source: str, target: str) -> None:
    arrays: Mapping[str, Any]
    try:
        parse: Callable[[Path], Mapping[str, Any]] = import_module(module).parse
        arrays = parse(Path(source))
    except ImportError as error:
        arrays = {"#UnavailableError": f"a package that it needs fails to load: {error}."}
    except (InputError, TooLargeError) as error:
        arrays = {f"#{type(error).__name__}": str(error)}
    except MemoryError:
        arrays = {"#TooLargeError": "it does not fit in memory."}
    np.savez(target, **arrays)


if __name__ == "__main__":
    _serve(*sys.argv[1:])
