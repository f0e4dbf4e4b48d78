"""The weights file, whose layout `crates/learned/src/layer.rs` gives."""

import struct
from collections.abc import Sequence

import numpy as np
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


@torch.no_grad()
def unpack(data: bytes, layers: Sequence[nn.Conv2d]) -> None:
    """A layer may be wider than the file's. Its further inputs then start unheard, so it computes the same."""
    offset = 0
    for layer in layers:
        assert layer.bias is not None
        outputs, inputs, side = data[offset : offset + 3]
        record = np.dtype([("bias", "<f4"), ("scale", "<f4"), ("steps", "i1", (inputs, side, side))])
        filters = np.frombuffer(data, record, outputs, offset + 3)
        offset += 3 + filters.nbytes
        layer.weight[:outputs] = 0
        layer.weight[:outputs, :inputs] = torch.tensor(filters["steps"] * filters["scale"].reshape(-1, 1, 1, 1))
        layer.bias[:outputs] = torch.tensor(filters["bias"].copy())
