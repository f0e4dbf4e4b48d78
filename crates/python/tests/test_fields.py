"""Warping, colours and metrics, against OpenCV, flow_vis and NumPy."""

import cv2
import flow_vis
import numpy as np
import pytest
from support import HEIGHT, WIDTH, frames, grey, same, wavy_flow

import pgmflow

GRID = np.dstack(np.meshgrid(range(WIDTH), range(HEIGHT))).astype(np.float32)


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16, np.float32])
@pytest.mark.parametrize("prepare", [np.copy, grey], ids=["color", "grey"])
def test_warp_agrees_with_remap(dtype, prepare):
    # Older versions of remap round positions to 1/32 px.
    second, flow = prepare(frames()[1]).astype(dtype), np.round(wavy_flow() * 32) / 32
    ours, outside = pgmflow.warp(second, flow, return_outside=True)
    theirs = cv2.remap(second, GRID + flow, None, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)
    assert ours.shape == second.shape and ours.dtype == dtype and same(pgmflow.warp(second, flow), ours)
    assert np.abs(ours.astype(float) - theirs)[~outside].max() <= (0.01 if dtype == np.float32 else 1)
    target = GRID + flow
    assert same(outside, ((target < -0.5) | (target > (WIDTH - 0.5, HEIGHT - 0.5))).any(axis=2))
    assert outside.any() and not ours[outside].any()


def test_warp_names_both_sizes():
    with pytest.raises(ValueError, match="flow is 20 x 10, but the frame is 112 x 80"):
        pgmflow.warp(frames()[1], wavy_flow(20, 10))


def test_resizing_agrees_with_opencv_and_scales_the_vectors():
    theirs = cv2.resize(wavy_flow(), (2 * WIDTH, 3 * HEIGHT)) * (2, 3)
    assert np.allclose(
        pgmflow.resize_flow(wavy_flow(), width=2 * WIDTH, height=3 * HEIGHT), theirs, atol=1e-3
    )
    with pytest.raises(ValueError, match="past the limit"):
        pgmflow.resize_flow(wavy_flow(), width=30_000, height=30_000)


def test_sampling_keeps_the_shape_of_the_points():
    assert pgmflow.sample(GRID, (3.25, 7.5)).tolist() == [3.25, 7.5]
    tracked = pgmflow.sample(GRID, [[[1, 2]], [[-9, 2]]])
    assert tracked.shape == (2, 1, 2) and tracked[0, 0].tolist() == [1, 2] and np.isnan(tracked[1]).all()
    assert pgmflow.sample(GRID, np.empty((0, 2))).shape == (0, 2)


@pytest.mark.parametrize("bgr", [False, True])
def test_colors_agree_with_flow_vis(bgr):
    flow = wavy_flow()
    automatic = flow_vis.flow_to_color(flow, convert_to_bgr=bgr)
    difference = np.abs(pgmflow.color_flow(flow, bgr=bgr).astype(int) - automatic)
    assert difference.max() <= 1
    dimmed_in_part = flow_vis.flow_uv_to_colors(flow[..., 0] / 5, flow[..., 1] / 5, bgr)
    assert np.abs(pgmflow.color_flow(flow, 5, bgr=bgr).astype(int) - dimmed_in_part).max() <= 1


def test_unknown_is_black_and_left_out_of_the_scale():
    flow = [[[3, 4], [np.nan, 0], [1e10, 1e10]]]
    assert pgmflow.auto_scale(flow) == 5
    assert pgmflow.color_flow(flow)[0].any(axis=1).tolist() == [True, False, False]


def test_noise_in_a_still_scene_is_near_white():
    noise = np.random.default_rng(6).uniform(-0.03, 0.03, (20, 30, 2))
    assert pgmflow.auto_scale(noise) == 1 and pgmflow.color_flow(noise).min() > 240


def test_negative_zero_has_the_color_of_zero():
    assert same(pgmflow.color_flow([[[2, -0.0], [-0.0, -0.0]]]), pgmflow.color_flow([[[2, 0], [0, 0]]]))


@pytest.mark.parametrize("scale", [0, -1, np.nan, np.inf])
def test_an_impossible_scale_is_refused(scale):
    with pytest.raises(ValueError, match="above 0"):
        pgmflow.color_flow(wavy_flow(), scale)


def test_flow_of_a_wrong_shape_is_explained():
    with pytest.raises(ValueError, match=r"the truth has shape \(2, 80, 112\).*channels-first"):
        pgmflow.score(wavy_flow(), wavy_flow().transpose(2, 0, 1))
    with pytest.raises(ValueError, match="must be height x width x 2"):
        pgmflow.color_flow(frames()[0])


def test_scores_agree_with_numpy():
    truth = wavy_flow().astype(float) * 20
    estimate = truth + np.random.default_rng(8).normal(0, 3, truth.shape)
    truth[:5], mask = np.nan, GRID[..., 0] < 50
    errors, keep = np.linalg.norm(estimate - truth, axis=2), mask & ~np.isnan(truth[..., 0])
    a, b = (np.dstack([flow, np.ones_like(errors)])[keep] for flow in (estimate, truth))
    cosines = (a * b).sum(axis=1) / np.linalg.norm(a, axis=1) / np.linalg.norm(b, axis=1)
    far = errors[keep] > 3
    relatively_far = errors[keep] > 0.05 * np.linalg.norm(truth[keep], axis=1)

    score = pgmflow.score(estimate, truth, mask=mask)
    assert (score.pixels, score.density) == (keep.sum(), 100)
    expected = errors[keep].mean(), np.degrees(np.arccos(cosines)).mean()
    assert (score.aee, score.aae) == pytest.approx(expected, rel=1e-4)
    assert (score.out, score.fl) == pytest.approx((100 * far.mean(), 100 * (far & relatively_far).mean()))
    assert np.allclose(pgmflow.error_map(estimate, truth), errors, atol=1e-4, equal_nan=True)


def test_a_hole_in_the_estimate_is_never_right_and_the_truth_is_not_changed():
    truth = np.zeros((1, 3, 2), np.float32)
    score = pgmflow.score([[[0, 0], [np.nan, 0], [9, 9]]], truth, mask=[[1, 1, 0]])
    assert (score.out, score.density) == (50, 50) and not truth.any()


def test_matches_and_occlusion_are_scored():
    matches = [[1, 1, 1, 1], [2, 2, 2, 3], [3, 3, 3, 3], [15, 5, 5, 5]]
    scored = pgmflow.score_matches(matches, np.zeros((10, 20, 2)))
    assert scored == pgmflow.MatchScore(matches=4, precision=0.75, recall=0.5)
    found = pgmflow.score_occlusion([[True, False, False, False]], [[255, 256, 1, 1]])
    assert found == pgmflow.OcclusionScore(precision=1, recall=0.25, f1=0.4)
