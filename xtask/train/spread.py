"""The affine fit along learned links that `crates/learned/src/spread.rs` computes."""

from typing import Any

import torch
from torch import Tensor


def scans(values: Tensor, links: Tensor) -> tuple[Tensor, Tensor]:
    """What reaches each place along the first axis from before it and from after it, itself included."""
    ahead, back = (
        values.clone(memory_format=torch.contiguous_format),
        values.clone(memory_format=torch.contiguous_format),
    )
    forward, backward, link = ahead.unbind(), back.unbind(), links.unbind()
    for index in range(len(values) - 1):
        forward[index + 1].addcmul_(forward[index], link[index])
        backward[-index - 2].addcmul_(backward[-index - 1], link[-index - 2])
    return ahead, back


class Spread(torch.autograd.Function):
    """The sum along the first axis of each value times the links on its way. It is its own transpose."""

    @staticmethod
    def forward(context: Any, values: Tensor, links: Tensor) -> Tensor:
        ahead, back = scans(values, links)
        context.save_for_backward(ahead, back, links)
        return (ahead + back).sub_(values)

    @staticmethod
    def backward(context: Any, *gradients: Tensor) -> tuple[Tensor, Tensor]:
        ahead, back, links = context.saved_tensors
        from_before, from_after = scans(gradients[0], links)
        of_links = torch.zeros_like(links)
        of_links[:-1] = (
            (ahead[:-1] * from_after[1:]).addcmul_(back[1:], from_before[:-1]).sum(1, keepdim=True)
        )
        return from_before.add_(from_after).sub_(gradients[0]), of_links


def fit(weight: Tensor, weighted: Tensor, links: Tensor, stiffness: Tensor) -> tuple[Tensor, Tensor, Tensor]:
    """The flow at each cell and its slopes along x and y. Tensors are rows x channels x batch x columns."""
    height, _, _, width = weight.shape
    x, y = torch.arange(width) - width / 2, (torch.arange(height) - height / 2).view(-1, 1, 1, 1)
    plain = torch.cat([weight, weighted], 1)
    moments = torch.cat(
        [plain, plain * x, plain * y, weight * (x * x), weight * (x * y), weight * (y * y)], 1
    )
    across, down = links[:, :1].transpose(0, 3).contiguous(), links[:, 1:].contiguous()
    spread: Any = Spread.apply
    for _ in range(2):
        moments = spread(spread(moments.transpose(0, 3), across).transpose(0, 3), down)
    total, rest = moments.split([1, 11], 1)
    mean, mx, along_x, my, along_y, xx, xy, yy = (rest / total).split([2, 1, 2, 1, 2, 1, 1, 1], 1)
    xx, yy = (xx - mx * mx).relu() + stiffness, (yy - my * my).relu() + stiffness
    xy, along_x, along_y = (xy - mx * my) * 0.995, along_x - mx * mean, along_y - my * mean
    determinant = xx * yy - xy * xy
    slope_x, slope_y = (
        (yy * along_x - xy * along_y) / determinant,
        (xx * along_y - xy * along_x) / determinant,
    )
    return mean + slope_x * (x - mx) + slope_y * (y - my), slope_x, slope_y
