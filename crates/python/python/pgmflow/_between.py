"""Frames in between."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._checks import numbers
from ._clips import ClipLike, as_frames
from ._estimator import Estimator, or_default
from ._frames import Frame, FrameLike, as_frame


def between(
    first: FrameLike,
    second: FrameLike,
    at: ArrayLike = 0.5,
    *,
    estimator: Estimator | None = None,
    bgr: bool = False,
) -> NDArray[Any]:
    """The picture at a time from 0 (`first`) to 1 (`second`), with the shape and channel order of `first`.

    For a list of times the flow is estimated once, and the pictures are stacked. Unrelated frames, as
    across a scene cut, are not blended: the first stands until time 1.
    """
    times = numbers(at, "`at`", "a time from 0 to 1, or a list of them")
    if times.size == 0:
        raise ValueError("`at` holds no time")
    frames = as_frame(first, "the first frame", bgr), as_frame(second, "the second frame", bgr)
    drawn = np.stack(_native.between(or_default(estimator)._native, frames, times.ravel().tolist()))
    shape = drawn.shape[1:3] if frames[0].flat and drawn.shape[3] == 1 else drawn.shape[1:]
    return drawn.reshape(times.shape + shape)


def retime(
    clip: ClipLike, factor: float, *, estimator: Estimator | None = None, bgr: bool = False
) -> Iterator[NDArray[Any]]:
    """Yields `factor` frames for each one of a clip, in constant memory; 2.5 turns 24 a second into 60.

    The clip is a path that `read_frames` takes, or any iterable of frames. The last frame is held, so
    that the duration is kept. Nothing is blended across a scene cut.
    """
    return _retime(as_frames(clip, bgr), _native.Retimer(factor), or_default(estimator)._native)


def _retime(
    frames: Iterator[Frame], retimer: _native.Retimer, estimator: _native.Estimator
) -> Iterator[NDArray[Any]]:
    def ready(flat: bool) -> Iterator[NDArray[Any]]:
        while (pixels := retimer.pull(estimator)) is not None:
            yield pixels[..., 0] if flat and pixels.shape[2] == 1 else pixels

    count, flat = 0, False
    for frame in frames:
        retimer.push(frame, count)
        count, flat = count + 1, frame.flat
        yield from ready(flat)
    retimer.finish(count)
    yield from ready(flat)
