"""Clips, as files or as frames in memory."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable, Iterator
from typing import Any, TypeAlias

from numpy.typing import NDArray

from . import _native
from ._checks import PathLike, whole_number
from ._frames import Frame, FrameLike, as_frame

ClipLike: TypeAlias = PathLike | Iterable[FrameLike]


def read_frames(
    clip: PathLike, *, channel: int | None = None, slice: int | None = None
) -> Iterator[NDArray[Any]]:
    """Yields the frames of a video file, a folder, a TIFF stack or an animation, one at a time.

    They are as `read_frame` gives them. `channel` and `slice`, from 0, pick among those that a stack
    has besides time.
    """
    channel = None if channel is None else whole_number(channel, "channel", 0)
    slice = None if slice is None else whole_number(slice, "slice", 0)
    frames = _native.Frames(clip, channel, slice)
    for warning in frames.warnings():
        warnings.warn(warning, stacklevel=2)
    return _read_all(frames)


def _read_all(frames: _native.Frames) -> Iterator[NDArray[Any]]:
    while (pixels := frames.read()) is not None:
        yield pixels[..., 0] if pixels.shape[2] == 1 else pixels


def as_frames(clip: ClipLike, bgr: bool) -> Iterator[Frame]:
    if isinstance(clip, str | os.PathLike):
        clip, bgr = read_frames(clip), False
    if not isinstance(clip, Iterable):
        raise TypeError(f"the clip must be a path or an iterable of frames, not {type(clip).__name__}")
    return (as_frame(frame, f"frame {index}", bgr) for index, frame in enumerate(clip))
