"""As many digits as are asked for, by refinement with the data in exact arithmetic."""
