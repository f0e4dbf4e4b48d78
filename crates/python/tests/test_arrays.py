"""Frames in memory, as people hold them."""

import io
import re

import numpy as np
import pytest
from PIL import Image
from support import HEIGHT, WIDTH, error, frames, grey, same

import pgmflow


def crop_of_garbage(frame):
    buffer = np.random.default_rng(1).integers(0, 256, (HEIGHT + 9, WIDTH + 13, 3), np.uint8)
    buffer[4 : 4 + HEIGHT, 6 : 6 + WIDTH] = frame
    return buffer[4 : 4 + HEIGHT, 6 : 6 + WIDTH]


def with_alpha(frame):
    return np.dstack([frame, np.random.default_rng(2).integers(0, 256, frame.shape[:2], np.uint8)])


def unaligned(frame):
    return np.frombuffer(b"\0" + frame.astype(np.float32).tobytes(), np.float32, offset=1).reshape(
        frame.shape
    )


class Tensor:
    def __init__(self, array):
        self.array = array

    def __array__(self, dtype=None, copy=None):
        return self.array


EXACT = {
    "crop": crop_of_garbage,
    "flipped": lambda frame: frame[::-1, ::-1, ::-1].copy()[::-1, ::-1, ::-1],
    "every other": lambda frame: frame.repeat(2, 0).repeat(2, 1)[::2, ::2],
    "fortran": np.asfortranarray,
    "permuted tensor": lambda frame: Tensor(frame.transpose(2, 0, 1).copy().transpose(1, 2, 0)),
    "read-only": lambda frame: np.frombuffer(frame.tobytes(), np.uint8).reshape(frame.shape),
    "rgba": with_alpha,
    "rgb of rgba": lambda frame: with_alpha(frame)[..., :3],
    "16 bits": lambda frame: frame.astype(np.uint16) * 257,
    "big-endian": lambda frame: (frame.astype(np.uint16) * 257).astype(">u2"),
    "8 bits in 16": lambda frame: frame.astype(np.uint16),
    "int64": lambda frame: frame.astype(np.int64),
    "list": np.ndarray.tolist,
    "float32 to 1": lambda frame: frame.astype(np.float32) / 255,
    "float64 to 1": lambda frame: frame / 255,
    "float16 to 255": lambda frame: frame.astype(np.float16),
    "unaligned float32 to 255": unaligned,
    "pil": Image.fromarray,
    "pil rgba": lambda frame: Image.fromarray(with_alpha(frame)),
    "pil cmyk": lambda frame: Image.fromarray(frame).convert("CMYK"),
}
EXACT_GREY = {
    "one channel": lambda frame: frame[..., None],
    "alpha": with_alpha,
    "broadcast to rgb": lambda frame: np.broadcast_to(frame[..., None], (*frame.shape, 3)),
    "pil": Image.fromarray,
    "pil 16 bits": lambda frame: Image.fromarray(frame.astype(np.uint16) * 257),
    **{
        f"pil {mode}": lambda f, mode=mode: Image.fromarray(f).convert(mode) for mode in ("LA", "I", "F", "P")
    },
}
CLOSE = {
    "10 bits": lambda frame: frame.astype(np.uint16) * 4,
    "12 bits": lambda frame: frame.astype(np.uint16) * 16,
    "signed floats": lambda frame: frame / 127.5 - 1,
    "pil palette": lambda frame: Image.fromarray(frame).quantize(256),
    "pil ycbcr": lambda frame: Image.fromarray(frame).convert("YCbCr"),
    "pil hsv": lambda frame: Image.fromarray(frame).convert("HSV"),
}


def test_a_shift_is_found_with_its_signs(preset):
    flow = pgmflow.estimate(*frames(), preset)
    assert flow.shape == (HEIGHT, WIDTH, 2) and flow.dtype == np.float32
    assert flow.flags.c_contiguous and flow.flags.writeable
    assert error(flow) < 0.2


@pytest.mark.parametrize(("forms", "prepare"), [(EXACT, np.copy), (EXACT_GREY, grey)], ids=["rgb", "grey"])
def test_every_form_of_the_same_pixels_gives_the_same_bytes(estimator, forms, prepare):
    pair = [prepare(frame) for frame in frames()]
    expected = estimator.estimate(*pair)
    assert error(expected) < 0.2
    assert [
        name for name, form in forms.items() if not same(estimator.estimate(*map(form, pair)), expected)
    ] == []


