"""Keller Jordan's Muon for convolutions. PyTorch's takes matrices alone, in a type that CPUs are slow at."""

from collections.abc import Sequence

import torch
from torch import Tensor

MOMENTUM = 0.93


def orthogonal(matrix: Tensor) -> Tensor:
    """Brings all singular values near 1, by Newton and Schulz's iteration."""
    if matrix.shape[0] > matrix.shape[1]:
        return orthogonal(matrix.T).T
    matrix = matrix / (matrix.norm() + 1e-12)
    for _ in range(5):
        gram = matrix @ matrix.T
        matrix = torch.addmm(
            matrix, torch.addmm(gram, gram, gram, beta=-4.775, alpha=2.0315), matrix, beta=3.4445
        )
    return matrix


@torch.no_grad()
def descend(weights: Sequence[Tensor], momenta: Sequence[Tensor], rate: float, decay: float) -> None:
    """One step, of about the size that AdamW would take at that rate."""
    for weight, momentum in zip(weights, momenta, strict=True):
        assert weight.grad is not None
        momentum.lerp_(weight.grad, 1 - MOMENTUM)
        direction = orthogonal(weight.grad.lerp(momentum, MOMENTUM).flatten(1))
        weight.mul_(1 - rate * decay).sub_(
            direction.view(weight.shape), alpha=rate * 0.2 * max(direction.shape) ** 0.5
        )
