"""The network that `crates/learned/src/judge.rs` runs."""

import torch
from torch import Tensor, nn
from torch.nn import functional

from lessons import Batch
from pupil import Pupil
from unet import UNet

CELL_CUES = 41
PIXEL_CUES = 13
CONTEXT = 16
HIDDEN_FROM = 0.3
UNSEEN_DOUBT = 0.05


class Judge(Pupil):
    cues = CELL_CUES + PIXEL_CUES
    labels = ()
    batch_size = 3
    rate = 4e-3

    def __init__(self) -> None:
        super().__init__()
        self.net = UNet(CELL_CUES, 32, [16, 24, 32, 32], CONTEXT)
        self.hidden = nn.Conv2d(PIXEL_CUES, CONTEXT, 1)
        self.last = nn.Conv2d(CONTEXT, 2, 1)

    def forward(self, batch: Batch) -> Tensor:
        """The logits of being hidden and of being within 1 px."""
        parts = batch.cues.split([CELL_CUES, PIXEL_CUES], 1)
        of_cells, of_pixels = (part.contiguous(memory_format=torch.channels_last) for part in parts)
        logits: Tensor = self.last((self.net(of_cells) + self.hidden(of_pixels)).relu_())
        return logits.contiguous()

    def answer(self, batch: Batch) -> Tensor:
        hidden, right = self.forward(batch).sigmoid().split(1, 1)
        return torch.cat([(hidden > HIDDEN_FROM).float(), right * (1 - UNSEEN_DOUBT * hidden)], 1)

    def loss(self, batch: Batch, step: int) -> tuple[Tensor, dict[str, Tensor]]:
        hidden, right = self.forward(batch).split(1, 1)
        is_right = (batch.error(batch.flow) <= 1).float()
        of_hidden = functional.binary_cross_entropy_with_logits(hidden, batch.hidden)
        of_right = functional.binary_cross_entropy_with_logits(right, is_right, batch.known)
        return of_hidden + of_right, {"occlusion": of_hidden.log(), "confidence": of_right.log()}
