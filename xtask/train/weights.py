"""The weights file, whose layout `crates/learned/src/layer.rs` gives."""

import struct
from collections.abc import Sequence

import torch
from torch import nn


@torch.no_grad()
def pack(layers: Sequence[nn.Conv2d]) -> bytes:
    """Also rounds the layers' own weights, so that they compute what the file holds."""
    parts = []
    for layer in layers:
        assert layer.bias is not None
        parts.append(bytes(layer.weight.shape[:3]))
        for weights, bias in zip(layer.weight, layer.bias, strict=True):
            scale = weights.abs().max().clamp_min(1e-9) / 127
            steps = (weights / scale).round()
            weights.copy_(steps * scale)
            parts.append(struct.pack(f"<ff{steps.numel()}b", bias, scale, *steps.int().flatten().tolist()))
    return b"".join(parts)
