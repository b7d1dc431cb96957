"""MOSEK as a back end for sdpjordan, and as a source of problems."""

import sdpjordan as _sj

# Listing the back ends must not load MOSEK.
_sj.export_lazily(__name__, needs="mosek")
