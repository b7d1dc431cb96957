"""Arrays, errors, tolerances, and the limits on work, memory, threads and child processes."""
