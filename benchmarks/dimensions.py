"""Check each subspace's dimension against a folder's expected.csv, and S_opt under many seeds.

    python -m benchmarks.dimensions FOLDER [WORD ...]

Where the dimension of S_opt is not known, the seeds must agree on one that is at most the signed
subspace's. A search that gives way to a larger subspace counts as a failure.
"""

import sys

import sdpjordan as sj
from benchmarks.instances import SUBSPACES, Instance, folder_parser, read_expected


def dimension(problem: sj.Problem, subspace: str, seed: int) -> int | None:
    reduction = sj.reduce(problem, subspace, seed=seed)
    return reduction.dimension if reduction.subspace == subspace else None


def passes(instance: Instance, seeds: int) -> bool:
    problem, known = sj.read(instance.path), instance.dimensions
    found = {name: dimension(problem, name, 0) for name in SUBSPACES}
    optimal = {found["opt"], *(dimension(problem, "opt", seed) for seed in range(1, seeds))}
    passed = len(optimal) == 1 and 0 <= (found["opt"] or -1) <= known["signed"]
    passed &= all(found[name] == value for name, value in known.items())
    print(f"{'ok' if passed else 'FAILED':6} {instance.path.name:27}", found, optimal, flush=True)
    return passed


def main() -> int:
    parser = folder_parser(__doc__)
    parser.add_argument("--seeds", type=int, default=20)
    arguments = parser.parse_args()
    instances = [i for i in read_expected(arguments.folder, arguments.words) if i.dimensions]
    passed = sum(passes(instance, arguments.seeds) for instance in instances)
    print(f"{passed} of {len(instances)} passed")
    return passed < len(instances)


if __name__ == "__main__":
    sys.exit(main())
