"""The arrays in a MATLAB 7.3 file, by their paths. This runs in a child process."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from sdpjordan.formats.limits import require_memory
from sdpjordan.formats.matlab.reading import NAMES
from sdpjordan.formats.matlab.values import DEEPEST, characters


def parse(path: Path) -> dict[str, Any]:
    with h5py.File(path, "r") as file:
        return dict(_walk(file, "", 0))


def _walk(item: Any, path: str, depth: int) -> Iterator[tuple[str, Any]]:
    """The file is at depth 0, and a sparse matrix is a group of its own."""
    if isinstance(item, h5py.Group):
        if "MATLAB_sparse" in item.attrs:
            yield f"{path}/#rows", np.array(int(item.attrs["MATLAB_sparse"]))
        for name in item if depth <= DEEPEST + 1 else ():
            # MATLAB writes no links and no external storage, which would name other files.
            if not name.startswith("#") and isinstance(item.get(name, getlink=True), h5py.HardLink):
                yield from _walk(item[name], f"{path}/{name}", depth + 1)
    elif isinstance(item, h5py.Dataset) and not (item.external or item.is_virtual):
        require_memory(2 * item.nbytes)
        if h5py.check_ref_dtype(item.dtype) and depth <= DEEPEST and path.split("/")[-1] in NAMES:
            references = item[()]
            yield f"{path}/#cells", np.array(references.shape[::-1], dtype=int)
            for k, reference in enumerate(references.flat):
                yield from _walk(item.file[reference], f"{path}/{k}", depth + 1)
        else:
            yield path, _array(item)


def _array(dataset: h5py.Dataset) -> Any:
    """The array as MATLAB sees it. One of neither numbers nor letters is an empty string."""
    if dataset.attrs.get("MATLAB_empty"):
        return np.zeros((0, 0))
    if dataset.dtype.kind not in "biufc" and dataset.dtype.names != ("real", "imag"):
        return np.array("")
    values = np.asarray(dataset[()])
    if dataset.attrs.get("MATLAB_class") in (b"char", "char"):
        return np.array(characters(values))
    return (values["real"] + 1j * values["imag"] if values.dtype.names else values).T
