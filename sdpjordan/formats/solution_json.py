"""sdpjordan's own solution file: one JSON object with the status, the objective, x, y and s.

In version 2, a very long x or s is an object: the `values` at some `indices`, and for x `factors`.
Its other entries are those of V V* in a cone that has a factor, and else zero.
With `digits`, "precise" holds the same answer in decimal strings, laid out as `result.precise` is.
"""

import json
import math
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sdpjordan.base.arrays import Floats
from sdpjordan.base.errors import Error, InputError
from sdpjordan.checking.verdict import Vector
from sdpjordan.formats.refusals import require_version
from sdpjordan.formats.streams import FilePath, writing
from sdpjordan.model.cones import PSD, HermitianPSD
from sdpjordan.model.factors import whole_vector
from sdpjordan.model.layout import Layout
from sdpjordan.model.patterns import ShortVector
from sdpjordan.model.problem import Problem, layout_of
from sdpjordan.model.solution import Solution
from sdpjordan.model.validation import as_vector
from sdpjordan.solving.digits.precise import decimal
from sdpjordan.solving.result import Result, held

FORMAT = "sdpjordan-solution"
VERSION = 2

# Up to here a vector is a list, in version 1, as every reader expects. That is 100 MB of text.
_LONGEST_LIST = 5_000_000


def write_solution(result: Result, path: FilePath) -> None:
    """Write a result as JSON, compressed if the name ends in .gz, .bz2 or .xz."""
    errors = result.errors._asdict() if result.errors else {}
    vectors = {name: _as_json(held(result, name)) for name in "xys"}
    fields = {
        "format": FORMAT,
        "version": 2 if any(isinstance(vector, dict) for vector in vectors.values()) else 1,
        "status": str(result.status),
        "objective": _finite(result.objective),
        "uncertainty": _finite(result.uncertainty),
        "solver": result.solver,
        "errors": {name: _finite(value) for name, value in errors.items()},
    }
    vectors |= precise_fields(result, "xys")
    with writing(path) as stream:
        stream.write(json.dumps(fields, indent=2).removesuffix("\n}").encode())
        for name, vector in vectors.items():
            numbers = json.dumps(vector, allow_nan=False, default=np.ndarray.tolist)
            stream.write(f',\n  "{name}": {numbers}'.encode())
        stream.write(b"\n}\n")


def precise_fields(result: Result, vectors: str = "") -> dict[str, Any]:
    if not (precise := result.precise):
        return {}
    text = np.frompyfunc(cache(lambda number: f"{decimal(number, precise.digits + 5):g}"), 1, 1)
    parts = {name: list(map(text, getattr(precise, name))) for name in vectors}
    return {"precise": {"objective": str(precise), "digits": precise.digits, **parts}}


def _as_json(vector: Vector) -> Any:
    if not isinstance(vector, ShortVector):
        return vector
    if (length := vector.pattern.vertices.layout.dimension) <= _LONGEST_LIST:
        return vector.whole
    order = np.argsort(places := vector.pattern.coordinates)
    factors = [
        {"cone": cone, "real": V.real} | ({"imag": V.imag} if np.iscomplexobj(V) else {})
        for cone, V in vector.factors.items()
    ]
    listed = {"indices": places[order], "values": vector.values[order]}
    return {"length": length, **listed, "factors": factors}


def parse_solution(text: bytes, problem: Problem) -> Solution:
    try:
        fields = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"its JSON is truncated or damaged: {error}.") from error
    if fields.get("format") != FORMAT:
        raise InputError(f'its JSON lacks "format": "{FORMAT}"; the option -o writes such a file.')
    require_version("it", fields.get("version"), VERSION)
    (rows, columns), layout = problem.A.shape, layout_of(problem)
    x, s = (
        _expanded(vector, name, layout)
        if isinstance(vector := fields.get(name), dict)
        else _vector(vector, name, columns)
        for name in "xs"
    )
    y = _vector(fields.get("y"), "y", rows)
    return Solution(fields.get("status"), x, y, s)


def _finite(value: float | None) -> float | None:
    return float(value) if value is not None and math.isfinite(value) else None


def _vector(values: Any, name: str, length: int) -> Floats | None:
    if values is None:
        return None
    try:
        vector = as_vector(values, name)
    except OverflowError as error:
        raise InputError(f"its {name} holds a number that is too large.") from error
    _require_length(len(vector), name, length)
    return vector


def _expanded(fields: dict[str, Any], name: str, layout: Layout) -> Floats:
    try:
        _require_length(fields["length"], name, layout.dimension)
        values, places = as_vector(fields["values"], name), np.array(fields["indices"])
        factors = {factor["cone"]: _factor(factor, name, layout) for factor in fields["factors"]}
        if places.shape != values.shape or places.min() < 0:
            raise ValueError("the indices do not match the values")
        return whole_vector(layout, places, values, factors)
    except Error:
        raise
    except (LookupError, TypeError, ValueError, OverflowError) as error:
        raise InputError(f"its {name} is damaged ({type(error).__name__}: {error}).") from error


def _factor(fields: dict[str, Any], name: str, layout: Layout) -> NDArray[Any]:
    V, cone = np.array(fields["real"], dtype=float), layout.cones[fields["cone"]]
    V = V + 1j * np.array(fields["imag"], dtype=float) if "imag" in fields else V
    if V.ndim != 2 or cone != (HermitianPSD if "imag" in fields else PSD)(len(V)):
        raise InputError(f"its {name} has a factor of shape {V.shape} for the cone {cone}.")
    as_vector(V.view(float).ravel(), f"its factor for cone {fields['cone']}")
    return V


def _require_length(found: int, name: str, length: int) -> None:
    if found != length:
        raise InputError(
            f"its {name} has {found} entries where the problem needs {length}, "
            "so it is the solution of another problem."
        )
