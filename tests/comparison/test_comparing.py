import json
import signal
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from importlib.metadata import version
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pytest

import sdpjordan as sj
from tests.comparison.faults import signalling_first_run


def theta(order):
    return pytest.approx(order / (1 + 1 / np.cos(np.pi / order)))


def starved(file, journal, **keywords):
    """A comparison whose runs end as they start: no interpreter fits in a megabyte."""
    return sj.compare(file, "clarabel", memory_limit=1e6, journal=journal, **keywords)


def saved_runs(journal):
    return len(journal.read_text().splitlines()) - 1


def test_the_steps_go_to_the_reduced_run_and_noise_to_both(cycle, tmp_path):
    starved(cycle(5), journal := tmp_path / "journal", noise=0, chordal=True, recentre=False)
    off, on = (json.loads(line)["run"] for line in journal.read_text().splitlines()[1:])
    assert off["noise"] == 0 and not off.keys() & {"chordal", "recentre"}
    assert (on["noise"], on["chordal"], on["recentre"]) == (0, True, False)
    for keywords in ({"noise": 1}, {"chordal": "yes"}):
        with pytest.raises(sj.InputError, match=next(iter(keywords))):
            starved(cycle(5), None, **keywords)


def test_records_are_plain_and_an_executor_keeps_their_order(cycle, capfd):
    file = cycle(31)
    with ThreadPoolExecutor(2) as executor:
        plain, reduced = records = sj.compare(file, "clarabel", executor=executor)
    assert json.loads(json.dumps(records)) == records
    assert [(run["reduced"], run["dimension"]) for run in records] == [(False, 496), (True, 16)]
    for run in records:
        assert (run["file"], run["solver"], run["status"]) == (str(file), "clarabel", "optimal")
        assert run["objective"] == theta(31)
        assert run["error"] == max(run["errors"].values()) <= 1e-6
        assert run["peak_bytes"] > 10**7 and run["iterations"] > 0
        assert (run["solver_version"], run["version"]) == (
            version("clarabel"),
            version("sdpjordan"),
        )
    assert (plain["speedup"], reduced["speedup"]) == (None, plain["seconds"] / reduced["seconds"])
    assert capfd.readouterr() == ("", "")


def test_a_crash_is_one_row(cycle):
    with signalling_first_run(signal.SIGKILL):
        plain, reduced = sj.compare(cycle(75), "clarabel")
    assert plain["status"] == "crashed"
    assert signal.strsignal(signal.SIGKILL) in plain["message"]
    assert (reduced["objective"], reduced["speedup"]) == (theta(75), None)


def test_only_the_reduced_run_fits_in_the_memory_limit(cycle):
    plain, reduced = sj.compare(cycle(101), "clarabel", memory_limit=2.5e8)
    assert plain["status"] == "out_of_memory"
    assert plain["peak_bytes"] > 2.5e8 > reduced["peak_bytes"]
    assert reduced["objective"] == theta(101)


def test_a_process_pool_will_do(cycle):
    with ProcessPoolExecutor(1, get_context("spawn")) as executor:
        records = starved(cycle(5), None, executor=executor)
    assert [run["status"] for run in records] == ["out_of_memory"] * 2


def test_runs_that_the_executor_loses_are_rows_but_are_not_saved(cycle, tmp_path):
    class Losing(ThreadPoolExecutor):
        def submit(self, call):
            return super().submit(divmod, 1, 0)

    with Losing() as executor:
        records = starved(cycle(5), tmp_path / "journal", executor=executor)
    assert [run["status"] for run in records] == ["crashed"] * 2
    assert saved_runs(tmp_path / "journal") == 0


def test_a_run_is_repeated_only_if_its_file_or_settings_change(cycle, tmp_path):
    file, journal = cycle(5), tmp_path / "journal"
    assert starved(file, journal) == starved(file, journal)
    assert saved_runs(journal) == 2
    starved(file, journal, seed=1)
    assert saved_runs(journal) == 3
    starved(file, journal, solver_options={"clarabel": {"max_iter": 9}})
    assert saved_runs(journal) == 5
    starved(cycle(7).replace(file), journal)
    assert saved_runs(journal) == 7


