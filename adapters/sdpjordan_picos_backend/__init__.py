"""The half of the PICOS adapter that hands problems to PICOS.

It is a package of its own because importing `sdpjordan_picos` imports PICOS and registers a solver
with it, and listing the back ends must do neither. Users take its names from `sdpjordan_picos`.
"""
