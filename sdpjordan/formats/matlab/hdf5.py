"""The variables of a MATLAB file of version 7.3, which is HDF5 behind a short header."""

from typing import Any

import numpy as np

from sdpjordan.base.errors import InputError
from sdpjordan.formats.isolation import Parser
from sdpjordan.formats.matlab.values import cell_array, checked_sparse

_SIGNATURE = b"\x89HDF\r\n\x1a\n"
_PARSER = Parser("sdpjordan.formats.matlab.hdf5_child", "h5py", "MATLAB 7.3", ".mat")


def is_hdf5(data: bytes) -> bool:
    return data.startswith((_SIGNATURE, b"MATLAB 7.3")) or data.startswith(_SIGNATURE, 512)


def read_variables(data: bytes) -> dict[str, Any]:
    tree: dict[str, Any] = {}
    for path, array in _PARSER.run(data).items():
        *folders, name = path.strip("/").split("/")
        node = tree
        for folder in folders:
            node = node.setdefault(folder, {})
        node[name] = str(array) if array.dtype.kind == "U" else array
    return {name: _value(name, node) for name, node in tree.items()}


def _value(name: str, node: Any) -> Any:
    if not isinstance(node, dict):
        return node
    if node.keys() >= {"type", "value"} and isinstance(node["type"], str) and name in ("K", "blk"):
        raise InputError("it is in Octave's HDF5 format; save it with -v7 or -text.")
    if "#cells" in node:
        items = [_value(name, node.get(str(k))) for k in range(node["#cells"].prod())]
        return cell_array(items, node["#cells"])
    if "#rows" not in node:
        return {field: _value(field, child) for field, child in node.items()}
    # A matrix of zeros has no values and no row indices.
    values, rows, starts = (
        np.ravel(node.get(key, np.zeros(0, int))) for key in ("data", "ir", "jc")
    )
    try:
        return checked_sparse(values, rows, starts, (int(node["#rows"]), len(starts) - 1))
    except (ValueError, TypeError, OverflowError) as error:
        raise InputError(f"the sparse matrix {name} is damaged: {error}.") from error
