"""Pairs of wide or signed numbers, of which float32 would lose the detail."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np


def without_offset(first: Any, second: Any, nodata: Callable[[], list[float]]) -> tuple[Any, Any]:
    """Gives both frames one number type, and takes a shared offset away if float32 cannot hold it."""
    pair = first, second
    if not all(
        isinstance(frame, np.ndarray) and _is_wide(frame) and 0 < frame.size < 2**28 for frame in pair
    ):
        return pair
    step = max(first.size, second.size) // 4096 + 1
    # Each level counts once, so that a fill value cannot be taken for the data.
    levels = np.unique(np.concatenate([np.asarray(frame).flat[::step] for frame in pair]).astype(np.float64))
    levels = levels[np.isfinite(levels)]
    low, high = np.quantile(levels, [0.25, 0.75]) if levels.size > 8 else (0.0, 0.0)
    if 0 < 1e4 * (high - low) < abs(low):

        def shifted(frame: Any) -> Any:
            # What lies nearer to zero than to the data, or as far beyond, is a fill value.
            near = frame - low
            is_fill = (np.abs(near) > abs(low) / 2) & np.isfinite(near) | np.isin(frame, nodata())
            return np.where(is_fill, np.nan, near + 4 * (high - low)).astype(np.float32)

        return shifted(first), shifted(second)
    if any(frame.dtype.kind != "f" and (frame.min() < 0 or frame.max() > 65535) for frame in pair):
        return first.astype(np.float32), second.astype(np.float32)
    return pair


def _is_wide(frame: Any) -> bool:
    return bool(
        frame.dtype.kind in "uif"
        and (frame.dtype.kind == "i" or frame.itemsize > 2)
        and frame.dtype != np.float32
    )
