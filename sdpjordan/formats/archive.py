"""Trees of objects and arrays as JSON beside NumPy arrays, with nothing pickled.

Only the classes in a given table can be rebuilt, so opening a file runs none of its content.
"""

from collections.abc import Callable, Mapping
from itertools import groupby
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

from sdpjordan.base.errors import InputError
from sdpjordan.formats.entries import checked_rows
from sdpjordan.formats.remarks import cone_named, repeated
from sdpjordan.model.cones import Cone, Exponential, Power

_CSR = {name: name for name in ("data", "indices", "indptr", "shape")}


class Form(NamedTuple):
    """How a class is stored: the attribute, and keyword of its constructor, for each key.

    Where the constructor will not do, `build` takes the keys themselves.
    """

    kind: type
    attributes: Mapping[str, str]
    build: Callable[..., Any] | None = None


def form(kind: type, *same: str, **renamed: str) -> Form:
    """The form with keys named like their attributes, and others given as `key="attribute"`."""
    return Form(kind, {name: name for name in same} | renamed)


class Encoder:
    """Turns a value into JSON, and collects its arrays in `arrays`, each only once."""

    def __init__(self, forms: Mapping[str, Form]) -> None:
        self._forms = {kind: (tag, attributes) for tag, (kind, attributes, _) in forms.items()}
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
            return {"is": "cone", "type": type(value).__name__} | _arguments(value)
        if isinstance(value, tuple) and value and all(isinstance(v, Cone) for v in value):
            runs = [[self.encode(cone), len(list(run))] for cone, run in groupby(value)]
            return {"is": "cones", "runs": runs}
        if isinstance(value, tuple):
            return [self.encode(item) for item in value]
        if sp.issparse(value):
            return self._record("csr", value.tocsr(), _CSR)
        if type(value) not in self._forms:
            raise InputError(f"The format has no place for a {type(value).__name__}.")
        tag, attributes = self._forms[type(value)]
        return self._record(tag, value, attributes)

    def _record(self, tag: str, value: Any, attributes: Mapping[str, str]) -> dict[str, Any]:
        fields = {key: self.encode(attrgetter(name)(value)) for key, name in attributes.items()}
        return {"is": tag} | fields


def _arguments(cone: Cone) -> dict[str, float]:
    if isinstance(cone, Power):
        return {"alpha": cone.alpha}
    return {} if isinstance(cone, Exponential) else {"size": cone.size}


def decode(node: Any, arrays: Mapping[str, np.ndarray], forms: Mapping[str, Form]) -> Any:
    """The value that `Encoder.encode` was given."""
    if isinstance(node, list):
        return tuple(decode(item, arrays, forms) for item in node)
    if not isinstance(node, dict):
        return node
    fields = {name: decode(item, arrays, forms) for name, item in node.items()}
    match fields.pop("is"):
        case "array":
            return arrays[fields["name"]]
        case "cone":
            return cone_named(fields.pop("type"), **fields)
        case "cones":
            return repeated(fields["runs"])
        case "csr":
            return checked_rows(*(fields[name] for name in _CSR))
        case tag:
            kind, attributes, build = forms[tag]
            if build:
                return build(**fields)
            return kind(**{attributes[key]: value for key, value in fields.items()})
