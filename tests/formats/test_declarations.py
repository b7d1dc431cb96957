"""Small files that declare what they do not hold: huge sizes, and indices out of bounds."""

import io
import json
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
import scipy.io
import scipy.sparse as sp

import sdpjordan as sj
from sdpjordan.base import memory
from tests.formats.test_maps import PENTAGON, members, repacked

N = 50_000_000
CBF = "VER\n4\nOBJSENSE\nMIN\n"
SDPA = "1\n1\n{}\n1\n0 1 1 1 1\n1 1 1 1 1\n"
TEXTS = [
    *(f"{CBF}VAR\n{N} 1\n{cone} {N}\n" for cone in ("ONENORM", "GMEAN", "L-", "L=", "F")),
    *(f"{CBF}CON\n{N} 1\n{cone} {N}\n" for cone in ("INFNORM", "Q", "L=")),
    SDPA.format(-N),
    f"* sdpjordan 1 cones {N}*PSD(1)\n{SDPA.format(1)}",
    f"# Created by Octave\n# name: b\n# type: range\n# base, limit, increment\n1 {2 * N} 1\n",
]
WORKSPACES = [
    {"A": [], "K": {"l": N}},
    {"A": sp.csc_array((N, 1)), "K": {"l": 1}},
    {"A": sp.csc_array((N // 5, 1)), "K": {"l": 1}, "J": {"l": N // 5}},
    {"At": [], "blk": np.array([["l", N]], dtype=object)},
]
STORED = sorted(Path(__file__).with_name("data").glob("*.[mp]*"))


@pytest.fixture
def ample_memory(monkeypatch):
    monkeypatch.setattr(memory, "available", lambda: 10**12)


def peak_of_refusal(load, path):
    tracemalloc.start()
    try:
        with pytest.raises(sj.TooLargeError, match="the file has only"):
            load(path)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("content", TEXTS + WORKSPACES, ids=lambda _: "")
def test_a_size_without_data_is_refused_before_it_is_allocated(tmp_path, ample_memory, content):
    path = tmp_path / "a.mat"
    path.write_text(content) if isinstance(content, str) else scipy.io.savemat(path, content)
    assert peak_of_refusal(sj.read, path) < 4 * N


def test_an_array_without_storage_is_refused(tmp_path):
    with pytest.importorskip("h5py").File(tmp_path / "a.mat", "w") as file:
        file.create_dataset("A", (2 * N, 1), float, chunks=True)
    with pytest.raises(sj.TooLargeError):
        sj.read(tmp_path / "a.mat")


def test_a_map_cannot_declare_endless_cones(tmp_path, ample_memory):
    parts = members(PENTAGON)
    tree = json.loads(parts["map.json"])
    tree["reduction"]["original"]["cones"]["runs"][0][1] = N
    path = repacked(tmp_path / "map", parts | {"map.json": json.dumps(tree)})
    assert peak_of_refusal(sj.load_map, path) < N


def index_arrays(path):
    """One member for each place at which the format holds indices."""
    records, parts = [], members(path)
    json.loads(next(iter(parts.values())), object_hook=lambda node: records.append(node) or node)
    for record in records:
        for key, value in record.items():
            if isinstance(value, dict) and value.get("is") == "array":
                array = np.load(io.BytesIO(parts[name := value["name"] + ".npy"]))
                if array.dtype.kind == "i" and len(array) > 2 * (key == "indptr"):
                    yield (record["is"], key, bool(array.any())), (path, name, array)


PLACES = dict(place for path in STORED if path.suffix == ".map" for place in index_arrays(path))
PROOFS = [place for path in STORED if path.suffix == ".proof" for place in index_arrays(path)]


@pytest.mark.parametrize(("place", "member"), [*PLACES.items(), *PROOFS], ids=lambda _: "")
@pytest.mark.parametrize("index", [-1, 2_000_000_000])
def test_a_stored_index_out_of_bounds_is_refused(tmp_path, place, member, index):
    path, name, array = member
    damaged = array.astype(np.int64)
    damaged[len(array) // 2] = index
    np.save(stream := io.BytesIO(), damaged)
    bad = repacked(tmp_path / "bad", members(path) | {name: stream.getvalue()})
    with pytest.raises(sj.InputError, match="damaged"):
        (sj.load_map if path.suffix == ".map" else sj.load_proof)(bad)
