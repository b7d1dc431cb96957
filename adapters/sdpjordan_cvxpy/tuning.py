"""The options that steer one solver's method, and mean nothing to another."""

from functools import cache
from importlib import import_module
from importlib.util import find_spec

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
    "scs": "cudss gpu mkl use_indirect",
    "sdpa": """convMethod domainMethod frvMethod infPrint isDimacs isSymmetric mpfPrecision print
        rangeMethod resultFile sdpaResult searchDir sPrint xPrint yPrint zeroPoint""",
}
# These solvers have too many options to list, and keep them as the attributes of a class.
_CLASSES = {"clarabel": ("clarabel", "DefaultSettings"), "highs": ("highspy", "HighsOptions")}


@cache
def owner(name: str) -> str | None:
    """The solver that is given an option, "" if none is, and None if no solver has it."""
    for solver, names in _PASSED.items():
        if name in names.split():
            return solver
    if any(name in names.split() for names in _IGNORED.values()):
        return ""
    for solver, (module, options) in _CLASSES.items():
        if find_spec(module) and name in vars(getattr(import_module(module), options)):
            return solver
    return None
