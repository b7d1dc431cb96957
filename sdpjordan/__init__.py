"""A Jordan-algebra presolver for conic programs.

The public names are those that `__init__.pyi` lists. Each is imported on first use, so that
`sdpjordan --help` does not wait for SciPy.
"""

from importlib import import_module as _import_module
from pathlib import Path as _Path

# Each line of the stub reads `from HOME import NAME as NAME`.
_LINES = _Path(__file__).with_suffix(".pyi").read_text(encoding="utf-8").splitlines()
_HOMES = {words[3]: words[1] for words in map(str.split, _LINES)}

__all__ = sorted(_HOMES)


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    globals()[name] = value = getattr(_import_module(_HOMES[name]), name)
    return value


def __dir__() -> list[str]:
    return list(__all__)
