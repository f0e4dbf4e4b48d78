"""The network that `crates/learned/src/unet.rs` runs."""

from collections.abc import Sequence
from itertools import pairwise

import torch
from torch import Tensor, nn
from torch.nn import functional


class UNet(nn.Module):
    """Two layers for each cell alone, then a pyramid of `widths` channels down and up again."""

    def __init__(self, inputs: int, stem: int, widths: Sequence[int], outputs: int) -> None:
        super().__init__()
        self.stem = nn.Conv2d(inputs, stem, 1)
        self.narrow = nn.Conv2d(stem, widths[0], 1)
        self.down = nn.ModuleList(nn.Conv2d(a, b, 3, padding=1) for a, b in pairwise([widths[0], *widths]))
        self.lift = nn.ModuleList(nn.Conv2d(b, a, 1) for a, b in pairwise(widths))
        self.up = nn.ModuleList(nn.Conv2d(width, width, 3, padding=1) for width in widths)
        self.head = nn.Conv2d(widths[0], outputs, 1)
        for layer in [self.stem, self.narrow, *self.down, *self.lift, *self.up, self.head]:
            assert isinstance(layer, nn.Conv2d) and layer.bias is not None
            nn.init.kaiming_normal_(layer.weight, a=1.0)
            nn.init.zeros_(layer.bias)
        with torch.no_grad():
            self.head.weight *= 0.1

    def forward(self, cues: Tensor) -> Tensor:
        own = self.narrow(self.stem(cues).relu_())
        levels = [self.down[0](own.relu()).relu_()]
        for down in self.down[1:]:
            levels.append(down(functional.max_pool2d(levels[-1], 2, ceil_mode=True)).relu_())
        state = levels[-1] + self.up[-1](levels[-1]).relu_()
        for index in reversed(range(len(self.lift))):
            height, width = levels[index].shape[2:]
            lifted = functional.interpolate(self.lift[index](state), scale_factor=2)
            state = levels[index] + lifted[:, :, :height, :width]
            state = state + self.up[index](state).relu_()
        result: Tensor = self.head(state + own)
        return result
