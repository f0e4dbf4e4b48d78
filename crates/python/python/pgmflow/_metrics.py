"""Comparing with the truth. Pixels whose truth is unknown are left out."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._checks import Floats, as_flow, as_map, packed
from ._matches import as_matches


@dataclass(frozen=True, kw_only=True)
class Score:
    """The errors of dense flow. An unknown pixel of the estimate is an outlier, and averages as zero flow."""

    pixels: int
    """How many pixels were scored."""
    aee: float
    """The average end-point error, in pixels."""
    aae: float
    """The average angular error, in degrees."""
    out: float
    """The percentage of pixels that are over 3 px off."""
    fl: float
    """The percentage of pixels that are over 3 px and over 5 % of their true length off."""
    density: float
    """The percentage of the scored pixels for which the estimate has a vector."""


@dataclass(frozen=True, kw_only=True)
class MatchScore:
    """Shares from 0 to 1, or None where there is nothing to count. A right match is within 3 px."""

    matches: int
    """How many matches start at a pixel whose truth is known."""
    precision: float | None
    """The share of those that are right."""
    recall: float | None
    """The share of the frame's 10 x 10 px squares in which a right match starts."""


@dataclass(frozen=True, kw_only=True)
class OcclusionScore:
    """Shares from 0 to 1, or None where there is nothing to count."""

    precision: float | None
    """The share of the marked pixels that are occluded."""
    recall: float | None
    """The share of the occluded pixels that are marked."""
    f1: float | None
    """The harmonic mean of the two."""


def score(estimate: ArrayLike, truth: ArrayLike, *, mask: ArrayLike | None = None) -> Score:
    """Scores dense flow; with a `mask`, only where that is not zero."""
    known = as_flow(truth, "the truth")
    if mask is not None:
        keep = as_map(mask, "the mask") != 0
        if keep.shape != known.shape[:2]:
            raise ValueError(f"the mask has shape {keep.shape}, but the truth has shape {known.shape}")
        known = known.copy()
        known[~keep] = np.nan
    pixels, aee, aae, out, fl, density = _native.score(as_flow(estimate, "the estimate"), known)
    return Score(pixels=pixels, aee=aee, aae=aae, out=out, fl=fl, density=density)


def error_map(estimate: ArrayLike, truth: ArrayLike) -> Floats:
    """Each pixel's end-point error: NaN where the truth is unknown, infinite where the estimate is."""
    return _native.error_map(as_flow(estimate, "the estimate"), as_flow(truth, "the truth"))


def score_matches(matches: ArrayLike, truth: ArrayLike) -> MatchScore:
    """Scores sparse matches against true flow."""
    count, precision, recall = _native.score_matches(as_matches(matches), as_flow(truth, "the truth"))
    return MatchScore(matches=count, precision=precision, recall=recall)


def score_occlusion(estimate: ArrayLike, truth: ArrayLike) -> OcclusionScore:
    """Compares two masks, in which a pixel is occluded if it is not zero."""
    masks = as_map(estimate, "the estimate"), as_map(truth, "the truth")
    precision, recall, f1 = _native.score_occlusion(*(packed(mask != 0, np.uint8) for mask in masks))
    return OcclusionScore(precision=precision, recall=recall, f1=f1)
