"""Solve CVXPY and PICOS models whose data carry rounding noise, beside two outside solvers.

    python -m benchmarks.computed [--cases 3000] [--first 0] [KIND ...]

The cases are shared equally among the kinds. No claim may be wrong, and 99% of the cases on which
the outside solvers agree must be solved. `--cases 1 --first SEED KIND` repeats one case.
"""

import argparse
import math
import sys
from collections import Counter

from benchmarks.computed.cases import KINDS, OUTCOMES, Case, run

SOLVED_SHARE = 0.99


def print_table(cases: dict[str, list[Case]]) -> None:
    print("| Kind | Right | Wrong | In doubt | No reference |\n|---|---|---|---|---|")
    everything = [case for own in cases.values() for case in own]
    for name, own in (*cases.items(), ("All", everything)):
        counts = Counter(case.outcome for case in own)
        print(f"| {name} | {' | '.join(f'{counts[word]:,}' for word in OUTCOMES)} |")


def print_seeds(cases: dict[str, list[Case]], outcome: str) -> None:
    for name, own in cases.items():
        if found := [case for case in own if case.outcome == outcome]:
            seeds = " ".join(str(case.seed) for case in found)
            print(f"\n{name}, {outcome}: seeds {seeds}\n  {found[0]}")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("kinds", nargs="*", metavar="KIND", help=f"any of {', '.join(KINDS)}")
    parser.add_argument("--cases", type=int, default=3_000, help="rounded up to whole seeds")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.kinds if name not in KINDS]:
        parser.error(f"unknown kind {unknown[0]!r}; --help lists them")
    if arguments.cases < 1 or arguments.first < 0:
        parser.error("--cases must be positive, and --first must not be negative")
    names = list(dict.fromkeys(arguments.kinds or KINDS))
    seeds = range(arguments.first, arguments.first + math.ceil(arguments.cases / len(names)))
    cases = {name: [run(name, seed) for seed in seeds] for name in names}
    print_table(cases)
    for outcome in OUTCOMES[1:]:
        print_seeds(cases, outcome)
    counts = Counter(case.outcome for own in cases.values() for case in own)
    judged = counts.total() - counts["no reference"]
    print(f"\nSolved {counts['right']:,} of the {judged:,} cases that have a reference.")
    return bool(counts["wrong"] or not judged or counts["right"] < SOLVED_SHARE * judged)


if __name__ == "__main__":
    sys.exit(main())
