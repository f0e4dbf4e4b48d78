"""Using and drawing flow. A pixel is unknown if it is NaN, infinite, over 1e9 or masked."""

from __future__ import annotations

from typing import Any, Literal, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._checks import Floats, Mask, as_flow, check_scale, numbers, packed, whole_number
from ._frames import FrameLike, as_frame


@overload
def warp(second: FrameLike, flow: ArrayLike, *, return_outside: Literal[False] = False) -> NDArray[Any]: ...
@overload
def warp(
    second: FrameLike, flow: ArrayLike, *, return_outside: Literal[True]
) -> tuple[NDArray[Any], Mask]: ...
def warp(
    second: FrameLike, flow: ArrayLike, *, return_outside: bool = False
) -> NDArray[Any] | tuple[NDArray[Any], Mask]:
    """Rebuilds the first frame by sampling `second` bilinearly where `flow` points.

    The result has the shape of `second`, as uint8, uint16 or float32. It is zero where the flow is
    unknown or leaves the frame; `return_outside=True` also returns the mask of those pixels.
    """
    frame = as_frame(second, "the second frame")
    picture, outside = _native.warp(frame, as_flow(flow))
    if frame.flat:
        picture = picture[..., 0]
    return (picture, outside) if return_outside else picture


def sample(flow: ArrayLike, points: ArrayLike) -> Floats:
    """The flow at points `(x, y)`, in an array of their shape. NaN where it is unknown or outside."""
    array = numbers(points, "the points", "an array of `x y` pairs")
    if array.shape[-1:] != (2,):
        raise ValueError(f"the points have shape {array.shape}, but the last axis must be `x y`")
    return _native.sample(as_flow(flow), packed(array.reshape(-1, 2), np.float32)).reshape(array.shape)


def resize_flow(flow: ArrayLike, *, width: int, height: int) -> Floats:
    """The flow of the same motion in frames of another size: resampled, with its vectors scaled."""
    size = whole_number(width, "width", 1), whole_number(height, "height", 1)
    return _native.resize_flow(as_flow(flow), *size)


def auto_scale(flow: ArrayLike) -> float:
    """The scale that `color_flow` takes by default: the longest known vector, and at least 1 px."""
    return _native.auto_scale(as_flow(flow))


def color_flow(flow: ArrayLike, scale: float | None = None, *, bgr: bool = False) -> NDArray[np.uint8]:
    """The Middlebury colour coding: hue is direction, and saturation grows up to `scale` pixels.

    Longer vectors are dimmed, and unknown ones are black.
    """
    check_scale(scale)
    picture = _native.color_flow(as_flow(flow), scale)
    return packed(picture[..., ::-1], np.uint8) if bgr else picture
