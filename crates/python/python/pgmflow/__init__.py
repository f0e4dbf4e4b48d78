"""Dense optical flow on the CPU.

    flow = pgmflow.estimate(first, second)  # height x width x 2, float32

`flow[y, x]` is `(u, v)`: pixel `(x, y)` of the first frame lies at `(x + u, y + v)` in the second.
"""

from . import _native
from ._between import between, retime
from ._clips import read_frames
from ._estimator import PRESETS, Analysis, Estimator, estimate
from ._fields import auto_scale, color_flow, resize_flow, sample, warp
from ._files import read_flow, read_frame, read_matches, write_flow, write_frame, write_matches
from ._job import Job, Summary
from ._metrics import MatchScore, OcclusionScore, Score, error_map, score, score_matches, score_occlusion
from ._opencv import DenseOpticalFlow
from ._track import Tracks, track

__version__: str = _native.VERSION

__all__ = [
    "PRESETS",
    "Analysis",
    "DenseOpticalFlow",
    "Estimator",
    "Job",
    "MatchScore",
    "OcclusionScore",
    "Score",
    "Summary",
    "Tracks",
    "auto_scale",
    "between",
    "color_flow",
    "error_map",
    "estimate",
    "read_flow",
    "read_frame",
    "read_frames",
    "read_matches",
    "resize_flow",
    "retime",
    "sample",
    "score",
    "score_matches",
    "score_occlusion",
    "track",
    "warp",
    "write_flow",
    "write_frame",
    "write_matches",
]

# Pickles name a class by its module, and the private modules may be renamed.
for _public in (
    Analysis,
    DenseOpticalFlow,
    Estimator,
    Job,
    MatchScore,
    OcclusionScore,
    Score,
    Summary,
    Tracks,
):
    _public.__module__ = __name__
