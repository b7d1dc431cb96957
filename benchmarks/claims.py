"""Solve planted problems in misleading units, and hand the judge corrupted answers to them.

    python -m benchmarks.claims [--cases 20000] [--first 0] [--noisy]

No claim may be wrong, and 99% of the problems must be solved. Clarabel, with its own defaults and
its own word for the status, gets the same problems.
"""

import argparse
import sys
from collections import Counter
from types import SimpleNamespace

import clarabel

import sdpjordan as sj
from sdpjordan.model.solution import complete
from sdpjordan.presolve.basic.dualization import dualize
from sdpjordan.presolve.chain import Chain
from sdpjordan_clarabel import to_clarabel
from tests.disguised import is_fooled, outcome

SOLVED_SHARE = 0.99


def clarabel_alone(problem: sj.Problem) -> SimpleNamespace:
    """A model with free variables reaches Clarabel as its user would have written it."""
    chain = Chain(problem) if problem.maximize else dualize(Chain(problem))
    form, settings = to_clarabel(chain.problem), clarabel.DefaultSettings()
    settings.verbose = False
    try:
        found = clarabel.DefaultSolver(*form.arguments, settings).solve()
    except BaseException as error:
        if type(error).__name__ != "PanicException":
            raise
        return SimpleNamespace(status="failed", x=None, y=None)
    answer = complete(problem, chain.lift(form.read(found)))
    status = "inaccurate" if "Almost" in str(found.status) else answer.status
    objective = None if answer.x is None else problem.c @ answer.x
    return SimpleNamespace(status=status, x=answer.x, y=answer.y, objective=objective)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--cases", type=int, default=20_000)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--noisy", action="store_true", help="ordinary units, with rows of noise")
    arguments = parser.parse_args()
    ours, theirs, fooled = Counter[str](), Counter[str](), 0
    for seed in range(arguments.first, arguments.first + arguments.cases):
        ours[word := outcome(seed, noisy=arguments.noisy)] += 1
        theirs[outcome(seed, clarabel_alone, arguments.noisy)] += 1
        fooled += (slipped := is_fooled(seed))
        if word == "wrong" or slipped:
            print(f"seed {seed}: {'the judge was fooled' if slipped else word}", flush=True)
    print("| | Right | In doubt | Wrong |\n|---|---|---|---|")
    for name, counts in (("sdpjordan", ours), ("Clarabel alone", theirs)):
        print(f"| {name} | {counts['right']:,} | {counts['doubt']:,} | {counts['wrong']:,} |")
    print(
        f"\nThe judge accepted {fooled} false claims among {arguments.cases:,} corrupted answers."
    )
    return bool(fooled or ours["wrong"] or ours["right"] < SOLVED_SHARE * arguments.cases)


if __name__ == "__main__":
    sys.exit(main())
