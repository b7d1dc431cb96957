"""MOSEK as a judge of solutions, which it can be without a licence."""

import mosek
import pytest

import sdpjordan_mosek

ITR = mosek.soltype.itr
LICENSED = sdpjordan_mosek.MosekBackend().unavailable() is None
CLAIMS = {
    "optimal": mosek.solsta.optimal,
    "primal_infeasible": mosek.solsta.prim_infeas_cer,
    "dual_infeasible": mosek.solsta.dual_infeas_cer,
}


def assert_mosek_finds_optimal(task, objective):
    """MOSEK recomputes both objectives and every violation from the stored values."""
    information = task.getsolutioninfonew(ITR)
    primal, dual = information[:8], information[8:]
    assert [primal[0], dual[0]] == pytest.approx([objective] * 2, rel=1e-6, abs=1e-6)
    assert max(*primal[1:], *dual[1:]) < 1e-5


class UnlicensedTask(mosek.Task):
    """A real task in all but `optimize`, which reads it back and has Clarabel solve that."""

    def optimize(self):
        limit = self.getdouparam(mosek.dparam.optimizer_max_time)
        result = sdpjordan_mosek.optimize(self, solver="clarabel", subspace="none")
        self.claim = CLAIMS.get(result.status, mosek.solsta.unknown)
        stopped = result.status == "limit_reached" and limit >= 0
        return mosek.rescode.trm_max_time if stopped else mosek.rescode.ok

    def getsolsta(self, which):
        return self.claim
