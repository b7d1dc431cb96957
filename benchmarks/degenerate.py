"""Solve programs without an interior, and hold each claim against a planted feasible point.

    python -m benchmarks.degenerate [--cases 50000] [--first 0] [--all-settings]

The problems take the defaults and each forced step in turn, or with --all-settings every one.
"""

import argparse
import sys
from collections import Counter

import sdpjordan as sj
from sdpjordan.model.solution import ANSWERS
from tests.boundary import SETTINGS, planted


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--cases", type=int, default=50_000)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--all-settings", action="store_true")
    arguments = parser.parse_args()
    counts = [Counter[str]() for _ in SETTINGS]
    for seed in range(arguments.first, arguments.first + arguments.cases):
        case = planted(seed)
        for index in (
            range(len(SETTINGS)) if arguments.all_settings else [seed // 2 % len(SETTINGS)]
        ):
            result = sj.solve(case.problem, **SETTINGS[index])
            word = "answered" if result.status in ANSWERS else "doubt"
            if case.contradicts(result):
                word = "wrong"
                print(
                    f"seed {seed}, {SETTINGS[index]}: {result!r} against {case.value}", flush=True
                )
            counts[index][word] += 1
    print("| Settings | Answered | In doubt | Wrong |\n|---|---|---|---|")
    for settings, count in zip(SETTINGS, counts, strict=True):
        name = ", ".join(f"{key}={value!r}" for key, value in settings.items()) or "defaults"
        print(f"| {name} | {count['answered']:,} | {count['doubt']:,} | {count['wrong']:,} |")
    return any(count["wrong"] for count in counts)


if __name__ == "__main__":
    sys.exit(main())
