"""The arrays in a MATLAB 7.3 file, by their paths. This runs in a child process."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from sdpjordan.formats.limits import require_bytes

# A sparse matrix in a struct in a struct.
_DEEPEST = 3


def parse(path: Path) -> dict[str, Any]:
    with h5py.File(path, "r") as file:
        return dict(_walk(file, "/", 0))


def _walk(group: h5py.Group, prefix: str, depth: int) -> Iterator[tuple[str, Any]]:
    if "MATLAB_sparse" in group.attrs:
        yield f"{prefix}#rows", np.array(int(group.attrs["MATLAB_sparse"]))
    for name in group:
        # MATLAB writes no links and no external storage, which would name other files.
        if name.startswith("#") or not isinstance(group.get(name, getlink=True), h5py.HardLink):
            continue
        item = group[name]
        if isinstance(item, h5py.Group) and depth < _DEEPEST:
            yield from _walk(item, f"{prefix}{name}/", depth + 1)
        elif isinstance(item, h5py.Dataset) and not (item.external or item.is_virtual):
            yield f"{prefix}{name}", _array(item)


def _array(dataset: h5py.Dataset) -> Any:
    """The array as MATLAB sees it. One that is not of numbers becomes an empty string."""
    if dataset.attrs.get("MATLAB_empty"):
        return np.zeros((0, 0))
    if dataset.dtype.kind not in "biufc" and dataset.dtype.names != ("real", "imag"):
        return np.array("")
    require_bytes(2 * dataset.nbytes)
    values = np.asarray(dataset[()])
    return (values["real"] + 1j * values["imag"] if values.dtype.names else values).T
