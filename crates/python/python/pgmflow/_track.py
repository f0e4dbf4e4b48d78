"""Following points through a clip."""

from __future__ import annotations

import itertools
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._checks import Floats, Mask, numbers, packed, whole_number
from ._clips import ClipLike, as_frames
from ._estimator import Estimator, or_default


@dataclass(frozen=True, kw_only=True, eq=False)
class Tracks:
    """Where each point is in each frame."""

    positions: Floats
    """Frames x points x 2: `x y`, with pixel centres at whole numbers. A guess where it is not visible."""
    visible: Mask
    """Frames x points."""


def track(
    clip: ClipLike,
    points: ArrayLike | None = None,
    *,
    grid: int | None = None,
    corners: int = 500,
    estimator: Estimator | None = None,
    bgr: bool = False,
) -> Tracks:
    """Follows points without drift, and picks them up again after they were hidden.

    Args:
        clip: A path that `read_frames` takes, or any iterable of frames.
        points: The `x y` of each point in the first frame.
        grid: Instead, a point every so many pixels.
        corners: With neither, the most corners of the first frame to pick.
    """
    if points is not None and grid is not None:
        raise ValueError("give `points` or `grid`, not both")
    native, frames = or_default(estimator)._native, as_frames(clip, bgr)
    first = next(frames, None)
    if first is None:
        raise ValueError("the clip has no frames")
    if points is not None:
        array = numbers(points, "the points", "an array of `x y` pairs")
        if array.shape[-1:] != (2,):
            raise ValueError(f"the points have shape {array.shape}, but the last axis must be `x y`")
        seeds = packed(array.reshape(-1, 2), np.float32)
    elif grid is not None:
        seeds = _native.grid(first.pixels.shape[1], first.pixels.shape[0], whole_number(grid, "grid", 1))
    else:
        seeds = _native.corners(first, whole_number(corners, "corners", 1))
    tracker = _native.Tracker(seeds)
    rows = np.stack([tracker.push(native, frame) for frame in itertools.chain([first], frames)])
    return Tracks(positions=packed(rows[..., :2], np.float32), visible=rows[..., 2] > 0)
