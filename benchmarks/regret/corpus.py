"""The problems, in a half to tune on and a half only to report. No kind is in both."""

from collections.abc import Sequence

import sdpjordan as sj
from benchmarks import families, models
from benchmarks.regret import kinds
from benchmarks.regret.entries import Entry, instance, model, own
from benchmarks.sparse import power_flow
from examples.covering_design import covering_problem
from tests.sparse_problems import band

TUNE = (
    # Linear and quadratic programs
    own(kinds.multicommodity_flow, 150, 12, seconds=2),
    own(kinds.trend_filter, 6000),
    own(models.chebyshev_fit, 4000, 30),
    own(models.huber_regression, 600, 120),
    own(families.symmetric_lp, 40000),
    model("everyday", "lasso", 150, 500),
    # Second-order, exponential and power cones
    own(kinds.antenna_array, 85, seconds=1.5),
    own(models.image_denoising, 50),
    instance("dimacs/nb.mat.gz"),
    own(kinds.power_control, 50),
    own(kinds.power_control, 200, seconds=7),
    own(models.logistic_regression, 1200, 40),
    own(models.loaded_dice, 5),
    model("everyday", "graphical_lasso", 35),
    # Few equations on a large matrix
    own(models.synchronization, 150),
    own(kinds.factor_analysis, 100),
    instance("sdplib/mcp500-1.dat-s", seconds=2),
    # Sparse data
    model("sparse", "radial_network", 40),
    model("sparse", "radial_network", 60),
    own(band, 1500),
    own(power_flow, 400),
    model("sparse", "stiffest_network", 150),
    model("everyday", "spin_glass_on_a_grid", 14),
    own(kinds.variance_unfolding, 80, seconds=1),
    # Many equations or inequalities
    own(models.box_constrained_quadratic, 40),
    own(kinds.box_with_products, 30),
    own(kinds.binary_moments, 12),
    model("everyday", "clustering", 60),
    model("everyday", "assignment_bound", 6, hard=True),
    instance("sdplib/qap7.dat-s", hard=True),
    # Control and structures
    own(models.common_lyapunov, 22, 4),
    own(models.riccati_inequality, 20),
    own(kinds.unstable_switching, 25),
    model("everyday", "peak_gain_of_a_chain", 12),
    instance("sdplib/truss5.dat-s"),
    instance("structural/trto2.dat-s.gz", hard=True),
    # Complex matrices and quantum information
    own(models.phase_retrieval, 24),
    model("everyday", "diamond_norm", 5),
    model("quantum", "extension_by_swaps", 6),
    model("quantum", "cglmp", 3, 3, seconds=1),
    # Symmetry
    own(models.code_bound, 8),
    instance("dimacs/hamming_10_2.mat.gz"),
    own(kinds.linear_arrangement, 6, hard=True),
    own(kinds.horn_copositivity, 4),
    instance("frlib/copos_4.mat"),
    instance("dimacs/copo68.mat.gz", seconds=1),
    model("large", "fastest_mixing_on_a_torus"),
    model("everyday", "design_of_experiments", 6),
)

REPORT = (
    # Linear and quadratic programs
    own(kinds.set_cover, 600),
    own(kinds.value_at_risk, 1500, 60),
    own(kinds.obstacle, 90),
    own(models.support_vector_machine, 1500, 60),
    own(models.predictive_control, 200, 16),
    own(covering_problem, 15, 7, 4),
    model("everyday", "transport", 170),
    # Second-order, exponential and power cones
    own(kinds.group_lasso, 150, 100),
    own(kinds.soft_landing, 1000),
    instance("dimacs/nql30.mat.gz"),
    own(kinds.photon_deblurring, 2000),
    own(models.facility_location, 2500),
    own(models.enclosing_ellipsoid, 200, 12),
    model("everyday", "channel_capacity", 9),
    # Few equations on a large matrix
    own(kinds.lipschitz_bound, 50),
    own(models.random_graph_theta, 200, seconds=7),
    instance("sdplib/theta2.dat-s"),
    instance("sdplib/theta4.dat-s", seconds=2),
    instance("dimacs/toruspm3-8-50.mat.gz", seconds=3),
    # Sparse data
    own(kinds.sensor_localization, 60),
    own(kinds.sensor_localization, 160, seconds=2),
    model("sparse", "phases_on_a_mesh", 80),
    model("sparse", "tracking_with_outliers", 120),
    model("sparse", "cut_of_a_mesh", 400),
    instance("sdplib/maxG11.dat-s", seconds=1),
    instance("structural/buck2.dat-s.gz", hard=True),
    # Many equations or inequalities
    own(models.sparse_component, 40),
    own(models.graph_partition, 14, hard=True),
    own(kinds.quartic_on_sphere, 14),
    own(kinds.gradient_worst_case, 25),
    model("everyday", "nearest_correlation", 100),
    instance("frlib/hybridLyap.mat", seconds=2, hard=True),
    # Control and structures
    own(kinds.robust_feedback, 15, 4),
    instance("sdplib/control3.dat-s"),
    instance("sdplib/arch0.dat-s"),
    instance("structural/mater-1.dat-s.gz"),
    model("everyday", "ring_of_controllers", 40),
    # Complex matrices and quantum information
    own(kinds.line_spectrum, 24),
    model("everyday", "state_discrimination", 5),
    model("quantum", "channel_fidelity", 3),
    model("quantum", "i3322", 3, seconds=3),
    instance("quantum/qot_10_10.dat-s", seconds=2),
    instance("chemistry/LiH.dat-s.gz", seconds=4),
    # Symmetry
    own(kinds.crossing_number, 7, seconds=1),
    own(kinds.polarity_theta, 23),
    own(families.small_blocks, 3000),
    instance("frlib/cprank_2.mat"),
    instance("sdplib/thetaG11.dat-s"),
    instance("theta/ThetaPrimeER31_red.dat-s"),
    model("large", "theta_of_paley"),
)

HALVES = {"tune": TUNE, "report": REPORT}
_BY_NAME = {entry.name: entry for entry in (*TUNE, *REPORT)}

assert len(_BY_NAME) == len(TUNE) + len(REPORT), "Two entries have the same name."
assert not {e.kind for e in TUNE} & {e.kind for e in REPORT}, "A kind is in both halves."


def named(name: str) -> Entry:
    if name not in _BY_NAME:
        raise sj.InputError(f"The corpus has no problem {name!r}.")
    return _BY_NAME[name]


def half_of(entry: Entry) -> str:
    return "tune" if entry in TUNE else "report"


def select(half: str | None, names: Sequence[str]) -> list[Entry]:
    """The entries of one half or both, and with `names` only those of such a name or kind."""
    entries = HALVES[half] if half else (*TUNE, *REPORT)
    if unknown := set(names) - {word for entry in entries for word in (entry.name, entry.kind)}:
        place = f"half {half!r}" if half else "corpus"
        raise sj.InputError(f"The {place} has no problem or kind {', '.join(sorted(unknown))}.")
    return [entry for entry in entries if not names or {entry.name, entry.kind} & set(names)]
