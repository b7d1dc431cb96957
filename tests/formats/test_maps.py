import dataclasses
import io
import json
import pkgutil
import zipfile
from contextlib import suppress
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest

import sdpjordan as sj
import sdpjordan.presolve
from sdpjordan.formats.maps import FORMS
from sdpjordan.formats.solutions import read_solution
from sdpjordan.presolve.chain import Chain, Step
from tests.degenerate import degenerate_problem
from tests.formats.map_samples import COMMITTED, SAMPLES, VERSION_2, stored
from tests.planted import plant

PENTAGON = stored("pentagon", 1)[0]


def members(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def repacked(path, parts):
    with zipfile.ZipFile(path, "w") as archive:
        for name, data in parts.items():
            archive.writestr(name, data)
    return path


def places(node):
    """Every (container, key) in a tree of JSON."""
    if isinstance(node, dict | list):
        for key in list(node) if isinstance(node, dict) else range(len(node)):
            yield node, key
            yield from places(node[key])


def record_keys(path):
    tree = json.loads(members(path)["map.json"])
    return {node["is"]: set(node) - {"is"} for node, key in places(tree) if key == "is"}


def assert_answer(result, name):
    _, status, objective = SAMPLES[name]
    assert result.status == status
    assert result.objective == (objective and pytest.approx(objective, rel=1e-7))


def assert_same_lift(reduction, path):
    sj.save_map(reduction, path)
    loaded, answer = sj.load_map(path), sj.solve(reduction.problem, "clarabel", "none")
    solution = sj.Solution(answer.status, answer.x, answer.y, answer.s)
    before, after = reduction.lift(solution), loaded.lift(solution)
    for name in ("subspace", "form", "dimension", "ideals", "notes"):
        assert getattr(loaded, name) == getattr(reduction, name)
    assert after.status == before.status
    for name in "xys":
        if (vector := getattr(before, name)) is not None:
            np.testing.assert_allclose(getattr(after, name), vector, atol=1e-10)
    return after


@pytest.mark.parametrize("name", SAMPLES)
def test_a_loaded_map_lifts_as_the_reduction_did(name, tmp_path):
    assert_answer(assert_same_lift(SAMPLES[name][0](), tmp_path / "map"), name)


@pytest.mark.parametrize("shape", [(3, 1), (3, 2), (3, 4), (2, 5)])
def test_every_kind_of_ideal_survives(shape, tmp_path):
    problem = plant(np.random.default_rng(0), [shape, (1, 1)]).problem
    assert assert_same_lift(sj.reduce(problem), tmp_path / "map").status == "optimal"


def test_the_reduction_of_a_result_can_be_saved(tmp_path):
    result = sj.solve(SAMPLES["eigenvalue"][0]().original, "clarabel")
    assert_answer(assert_same_lift(result.reduction, tmp_path / "map"), "eigenvalue")


@pytest.mark.parametrize(("name", "version"), COMMITTED.items())
def test_committed_maps_of_every_version_still_lift(name, version):
    map_file, solution_file = stored(name, version)
    assert json.loads(members(map_file)["map.json"])["version"] == version
    reduction = sj.load_map(map_file)
    assert_answer(reduction.lift(read_solution(solution_file, reduction.problem)), name)


def test_what_is_written_has_exactly_the_records_of_the_committed_maps():
    committed = {}
    for name, version in COMMITTED.items():
        committed |= record_keys(stored(name, version)[0])
    plain = {"array", "cone", "cones", "csr"}
    assert plain <= set(committed)
    assert {tag: keys for tag, keys in committed.items() if tag not in plain} == {
        tag: set(form.attributes) for tag, form in FORMS.items()
    }


@pytest.mark.parametrize(
    ("name", "tag"),
    [
        ("rescaled", "equilibration"),
        ("loose_bound", "setting aside"),
        ("transposed", "transposition"),
        ("face", "face"),
    ],
)
def test_a_new_map_has_the_latest_version_and_the_record_of_its_step(name, tag, tmp_path):
    sj.save_map(SAMPLES[name][0](), tmp_path / "map")
    assert json.loads(members(tmp_path / "map")["map.json"])["version"] == max(COMMITTED.values())
    assert tag in record_keys(tmp_path / "map")


def test_iterations_are_kept_and_unknown_in_version_1():
    for name, iterations in (("counted", 7), ("contradiction", None)):
        map_file, solution_file = stored(name, COMMITTED[name])
        reduction = sj.load_map(map_file)
        result = reduction.lift(read_solution(solution_file, reduction.problem))
        assert result.iterations == iterations


def test_exponential_and_power_cones_are_kept():
    reduction = sj.load_map(stored("other_cones", 2)[0])
    assert reduction.original.cones == (sj.Exponential(), sj.Exponential(), sj.Power(0.25))
    assert reduction.problem.cones == (sj.Exponential(), sj.Power(0.25))


@pytest.mark.parametrize("shape", [{}, {"copies": 2}, {"copies": 2, "rotated": True}])
def test_faces_several_levels_deep_survive(shape, tmp_path):
    problem, value = degenerate_problem(np.random.default_rng(0), 3, **shape)
    result = assert_same_lift(sj.reduce(problem, facial=True), tmp_path / "map")
    assert "face" in record_keys(tmp_path / "map")
    assert (result.status, result.objective) == ("optimal", pytest.approx(value, rel=1e-6))


def test_every_step_and_every_field_has_a_place_in_the_format():
    for module in pkgutil.walk_packages(sdpjordan.presolve.__path__, "sdpjordan.presolve."):
        import_module(module.name)
    steps = {kind for kind in Step.__subclasses__() if kind.__module__.startswith("sdpjordan")}
    assert steps <= {form.kind for form in FORMS.values()}
    # These only let a solve of new data reuse the work. Lifting does not need them.
    unsaved = {
        "reduction": {"_run", "_settings", "_meant"},
        "restriction": {"rows", "basis"},
        "centred restriction": {"rows", "basis", "reduced", "tolerance"},
        "substitution": {"inverse"},
        "recentring": {"rows", "b"},
    }
    for tag, form in FORMS.items():
        if dataclasses.is_dataclass(form.kind) and form.kind is not sj.Problem:
            fields = {field.name for field in dataclasses.fields(form.kind)}
            assert fields <= {*form.attributes, *form.attributes.values(), *unsaved.get(tag, ())}


def test_an_unknown_step_is_refused_and_leaves_no_file(tmp_path):
    class Foreign(Step):
        pass

    problem = sj.load_map(PENTAGON).original
    with pytest.raises(sj.InputError, match="no place for a Foreign"):
        sj.save_map(sj.Reduction(problem, Chain(problem, (Foreign(),))), tmp_path / "map")
    assert not list(tmp_path.iterdir())


def test_a_map_records_no_time(tmp_path):
    sj.save_map(sj.load_map(PENTAGON), tmp_path / "map")
    with zipfile.ZipFile(tmp_path / "map") as archive:
        assert {member.date_time[0] for member in archive.infolist()} == {1980}


def test_a_newer_version_is_named(tmp_path):
    parts = members(PENTAGON)
    parts["map.json"] = json.dumps({"format": "sdpjordan-map", "version": 4})
    with pytest.raises(sj.InputError, match=r"version 4, and this release reads versions 1 to 3"):
        sj.load_map(repacked(tmp_path / "map", parts))


def test_other_files_are_not_maps(tmp_path):
    (tmp_path / "text").write_text("1\n1\n2\n")
    (tmp_path / "empty").touch()
    repacked(tmp_path / "zip", {"a.txt": "a"})
    causes = {"text": "not a map", "zip": "not a map", "empty": "empty", "absent": "No such file"}
    for name, cause in causes.items():
        with pytest.raises(sj.InputError, match=f"{name}: .*{cause}"):
            sj.load_map(tmp_path / name)


def test_wrong_arguments_are_refused(tmp_path):
    reduction = sj.load_map(PENTAGON)
    with pytest.raises(sj.InputError, match="needs a Reduction, not Problem"):
        sj.save_map(reduction.problem, tmp_path / "map")
    with pytest.raises(sj.InputError, match="file name"):
        sj.save_map(reduction, None)
    with pytest.raises(sj.InputError, match="file name"):
        sj.load_map(None)


def test_a_truncated_map_is_refused(tmp_path):
    data = PENTAGON.read_bytes()
    for length in [*range(2, len(data), 97), len(data) - 1]:
        (tmp_path / "map").write_bytes(data[:length])
        with pytest.raises(sj.InputError, match="truncated or damaged"):
            sj.load_map(tmp_path / "map")


def test_a_changed_byte_is_refused_or_harmless(tmp_path):
    data, rng, refused = PENTAGON.read_bytes(), np.random.default_rng(0), 0
    solution = read_solution(stored("pentagon", 1)[1], sj.load_map(PENTAGON).problem)
    for place in rng.choice(len(data), 150, replace=False):
        changed = bytearray(data)
        changed[place] ^= int(rng.integers(1, 256))
        (tmp_path / "map").write_bytes(changed)
        try:
            reduction = sj.load_map(tmp_path / "map")
        except sj.Error:
            refused += 1
        else:
            assert_answer(reduction.lift(solution), "pentagon")
    assert refused > 50


@pytest.mark.parametrize(
    "name", ["pentagon", "eigenvalue", "distance", "contradiction", *VERSION_2]
)
def test_an_edited_map_gives_a_result_or_our_error(name, tmp_path):
    map_file, solution_file = stored(name, COMMITTED[name])
    parts, rng = members(map_file), np.random.default_rng(0)
    solution = read_solution(solution_file, sj.load_map(map_file).problem)
    values = [None, -1, 3, 0.5, "array0", "array3", "negation", [], {}, {"is": "negation"}]
    for _ in range(60):
        tree = json.loads(parts["map.json"])
        spots = list(places(tree))
        node, key = spots[rng.integers(len(spots))]
        node[key] = values[rng.integers(len(values))]
        path = repacked(tmp_path / "map", parts | {"map.json": json.dumps(tree)})
        with suppress(sj.Error):
            assert isinstance(sj.load_map(path).lift(solution), sj.Result)


def test_a_pickle_inside_is_never_run(tmp_path):
    class Trap:
        def __reduce__(self):
            return Path.touch, (tmp_path / "sprung",)

    pickled = io.BytesIO()
    np.save(pickled, np.array([Trap()]), allow_pickle=True)
    parts = members(PENTAGON) | {"array0.npy": pickled.getvalue()}
    with pytest.raises(sj.InputError, match="damaged"):
        sj.load_map(repacked(tmp_path / "map", parts))
    assert not (tmp_path / "sprung").exists()


def test_a_solution_of_another_problem_is_refused():
    reduction = sj.load_map(PENTAGON)
    # The Petersen graph's reduced problem has the same sizes, so only the numbers give it away.
    assert sj.load_map(stored("petersen", 1)[0]).problem.A.shape == reduction.problem.A.shape
    for other in ("petersen", "distance"):
        with pytest.raises(sj.InputError, match="another problem"):
            read_solution(stored(other, 1)[1], reduction.problem)
