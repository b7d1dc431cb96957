"""`sdpjordan lift`."""

import time

from sdpjordan.cli.exits import Exit
from sdpjordan.cli.outputs import check_outputs
from sdpjordan.cli.progress import working
from sdpjordan.cli.report import report_result
from sdpjordan.formats.maps import load_map
from sdpjordan.formats.solution_json import write_solution
from sdpjordan.formats.solutions import read_solution


def run(
    *, map_file: str, small_solution: str, tolerance: float, output: str | None, as_json: bool
) -> Exit:
    check_outputs([output], [map_file, small_solution])
    with working(f"Reading {map_file}") as announce:
        start = time.perf_counter()
        reduction = load_map(map_file)
        solution = read_solution(small_solution, reduction.problem)
        reading = time.perf_counter() - start
        announce("Lifting and checking the answer")
        result = reduction.lift(solution, tolerance)
        if output:
            announce(f"Writing {output}")
            write_solution(result, output)
    timings = {"read": reading, **result.timings}
    return report_result(result, timings, as_json, asked=reduction.subspace)
