"""The network that `crates/learned/src/referee.rs` runs."""

import torch
from torch import Tensor
from torch.nn import functional

from lessons import Batch, length
from pupil import Pupil, gain, outliers, page_mean
from unet import UNet

HANDICAP = 4


class Referee(Pupil):
    cues = 63
    # The rival's vector.
    labels = (2,)
    batch_size = 4
    rate = 4e-3

    def __init__(self) -> None:
        super().__init__()
        self.net = UNet(self.cues, 32, [16, 24, 32, 32, 32], 1)

    def forward(self, batch: Batch) -> tuple[Tensor, Tensor]:
        """The fused flow, and the logit that the rival is the better."""
        logit, rival = self.net(batch.cues).contiguous(), batch.labels[0]
        share = torch.sigmoid(logit * (1 + length(rival - batch.flow)) - HANDICAP)
        return torch.lerp(batch.flow, rival, share), logit

    def answer(self, batch: Batch) -> Tensor:
        return self.forward(batch)[0]

    def loss(self, batch: Batch, step: int) -> tuple[Tensor, dict[str, Tensor]]:
        fused, logit = self.forward(batch)
        own, rival, after = (batch.error(flow) for flow in (batch.flow, batch.labels[0], fused.detach()))
        lead = (own - rival) / (page_mean(own).view(-1, 1, 1, 1) + 0.1)
        lead = lead + 3 * (own.sqrt() - rival.sqrt()) + 5 * (outliers(own) - outliers(rival))
        # A ruling counts by what is at stake, but no pair drowns the others.
        stake = lead.abs() / (page_mean(lead.abs()).view(-1, 1, 1, 1) + 1)
        loss = functional.binary_cross_entropy_with_logits(logit, (lead > 0).float(), stake)
        return loss, {"error": gain(after, own), "outliers": gain((after > 3).float(), (own > 3).float())}
