"""A caller's generators as permutations, or an error that says where one is none."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from sdpjordan.base import memory
from sdpjordan.base.arrays import Ints
from sdpjordan.base.errors import InputError


def as_permutations(generators: Any, points: Any, rng: np.random.Generator) -> list[Ints]:
    """At least one permutation, each a copy. Without `points`, the first gives the degree."""
    if not isinstance(generators, Iterable):
        raise InputError(f"generators must be a list, not {type(generators).__name__}.")
    known = None if points is None else _Points(points, rng)
    degree, found = None if known is None else len(known.items), []
    for k, generator in enumerate(generators):
        name = f"generators[{k}]"
        if callable(generator):
            if known is None:
                raise InputError(f"{name} is a function, which needs `points` to act on.")
            generator = known.places(generator(known.items.copy()), name)
        found.append(_permutation(as_array(generator, name), degree, name))
        degree = len(found[-1])
    if degree is None:
        raise InputError("There are no generators and no points, so the degree is unknown.")
    return found or [np.arange(degree)]


def as_array(data: Any, name: str) -> np.ndarray:
    try:
        return np.asarray(data)
    except ValueError as error:
        raise InputError(f"{name} is not an array: {error}") from error


def _permutation(images: np.ndarray, degree: int | None, name: str) -> Ints:
    if images.ndim != 1 or images.dtype.kind not in "iu" or not len(images):
        raise InputError(
            f"{name} must be a list of whole numbers, the image of each point, but has shape "
            f"{images.shape} and type {images.dtype}."
        )
    if degree not in (None, count := len(images)):
        raise InputError(f"{name} has {count:,} images, but there are {degree:,} points.")
    if (outside := (images < 0) | (images >= count)).any():
        k = outside.argmax()
        raise InputError(f"{name} takes point {k} to {images[k]}, outside 0 to {count - 1}.")
    memory.require(20 * count, f"A copy of {name}")
    images = images.astype(np.int32 if count < 2**31 else np.int64)
    if (hits := np.bincount(images)).max() > 1:
        i, j = np.flatnonzero(images == hits.argmax())[:2]
        raise InputError(f"{name} is no permutation: it takes points {i} and {j} to {images[i]}.")
    return images


class _Points:
    """Distinct items or rows, which are looked up by a hash and then compared."""

    def __init__(self, points: Any, rng: np.random.Generator) -> None:
        self.items = items = as_array(points, "points")
        if not items.ndim or not items.size:
            raise InputError(f"points must have an item or a row for each point, not {points!r}.")
        self._factors = rng.integers(2**62, size=items[0].size) * 2 + 1 if items.ndim > 1 else 1
        # Large whole numbers may differ only in bits that the hash of a row would shift out.
        is_whole = items.dtype.kind in "biu"
        is_plain = is_whole and (items.ndim == 1 or -(2**16) < items.min() <= items.max() < 2**16)
        try:
            self._alphabet = None if is_plain else np.unique(items)
        except TypeError as error:
            raise InputError(f"points must hold numbers or text: {error}.") from error
        self._order = np.argsort(keys := self._keys_of(items))
        self._keys = keys[self._order]
        if (twins := np.flatnonzero(self._keys[1:] == self._keys[:-1])).size:
            i, j = sorted(self._order[twins[0] + np.arange(2)])
            if not np.array_equal(items[i], items[j]):
                raise InputError(f"points must hold numbers or text, not {items[j]}.")
            raise InputError(f"points[{i}] and points[{j}] are the same.")

    def places(self, images: Any, name: str) -> Ints:
        """Which point each image is."""
        images = as_array(images, f"What {name} returns")
        is_text = [array.dtype.kind in "SUO" for array in (images, self.items)]
        if images.shape != self.items.shape or is_text[0] != is_text[1]:
            raise InputError(
                f"{name} returns an array of shape {images.shape} and type {images.dtype}, "
                f"but the points have {self.items.shape} and {self.items.dtype}."
            )
        order = np.argsort(keys := self._keys_of(images))
        places = np.empty_like(order)
        places[order] = self._order.take(np.searchsorted(self._keys, keys[order]), mode="clip")
        if (differs := self.items.take(places, axis=0) != images).any():
            k = np.argwhere(differs)[0, 0]
            raise InputError(
                f"{name} takes point {k} to {images[k]}, which is not among the points."
            )
        return places

    def _keys_of(self, items: np.ndarray) -> Ints:
        codes = items if self._alphabet is None else np.searchsorted(self._alphabet, items)
        rows, factors = codes.reshape(len(items), -1), np.atleast_1d(self._factors)
        return np.einsum("ij,j->i", rows, factors, dtype=np.int64, casting="unsafe")
