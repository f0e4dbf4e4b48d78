"""From two frames to flow."""

from __future__ import annotations

import json
import warnings
import weakref
from contextlib import AbstractContextManager
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Literal, overload

from numpy.typing import ArrayLike

from . import _native
from ._checks import Floats, Mask, PathLike, as_edges, whole_number
from ._config import ConfigLike, file_and_toml
from ._frames import Frame, FrameLike, as_pair
from ._functions import Edges, Functions, Matching, Refinement
from ._matches import as_matches, from_rows, in_pixels
from ._offset import without_offset

PRESETS: tuple[str, ...] = tuple(_native.presets())
"""The name of every preset."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Analysis:
    """Flow in both directions, and how far it can be trusted."""

    flow: Floats
    """From the first frame to the second: what `estimate` gives."""
    backward: Floats
    """From the second frame to the first."""
    occlusion: Mask
    """True where a pixel of the first frame is hidden in the second, or has left it."""
    confidence: Floats
    """The chance that a pixel's vector is within 1 px."""
    unrelated: bool = False
    """Whether the frames have next to nothing in common, as at a scene cut. The flow is then meaningless."""


class Estimator:
    """Estimates flow with fixed settings, and keeps its working memory from call to call.

    A frame is an array (height x width, or with 1 to 4 channels last), a PIL image or a path. Pass
    `bgr=True` for OpenCV's arrays. Calls release the GIL. An estimator may be shared by threads,
    inherited by a forked process and pickled, and its results never depend on earlier calls.

    Args:
        preset: One of `PRESETS`.
        tuning: "sintel", "kitti" or "middlebury": EpicFlow's settings, for a `pgm-*` preset.
        config: Parameters to lay over the preset: a dict, nested or with dotted keys, or a TOML file.
        seed: The seed of the random search; a fixed one by default.
        threads: How many threads a call uses; all cores by default. The result is the same for any.
        nodata: One or several values that mark a pixel as missing, besides NaN and the usual fill values.
        matching: `f(first, second)` gives matches, or matches and weights, in place of the first matching.
            The preset's vetting and rematches still follow.
        edges: `f(first)` gives an edge map, in place of the edge detection.
        refinement: `f(first, second, flow)` gives better flow, in place of the refinement and
            all that follows it.

    These functions get uint8 arrays, both height x width or both RGB, and run on a worker thread.
    """

    def __init__(
        self,
        preset: str = "balanced",
        *,
        tuning: str | None = None,
        config: ConfigLike | None = None,
        seed: int | None = None,
        threads: int | None = None,
        nodata: ArrayLike | None = None,
        matching: Matching | None = None,
        edges: Edges | None = None,
        refinement: Refinement | None = None,
    ) -> None:
        if not isinstance(preset, str):
            raise TypeError(f"`preset` must be one of {', '.join(PRESETS)}, not {type(preset).__name__}")
        seed = None if seed is None else whole_number(seed, "seed", 0, 2**64 - 1)
        threads = None if threads is None else whole_number(threads, "threads", 1, 1024)
        self._functions = Functions(matching, edges, refinement)
        # Weak, because the garbage collector cannot see a cycle that passes through the native object.
        functions = weakref.proxy(self._functions)
        file, toml = file_and_toml(config, nodata)
        self._native = _native.Estimator(preset, tuning, file, toml, seed, threads, functions)

    @property
    def config(self) -> dict[str, Any]:
        """A copy of every parameter, in the form that the `config` argument takes."""
        return dict(json.loads(self._native.to_json()))

    @property
    def threads(self) -> int | None:
        """The number of threads, or None for all cores."""
        return self._native.threads

    @property
    def timings(self) -> dict[str, float]:
        """The seconds that each stage took in the last call."""
        return dict(self._native.timings())

    @property
    def unrelated(self) -> bool:
        """Whether the frames of the last call have next to nothing in common, as at a scene cut."""
        return self._native.unrelated()

    def estimate(
        self, first: FrameLike, second: FrameLike, *, bgr: bool = False, mask: ArrayLike | None = None
    ) -> Floats:
        """The flow from `first` to `second`: height x width x 2, float32.

        Where `mask`, height x width, is false or zero, pixels give no matches and the flow is NaN.
        """
        with self._pair(first, second, bgr, mask) as frames:
            return self._native.estimate(frames)

    def analyze(
        self, first: FrameLike, second: FrameLike, *, bgr: bool = False, mask: ArrayLike | None = None
    ) -> Analysis:
        """Flow in both directions with occlusion and confidence, in a little over twice the time."""
        with self._pair(first, second, bgr, mask) as frames:
            flow, backward, occlusion, confidence, unrelated = self._native.analyze(frames)
        return Analysis(
            flow=flow, backward=backward, occlusion=occlusion, confidence=confidence, unrelated=unrelated
        )

    @overload
    def find_matches(
        self,
        first: FrameLike,
        second: FrameLike,
        *,
        bgr: bool = False,
        return_weights: Literal[False] = False,
    ) -> Floats: ...
    @overload
    def find_matches(
        self, first: FrameLike, second: FrameLike, *, bgr: bool = False, return_weights: Literal[True]
    ) -> tuple[Floats, Floats]: ...
    @overload
    def find_matches(
        self, first: FrameLike, second: FrameLike, *, bgr: bool = False, return_weights: bool
    ) -> Floats | tuple[Floats, Floats]: ...
    def find_matches(
        self, first: FrameLike, second: FrameLike, *, bgr: bool = False, return_weights: bool = False
    ) -> Floats | tuple[Floats, Floats]:
        """The sparse matches alone: N x 4, one `x1 y1 x2 y2` a row.

        With `return_weights`, also how far each can be trusted: N numbers from 0.001 to 1.
        """
        with self._pair(first, second, bgr) as frames:
            return from_rows(self._native.find_matches(frames), return_weights)

    def interpolate(
        self,
        first: FrameLike,
        second: FrameLike,
        matches: ArrayLike,
        *,
        weights: ArrayLike | None = None,
        units: str | None = None,
        edges: ArrayLike | PathLike | None = None,
        refine: bool = True,
        bgr: bool = False,
    ) -> Floats:
        """Dense flow from matches that were found elsewhere.

        Args:
            matches: One `x1 y1 x2 y2` a row; further columns are ignored. Those that are not finite
                or lie outside the frames are dropped with a warning, and at least one must be left.
            weights: How far each match can be trusted, from 0 to 1. The `pgm-*` presets ignore them.
            units: "pixels", or "0..1" or "-1..1" from edge to edge of the frame. Without it, matches that
                look normalised are refused.
            edges: Your own edges of the first frame, height x width: floats from 0 to 1, flags, a
                uint8 or uint16 picture with white edges, or a file.
            refine: Whether the variational refinement follows.
        """
        rows = as_matches(matches, weights)
        with self._pair(first, second, bgr) as frames:
            height, width = frames[0].pixels.shape[:2]
            rows = in_pixels(rows, units, (width, height))
            strengths = None if edges is None else as_edges(edges, width, height)
            flow, used = self._native.interpolate(frames, rows, strengths, bool(refine))
        if used < len(rows):
            warnings.warn(
                f"dropped {len(rows) - used} of {len(rows)} matches that are not finite or lie outside "
                f"the frames of {width} x {height}",
                stacklevel=2,
            )
        return flow

    def _pair(
        self, first: FrameLike, second: FrameLike, bgr: bool, mask: ArrayLike | None = None
    ) -> AbstractContextManager[tuple[Frame, Frame]]:
        first, second = without_offset(first, second, lambda: self.config.get("intake", {}).get("nodata", []))
        return as_pair(first, second, bgr, mask)

    def __getstate__(self) -> dict[str, Any]:
        # The config holds every parameter and its own format version.
        state = {**vars(self), "config": self._native.to_toml(), "threads": self.threads}
        del state["_native"]
        return {**state, "_functions": self._functions.given()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        state = dict(state)
        config, threads = state.pop("config"), state.pop("threads")
        functions = Functions(**state.pop("_functions", {}))
        native = _native.Estimator("balanced", None, None, config, None, threads, weakref.proxy(functions))
        vars(self).update(state, _functions=functions, _native=native)


def or_default(estimator: Estimator | None) -> Estimator:
    if not isinstance(estimator, Estimator | None):
        raise TypeError(f"expected pgmflow.Estimator(preset), not {type(estimator).__name__}")
    return estimator or Estimator()


def estimate(
    first: FrameLike,
    second: FrameLike,
    preset: str = "balanced",
    *,
    bgr: bool = False,
    threads: int | None = None,
    mask: ArrayLike | None = None,
) -> Floats:
    """The flow from `first` to `second`: height x width x 2, float32, and NaN only where `mask` is zero.

    The `Estimator` behind the last call is kept for the next, with its working memory. Make your own
    to set more parameters, or to decide when that memory is freed.
    """
    return _last_estimator(preset, threads).estimate(first, second, bgr=bgr, mask=mask)


@lru_cache(maxsize=1, typed=True)
def _last_estimator(preset: str, threads: int | None) -> Estimator:
    return Estimator(preset, threads=threads)
