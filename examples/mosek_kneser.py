"""Presolving a MOSEK task: the Erdős-Ko-Rado bound as the theta number of a Kneser graph.

The vertices are the k-subsets of n ≥ 2k points, adjacent when disjoint. The theta number,
C(n - 1, k - 1), bounds the size of a family of subsets that meet pairwise.

Building and reading a task needs no licence. Without one, another back end does the solving.
"""

from itertools import combinations

import mosek
import numpy as np

import sdpjordan as sj
import sdpjordan_mosek


def kneser_task(points: int, size: int) -> mosek.Task:
    """Maximise the sum of X's entries, with tr X = 1, X[i, j] = 0 on the edges and X ⪰ 0."""
    subsets = np.eye(points)[list(combinations(range(points), size))].sum(axis=1)
    order = len(subsets)
    task = mosek.Task()
    task.appendbarvars([order])
    task.putobjsense(mosek.objsense.maximize)

    # MOSEK takes a symmetric matrix as the entries of its lower triangle, with 32-bit indices.
    row, column = np.array(np.tril_indices(order), dtype=np.int32)
    task.putbarcblocktriplet(np.zeros_like(row), row, column, np.ones(len(row)))

    # Constraint 0 is the trace, and each edge has one of its own.
    edge = (subsets @ subsets.T == 0)[row, column]
    used = edge | (row == column)
    constraint = (np.cumsum(edge, dtype=np.int32) * edge)[used]
    b = np.concatenate([[1], np.zeros(edge.sum())])
    task.appendcons(len(b))
    task.putbarablocktriplet(
        constraint, np.zeros_like(constraint), row[used], column[used], np.ones(len(constraint))
    )
    task.putconboundslice(0, len(b), [mosek.boundkey.fx] * len(b), b, b)
    return task


def main(points: int = 10, size: int = 4) -> tuple[sj.Result, float]:
    with kneser_task(points, size) as task:
        result = sdpjordan_mosek.optimize(task)  # in place of task.optimize()
        # The solution is in the task, but its status is not: MOSEK only reports its own.
        print(result.reduction, result, sep="\n")
        value = task.getprimalobj(mosek.soltype.itr)
    print(f"The task's objective is {value:.6f}.")
    return result, value


if __name__ == "__main__":
    main()
