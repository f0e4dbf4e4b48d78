"""The package gives the bytes of the command."""

from dataclasses import asdict

import cv2
import numpy as np
import pytest
from PIL import Image
from support import contents, frames, same, save_clip, save_pair

import pgmflow


@pytest.fixture
def paths(tmp_path):
    first, second = frames()
    second[20:50, 30:60] = first[24:54, 38:68]
    return save_pair(tmp_path, [first, second])


def test_flow_and_its_analysis(command, preset, paths, tmp_path):
    forward, backward, mask, colors = (tmp_path / name for name in ("a.npy", "b.npy", "o.png", "c.png"))
    extras = ["--backward", backward, "--occlusion", mask, "--color", colors]
    command("flow", *paths, "-o", forward, "--preset", preset, *extras)
    flow = pgmflow.estimate(*(cv2.imread(str(path)) for path in paths), preset=preset, bgr=True)
    analysis = pgmflow.Estimator(preset).analyze(*paths)
    assert same(flow, np.load(forward)) and same(analysis.backward, np.load(backward))
    assert same(analysis.occlusion, np.asarray(Image.open(mask)) > 0)
    assert same(pgmflow.color_flow(flow), np.asarray(Image.open(colors)))


def test_settings_matches_and_interpolation(command, paths, tmp_path):
    config, matches, flow = tmp_path / "config.toml", tmp_path / "matches.txt", tmp_path / "flow.npy"
    config.write_text("refinement.warps = 1")
    settings = ["--preset", "pgm-c", "--tuning", "kitti", "--config", config, "--seed", 9]
    command("match", *paths, "-o", matches, *settings)
    command("interpolate", *paths, matches, "-o", flow, *settings)
    estimator = pgmflow.Estimator("pgm-c", tuning="kitti", config=config, seed=9)
    found = estimator.find_matches(*paths)
    assert same(found, pgmflow.read_matches(matches))
    assert same(estimator.interpolate(*paths, found), np.load(flow))


def test_scores(command, tmp_path):
    estimate, truth = np.random.default_rng(9).normal(0, 3, (2, 20, 30, 2))
    np.save(tmp_path / "estimate.npy", estimate)
    np.save(tmp_path / "truth.npy", truth)
    theirs = command("eval", tmp_path / "estimate.npy", tmp_path / "truth.npy")
    ours = asdict(pgmflow.score(estimate, truth))
    assert all(ours[name] == theirs[name] for name in ("pixels", "aee", "aae", "out", "fl"))


def test_a_clip_with_every_option(command, tmp_path):
    clip, ours, theirs = save_clip(tmp_path / "clip", 9), tmp_path / "ours", tmp_path / "theirs"
    options = "--format npy --frames 1:8 --step 2 --max-side 32 --backward --occlusion --confidence --max 4"
    command("video", clip, "-o", theirs, "--color", theirs / "color", "--preset", "fast", *options.split())
    extras = {"backward": True, "occlusion": True, "confidence": True, "color": ours / "color", "scale": 4}
    job = pgmflow.Job(clip, ours, format="npy", start=1, stop=8, step=2, max_side=32, **extras)
    assert job.run(pgmflow.Estimator("fast")) == pgmflow.Summary(written=3, scale=4)
    assert contents(ours) == contents(theirs)
