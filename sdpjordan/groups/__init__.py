"""The invariant matrices of a permutation group, in blocks, without ever forming one."""
