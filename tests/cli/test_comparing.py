import csv
import json
import os
import re
import shutil
import signal
from pathlib import Path

import numpy as np
import psutil
import pytest

from sdpjordan.cli import comparison_tables
from sdpjordan.comparison.outcome import unanswered
from sdpjordan.comparison.records import record_of, with_speedups
from tests.cli.running import on_terminal, refusal, run, run_json

COLUMNS = [
    *("file", "solver", "reduced", "status", "objective", "error", "seconds", "speedup"),
    *("peak_bytes", "subspace", "dimension", "message", "claim", "solver_status", "iterations"),
    *("least_speedup", "original_dimension", "time_limit", "solver_version", "version"),
]
UNREDUCED = {"subspace": "none", "dimension": 15}
# No interpreter fits in this, so a run ends as soon as it starts.
NO_MEMORY = "--solver", "clarabel", "--memory-limit", 0.001


def rows_of(path):
    with open(path, newline="", encoding="utf-8") as table:
        return list(csv.DictReader(table))


def answered(file, reduced, seconds):
    found = {"objective": -2.5, "errors": {"gap": 2e-9}, "peak_bytes": 9 * 10**7, "iterations": 7}
    found |= {"claim": "optimal", "original_dimension": 15}
    found |= {"subspace": "signed", "dimension": 3} if reduced else UNREDUCED
    return record_of(file, "clarabel", reduced, unanswered("optimal", "", seconds) | found)


def test_an_interrupted_comparison_resumes(pentagon, interruptible):
    arguments = "compare", pentagon, "--solver", "clarabel", "--csv", "runs.csv"
    with on_terminal(*arguments) as screen:
        screen.read(until="Run 2 of 2")
        children = psutil.Process(screen.process.pid).children()
        screen.process.send_signal(signal.SIGINT)
        shown = screen.read()
        assert screen.process.wait() == 130
    assert "Interrupted. The same command resumes from runs.csv.journal." in shown
    assert not psutil.wait_procs(children, timeout=60)[1]
    assert sorted(os.listdir()) == [pentagon, "runs.csv.journal"]
    _, first = map(json.loads, Path("runs.csv.journal").read_text().splitlines())

    records, rows = run_json(*arguments), rows_of("runs.csv")
    assert records[0]["seconds"] == first["outcome"]["seconds"]
    assert sorted(os.listdir()) == [pentagon, "runs.csv"]
    assert [list(row) for row in rows] == [COLUMNS] * 2
    assert [set(record) for record in records] == [{*COLUMNS, "errors", "timings", "times"}] * 2
    assert [float(row["objective"]) for row in rows] == pytest.approx([np.sqrt(5)] * 2)


def test_one_command_writes_a_report(pentagon):
    outputs = "--markdown", "report.md", "--latex", "report.tex", "--csv", "runs.csv"
    options = "--option", "scs.eps_abs=1e-9", "--option", "scs.eps_rel=1e-9"
    shown = run("compare", pentagon, "--solver", "scs", *options, *outputs).stdout
    assert [float(row["error"]) < 1e-7 for row in rows_of("runs.csv")] == [True, True]
    for text in (shown, Path("report.md").read_text(), Path("report.tex").read_text()):
        assert pentagon in text and text.count("1 of 1") == 2 and "more than" in text


