"""The network that `crates/learned/src/mender.rs` runs."""

import torch
from torch import Tensor
from torch.nn import functional

from lessons import Batch, length
from pupil import Pupil, gain, outliers, relative
from spread import fit
from unet import UNet

# A change must promise to gain this share of its size. Real scenes differ from the rendered ones, so a
# doubtful gain here is a loss there.
CAUTION = 0.2


class Mender(Pupil):
    cues = 36
    # The cell's flow, its step, its match, whether it has one, and the pixel's place in it.
    labels = (2, 2, 2, 1, 1, 1)
    batch_size = 3
    rate = 4e-3

    def __init__(self) -> None:
        super().__init__()
        self.net = UNet(self.cues, 32, [16, 24, 40, 48, 48], 9)

    def forward(self, batch: Batch) -> tuple[Tensor, Tensor, Tensor]:
        """The mended flow, the fitted motion alone, and the logit of being hidden, a guide for training."""
        flow, step, match, has_match, x, y = batch.labels
        answers = self.net(batch.cues).contiguous().split([1, 1, 2, 1, 1, 1, 1, 1], 1)
        trust, match_trust, links, stiffness, keep, stride, detail, hidden = answers
        own = torch.exp(-16 * torch.sigmoid(-0.5 * trust))
        matched = torch.exp(-16 * torch.sigmoid(1 - 0.5 * match_trust)) * has_match
        votes = (
            own + matched,
            own * (flow + step * (stride * 0.5)) + matched * match,
            torch.sigmoid(2 * links),
            0.25 + 64 * torch.sigmoid(stiffness - 4),
        )
        parts = fit(*(vote.permute(2, 1, 0, 3).contiguous() for vote in votes))
        centre, across, down = (part.permute(2, 1, 0, 3).contiguous() for part in parts)
        slope = across * x + down * y
        fitted = centre + slope
        detailed = fitted + torch.sigmoid(2 * detail - 2) * (batch.flow - flow - slope)
        return torch.lerp(detailed, batch.flow, torch.sigmoid(2 * keep - 3)), fitted, hidden

    def answer(self, batch: Batch) -> Tensor:
        return self.forward(batch)[0]

    def loss(self, batch: Batch, step: int) -> tuple[Tensor, dict[str, Tensor]]:
        mended, fitted, hidden = self.forward(batch)
        before, after = batch.error(batch.flow), batch.error(mended)
        # While the fit is poor, the network would learn to keep every vector, and then learn nothing.
        push = max(0.03, 1 - step / 500)
        toll = (1 - push) * CAUTION * length(mended - batch.flow)
        loss = 0.5 * relative(after + push * batch.error(fitted) + toll, before, 0.04)
        # Roots make small errors count, and make a blend of two motions cost more than a choice.
        root_before, root_after = (before + 0.05).sqrt(), (after + 0.05).sqrt()
        loss = loss + relative(root_after - 0.2 + 0.5 * toll / root_before, root_before - 0.2, 0.04)
        loss = loss + relative(outliers(after), outliers(before), 0.02)
        loss = loss + 0.1 * functional.binary_cross_entropy_with_logits(hidden, batch.hidden)
        wrong = gain((after > 3).float(), (before > 3).float())
        return loss, {"error": gain(after, before), "outliers": wrong}
