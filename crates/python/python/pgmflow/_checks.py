"""Arguments as users hold them, to the packed arrays and plain numbers that the native module takes."""

from __future__ import annotations

import math
import operator
import os
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import DTypeLike, NDArray

from . import _native

PathLike: TypeAlias = str | os.PathLike[str]
Floats: TypeAlias = NDArray[np.float32]
Mask: TypeAlias = NDArray[np.bool_]


def whole_number(value: Any, name: str, least: int, most: int = 2**32 - 1) -> int:
    try:
        number = operator.index(value)
    except TypeError:
        raise TypeError(f"`{name}` must be a whole number, not {type(value).__name__}") from None
    if not least <= number <= most:
        raise ValueError(f"`{name}` is {number}, but must be from {least} to {most}")
    return number


def check_scale(scale: float | None) -> None:
    if scale is not None and not 0 < scale < math.inf:
        raise ValueError(f"`scale` is {scale}, but must be a length in pixels above 0")


def numbers(value: object, name: str, expected: str, kinds: str = "uif") -> NDArray[Any]:
    """`value` as an array whose `dtype.kind` is one of `kinds`, without a copy."""
    try:
        array = np.asarray(value)
    except (TypeError, ValueError, RuntimeError) as error:
        # A ragged list, or a tensor that is on a GPU or needs gradients.
        raise TypeError(f"{name} must be {expected}, but NumPy cannot take it: {error}") from error
    if array.dtype.kind not in kinds:
        found = f"an array of {array.dtype}" if array.ndim else type(value).__name__
        raise TypeError(f"{name} must be {expected}, not {found}")
    return array


def check_size(height: int, width: int, name: str) -> None:
    try:
        _native.check_size(width, height)
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from None


def shape_error(name: str, shape: tuple[int, ...], expected: str, channels: range) -> ValueError:
    if len(shape) == 3 and shape[0] in channels:
        advice = "; it looks channels-first, so pass array.transpose(1, 2, 0) or tensor.permute(1, 2, 0)"
    elif len(shape) == 4:
        advice = "; it looks like a batch, so pass one item at a time, with channels last"
    else:
        advice = ""
    return ValueError(f"{name} has shape {shape}, but must be {expected}{advice}")


def packed(array: NDArray[Any], dtype: DTypeLike) -> NDArray[Any]:
    """In C order, aligned and of native byte order. Copies only if it must."""
    if array.flags.c_contiguous and array.flags.aligned and array.dtype == dtype:
        return array
    copy = np.empty(array.shape, dtype)
    # Doubles past the range of float32 become infinite, and are dealt with as such.
    with np.errstate(over="ignore"):
        if array.ndim == 3 and array.strides[1:] != (array.shape[2] * array.itemsize, array.itemsize):
            # NumPy's inner loop runs along the last axis, and is slow if that is only a pixel long.
            for channel in range(array.shape[2]):
                copy[..., channel] = array[..., channel]
        else:
            copy[...] = array
    return copy


def as_flow(value: object, name: str = "the flow") -> Floats:
    array = numbers(value, name, "an array of numbers, height x width x 2")
    if array.ndim != 3 or array.shape[2] != 2:
        raise shape_error(name, array.shape, "height x width x 2", range(2, 3))
    check_size(array.shape[0], array.shape[1], name)
    flow = packed(array, np.float32)
    if isinstance(value, np.ma.MaskedArray):
        return packed(np.where(np.ma.getmaskarray(value), np.float32("nan"), flow), np.float32)
    return flow


def as_map(value: object, name: str) -> NDArray[Any]:
    """One number or flag for each pixel."""
    array = numbers(value, name, "an array, height x width", "buif")
    if array.ndim == 3 and array.shape[2] == 1:
        array = array[..., 0]
    if array.ndim != 2:
        raise ValueError(f"{name} has shape {array.shape}, but must be height x width")
    check_size(array.shape[0], array.shape[1], name)
    return array


def as_edges(value: object, width: int, height: int) -> Floats:
    if isinstance(value, str | os.PathLike):
        return _native.read_edges(value, width, height)
    array = as_map(value, "the edge map")
    edges = packed(array, np.float32)
    if array.dtype.kind == "u" and array.itemsize <= 2:
        edges = edges / np.float32(np.iinfo(array.dtype).max)
    if not (np.isfinite(edges).all() and edges.min() >= 0):
        raise ValueError("the edge map must be finite and not negative")
    return edges
