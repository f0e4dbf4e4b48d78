"""Files. Readers go by content and writers by extension; a file appears whole or not at all."""

from __future__ import annotations

import os
import warnings
from typing import Any, Literal, overload

from numpy.typing import ArrayLike, NDArray

from . import _native
from ._checks import Floats, PathLike, as_flow, whole_number
from ._frames import FrameLike, as_frame
from ._matches import as_matches, from_rows


def read_frame(path: PathLike) -> NDArray[Any]:
    """Reads a PNG, JPEG, TIFF, BMP, PNM, WebP or EXR picture, upright and in the depth of the file.

    Grey is height x width; colour has its channels last, red first.
    """
    pixels = _native.read_frame(path)
    return pixels[..., 0] if pixels.shape[2] == 1 else pixels


def write_frame(path: PathLike, frame: FrameLike, *, bgr: bool = False) -> None:
    """Writes a .png, .jpg, .tif, .bmp, .ppm, .pgm, .webp or .exr picture."""
    _native.write_frame(path, as_frame(frame, "the frame", bgr))


def read_flow(path: PathLike, *, png_steps: int = 64) -> Floats:
    """Reads a .flo, KITTI .png, .npy, .pfm, .exr or .tif file as height x width x 2. Unknown pixels are NaN.

    A PNG has `png_steps` steps to a pixel: 64 in KITTI, but 128 in DSEC.
    """
    return _native.read_flow(path, whole_number(png_steps, "png_steps", 1, 65535))


def write_flow(path: PathLike, flow: ArrayLike, *, png_steps: int = 64) -> None:
    """Writes .flo, KITTI .png, .npy, .pfm, .exr or .tif. A PNG clamps at 32768 steps, with a warning."""
    clamped = _native.write_flow(path, as_flow(flow), whole_number(png_steps, "png_steps", 1, 65535))
    if clamped:
        warnings.warn(
            f"{os.fspath(path)}: {clamped} vector(s) were clamped to the format's {32768 / png_steps:g} px",
            stacklevel=2,
        )


@overload
def read_matches(path: PathLike, *, return_weights: Literal[False] = False) -> Floats: ...
@overload
def read_matches(path: PathLike, *, return_weights: Literal[True]) -> tuple[Floats, Floats]: ...
@overload
def read_matches(path: PathLike, *, return_weights: bool) -> Floats | tuple[Floats, Floats]: ...
def read_matches(path: PathLike, *, return_weights: bool = False) -> Floats | tuple[Floats, Floats]:
    """Reads text or CSV with one `x1 y1 x2 y2` a line, as N x 4.

    With `return_weights`, also the N weights that `write_matches` stored, or ones.
    """
    return from_rows(_native.read_matches(path), return_weights)


def write_matches(path: PathLike, matches: ArrayLike, *, weights: ArrayLike | None = None) -> None:
    """Writes one `x1 y1 x2 y2` a line, and any weights as comments."""
    _native.write_matches(path, as_matches(matches, weights))
