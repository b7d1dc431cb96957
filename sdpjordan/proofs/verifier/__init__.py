"""The verifier of proved bounds. It trusts the data, and nothing about how a proof was found.

Every claim comes down to one statement: some system {A z = b, z in K} has a point, and that point's
objective is at most some number. In reading order:

    systems       the four systems, and why a point of each proves its claim
    rounding      products with a bound on their error
    equations     how near to a given point an exact solution lies
    cones         whether all that is so near lies in the cone
    exact         rows that follow from others, in integer arithmetic
    points        the statement itself, on a face of the cone if need be
    proof, verify what a proof holds, and the public call

An exact `certificate` is checked by `rational` alone, which needs none of the assumptions below.

Assumptions:

1. Arithmetic is IEEE 754 binary64, rounded to nearest, with gradual underflow. This is tested.
2. A sum of products is formed term by term, in any order, with or without fused multiply-add. That
   rules out Strassen's method in BLAS.
3. LAPACK's `dpotrf` and QDLDL evaluate Cholesky's recurrences in some order, and may multiply by a
   pivot's reciprocal instead of dividing. They invert no blocks, and change no pivot.
4. No sum has 2³⁰ terms. The limit on a problem's size in `systems` sees to this one.

"Higham" is N. J. Higham, Accuracy and Stability of Numerical Algorithms, second edition, 2002.
"""
