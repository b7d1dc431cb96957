import sys

import mosek
import pytest

import sdpjordan as sj
from tests.formats.samples import assert_refused, every_cone, optimum

PROBLEM, VALUE = every_cone(maximize=True, offset=3.0)


@pytest.fixture
def task(tmp_path):
    with mosek.Task() as task:
        sj.write(PROBLEM, tmp_path / "p.cbf")
        task.readdata(str(tmp_path / "p.cbf"))
        yield task


@pytest.mark.parametrize("name", ["p.task.zst", "p.ptf", "p.jtask.gz"])
def test_what_mosek_writes_keeps_its_optimum(tmp_path, task, name):
    task.writedata(str(tmp_path / name))
    assert optimum(sj.read((tmp_path / name).rename(tmp_path / "unnamed"))) == VALUE


def test_a_ptf_file_whose_last_line_does_not_end_is_announced(tmp_path, task):
    task.writedata(str(path := tmp_path / "p.ptf"))
    path.write_text(path.read_text().rstrip())
    with pytest.warns(UserWarning, match="has no line end"):
        assert optimum(sj.read(path)) == VALUE


def test_integer_variables_need_relax(tmp_path, task):
    task.putvartype(0, mosek.variabletype.type_int)
    task.writedata(str(tmp_path / "p.task"))
    with pytest.raises(sj.InputError, match=r"integer variables.*--relax"):
        sj.read(tmp_path / "p.task")
    assert optimum(sj.read(tmp_path / "p.task", relax=True)) == VALUE


def test_other_cones_are_read_and_damage_is_named(tmp_path, task):
    task.appendacc(task.appendprimalexpconedomain(), [0, 1, 2], None)
    task.appendacc(task.appendprimalpowerconedomain(3, [1, 3]), [0, 1, 2], None)
    task.writedata(str(tmp_path / "p.task"))
    data = (tmp_path / "p.task").read_bytes()
    assert {sj.Exponential(), sj.Power(0.25)} <= set(sj.read(tmp_path / "p.task").cones)
    assert_refused(tmp_path, data[:1024], "truncated")
    assert_refused(tmp_path, "Task\nObjective\n  Minimize + x\n", "MOSEK finds a fault.*Undefined")


def test_a_missing_mosek_is_named(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "mosek", None)
    (tmp_path / "p.ptf").write_text("Task\n")
    with pytest.raises(sj.UnavailableError, match="pip install mosek"):
        sj.read(tmp_path / "p.ptf")
