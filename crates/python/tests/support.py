"""Frames with known motion, made and written by other programs than ours."""

from functools import cache

import cv2
import numpy as np
from PIL import Image

SHIFT = (5, -3)
WIDTH, HEIGHT = 112, 80


@cache
def texture(width, height):
    random = np.random.default_rng(7)
    layers = [
        cv2.resize(random.random((height // grain + 2, width // grain + 2, 3), np.float32), (width, height))
        for grain in (2, 5, 13)
    ]
    mixed = sum(layers)
    mixed = mixed + mixed.mean(axis=2, keepdims=True)
    return cv2.normalize(mixed, None, 0, 255, cv2.NORM_MINMAX).astype(np.uint8)


def frames(count=2, width=WIDTH, height=HEIGHT, shift=SHIFT):
    """RGB frames whose content moves by `shift` from each to the next."""
    margin = count * max(map(abs, shift))
    ground = texture(width + 2 * margin, height + 2 * margin)
    corners = [(margin - t * shift[0], margin - t * shift[1]) for t in range(count)]
    return [ground[y : y + height, x : x + width].copy() for x, y in corners]


def grey(frame):
    return cv2.cvtColor(frame, cv2.COLOR_RGB2GRAY)


def error(flow, truth=SHIFT):
    return np.linalg.norm(flow - np.asarray(truth, np.float32), axis=-1).mean()


def same(a, b):
    return a.shape == b.shape and a.dtype == b.dtype and a.tobytes() == b.tobytes()


def wavy_flow(width=WIDTH, height=HEIGHT):
    y, x = np.mgrid[:height, :width]
    return np.dstack([6 * np.sin(y / 9 + x / 31), 4 * np.cos(x / 7) + y / 50]).astype(np.float32)


def save_pair(folder, pair=None, end="png", **options):
    paths = [folder / f"{name}.{end}" for name in ("first", "second")]
    for path, frame in zip(paths, frames() if pair is None else pair, strict=True):
        Image.fromarray(frame).save(path, **options)
    return paths


def save_clip(folder, count, width=48, height=32):
    folder.mkdir(parents=True)
    for number, frame in enumerate(frames(count, width, height, (1, 0)), 1):
        Image.fromarray(frame).save(folder / f"{number}.png")
    return folder


def contents(folder):
    """Every file under `folder`, hidden ones included."""
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}
