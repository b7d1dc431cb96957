"""A package whose public names are imported on first use."""

import sys
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

from sdpjordan.base.errors import UnavailableError


def is_missing(module: str) -> bool:
    """A bare folder of that name, such as the one for MOSEK's licence, has no origin."""
    return getattr(find_spec(module), "origin", None) is None


def export_lazily(package: str, *, needs: str | None = None) -> None:
    """Give a package the names in its `__init__.pyi`, whose lines read `from HOME import X as X`.

    Where the module `needs` is missing, a name whose home imports it raises `UnavailableError`.
    """
    namespace = vars(sys.modules[package])
    lines = Path(namespace["__file__"]).with_suffix(".pyi").read_text(encoding="utf-8").splitlines()
    homes = {words[3]: words[1] for words in map(str.split, lines)}

    def load(name: str) -> object:
        if name not in homes:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        try:
            namespace[name] = getattr(import_module(homes[name]), name)
        except (ImportError, AttributeError):
            if needs and is_missing(needs):
                raise UnavailableError(f"{needs} is not installed (pip install {needs}).") from None
            raise
        return namespace[name]

    namespace.update(__all__=sorted(homes), __getattr__=load, __dir__=lambda: sorted(homes))
