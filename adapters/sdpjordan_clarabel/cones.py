"""Clarabel's symmetric cones."""

import sdpjordan as sj

# The name of the dual of each of our cones.
DUAL_CONES: dict[type[sj.Cone], str] = {
    sj.Free: "ZeroConeT",
    sj.Nonnegative: "NonnegativeConeT",
    sj.SecondOrder: "SecondOrderConeT",
    sj.PSD: "PSDTriangleConeT",
}
