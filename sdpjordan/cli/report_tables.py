"""The two tables of a comparison's report, as plain text, Markdown and LaTeX."""

import os
import re
from collections.abc import Callable
from typing import NamedTuple

from sdpjordan.cli.text import in_seconds, printable
from sdpjordan.comparison.outcome import OUT_OF_MEMORY
from sdpjordan.comparison.records import Record, ran_out_of_time
from sdpjordan.comparison.summary import SHIFT, grades, summarize
from sdpjordan.model.solution import Status

_ENDINGS = {OUT_OF_MEMORY: "memory", Status.LIMIT_REACHED: "limit"}
_LATEX = {char: f"\\{char}" for char in "#$%&_{}"} | {"×": r"$\times$", "<": "$<$", ">": "$>$"}
_LATEX |= {"\\": r"\textbackslash{}", "^": r"\^{}", "~": r"\~{}", "|": r"\textbar{}"}
# These would begin a ligature, or an argument of the line break before them.
_LATEX |= {char: f"{{{char}}}" for char in "[*`'\""} | {"--": "-{}-{}"}


class Table(NamedTuple):
    """The first row is the head. The first column holds names, and the others figures."""

    caption: str
    rows: list[list[str]]


def tables(records: list[Record]) -> list[Table]:
    return [_times(records), _summary(records)]


def as_text(table: Table) -> str:
    head, *rows = ("  ".join(row).rstrip() for row in _aligned(table, printable))
    return "\n".join([head, "─" * len(head), *rows])


def as_markdown(table: Table) -> str:
    def escaped(text: str) -> str:
        return re.sub(r"[\\`*_\[\]<>|~&$@]|:(?=\S)|(?<=www)\.", r"\\\g<0>", printable(text))

    head, *rows = _aligned(table, escaped)
    rule = ["-" * len(head[0]), *("-" * (len(cell) - 1) + ":" for cell in head[1:])]
    lines = [f"| {' | '.join(row)} |" for row in (head, rule, *rows)]
    return "\n".join([*lines, "", escaped(table.caption)])


def as_latex(table: Table) -> str:
    """It needs no package. A character that pdfTeX may lack is written as its code."""

    def escaped(text: str) -> str:
        text = re.sub(r"[^ -~×À-Ïà-ïÑ-Öñ-öØ-Ýø-ýß]", lambda c: ascii(c[0])[1:-1], text)
        return re.sub("--|.", lambda found: _LATEX.get(found[0], found[0]), text)

    head, *rows = (" & ".join(row) + r" \\" for row in _aligned(table, escaped))
    start = rf"\begin{{tabular}}{{l{'r' * (len(table.rows[0]) - 1)}}}"
    body = [start, r"\hline", head, r"\hline", *rows, r"\hline", r"\end{tabular}"]
    caption = rf"\caption{{{escaped(table.caption)}}}"
    return "\n".join([r"\begin{table}", r"\centering\footnotesize", *body, caption, r"\end{table}"])


def speedup(record: Record, more_than: str = "more than") -> str:
    ratio = record["speedup"] or record["least_speedup"]
    if ratio is None:
        return ""
    figure = f"{ratio:,.{sum(ratio < bound for bound in (10, 1, 0.1))}f}×"
    return figure if record["speedup"] else f"{more_than} {figure}"


def _times(records: list[Record]) -> Table:
    files = list(dict.fromkeys(record["file"] for record in records))
    names = list(map(os.path.basename, files))
    names = names if len(set(names)) == len(files) else files
    head, rows = ["File"], {file: [name] for file, name in zip(files, names, strict=True)}
    for record, grade in zip(records, grades(records), strict=True):
        is_paired = record["reduced"] and record["solver"] != "auto"
        rows[record["file"]] += [_cell(record, grade)] + [speedup(record, ">")] * is_paired
        if record["file"] == files[0]:
            head += ["reduced", "speed-up"] if is_paired else [record["solver"]]
    caption = (
        "Seconds of each solver alone, with its own defaults, and reduced by sdpjordan. An answer "
        "with a time in brackets failed the check. Where the solver alone ran out of time, the "
        "speed-up is more than the figure."
    )
    return Table(caption, [head, *rows.values()])


def _cell(record: Record, grade: str) -> str:
    seconds = _seconds(record["seconds"] or 0.0)
    ending = "timeout" if ran_out_of_time(record) else _ENDINGS.get(record["status"])
    cells = {"solved": seconds, "inaccurate": f"({seconds})", "wrong": "wrong"}
    return cells.get(grade, ending or record["status"])


def _summary(records: list[Record]) -> Table:
    rows = [["Solver", "Solved", "Inaccurate", "Wrong", "Mean seconds"]]
    for line in summarize(records):
        name = line["solver"] + ", reduced" * line["reduced"]
        counts = f"{line['solved']} of {line['files']}", str(line["inaccurate"]), str(line["wrong"])
        rows.append([name, *counts, _seconds(line["seconds"])])
    versions = [f"{r['solver']} {r['solver_version']}" for r in records if r["solver_version"]]
    versions += [f"sdpjordan {record['version']}" for record in records if record["version"]]
    limit = next((record["time_limit"] for record in records), None)
    caption = (
        f"The mean is geometric, shifted by {SHIFT:g} s. A file that is not solved counts as "
        + ("the longest run." if limit is None else f"the limit of {limit:g} s.")
    )
    return Table(
        caption + f" Versions: {', '.join(dict.fromkeys(versions))}." * bool(versions), rows
    )


def _seconds(seconds: float) -> str:
    return f"{seconds:.4f}" if seconds < 0.01 else in_seconds(seconds).removesuffix(" s")


def _aligned(table: Table, escaped: Callable[[str], str]) -> list[list[str]]:
    rows = [list(map(escaped, row)) for row in table.rows]
    first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    return [[name.ljust(first), *map(str.rjust, cells, widths)] for name, *cells in rows]
