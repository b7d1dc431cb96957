"""A bound on the quantum value of the Bell inequality I3322, written in projectors.

The hierarchy of Navascués, Pironio and Acín asks that the matrix of expectations ⟨u* v⟩, over all
words u and v up to some length, be semidefinite. The inequality is unchanged by some relabellings
of parties, settings and outcomes. But to swap two outcomes is to replace P by 1 - P, which mixes
the words and is not orthogonal, so the symmetry shows only once the problem is recentred.
"""

from itertools import product

import numpy as np
import scipy.sparse as sp

import sdpjordan as sj

# A projector is (party, setting, outcome). The last outcome of each setting is left out.
Word = tuple[tuple[int, int, int], ...]


def multiply(*words: Word) -> Word | None:
    """The parties commute, and the projectors of one setting are orthogonal. None is 0."""
    result: Word = ()
    for letter in sorted(sum(words, ()), key=lambda letter: letter[0]):
        if not result or result[-1][:2] != letter[:2]:
            result += (letter,)
        elif result[-1] != letter:
            return None
    return result


def bell_problem(
    weights: dict[Word, float], settings: int, outcomes: int, level: int
) -> sj.Problem:
    """The least t for which t less the Bell operator is a sum of squares. Its dual is the NPA's."""
    letters = [(letter,) for letter in product(range(2), range(settings), range(outcomes - 1))]
    words: list[Word] = [()]
    for _ in range(level):
        longer = (multiply(word, letter) for word, letter in product(words, letters))
        words = list(dict.fromkeys([*words, *filter(None, longer)]))
    number, entries = dict[Word, int](), []
    for k, (j, i) in enumerate(zip(*np.tril_indices(len(words)), strict=True)):
        if (word := multiply(words[i][::-1], words[j])) is not None:
            # In a real moment matrix, a word and its adjoint have the same expectation.
            entries.append(
                (number.setdefault(min(word, multiply(word[::-1]) or ()), len(number)), k)
            )
    rows, columns = np.transpose(entries)
    scales = sj.svec(np.ones((len(words), len(words))))
    A = sp.csr_array((scales[columns], (rows, columns)), shape=(len(number), len(scales)))
    b = np.array([weights.get(word, 0.0) for word in number])
    return sj.Problem(A[[0]].toarray()[0], A[1:], -b[1:], [sj.PSD(len(words))], offset=b[0])


def i3322(level: int) -> sj.Problem:
    a, b = ([((party, setting, 0),) for setting in range(3)] for party in range(2))
    joint = [[1, 1, 1], [1, 1, -1], [1, -1, 0]]
    weights = {a[x] + b[y]: float(joint[x][y]) for x, y in product(range(3), repeat=2)}
    return bell_problem(weights | {a[0]: -1.0, b[0]: -2.0, b[1]: -1.0}, 3, 2, level)


def main() -> sj.Result:
    problem = i3322(3)
    print("as written:", sj.reduce(problem).problem)
    print("recentred: ", sj.reduce(problem, recentre=True).problem)
    print(result := sj.solve(problem, subspace="opt", recentre=True))
    return result


if __name__ == "__main__":
    main()
