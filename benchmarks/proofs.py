"""Prove bounds on planted problems, or on a folder of instances beside the cost of a solve.

    python -m benchmarks.proofs planted [--cases 10000] [--first 0]
    python -m benchmarks.proofs exact [--cases 10000] [--first 0]
    python -m benchmarks.proofs FOLDER [WORD ...]

No proof may be false. Of the instances with an optimum that are not marked hard, 90% must get one
side and 70% both, with a median relative width of at most 1e-6. In geometric mean a proof may cost
four solves, and verifying it one. With `exact`, 95% of the rational optima must be found, and no
odd cycle may get a value.
"""

import math
import statistics
import sys
import time
from collections import Counter
from collections.abc import Callable
from decimal import Decimal
from typing import NamedTuple, TypeVar

import sdpjordan as sj
from benchmarks.instances import Instance, folder_parser, read_expected
from tests.problems import cycle_edges, theta_problem
from tests.proofs.planted import planted

ONE_SIDE, BOTH_SIDES, WIDTH, PROOF_COST, CHECK_COST = 0.9, 0.7, 1e-6, 4, 1
EXACT = 0.95

_T = TypeVar("_T")


class Row(NamedTuple):
    instance: Instance
    proof: sj.Proof
    solving: float
    proving: float
    verifying: float

    @property
    def width(self) -> float:
        return (self.proof.upper - self.proof.lower) / max(1, abs(self.instance.objective or 0))

    @property
    def agrees(self) -> bool:
        """A value is known to half a unit in its last digit."""
        if (value := self.instance.objective) is None:
            return self.proof.status == self.instance.status
        half = 10.0 ** int(Decimal(repr(value)).as_tuple().exponent) / 2 * bool(value % 1)
        return "infeasible" not in self.proof.status and (
            self.proof.lower - half <= value <= self.proof.upper + half
        )


def on_planted(seeds: range) -> bool:
    """Tiny units can look like noise. A proof that says so is made again with noise=0."""
    counts = Counter[str]()
    for seed in seeds:
        case = planted(seed)
        proof = sj.prove(case.problem)
        if any("noise=0" in text for text in proof.assumptions):
            counts["again with noise=0"] += 1
            proof = sj.prove(case.problem, noise=0)
        counts[proof.status] += 1
        if case.refutes(proof) or case.refutes(sj.verify(case.problem, proof)):
            counts["false"] += 1
            print(f"seed {seed}: {proof} is false", flush=True)
    print(f"{counts['false']} false proofs in {len(seeds):,}: {dict(counts)}")
    return not counts["false"]


def exactly(seeds: range) -> bool:
    counts = Counter[str]()
    for seed in seeds:
        case = planted(seed, ("interior", "equations", "inequalities")[seed % 3], scaled=False)
        proof = sj.prove(case.problem, exact=True)
        is_false = case.refutes(proof) or proof.value not in (None, case.value)
        counts["false" if is_false else "missed" if proof.value is None else "found"] += 1
    cycles = [sj.prove(theta_problem(n, cycle_edges(n)), exact=True) for n in range(5, 16, 2)]
    print(f"{dict(counts)} of {len(seeds):,}; odd cycles: {[(p.status, p.value) for p in cycles]}")
    is_true = not counts["false"] and all(proof.value is None for proof in cycles)
    return is_true and counts["found"] >= EXACT * len(seeds)


def timed(call: Callable[[], _T]) -> tuple[_T, float]:
    start = time.perf_counter()
    return call(), time.perf_counter() - start


def measured(instance: Instance) -> Row:
    problem = sj.read(instance.path, relax=True)
    _, solving = timed(lambda: sj.solve(problem))
    if solving < 1:
        # The first call loads the solver.
        _, solving = timed(lambda: sj.solve(problem))
    proof, proving = timed(lambda: sj.prove(problem))
    proof, verifying = timed(lambda: sj.verify(problem, proof))
    return Row(instance, proof, solving, proving, verifying)


def on_instances(instances: list[Instance]) -> bool:
    rows = []
    print("| File | Status | Width | Agrees | Solve | Proof / solve | Check / solve |")
    print("|---" * 7 + "|")
    for instance in instances:
        rows.append(row := measured(instance))
        costs = f"{row.proving / row.solving:.2f} | {row.verifying / row.solving:.3f}"
        facts = f"{row.proof.status} | {row.width:.0e} | {row.agrees} | {row.solving:.2f} s"
        print(f"| {instance.path.name} | {facts} | {costs} |", flush=True)
    optima = [row for row in rows if row.instance.status == "optimal"]
    widths = [row.width for row in optima if row.proof.status == "enclosed"]
    sided = sum(row.proof.status in ("enclosed", "one_sided") for row in optima)
    width = statistics.median(widths or [math.inf])
    proving = statistics.geometric_mean(row.proving / row.solving for row in rows)
    verifying = statistics.geometric_mean(row.verifying / row.solving for row in rows)
    print(
        f"\nOf {len(optima)} optima, {sided} have one side and {len(widths)} both, with a median "
        f"width of {width:.0e}. A proof costs {proving:.2f} solves and its check {verifying:.2f}."
    )
    is_covered = sided >= ONE_SIDE * len(optima) and len(widths) >= BOTH_SIDES * len(optima)
    is_cheap = proving <= PROOF_COST and verifying < CHECK_COST
    return is_covered and is_cheap and width <= WIDTH and all(row.agrees for row in rows)


def main() -> int:
    parser = folder_parser(__doc__)
    parser.add_argument("--cases", type=int, default=10_000)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    arguments = parser.parse_args()
    if check := {"planted": on_planted, "exact": exactly}.get(str(arguments.folder)):
        return not check(range(arguments.first, arguments.first + arguments.cases))
    instances = read_expected(arguments.folder, arguments.words)
    return not on_instances([instance for instance in instances if not instance.hard])


if __name__ == "__main__":
    sys.exit(main())
