"""Trees of dataclasses and arrays as JSON beside NumPy arrays, with nothing pickled.

Only the classes in a given table can be rebuilt, so opening a file runs none of its content.
"""

import dataclasses
from collections.abc import Mapping
from itertools import groupby
from typing import Any

import numpy as np
import scipy.sparse as sp

from sdpjordan.model.cones import CONE_TYPES, Cone
from sdpjordan.model.problem import Problem

_CONES = {kind.__name__: kind for kind in CONE_TYPES}


class Encoder:
    """Turns a value into JSON, and collects its arrays in `arrays`, each only once."""

    def __init__(self, tags: Mapping[type, str]) -> None:
        self._tags = tags
        self._names: dict[int, str] = {}
        self.arrays: dict[str, np.ndarray] = {}

    def encode(self, value: Any) -> Any:
        if isinstance(value, np.generic):
            return value.item()
        if value is None or isinstance(value, bool | int | float | str):
            return value
        if isinstance(value, np.ndarray):
            name = self._names.setdefault(id(value), f"array{len(self._names)}")
            self.arrays[name] = value
            return {"is": "array", "name": name}
        if isinstance(value, Cone):
            return {"is": "cone", "type": type(value).__name__, "size": value.size}
        if isinstance(value, tuple) and value and all(isinstance(v, Cone) for v in value):
            runs = [[self.encode(cone), len(list(run))] for cone, run in groupby(value)]
            return {"is": "cones", "runs": runs}
        if isinstance(value, tuple):
            return [self.encode(item) for item in value]
        if sp.issparse(value):
            return self._record("csr", value.tocsr(), ["data", "indices", "indptr", "shape"])
        if isinstance(value, Problem):
            return self._record("problem", value, ["c", "A", "b", "cones", "maximize", "offset"])
        return self._record(
            self._tags[type(value)], value, [f.name for f in dataclasses.fields(value)]
        )

    def _record(self, tag: str, value: Any, names: list[str]) -> dict[str, Any]:
        return {"is": tag} | {name: self.encode(getattr(value, name)) for name in names}


def decode(node: Any, arrays: Mapping[str, np.ndarray], classes: Mapping[str, type]) -> Any:
    """The value that `Encoder.encode` was given."""
    if isinstance(node, list):
        return tuple(decode(item, arrays, classes) for item in node)
    if not isinstance(node, dict):
        return node
    fields = {name: decode(item, arrays, classes) for name, item in node.items()}
    match fields.pop("is"):
        case "array":
            return arrays[fields["name"]]
        case "cone":
            return _CONES[fields["type"]](fields["size"])
        case "cones":
            return tuple(copy for cone, count in fields["runs"] for copy in [cone] * count)
        case "csr":
            matrix = sp.csr_array(
                (fields["data"], fields["indices"], fields["indptr"]), fields["shape"]
            )
            matrix.check_format(full_check=True)
            return matrix
        case "problem":
            return Problem(**fields)
        case tag:
            return classes[tag](**fields)
