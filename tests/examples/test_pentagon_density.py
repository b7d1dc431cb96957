from fractions import Fraction

import numpy as np

from examples.pentagon_density import TYPES, labellings, main


def is_semidefinite(Q):
    """By elimination in fractions."""
    while len(Q):
        if Q[0, 0] < 0 or (Q[0, 0] == 0 and Q[0].any()):
            return False
        Q = Q[1:, 1:] - np.outer(Q[0, 1:], Q[0, 1:]) / (Q[0, 0] or 1)
    return True


def test_the_printed_certificate_proves_the_bound(capsys):
    assert main().value == Fraction(24, 625)
    blocks = capsys.readouterr().out.partition("Assumption")[0].split("Q for")[1:]
    graphs = labellings()
    totals = [Fraction(int((copies[0].sum(axis=0) == 2).all())) for copies in graphs]
    for block, edges in zip(blocks, TYPES.values(), strict=True):
        Q = np.array([[*map(Fraction, line.split())] for line in block.splitlines()[1:]])
        assert (Q == Q.T).all() and is_semidefinite(Q)
        pairs = [
            (h, *(A[3:, :3] @ [1, 2, 4]))
            for h, copies in enumerate(graphs)
            for A in copies
            if (A[0, 1], A[0, 2], A[1, 2]) == edges
        ]
        flags = sorted({first for _, first, _ in pairs})
        for h, first, second in pairs:
            totals[h] += Q[flags.index(first), flags.index(second)] / 120
    assert len(graphs) == 14 and max(totals) == Fraction(24, 625)
