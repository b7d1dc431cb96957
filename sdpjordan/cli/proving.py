"""`sdpjordan prove`."""

from typing import Any

from sdpjordan.backends import discovery
from sdpjordan.backends.protocol import Options
from sdpjordan.cli.exits import Exit
from sdpjordan.cli.outputs import check_outputs
from sdpjordan.cli.progress import working
from sdpjordan.cli.verifying import report_proof
from sdpjordan.formats.files import read
from sdpjordan.formats.proofs import save_proof
from sdpjordan.proofs.prove import as_bound, prove


def run(*, file: str, relax: bool, output: str | None, as_json: bool, **choices: Any) -> Exit:
    check_outputs([output], [file])
    # A mistake in these should not wait for a large file to be read.
    Options(time_limit=choices["time_limit"])
    if choices["bound"] is not None:
        as_bound(choices["bound"])
    if choices["solver"] != "auto":
        discovery.resolve(choices["solver"])
    with working(f"Reading {file}") as announce:
        problem = read(file, relax=relax)
        announce("Proving")
        proof = prove(problem, **choices)
        if output:
            announce(f"Writing {output}")
            save_proof(proof, output)
    return report_proof(proof, as_json)
