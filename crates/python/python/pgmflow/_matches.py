"""Matches and their weights, to and from the native module's rows of `x1 y1 x2 y2 weight`."""

from __future__ import annotations

import warnings

import numpy as np

from . import _native
from ._checks import Floats, numbers, packed

# Four rows of more than this are transposed matches, not four matches with extra columns.
_MOST_COLUMNS = 8
# Fewer may well lie in the frame's first pixel.
_TELLING_MATCHES = 3


def as_matches(value: object, weights: object = None) -> Floats:
    points = _as_points(value)
    rows = np.ones((len(points), 5), np.float32)
    rows[:, :4] = points
    if weights is not None:
        rows[:, 4] = _as_weights(weights, len(points))
    return rows


def in_pixels(rows: Floats, units: str | None, size: tuple[int, int]) -> Floats:
    if units is not None:
        return _native.matches_to_pixels(rows, units, size)
    if (guess := _native.guess_units(rows, size)) != "pixels":
        doubt = (
            f'the matches look normalised to {guess}, not like pixels; pass units="{guess}" to scale them, '
            'or units="pixels" to take them as they are'
        )
        if len(rows) >= _TELLING_MATCHES:
            raise ValueError(doubt)
        warnings.warn(doubt, stacklevel=3)
    return rows


def from_rows(rows: Floats, return_weights: bool) -> Floats | tuple[Floats, Floats]:
    points = rows[:, :4].copy()
    return (points, rows[:, 4].copy()) if return_weights else points


def _as_points(value: object) -> Floats:
    expected = "N x 4, one `x1 y1 x2 y2` a row"
    array = numbers(value, "the matches", f"an array of numbers, {expected}")
    if array.shape == (0,):
        return np.empty((0, 4), np.float32)
    if array.ndim != 2 or array.shape[1] < 4:
        raise ValueError(f"the matches have shape {array.shape}, but must be {expected}")
    if len(array) == 4 and array.shape[1] > _MOST_COLUMNS:
        raise ValueError(f"the matches have shape {array.shape}, but must be {expected}; pass matches.T")
    if len(array) > _native.MAX_MATCHES:
        raise ValueError(f"{len(array)} matches are past the limit of {_native.MAX_MATCHES}")
    return packed(array[:, :4], np.float32)


def _as_weights(value: object, count: int) -> Floats:
    array = numbers(value, "the weights", "an array of numbers, one for each match", "buif")
    if array.shape not in [(count,), (count, 1)]:
        raise ValueError(f"the weights have shape {array.shape}, but there are {count} matches")
    if not ((array >= 0) & (array <= 1)).all():
        raise ValueError("the weights must be from 0 to 1; divide scores by their largest")
    return packed(array.reshape(count), np.float32)
