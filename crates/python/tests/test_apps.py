"""Frames in between, tracks, and stacks as other programs write them."""

import numpy as np
import pytest
import tifffile
from PIL import Image
from support import frames, grey, same, save_clip, wavy_flow

import pgmflow


def difference(a, b):
    return np.abs(a.astype(float) - b).mean()


def test_between_gives_the_frames_that_were_left_out():
    clip = frames(5, shift=(2, 0))
    assert difference(pgmflow.between(clip[0], clip[4]), clip[2]) < 1
    drawn = pgmflow.between(grey(clip[0]), grey(clip[4]), [0.25, 0.75])
    assert drawn.dtype == np.uint8 and difference(drawn, np.stack([grey(clip[1]), grey(clip[3])])) < 1
    with pytest.raises(ValueError, match="not from 0 to 1"):
        pgmflow.between(clip[0], clip[1], 2)


def test_retime_streams_and_keeps_the_channel_order():
    clip = frames(7, shift=(2, 0))
    drawn = list(pgmflow.retime(iter(clip[::2]), 2, bgr=True))
    assert len(drawn) == 8 and same(drawn[2], clip[2]) and difference(drawn[3], clip[3]) < 1
    with pytest.raises(ValueError, match="above 0"):
        pgmflow.retime(clip, 0)


def test_track_follows_points_a_grid_or_corners(tmp_path):
    tracks = pgmflow.track(np.stack(frames(4)), [[30, 40], [108, 40]])
    assert np.abs(tracks.positions[3, 0] - [45, 31]).max() < 0.1
    assert tracks.visible.T.tolist() == [[True] * 4, [True, False, False, False]]
    assert pgmflow.track(save_clip(tmp_path / "clip", 3), grid=16).positions.shape == (3, 6, 2)
    assert pgmflow.track(frames(2), corners=5).visible.shape == (2, 5)
    with pytest.raises(ValueError, match="outside the first frame"):
        pgmflow.track(frames(2), [[-3, 0]])


@pytest.mark.parametrize("options", [{}, {"bigtiff": True}, {"imagej": True}, {"ome": True}])
def test_a_stack_gives_the_chosen_planes(tmp_path, options):
    stack = np.random.default_rng(1).integers(0, 4096, (5, 2, 6, 20, 30), np.uint16)
    path = tmp_path / "cells.tif"
    tifffile.imwrite(path, stack, metadata={"axes": "TZCYX"}, **options)
    with pytest.raises(ValueError, match=r"5 time point\(s\), 2 slice\(s\), 6 channel\(s\)"):
        pgmflow.read_frames(path)
    assert same(np.stack(list(pgmflow.read_frames(path, channel=4, slice=1))), stack[:, 1, 4])
    assert pgmflow.Job(path, tmp_path / "flows", channel=0, slice=0).run().written == 4


@pytest.mark.parametrize("end", ["gif", "png", "webp"])
def test_an_animation_gives_its_frames(tmp_path, end):
    clip = [grey(frame) for frame in frames(3)]
    first, *rest = (Image.fromarray(frame) for frame in clip)
    first.save(tmp_path / f"a.{end}", save_all=True, append_images=rest, lossless=True)
    assert same(np.stack(list(pgmflow.read_frames(tmp_path / f"a.{end}")))[..., 1], np.stack(clip))


def test_tiff_flow_passes_between_tifffile_and_us(tmp_path):
    flow = wavy_flow()
    pgmflow.write_flow(tmp_path / "ours.tif", flow)
    assert same(tifffile.imread(tmp_path / "ours.tif"), flow.transpose(2, 0, 1))
    tifffile.imwrite(tmp_path / "theirs.tif", flow, photometric="minisblack", planarconfig="contig")
    assert same(pgmflow.read_flow(tmp_path / "theirs.tif"), flow)


def test_a_mask_leaves_pixels_out():
    mask = np.ones((80, 112), bool)
    mask[20:40, 30:70] = False
    flow = pgmflow.estimate(*frames(), mask=mask)
    assert np.isnan(flow[~mask]).all() and np.abs(flow[mask] - [5, -3]).mean() < 0.1
    with pytest.raises(ValueError, match="the mask has shape"):
        pgmflow.estimate(*frames(), mask=mask.T)


@pytest.mark.parametrize(("dtype", "offset"), [(np.int16, -100), (np.int64, 10**10), (np.float64, -3e11)])
def test_signed_and_wide_frames_need_no_preparing(dtype, offset):
    pair = [grey(frame).astype(dtype) + offset for frame in frames()]
    for frame in pair:
        frame[:8, :30] = -7250
    assert np.abs(pgmflow.Estimator(nodata=-7250).estimate(*pair) - [5, -3]).mean() < 0.15


def test_a_cut_is_reported_and_not_blended(tmp_path):
    first, second = frames()
    other = np.ascontiguousarray(frames(width=300, height=200)[0][::-2, ::-2][:80, :112])
    estimator = pgmflow.Estimator()
    assert not estimator.analyze(first, second).unrelated and not estimator.unrelated
    assert estimator.analyze(first, other).unrelated and estimator.unrelated
    assert same(pgmflow.between(first, other), first)
    tifffile.imwrite(tmp_path / "a.tif", np.stack([first, second, other]), photometric="rgb")
    with pytest.warns(UserWarning, match="scene cut"):
        assert pgmflow.Job(tmp_path / "a.tif", tmp_path / "flows").run().cuts == ["000001"]
