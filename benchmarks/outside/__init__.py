"""Other packages' own tests, with sdpjordan as their solver."""
