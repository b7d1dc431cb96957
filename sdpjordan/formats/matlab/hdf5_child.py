"""The variables of a MATLAB 7.3 file. This runs in a child process."""

from pathlib import Path
from typing import Any

import h5py
import numpy as np

from sdpjordan.base.errors import InputError
from sdpjordan.formats.limits import require_memory
from sdpjordan.formats.matlab.reading import NAMES
from sdpjordan.formats.matlab.values import DEEPEST, cell_array, characters, checked_sparse


def parse(path: Path) -> dict[str, Any]:
    with h5py.File(path, "r") as file:
        return _members(file, 0)


def _members(group: h5py.Group, depth: int) -> dict[str, Any]:
    """The file is at depth 0. MATLAB writes no links, which would name other files."""
    return {
        name: _value(group[name], name, depth + 1)
        for name in (group if depth <= DEEPEST + 1 else ())
        if not name.startswith("#") and isinstance(group.get(name, getlink=True), h5py.HardLink)
    }


def _value(item: Any, name: str, depth: int) -> Any:
    """Nor does it write external storage. A sparse matrix is a group of its own."""
    if isinstance(item, h5py.Group):
        fields = _members(item, depth)
        if name in ("K", "blk") and "value" in fields and isinstance(fields.get("type"), str):
            raise InputError("it is in Octave's HDF5 format; save it with -v7 or -text.")
        rows = item.attrs.get("MATLAB_sparse")
        return fields if rows is None else _sparse(fields, rows, name)
    if not isinstance(item, h5py.Dataset) or item.external or item.is_virtual:
        return None
    require_memory(2 * item.nbytes)
    if h5py.check_ref_dtype(item.dtype) and depth <= DEEPEST and name in NAMES:
        cells = enumerate(item[()].flat, 1)
        values = [_value(item.file[cell], f"{name}{{{k}}}", depth + 1) for k, cell in cells]
        return cell_array(values, item.shape[::-1])
    return _array(item)


def _sparse(fields: dict[str, Any], height: Any, name: str) -> Any:
    # A matrix of zeros has no values and no row indices.
    none = np.zeros(0, int)
    values, rows, starts = (np.ravel(fields.get(key, none)) for key in ("data", "ir", "jc"))
    try:
        return checked_sparse(values, rows, starts, (int(height), len(starts) - 1))
    except (ValueError, TypeError, OverflowError) as error:
        raise InputError(f"the sparse matrix {name} is damaged: {error}.") from error


def _array(dataset: h5py.Dataset) -> Any:
    """The array as MATLAB sees it. One of neither numbers nor letters is an empty string."""
    if dataset.attrs.get("MATLAB_empty"):
        return np.zeros((0, 0))
    if dataset.dtype.kind not in "biufc" and dataset.dtype.names != ("real", "imag"):
        return ""
    values = np.asarray(dataset[()])
    if dataset.attrs.get("MATLAB_class") in (b"char", "char"):
        return characters(values)
    return (values["real"] + 1j * values["imag"] if values.dtype.names else values).T
