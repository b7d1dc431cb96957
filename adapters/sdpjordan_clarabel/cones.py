"""Clarabel's cones, and how it may merge cliques if it is asked to split one."""

import sdpjordan as sj

# Clarabel's name for each of our cones, where `Free` stands for rows that must be zero.
NAMES: dict[type[sj.Cone], str] = {
    sj.Free: "ZeroConeT",
    sj.Nonnegative: "NonnegativeConeT",
    sj.SecondOrder: "SecondOrderConeT",
    sj.PSD: "PSDTriangleConeT",
    sj.Exponential: "ExponentialConeT",
    sj.Power: "PowerConeT",
}
# A rotated cone may turn out to be a quadratic objective.
CONES = frozenset({*NAMES, sj.RotatedSecondOrder})

# Clarabel's default, "clique_graph", rebuilds the tree of cliques after merging them, and that
# can miss a clique or have a cycle. It then panics, or never returns.
UNSAFE_MERGING, MERGING = "clique_graph", "none"
