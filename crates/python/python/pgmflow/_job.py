"""Flow for a whole clip."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, field
from pathlib import Path
from warnings import warn

from . import _native
from ._checks import PathLike, check_scale, whole_number
from ._estimator import Estimator, or_default


@dataclass(frozen=True, kw_only=True)
class Summary:
    """What a `Job` did. All went well if `problems` is empty."""

    written: int = 0
    """Pairs that this run wrote."""
    skipped: int = 0
    """Pairs that were finished already."""
    failed: int = 0
    """Pairs that could not be estimated."""
    problems: list[str] = field(default_factory=list)
    """A line for each bad frame, and for any damage to the clip."""
    ignored: list[Path] = field(default_factory=list)
    """Pictures in the folder that were not taken as frames, because their names do not fit the others."""
    warnings: list[str] = field(default_factory=list)
    """What may make some flows other than expected, such as a gap in the frames' numbers."""
    cuts: list[str] = field(default_factory=list)
    """The pairs of this run whose frames look unrelated, by their flow file's name without its extension."""
    clamped: int = 0
    """Vectors that were cut to the range of the flow format."""
    scale: float | None = None
    """The length in pixels that full saturation stands for, if colours were drawn."""

    def __setstate__(self, state: dict[str, object]) -> None:
        # Older pickles have no warnings or cuts.
        self.__dict__.update({"warnings": [], "cuts": []} | state)


@dataclass(frozen=True)
class Job:
    """A clip, an output folder, and what to write there: the files of the command `pgmflow video`."""

    clip: PathLike
    """A video file, which needs ffmpeg, a folder of pictures, or a pattern such as `frames/left_*.png`."""
    output: PathLike
    """The folder for the flow files, each named as its pair's first frame."""
    _: KW_ONLY
    format: str = "flo"
    """One of flo, png (KITTI's), npy, pfm, exr and tif."""
    start: int = 0
    """The first frame to use, counted from 0."""
    stop: int | None = None
    """The first frame not to use."""
    step: int = 1
    """How many frames each flow spans."""
    pairs: bool = False
    """Takes the frames as separate pairs, such as `exp_N_a` and `exp_N_b`, with one flow for each."""
    mask: PathLike | None = None
    """A picture whose black pixels are left out: they give no matches, and their flow is unknown."""
    alpha: bool = False
    """Leaves out the pixels of each frame that are less than half opaque."""
    channel: int | None = None
    """The channel of a TIFF stack that has several, counted from 0."""
    slice: int | None = None
    """The slice of a TIFF stack that has several, counted from 0."""
    max_side: int | None = None
    """Estimates on frames shrunk to this longer side. The results keep the full size."""
    shard: tuple[int, int] | None = None
    """`(i, n)` does part `i` of `n`, counted from 0 or from 1."""
    backward: bool = False
    """Also writes the flow from each second frame to its first, in `backward/`."""
    occlusion: bool = False
    """Also writes masks in `occlusion/`."""
    confidence: bool = False
    """Also writes pictures in `confidence/`."""
    color: PathLike | None = None
    """Also draws the flow in colour on one scale, as a video file or a folder of pictures."""
    scale: float | None = None
    """The length that gets full saturation; by default enough for nine pairs in ten."""
    overwrite: bool = False
    """Deletes results of other frames or settings from `output`, where the job would otherwise refuse."""

    def __post_init__(self) -> None:
        whole_number(self.start, "start", 0)
        whole_number(self.step, "step", 1)
        if self.stop is not None:
            whole_number(self.stop, "stop", self.start + self.step + 1, 2**63 - 1)
        if self.max_side is not None:
            whole_number(self.max_side, "max_side", 1)
        for name, pick in (("channel", self.channel), ("slice", self.slice)):
            whole_number(pick or 0, name, 0)
        for number in self.shard or ():
            whole_number(number, "shard", 0)
        check_scale(self.scale)
        if self.scale is not None and self.color is None:
            raise ValueError("`scale` is that of the colours, so it needs `color`")
        # A wrong option shows here, not later on every worker of a cluster.
        try:
            _native.Job(self)
        except TypeError as error:
            # The message ends with the field's name, and its cause says what was expected.
            raise TypeError(
                f"`{str(error).rpartition('.')[2]}` has a wrong type: {error.__cause__}"
            ) from None

    def run(
        self, estimator: Estimator | None = None, *, progress: Callable[[int, int], object] | None = None
    ) -> Summary:
        """Does the pairs that are not finished yet, so it is safe to run again.

        A bad frame costs only its own pairs and is listed in `Summary.problems`. A clip that cannot
        be opened and a failed write raise. `progress(done, total)` is called after each pair.
        """
        summary = Summary(**_native.Job(self).run(or_default(estimator)._native, progress))
        for warning in summary.warnings:
            warn(warning, stacklevel=2)
        return summary
