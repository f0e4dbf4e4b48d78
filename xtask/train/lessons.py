"""Reads the records that `crates/learned/src/training.rs` writes."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import torch
from torch import Tensor

CELLS = (64, 128)
CUE_STEP = 1 / 31
LABEL_STEP = 1 / 64
# The pixel's flow, the truth, whether that is known and whether the pixel is hidden.
SHARED_LABELS = (2, 2, 1, 1)


def length(vectors: Tensor) -> Tensor:
    """Rounded off near zero."""
    return (vectors.square().sum(1, keepdim=True) + 1e-4).sqrt()


@dataclass(frozen=True)
class Batch:
    """Each tensor is batch x channels x rows x columns."""

    cues: Tensor
    labels: Sequence[Tensor]
    flow: Tensor
    truth: Tensor
    known: Tensor
    hidden: Tensor

    def error(self, flow: Tensor) -> Tensor:
        """Zero where the truth is unknown."""
        return length(flow - self.truth) * self.known


class Lessons:
    """Pages of records, each of `shape`. They are held in memory."""

    def __init__(
        self, files: Sequence[Path], shape: tuple[int, int], cues: int, labels: Sequence[int]
    ) -> None:
        self.labels = [*labels, *SHARED_LABELS]
        record = np.dtype([("cues", "i1", cues), ("labels", "<i2", sum(self.labels))])
        self.pages: list[np.ndarray] = []
        for file in files:
            records = np.fromfile(file, record)
            self.pages.extend(
                records[: len(records) - len(records) % (shape[0] * shape[1])].reshape(-1, *shape)
            )
        if not self.pages:
            raise SystemExit(f"{files[-1]}: too few lessons; render more pairs")

    def batch(self, numbers: Sequence[int]) -> Batch:
        pages = [self.pages[number] for number in numbers]
        cues, labels = (
            torch.from_numpy(np.stack([page[part] for page in pages])).permute(0, 3, 1, 2)
            for part in ("cues", "labels")
        )
        *own, flow, truth, known, hidden = (labels.contiguous() * LABEL_STEP).split(self.labels, 1)
        return Batch(cues * CUE_STEP, own, flow, truth, known, hidden)
