"""`sdpjordan prove`."""

from sdpjordan.backends import discovery
from sdpjordan.backends.protocol import Options
from sdpjordan.cli.exits import Exit
from sdpjordan.cli.outputs import check_outputs
from sdpjordan.cli.progress import working
from sdpjordan.cli.verifying import report_proof
from sdpjordan.formats.files import read
from sdpjordan.formats.proofs import save_proof
from sdpjordan.proofs.prove import as_bound, prove


def run(
    *,
    file: str,
    solver: str,
    noise: float,
    time_limit: float | None,
    relax: bool,
    output: str | None,
    as_json: bool,
    exact: bool = False,
    bound: str | None = None,
    side: str | None = None,
) -> Exit:
    check_outputs([output], [file])
    # A mistake in these should not wait for a large file to be read.
    Options(time_limit=time_limit)
    target = None if bound is None else as_bound(bound)
    if solver != "auto":
        discovery.resolve(solver)
    with working(f"Reading {file}") as announce:
        problem = read(file, relax=relax)
        announce("Proving")
        proof = prove(
            problem,
            solver=solver,
            time_limit=time_limit,
            noise=noise,
            exact=exact,
            bound=target,
            side=side,
        )
        if output:
            announce(f"Writing {output}")
            save_proof(proof, output)
    return report_proof(proof, as_json)
