"""Guessing the exact relations among dependent rows."""

import numpy as np
import scipy.sparse as sp

from sdpjordan.base import memory, tolerances
from sdpjordan.base.arrays import (
    Floats,
    Ints,
    Sparse,
    assemble,
    keep_entries,
    row_indices,
    row_norms,
    scale_columns,
    scale_rows,
    with_values,
)
from sdpjordan.base.budget import Budget
from sdpjordan.linalg.fill import gram_fill
from sdpjordan.linalg.gram import factor_sparse
from sdpjordan.linalg.independence import independent_rows
from sdpjordan.model.vectorization import SQRT2
from sdpjordan.proofs.rationals import common_multiples, denominators
from sdpjordan.proofs.verifier.exact import holds

# The multipliers are found this many at a time.
_CHUNK = 2_000_000


def repeats(M: Sparse, rng: np.random.Generator) -> Sparse:
    """The relations between rows that are multiples of one another. No row is empty."""
    M = M.sorted_indices()
    leads = M.data[M.indptr[:-1]]
    keys = with_values(M, M.data / leads[row_indices(M)]) @ rng.standard_normal(M.shape[1])
    _, first, group = np.unique(keys, return_index=True, return_inverse=True)
    later = np.flatnonzero(first[group] != np.arange(len(keys)))
    earlier, index = first[group[later]], np.arange(len(later))
    triplets = [(index, later, leads[earlier]), (index, earlier, -leads[later])]
    return _that_hold(assemble(triplets, (len(later), len(keys))), M)


def dependencies(M: Sparse, weights: Floats, rng: np.random.Generator, budget: Budget) -> Sparse:
    """Relations whose multipliers are short fractions, but for factors of 2 and √2.

    The columns without weight only take part in the exact check.
    """
    weighted = scale_columns(keep_entries(M, weights[M.indices] > 0), weights)
    norms = row_norms(weighted)
    unit = scale_rows(weighted, 1 / norms)
    kept = independent_rows(unit, rng, budget)
    others = np.setdiff1d(np.arange(M.shape[0]), kept)
    found = [sp.csr_array((0, M.shape[0]))]
    if not (len(others) and len(kept)):
        return found[0]
    basis = unit[kept]
    memory.require(24 * gram_fill(basis).entries, "Finding the relations among the rows")
    factor = factor_sparse(basis)
    for rows in np.array_split(others, min(1 + len(others) * max(M.shape) // _CHUNK, len(others))):
        budget.foresee(0.0)
        goals = (basis @ unit[rows].T).toarray()
        shares = factor.solve(goals)
        shares += factor.solve(basis @ (unit[rows].T.toarray() - basis.T @ shares))
        j, i = np.nonzero(np.abs(shares) > tolerances.NEGLIGIBLE)
        triplets = [(i, kept[j], -shares[j, i]), (np.arange(len(rows)), rows, 1.0)]
        found.append(
            _that_hold(_rounded(assemble(triplets, (len(rows), len(norms))), norms, rows), M)
        )
        if found[-1].shape[0] < len(rows):
            break
    return sp.vstack(found, format="csr")


def _rounded(shares: Sparse, norms: Floats, rows: Ints) -> Sparse:
    """Relations among unit rows, as exact ones among the rows themselves."""
    values = shares.data * norms[rows][row_indices(shares)] / norms[shares.indices]
    errors = tolerances.MULTIPLIER / np.abs(shares.data)
    plain, rooted = (denominators(np.frexp(values / root)[0], errors) for root in (1.0, SQRT2))
    roots, parts = np.where(rooted < plain, SQRT2, 1.0), np.minimum(plain, rooted)
    fractions, powers = np.frexp(values / roots)
    twos = parts & -parts
    digits = np.rint(fractions * parts) * (
        common_multiples(shares, parts // twos) / (parts // twos)
    )
    return with_values(shares, roots * np.ldexp(digits / twos, powers))


def _that_hold(relations: Sparse, M: Sparse) -> Sparse:
    return relations[holds(relations, M)] if relations.shape[0] else relations
