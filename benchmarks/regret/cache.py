"""The problems of the corpus, built once and kept as plain arrays."""

import json
import os
import tempfile
from pathlib import Path

import numpy as np
import scipy.sparse as sp

import sdpjordan as sj

FOLDER = Path(tempfile.gettempdir(), "regret-cache")


def load(
    name: str, cache: Path = FOLDER, models: Path | None = None, instances: Path | None = None
) -> sj.Problem:
    """A new copy of a problem. The folders are needed only if it is not yet in the cache."""
    return read(fill(name, cache, models, instances))


def fill(name: str, cache: Path, models: Path | None, instances: Path | None) -> Path:
    """The problem's file in the cache, written now if it was not there."""
    path = Path(cache, f"{name}.npz")
    if not path.exists():
        # The corpus imports CVXPY and with it the solvers, which a first call must not find loaded.
        from benchmarks.regret.corpus import named

        _write(named(name).build({"models": models, "instances": instances}), path)
    return path


def read(path: Path) -> sj.Problem:
    with np.load(path) as file:
        c, b = file["c"], file["b"]
        A = sp.csr_array((file["data"], file["indices"], file["indptr"]), (len(b), len(c)))
        cones = [getattr(sj, kind)(*rest) for kind, *rest in json.loads(file["cones"].item())]
        sense, offset = bool(file["maximize"]), float(file["offset"])
    return sj.Problem(c, A, b, cones, maximize=sense, offset=offset)


def _write(problem: sj.Problem, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_suffix(f".{os.getpid()}.npz")
    np.savez(
        draft,
        c=problem.c,
        b=problem.b,
        data=problem.A.data,
        indices=problem.A.indices,
        indptr=problem.A.indptr,
        cones=json.dumps([[type(cone).__name__, *_arguments(cone)] for cone in problem.cones]),
        maximize=problem.maximize,
        offset=problem.offset,
    )
    draft.replace(path)


def _arguments(cone: sj.Cone) -> list[float]:
    if isinstance(cone, sj.Power):
        return [cone.alpha]
    return [] if isinstance(cone, sj.Exponential) else [cone.size]
