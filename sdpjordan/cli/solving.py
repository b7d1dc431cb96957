"""`sdpjordan solve`."""

import time
from typing import Any

from sdpjordan.backends import discovery
from sdpjordan.backends.protocol import Options
from sdpjordan.cli.exits import Exit
from sdpjordan.cli.outputs import check_outputs
from sdpjordan.cli.progress import working
from sdpjordan.cli.report import report_result, report_shortage
from sdpjordan.formats.files import read
from sdpjordan.formats.solution_json import write_solution
from sdpjordan.solving.digits.asking import require_digits
from sdpjordan.solving.solve import solve


def run(*, file: str, relax: bool, output: str | None, as_json: bool, **choices: Any) -> Exit:
    check_outputs([output], [file])
    # A mistake in these should not wait for a large file to be read.
    Options(choices["tolerance"], choices["time_limit"])
    require_digits(choices["digits"])
    if choices["solver"] != "auto":
        discovery.resolve(choices["solver"])
    with working(f"Reading {file}", verbose := choices["verbose"]) as announce:
        start = time.perf_counter()
        problem = read(file, relax=relax)
        reading = time.perf_counter() - start
        announce("Presolving")
        try:
            result = solve(problem, **choices)
        except MemoryError as error:
            result, shortage = None, str(error) or "The machine ran out of memory."
        if result and output:
            announce(f"Writing {output}")
            write_solution(result, output)
    if result is None:
        return report_shortage(problem, shortage, as_json)
    timings = {"read": reading, **result.timings}
    return report_result(result, timings, as_json, asked=choices["subspace"], verbose=verbose)