def test_the_journal_has_its_documented_form(cycle, tmp_path):
    starved(cycle(5), tmp_path / "journal")
    header, alone, entry = map(json.loads, (tmp_path / "journal").read_text().splitlines())
    assert header == {"format": "sdpjordan-journal", "version": 2}
    assert {name: set(fields) for name, fields in entry.items()} == {
        "run": {"file", "sha256", "solver", "subspace", "time_limit", "memory_limit"}
        | {"tolerance", "seed", "relax"},
        "outcome": {"status", "objective", "errors", "seconds", "timings", "peak_bytes"}
        | {"solver", "subspace", "dimension", "message", "claim", "solver_status", "iterations"}
        | {"original_dimension", "times", "solver_version", "version"},
    }
    assert alone["run"].keys() ^ entry["run"].keys() == {"installed", "subspace", "seed"}


def resumed(version, folder):
    """The rows from a stored journal, the outcomes that it held, and the lines that it gained."""
    stored, journal = Path(__file__).parent / "data", folder / "journal"
    journal.write_text(saved := (stored / f"pentagon.v{version}.journal").read_text())
    rows = sj.compare(stored / "pentagon.dat-s", "clarabel", journal=journal)
    assert [row["objective"] for row in rows] == [theta(5)] * 2
    outcomes = [json.loads(line)["outcome"] for line in saved.splitlines()[1:]]
    return rows, outcomes, journal.read_text().removeprefix(saved).splitlines()


def test_a_journal_of_version_1_is_resumed_without_its_baselines(tmp_path):
    (alone, reduced), outcomes, gained = resumed(1, tmp_path)
    assert (reduced["timings"], reduced["version"]) == (outcomes[1]["timings"], None)
    assert (list(alone["timings"]), alone["solver_status"], len(gained)) == (["solve"], "Solved", 1)


def test_a_journal_of_version_2_is_resumed(tmp_path):
    rows, outcomes, gained = resumed(2, tmp_path)
    assert [row["timings"] for row in rows] == [each["timings"] for each in outcomes]
    assert not gained


def test_repeats_give_the_median_run_and_options_reach_both_ways(cycle):
    options = {"clarabel": {"max_iter": 2}}
    alone, reduced = sj.compare(cycle(9), "clarabel", solver_options=options, repeats=3)
    assert (alone["solver_status"], alone["iterations"]) == ("MaxIterations", 2)
    assert (reduced["status"], len(alone["times"])) == ("limit_reached", 1)
    (auto,) = sj.compare(cycle(5), "auto", repeats=3)
    assert auto["reduced"] and len(auto["times"]) == 3
    assert auto["seconds"] == sorted(auto["times"])[1]


def test_a_line_cut_short_costs_only_its_run(cycle, tmp_path):
    file, journal = cycle(5), tmp_path / "journal"
    starved(file, journal)
    journal.write_bytes(journal.read_bytes()[:-20])
    assert starved(file, journal) == starved(file, journal)
    assert saved_runs(journal) == 3


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("my notes\n", "not a comparison's journal"),
        ('{"format": "sdpjordan-journal", "version": 3}\n', "version 3"),
    ],
)
def test_another_file_is_not_taken_for_a_journal(cycle, tmp_path, text, cause):
    (tmp_path / "journal").write_text(text)
    with pytest.raises(sj.InputError, match=cause):
        starved(cycle(5), tmp_path / "journal")
    assert (tmp_path / "journal").read_text() == text


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"files": [sj.Problem([1], [[1]], [1], [sj.Free(1)])]}, "file names, not Problem"),
        ({"files": "."}, "not a regular file"),
        ({"solvers": [3]}, "names of installed solvers"),
        ({"memory_limit": "1 GB"}, "memory_limit"),
        ({"time_limit": -1}, "time_limit"),
        ({"seed": 0.5}, "seed"),
        ({"repeats": 0}, "repeats"),
        ({"solver_options": {"max_iter": 5}}, "a dict for each solver"),
        ({"solver_options": {"scs": {}}}, "'scs', which is not a solver of this"),
        ({"solver_options": {"clarabel": {"max_iter": print}}}, "plain numbers"),
        ({"journal": 1}, "journal must be a file name"),
        ({"executor": 4}, "Executor, not int"),
    ],
)
def test_bad_arguments_are_refused(cycle, keywords, cause):
    with pytest.raises(sj.InputError, match=cause):
        sj.compare(**{"files": cycle(5), "solvers": "clarabel"} | keywords)
