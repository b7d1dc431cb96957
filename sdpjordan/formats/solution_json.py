"""sdpjordan's own solution file: one JSON object with the status, the objective, x, y and s."""

import json
import math
from typing import TYPE_CHECKING, Any

from sdpjordan.formats.refusals import require_version
from sdpjordan.formats.streams import FilePath, writing
from sdpjordan.model.arrays import Floats
from sdpjordan.model.errors import InputError
from sdpjordan.model.problem import Problem
from sdpjordan.model.solution import Solution
from sdpjordan.model.validation import as_vector

if TYPE_CHECKING:
    from sdpjordan.result import Result

FORMAT = "sdpjordan-solution"
VERSION = 1


def write_solution(result: "Result", path: FilePath) -> None:
    """Write a result as JSON, compressed if the name ends in .gz, .bz2 or .xz."""
    errors = result.errors._asdict() if result.errors else {}
    fields = {
        "format": FORMAT,
        "version": VERSION,
        "status": str(result.status),
        "objective": _finite(result.objective),
        "uncertainty": _finite(result.uncertainty),
        "solver": result.solver,
        "errors": {name: _finite(value) for name, value in errors.items()},
    }
    vectors = {"x": result.x, "y": result.y, "s": result.s}
    with writing(path) as stream:
        stream.write(json.dumps(fields, indent=2).removesuffix("\n}").encode())
        for name, vector in vectors.items():
            numbers = json.dumps(None if vector is None else vector.tolist(), allow_nan=False)
            stream.write(f',\n  "{name}": {numbers}'.encode())
        stream.write(b"\n}\n")


def parse_solution(text: bytes, problem: Problem) -> Solution:
    try:
        fields = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"its JSON is truncated or damaged: {error}.") from error
    if fields.get("format") != FORMAT:
        raise InputError(f'its JSON lacks "format": "{FORMAT}"; the option -o writes such a file.')
    require_version("it", fields.get("version"), VERSION)
    lengths = {"x": len(problem.c), "y": len(problem.b), "s": len(problem.c)}
    x, y, s = (_vector(fields.get(name), name, length) for name, length in lengths.items())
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
    if len(vector) != length:
        raise InputError(
            f"its {name} has {len(vector)} entries where the problem needs {length}, "
            "so it is the solution of another problem."
        )
    return vector
