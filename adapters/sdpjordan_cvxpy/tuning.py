"""The options that steer one solver's method, and mean nothing to another."""

import re
from collections.abc import Mapping
from fnmatch import fnmatchcase
from functools import cache
from importlib import import_module
from typing import Any

from sdpjordan_common.packages import is_installed

# What each back end is given, if it is the one that was named.
_PASSED = {
    "scs": """acceleration_interval acceleration_lookback acceleration_regularization
        acceleration_relaxation acceleration_type_1 adaptive_diag_scale adaptive_scale alpha
        eps_infeas linear_solver log_csv_filename normalize rho_x scale write_data_filename""",
    "cvxopt": "refinement",
    "qics": "ir toa tol_infeas tol_ip tol_near use_invhess",
    "sdpa": "betaBar betaStar gammaStar lambdaStar lowerBound numThreads omegaStar upperBound",
}
# These concern a solver's output, its own form of the problem, or a solver that is no back end.
_IGNORED = {
    "cvxpy": """accept_unknown algebra algorithm backend bargaptarget bfs cplex_filename
        cplex_params env eps_prox highs_options ipm_settings mosek_params mu_eq mu_in nag_params
        parameters_proto reoptimize save_file save_iis scip_params scipy_options solve_method
        use_quad_obj write_model_file write_mps""",
    "cvxopt": "debug kktreg kktsolver show_progress use_correction",
    "ecos": """abstol_inacc feastol_inacc mi_abs_eps mi_int_tol mi_max_iters mi_rel_eps mi_verbose
        nitref reltol_inacc""",
    "glpk": """glpk it_lim meth msg_lev obj_ll obj_ul out_dly out_frq presolve pricing r_test tm_lim
        tol_bnd tol_dj tol_piv""",
    "osqp": """adaptive_rho adaptive_rho_fraction adaptive_rho_interval adaptive_rho_tolerance
        cg_max_iter cg_precond cg_preconditioner cg_tol_fraction cg_tol_reduction check_dualgap
        check_termination delta device eps_dual_inf eps_prim_inf linsys_solver polish
        polish_refine_iter polishing rho rho_is_vec scaled_termination scaling sigma solver_type
        warm_starting""",
    "qics": "init_pnt",
    "scs": "apple_ldl cudss dense gpu mkl use_indirect",
    "sdpa": """convMethod domainMethod frvMethod infPrint isDimacs isSymmetric mpfPrecision print
        rangeMethod resultFile sdpaResult searchDir sPrint xPrint yPrint zeroPoint""",
    "others": """abs_tol eps_duality_gap_abs eps_duality_gap_rel check_duality_gap julia_env
        kkt_dynamic_reg kkt_static_reg optimality rel_tol ruiz_iters solver_method""",
}
# Gurobi, COPT, Xpress, Knitro and CBC have hundreds, in any spelling, and mostly in families.
_COMMERCIAL = """*cuts absgap agg* allowable* bar* best*stop branch* concurrent* crossover* cutoff
    cutpasses defaultalg degenmoves disconnected displayinterval dualize dualreductions feasopt*
    feasrelax* gomorypasses gpu* heur* iis* improvestart* infunbdinfo integralityfocus intfeastol
    inttol iterationlimit ktr* lazyconstraints logfile logging loglevel logtoconsole lpiterlimit
    lpmethod lpwarmstart markowitztol matrixtol maximumnodes maximumsolutions maxmipsol maxnode
    memlimit method mip* miqcpmethod networkalg node* nonconvex norel* normadjust numberthreads
    numericfocus objscale opttol* outlev output* pdhg* pdlp* perturb* pool* precrush predeprow
    predual premiqcpform prepasses preqlinearize presolve* presos* presparsify psdtol pump* qcpdual
    quad relgap reqfarkasray resultfile rins scaleflag sdpmethod seed sift* simplex* softmemlimit
    soltimelimit solutionlimit solutiontarget startnodelimit submip* symmetry threads tune*
    updatemode varbranch worklimit"""
# These solvers have too many options to list, and keep them as the attributes of a class.
_CLASSES = {"clarabel": ("clarabel", "DefaultSettings"), "highs": ("highspy", "HighsOptions")}


def plain(name: object) -> str:
    """An option's name in small letters and without punctuation."""
    return re.sub("[^a-z0-9]", "", str(name).lower())


def scs_linear_solver(options: Mapping[str, Any]) -> dict[str, str]:
    """The setting that has replaced the flags with which scripts choose SCS's linear solver."""
    is_indirect = options.get("use_indirect")
    flags = {"cudss": "cudss", "gpu": "gpu_indirect" if is_indirect else "cudss", "mkl": "mkl"}
    flags |= {"apple_ldl": "accelerate", "dense": "cpu_dense", "use_indirect": "cpu_indirect"}
    return next(({"linear_solver": kind} for flag, kind in flags.items() if options.get(flag)), {})


@cache
def owner(name: str) -> str | None:
    """The solver that is given an option, "" if none is, and None if no solver has it."""
    for solver, names in _PASSED.items():
        if name in names.split():
            return solver
    if any(name in names.split() for names in _IGNORED.values()):
        return ""
    for solver, (module, options) in _CLASSES.items():
        if is_installed(module) and name in vars(getattr(import_module(module), options)):
            return solver
    return "" if any(fnmatchcase(plain(name), pattern) for pattern in _COMMERCIAL.split()) else None
