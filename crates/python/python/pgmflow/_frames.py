"""Arrays, PIL images and files as frames."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple, Protocol, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._checks import PathLike, check_size, numbers, packed, shape_error


class _Image(Protocol):
    """A PIL image, for type checkers that have no Pillow."""

    @property
    def __array_interface__(self) -> Any: ...


FrameLike: TypeAlias = ArrayLike | _Image | PathLike

_ORIENTATION_TAG = 0x0112
# Modes whose samples are not plain grey or RGB. Any other is taken as it is.
_CONVERSIONS = {
    "1": "L",
    "La": "LA",
    "P": "RGBA",
    "PA": "RGBA",
    "RGBa": "RGBA",
    "CMYK": "RGB",
    "YCbCr": "RGB",
    "HSV": "RGB",
    "LAB": "RGB",
}


class Frame(NamedTuple):
    pixels: NDArray[Any]
    """Packed height x width x channels of uint8, uint16 or float32."""
    bgr: bool
    flat: bool
    """Whether it came without a channel axis."""
    mask: NDArray[np.uint8] | None = None
    """Zero where a pixel is left out."""


def as_frame(value: object, name: str, bgr: bool = False) -> Frame:
    """`bgr` concerns arrays only: files and PIL images know their own order."""
    if isinstance(value, str | os.PathLike):
        pixels = _native.read_frame(value)
        return Frame(pixels, bgr=False, flat=pixels.shape[2] == 1)
    if value is None:
        raise TypeError(f"{name} is None, as from a cv2.imread that failed; expected an array or a path")
    # Whoever holds a PIL image has imported Pillow.
    pillow = sys.modules.get("PIL.Image")
    if pillow and isinstance(value, pillow.Image):
        value, bgr = _upright(value, name), False

    array = numbers(value, name, "an array of uint8, uint16 or floats, a PIL image or a path")
    flat = array.ndim == 2
    if not (flat or (array.ndim == 3 and 1 <= array.shape[2] <= 4)):
        raise shape_error(name, array.shape, "height x width, or height x width x 1 to 4", range(1, 5))
    check_size(array.shape[0], array.shape[1], name)
    return Frame(np.atleast_3d(packed(array, _sample_type(array))), bool(bgr), flat)


@contextmanager
def as_pair(
    first: object, second: object, bgr: bool, mask: ArrayLike | None = None
) -> Iterator[tuple[Frame, Frame]]:
    """Gives both frames, and adds the names of their files to an error about them."""
    frames = (
        _in_either_order(first, "the first frame", bgr),
        _in_either_order(second, "the second frame", bgr),
    )
    if mask is not None:
        used = numbers(mask, "the mask", "an array of flags or numbers", "buif")
        size = frames[0].pixels.shape[:2]
        if used.shape != size:
            raise ValueError(f"the mask has shape {used.shape}, but the frames' is {size}")
        flags = packed(used > 0, np.uint8)
        frames = frames[0]._replace(mask=flags), frames[1]._replace(mask=flags)
    try:
        yield frames
    except ValueError as error:
        named = {"first": first, "second": second}.items()
        files = [f"{which}: {os.fspath(at)}" for which, at in named if isinstance(at, str | os.PathLike)]
        if files:
            raise ValueError(f"{error} ({', '.join(files)})") from None
        raise


def _in_either_order(value: object, name: str, bgr: bool) -> Frame:
    """The usual `image[..., ::-1]` needs no copy: it is the other channel order of a packed array."""
    if isinstance(value, np.ndarray) and value.shape[2:] == (3,) and value.strides[2] < 0:
        return as_frame(value[..., ::-1], name, not bgr)
    return as_frame(value, name, bgr)


def _sample_type(array: NDArray[Any]) -> type[np.generic]:
    if array.dtype.kind == "f":
        return np.float32
    if array.dtype == np.uint8:
        return np.uint8
    if not np.can_cast(array.dtype, np.uint16) and (array.min() < 0 or array.max() > 65535):
        return np.float32
    return np.uint16


def _upright(image: Any, name: str) -> Any:
    check_size(image.height, image.width, name)
    try:
        # First, because Pillow turns a TIFF upright by itself as it loads.
        image.load()
    except OSError as error:
        raise ValueError(f"{getattr(image, 'filename', '') or name}: {error}") from error
    if image.getexif().get(_ORIENTATION_TAG, 1) != 1:
        from PIL import ImageOps

        image = ImageOps.exif_transpose(image)
    return image.convert(_CONVERSIONS[image.mode]) if image.mode in _CONVERSIONS else image
