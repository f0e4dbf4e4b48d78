"""The estimator behind OpenCV's interface for dense flow."""

from __future__ import annotations

import copy
import sys
from typing import Any

import numpy as np

from ._estimator import Estimator

# The values of cv2.DISOPTICAL_FLOW_PRESET_ULTRAFAST, _FAST and _MEDIUM.
_FOR_DIS_PRESET = {0: "fast", 1: "fast", 2: "balanced"}


class DenseOpticalFlow:
    """Stands in for `cv2.DISOpticalFlow_create()`. It does not need OpenCV itself.

    Args:
        preset: One of `PRESETS`, one of OpenCV's `DISOPTICAL_FLOW_PRESET_*`, or an `Estimator`.
    """

    def __init__(self, preset: str | int | Estimator = "balanced") -> None:
        if isinstance(preset, int):
            if preset not in _FOR_DIS_PRESET:
                raise ValueError(f"{preset} is none of OpenCV's DISOPTICAL_FLOW_PRESET_* (0, 1 and 2)")
            preset = _FOR_DIS_PRESET[preset]
        self._estimator = preset if isinstance(preset, Estimator) else Estimator(preset)

    def calc(self, I0: Any, I1: Any, flow: Any = None) -> Any:
        """The flow from `I0` to `I1`, which are grey, BGR or BGRA: height x width x 2, float32.

        As in OpenCV, a `flow` array of that shape and type is filled and returned, and a `cv2.UMat`
        among the arguments makes the result one. What `flow` holds is not used as a first guess.
        """
        first, second = (frame.get() if _is_umat(frame) else frame for frame in (I0, I1))
        result = self._estimator.estimate(first, second, bgr=True)
        if any(map(_is_umat, (I0, I1, flow))):
            cv2 = sys.modules["cv2"]
            return cv2.copyTo(result, None, flow) if _is_umat(flow) else cv2.UMat(result)
        if flow is not None and not isinstance(flow, np.ndarray):
            raise TypeError(f"`flow` must be an array or None, not {type(flow).__name__}")
        if flow is None or (flow.shape, flow.dtype) != (result.shape, result.dtype):
            return result
        flow[...] = result
        return flow

    def collectGarbage(self) -> None:
        """Lets go of the working memory."""
        self._estimator = copy.copy(self._estimator)


def _is_umat(value: object) -> bool:
    # Whoever holds a UMat has imported OpenCV.
    return isinstance(value, getattr(sys.modules.get("cv2"), "UMat", ()))
