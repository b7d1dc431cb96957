"""Short programs to copy. Run one as `python examples/hamming_theta.py`."""
