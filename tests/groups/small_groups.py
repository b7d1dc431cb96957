"""Small permutation groups with ideals of every type, and their classes by brute force."""

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components


def dicyclic(k):
    """Of order 4k, acting on itself: a^i b^j is point 2k·j + i. For k = 2, the quaternions."""
    i = np.arange(2 * k)
    return [
        np.r_[(i + 1) % (2 * k), 2 * k + (i + 1) % (2 * k)],
        np.r_[2 * k + -i % (2 * k), (k - i) % (2 * k)],
    ]


def affine(p, factor):
    return [(np.arange(p) + 1) % p, np.arange(p) * factor % p]


def side_by_side(*actions):
    """One group's actions on several sets."""
    starts = np.cumsum([0, *(len(action[0]) for action in actions)])
    return [
        np.concatenate([g + start for g, start in zip(images, starts, strict=False)])
        for images in zip(*actions, strict=True)
    ]


def elements_of(generators):
    found = frontier = {tuple(range(len(generators[0])))}
    while frontier := {tuple(g[list(h)]) for h in frontier for g in generators} - found:
        found = found | frontier
    return sorted(found)


def on_cosets(generators, subgroup):
    """The action on left cosets, which is not faithful if the subgroup holds a normal one."""
    members, numbers, leaders = np.array(elements_of(subgroup)), {}, []
    for element in elements_of(generators):
        if element not in numbers:
            numbers |= dict.fromkeys(map(tuple, np.array(element)[members]), len(leaders))
            leaders.append(list(element))
    return [np.array([numbers[tuple(g[leader])] for leader in leaders]) for g in generators]


def random_group(seed):
    rng = np.random.default_rng(seed)
    generators = [
        lambda: dicyclic(rng.integers(2, 6)),
        lambda: affine(*[(5, 2), (7, 2), (9, 4), (8, 3), (13, 3), (12, 1)][rng.integers(6)]),
        lambda: list(rng.permuted(np.tile(np.arange(rng.integers(2, 6)), (2, 1)), axis=1)),
        lambda: side_by_side(dicyclic(2), [np.array([1, 2, 0]), np.arange(3)]),
    ][seed % 4]()
    elements = np.array(elements_of(generators))
    picks = [[0, *rng.integers(len(elements), size=rng.choice([0, 0, 1, 2]))] for _ in range(4)]
    actions = [on_cosets(generators, elements[pick]) for pick in picks[: rng.integers(1, 5)]]
    generators = side_by_side(*actions)
    names = rng.permutation(len(generators[0]))
    return [np.argsort(names)[g[names]] for g in generators]


def classes_by_brute_force(generators):
    """The matrix of classes, numbered as they first appear."""
    n = len(generators[0])
    entries = np.arange(n * n).reshape(n, n)
    images = np.array([entries.T, *(entries[np.ix_(g, g)] for g in generators)]).ravel()
    graph = sp.coo_array((np.ones(len(images)), (np.resize(entries, len(images)), images)))
    _, first, labels = np.unique(connected_components(graph, directed=False)[1], True, True)
    return np.argsort(np.argsort(first))[labels].reshape(n, n)
