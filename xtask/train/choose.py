"""The network that `crates/learned/src/chooser.rs` runs."""

import torch
from torch import Tensor, nn
from torch.nn import functional

from lessons import Batch
from pupil import Pupil, gain, outliers

RIVALS = 4
RIVAL_CUES = 23
HIDDEN = 16


class Chooser(Pupil):
    shape = (1, 12)
    cues = RIVALS * RIVAL_CUES
    # Each rival's vector less the pixel's own.
    labels = (RIVALS * 2,)
    batch_size = 256
    rate = 6e-3

    def __init__(self) -> None:
        super().__init__()
        self.hidden = nn.Conv2d(RIVAL_CUES, HIDDEN, 1)
        self.last = nn.Conv2d(HIDDEN, 1, 1)

    def forward(self, batch: Batch) -> tuple[Tensor, Tensor]:
        """The shares of the pixel's own vector and the rivals', and those vectors, on a new first axis."""
        cues = batch.cues.permute(0, 2, 3, 1).unflatten(3, (RIVALS, RIVAL_CUES))
        hidden = functional.linear(cues, self.hidden.weight.flatten(1), self.hidden.bias).relu_()
        scores = functional.linear(hidden, self.last.weight.flatten(1), self.last.bias).permute(3, 0, 4, 1, 2)
        changes = batch.labels[0].unflatten(1, (RIVALS, 2)).transpose(0, 1)
        shares = torch.cat([torch.zeros_like(scores[:1]), scores]).softmax(0)
        return shares, torch.cat([batch.flow[None], batch.flow + changes])

    def answer(self, batch: Batch) -> Tensor:
        shares, vectors = self.forward(batch)
        return (shares * vectors).sum(0)

    def loss(self, batch: Batch, step: int) -> tuple[Tensor, dict[str, Tensor]]:
        before, after = batch.error(batch.flow), batch.error(self.answer(batch))
        # A blend of two motions is wrong for both, which the plain distance would not count against it.
        loss = ((after + 1).sqrt() + outliers(after)).mean()
        pooled = [errors.view(1, 1, 1, -1) for errors in (after, before)]
        return loss, {"error": gain(*pooled), "outliers": gain(*((errors > 3).float() for errors in pooled))}
