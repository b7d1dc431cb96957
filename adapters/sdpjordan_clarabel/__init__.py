"""Clarabel as a back end for sdpjordan, and as a source of problems."""

import sdpjordan as _sj

# Listing the back ends must not load Clarabel.
_sj.export_lazily(__name__, needs="clarabel")
