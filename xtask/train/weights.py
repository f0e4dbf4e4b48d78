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
    """Reads what `pack` wrote into layers of the same shapes."""
    offset = 0
    for layer in layers:
        assert layer.bias is not None
        outputs, *shape = layer.weight.shape
        if data[offset : offset + 3] != bytes(layer.weight.shape[:3]):
            raise SystemExit("the given weights are of a network of other widths; train without --further")
        record = np.dtype([("bias", "<f4"), ("scale", "<f4"), ("steps", "i1", tuple(shape))])
        filters = np.frombuffer(data, record, outputs, offset + 3)
        offset += 3 + filters.nbytes
        layer.weight.copy_(torch.tensor(filters["steps"] * filters["scale"].reshape(-1, 1, 1, 1)))
        layer.bias.copy_(torch.tensor(filters["bias"].copy()))
