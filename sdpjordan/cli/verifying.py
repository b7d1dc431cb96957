"""`sdpjordan verify`."""

from fractions import Fraction

from rich.text import Text

from sdpjordan.base.errors import InputError
from sdpjordan.cli import terminal
from sdpjordan.cli.exits import Exit
from sdpjordan.cli.progress import working
from sdpjordan.cli.text import print_json
from sdpjordan.formats.files import read
from sdpjordan.formats.proofs import load_proof
from sdpjordan.proofs.verifier.proof import Proof, shown
from sdpjordan.proofs.verifier.verify import verify

_LABELS = {"value": "Value", "lower": "Lower bound", "upper": "Upper bound"}


def run(*, file: str, proof_file: str, relax: bool, as_json: bool) -> Exit:
    with working(f"Reading {proof_file}") as announce:
        proof = load_proof(proof_file)
        announce(f"Reading {file}")
        problem = read(file, relax=relax)
        announce("Verifying")
        try:
            proof = verify(problem, proof)
        except InputError as error:
            raise InputError(f"Cannot verify {file} with {proof_file}. {error}") from error
    return report_proof(proof, as_json)


def report_proof(proof: Proof, as_json: bool) -> Exit:
    """Print what is proved, and return the exit code that it deserves."""
    is_proved = proof.status != "unproved"
    if as_json:
        # The verifier leaves room for a float's shortest decimal to lie on its wrong side.
        bounds: dict[str, object] = {"lower": proof.lower, "upper": proof.upper}
        if exact := proof.exact:
            sides = {"lower": _text(exact.lower), "upper": _text(exact.upper)}
            bounds |= {"value": _text(proof.value), "exact": sides}
        texts = {"assumptions": list(proof.assumptions), "notes": list(proof.notes)}
        print_json({"status": proof.status, **bounds, **texts})
    else:
        rows: dict[str, str | Text] = {
            "Status": Text.assemble((proof.status, "green" if is_proved else "red"))
        }
        if proof.status in ("enclosed", "one_sided"):
            rows |= {_LABELS[key]: text for key, text in shown(proof).items()}
        terminal.show(terminal.facts(rows), terminal.lines(proof.notes))
    return Exit.OK if is_proved else Exit.NO_ANSWER


def _text(fraction: Fraction | None) -> str | None:
    return None if fraction is None else str(fraction)