def test_forms_that_lose_a_little_give_nearly_the_same_flow(estimator):
    errors = {name: error(estimator.estimate(*map(form, frames()))) for name, form in CLOSE.items()}
    assert max(errors.values()) < 0.3, errors


def test_the_two_frames_may_differ_in_form(estimator):
    first, second = frames()
    assert same(estimator.estimate(first, second / 255), estimator.estimate(first, second))
    assert error(estimator.estimate(grey(first), Image.fromarray(second))) < 0.2


def test_bgr_concerns_arrays_and_not_images(estimator):
    first, second = frames()
    expected = estimator.estimate(first, second)
    assert same(estimator.estimate(first[..., ::-1], with_alpha(second[..., ::-1]), bgr=True), expected)
    assert same(estimator.estimate(Image.fromarray(first), second[..., ::-1], bgr=True), expected)
    assert not same(estimator.estimate(first, second, bgr=True), expected)


def test_one_bit_images_and_palettes_with_transparency_are_taken():
    pair = [Image.fromarray(grey(frame) > 128) for frame in frames()]
    assert error(pgmflow.estimate(*pair)) < 0.3
    pair = [Image.fromarray(frame).quantize(256) for frame in frames()]
    pair[0].info["transparency"] = bytes(range(256))
    assert error(pgmflow.estimate(*pair)) < 0.3


@pytest.mark.parametrize("shape", [(1, 1), (1, 37), (41, 1), (2, 3), (3, 4), (7, 5), (31, 53)])
def test_any_size_gives_finite_flow_of_that_size(estimator, shape):
    pair = np.random.default_rng(3).integers(0, 256, (2, *shape, 3), np.uint8)
    analysis = estimator.analyze(*pair)
    assert analysis.flow.shape == analysis.backward.shape == (*shape, 2)
    assert analysis.occlusion.shape == analysis.confidence.shape == shape
    assert all(np.isfinite(part).all() for part in (analysis.flow, analysis.backward, analysis.confidence))


def test_still_and_flat_frames_give_zero_flow(estimator):
    for frame in (frames()[0], np.zeros((40, 50)), np.full((40, 50, 3), 200, np.uint8)):
        assert np.abs(estimator.estimate(frame, frame)).max() < 0.01


def test_a_change_of_exposure_changes_little(estimator):
    first, second = frames()
    assert error(estimator.estimate(first, (second * 0.6 + 10).astype(np.uint8))) < 0.3


def test_two_sizes_are_both_named(estimator):
    with pytest.raises(ValueError, match="112 x 80 and 100 x 80"):
        estimator.estimate(frames()[0], frames()[1][:, :100])


@pytest.mark.parametrize("value", [np.inf, -np.inf, 1e300])
def test_a_sample_that_is_infinite_is_located(estimator, value):
    first, second = (frame / 255 for frame in frames())
    second[7, 9, 1] = value
    with pytest.raises(ValueError, match=r"second frame has an infinite sample at x = 9, y = 7"):
        estimator.estimate(first, second)


@pytest.mark.parametrize(
    ("value", "kind", "words"),
    [
        (np.zeros((3, 80, 112), np.float32), ValueError, "channels-first"),
        (np.zeros((1, 80, 112), np.uint8), ValueError, "channels-first"),
        (np.zeros((1, 3, 80, 112)), ValueError, "batch"),
        (np.zeros((80, 112, 5)), ValueError, "shape (80, 112, 5), but must be height x width"),
        (np.zeros(80), ValueError, "shape (80,)"),
        (3, ValueError, "shape ()"),
        (np.zeros((0, 112), np.int32), ValueError, "no pixels"),
        (np.broadcast_to(0.0, (30_000, 30_000, 3)), ValueError, "past the limit"),
        (np.zeros((80, 112), bool), TypeError, "uint8, uint16 or floats"),
        (np.zeros((80, 112), complex), TypeError, "not an array of complex128"),
        ([[1, 2], [3]], TypeError, "must be an array"),
        (None, TypeError, "cv2.imread"),
        (io.BytesIO(), TypeError, "not BytesIO"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_wrong_frame_is_named_with_what_was_expected(value, kind, words):
    with pytest.raises(kind, match=f"the second frame.*{re.escape(words)}"):
        pgmflow.estimate(frames()[0], value)
