"""Numbers that are not in pixels."""

import cv2
import numpy as np
import pytest
from support import HEIGHT, SHIFT, WIDTH, error, frames

import pgmflow


@pytest.mark.parametrize(("units", "low"), [("0..1", 0), ("-1..1", -1)])
def test_normalised_matches_are_named_and_can_be_scaled(estimator, units, low):
    points = np.mgrid[8 : WIDTH - 8 : 8, 8 : HEIGHT - 8 : 8].reshape(2, -1).T
    shares = (np.hstack([points, points + SHIFT]) + 0.5) / ([WIDTH, HEIGHT] * 2)
    matches = low + (1 - low) * shares
    with pytest.raises(ValueError, match=f'units="{units}"'):
        estimator.interpolate(*frames(), matches)
    assert error(estimator.interpolate(*frames(), matches, units=units, refine=False)) < 0.01


def test_a_png_of_128_steps_is_read_and_written_at_its_value(tmp_path):
    flow = np.full((3, 4, 2), [3, -2], np.float32)
    pgmflow.write_flow(tmp_path / "dsec.png", flow, png_steps=128)
    assert cv2.imread(str(tmp_path / "dsec.png"), -1)[0, 0].tolist() == [1, 32768 - 256, 32768 + 384]
    assert (pgmflow.read_flow(tmp_path / "dsec.png", png_steps=128) == flow).all()
