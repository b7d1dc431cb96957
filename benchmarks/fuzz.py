"""Read seeded mutations of a sample for each of our parsers, under caps on time and memory.

    python -m benchmarks.fuzz [--cases 100000] [--first 0]

Each must give a problem, an `InputError`, or a `TooLargeError` from the sizes that it declares.
A failure is printed with its seed, which `--first SEED --cases 1` repeats.
"""

import argparse
import resource
import signal
import sys
import tempfile
import time
import traceback
from collections import Counter, defaultdict
from pathlib import Path

import psutil

from benchmarks.tables import markdown
from sdpjordan.base import memory
from tests.formats import fuzzing

SECONDS, BYTES = 5, 10**9
OUTCOMES = ("read", "refused", "too large", "failed")


class OutOfTime(BaseException):
    """Not an `Exception`, so that no reader can take it for damage."""


def interrupt(*_: object) -> None:
    raise OutOfTime


def outcome(folder: Path, sample: str, seed: int) -> str:
    signal.alarm(SECONDS)
    try:
        return fuzzing.outcome(folder, fuzzing.mutant(sample, seed))
    except (Exception, OutOfTime):
        print(f"seed {seed}, {sample}:\n{traceback.format_exc(limit=-3)}", flush=True)
        return "failed"
    finally:
        signal.alarm(0)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--cases", type=int, default=100_000)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    arguments = parser.parse_args()
    signal.signal(signal.SIGALRM, interrupt)
    cap = psutil.Process().memory_info().vms + BYTES
    resource.setrlimit(resource.RLIMIT_AS, (cap, cap))

    samples, longest = list(fuzzing.SAMPLES), 0.0
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(arguments.first, arguments.first + arguments.cases):
            sample, start = samples[seed % len(samples)], time.perf_counter()
            counts[sample][outcome(Path(folder), sample, seed)] += 1
            longest = max(longest, time.perf_counter() - start)
    counts["all"] = sum(counts.values(), Counter())
    rows = [[sample, *(count[word] for word in OUTCOMES)] for sample, count in counts.items()]
    print(markdown(["Sample", *OUTCOMES], rows))
    print(f"Longest run {longest:.2f} s; peak memory {memory.in_words(memory.peak())}.")
    return counts["all"]["failed"] > 0


if __name__ == "__main__":
    sys.exit(main())