def test_a_dask_cluster_does_the_runs(pentagon):
    distributed = pytest.importorskip("distributed")
    with (
        distributed.LocalCluster(
            n_workers=1,
            threads_per_worker=2,
            host="127.0.0.1",
            scheduler_port=0,
            dashboard_address="127.0.0.1:0",
        ) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        options = "--solver", "clarabel", "--scheduler", cluster.scheduler_address
        records = run_json("compare", pentagon, *options)
        counts = client.run(lambda dask_worker: dask_worker.state.executed_count)
    assert sum(counts.values()) == 2
    assert [record["objective"] for record in records] == pytest.approx([np.sqrt(5)] * 2)


def test_a_file_without_an_answer_exits_1_and_is_still_drawn(pentagon):
    pytest.importorskip("matplotlib")
    table = run("compare", pentagon, *NO_MEMORY, "--plot", "profile.svg", code=1).stdout
    assert table.count("out of memory") == 2
    assert "clarabel, reduction off: It was stopped at the memory limit of 1 MB." in table
    assert sorted(os.listdir()) == [pentagon, "profile.svg"]


def test_an_unreadable_file_exits_2_and_is_tried_again():
    Path("bad.dat-s").write_text("1\n1\n2\n1\n0 1 1\n")
    table = run("compare", "bad.dat-s", "--solver", "clarabel", "--journal", "saved", code=2).stdout
    assert table.count("line 5") == 1
    assert len(Path("saved").read_text().splitlines()) == 1


def test_file_names_stay_text(pentagon):
    names = ["=1+1", "@sum", '[red]a,"b" :smile:', "two\nlines\x1b[2J"]
    for name in names:
        shutil.copy(pentagon, name)
    table = run("compare", *names, *NO_MEMORY, "--csv", "runs.csv", code=1).stdout
    assert [row["file"] for row in rows_of("runs.csv")[::2]] == ["'=1+1", "'@sum", *names[2:]]
    assert {*names[:3], r"two\nlines\x1b[2J"} <= set(table.splitlines())


def test_the_table_and_negative_numbers_in_the_csv(capsys):
    records = with_speedups([answered("a", False, 12.0), answered("a", True, 0.25)])
    comparison_tables.show(records)
    assert [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()[3:5]] == [
        "clarabel off -2.5 2e-09 7 12.0 s 90 MB",
        "clarabel signed -2.5 2e-09 7 0.250 s 90 MB 48×",
    ]
    comparison_tables.write_csv(records, "runs.csv")
    assert rows_of("runs.csv")[0]["objective"] == "-2.5"


@pytest.mark.parametrize(("dimension", "label"), [(15, "on"), (9, "smaller")])
def test_a_run_without_a_subspace_is_labelled_by_what_is_left(capsys, dimension, label):
    killed = record_of("a", "clarabel", False, unanswered("limit_reached", "", 6.0), 5.0)
    reduced = answered("a", True, 0.5) | {"subspace": "none", "dimension": dimension}
    comparison_tables.show(with_speedups([killed, reduced]))
    assert re.search(rf"^clarabel +{label} .* 90 MB +more than 12×$", capsys.readouterr().out, re.M)


def test_the_profile_counts_files_within_each_ratio():
    pytest.importorskip("matplotlib")
    from sdpjordan.cli.profile_plot import draw_profile

    failed = record_of("b", "clarabel", False, unanswered("crashed", ""))
    records = [
        answered("a", False, 6.0),
        answered("a", True, 2.0),
        failed,
        answered("b", True, 1.0),
    ]
    plain, reduced = draw_profile(records).axes[0].lines
    assert plain.get_xydata().tolist() == [[1, 0], [3, 0.5], [6, 0.5]]
    assert set(reduced.get_ydata()) == {1}


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("absent.dat-s", "absent.dat-s: No such file"),
        ("--solver simplex", "Unknown solver"),
        ("--memory-limit 0", "--memory-limit"),
        ("--time-limit -1", "time_limit"),
        ("--repeats 0", "repeats"),
        ("--option max_iter=5", "SOLVER.NAME=VALUE"),
        ("--latex runs.csv", "also another output"),
        ("--plot a.gif", "must end in"),
        ("--journal pentagon.dat-s", "also an input"),
        ("--scheduler nonsense://127.0.0.1", "Dask"),
    ],
)
def test_bad_arguments_are_refused_before_any_run(pentagon, options, cause):
    assert cause in refusal("compare", pentagon, "--csv", "runs.csv", *options.split())
    assert os.listdir() == [pentagon]
