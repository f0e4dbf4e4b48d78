"""Settings, analysis, and matches from elsewhere."""

import pickle
import re
from importlib.metadata import version
from pathlib import Path

import cv2
import numpy as np
import pytest
from support import HEIGHT, SHIFT, WIDTH, error, frames, grey, same

import pgmflow
from pgmflow import Estimator


def shifted(points):
    return np.hstack([points, np.add(points, SHIFT)])


def test_a_dict_a_dotted_key_and_a_file_set_the_same_parameter(tmp_path):
    file = tmp_path / "notepad.toml"
    file.write_bytes("[refinement]\r\nwarps = 7\r\n".encode("utf-16"))
    ways = [{"refinement": {"warps": 7}}, {"refinement.warps": np.int64(7)}, file, str(file)]
    configs = [Estimator(config=way).config for way in ways]
    assert all(config == configs[0] for config in configs)
    assert configs[0]["refinement"]["warps"] == 7 != Estimator().config["refinement"]["warps"]


def test_the_config_holds_all_of_a_preset(estimator):
    assert same(Estimator(config=estimator.config).estimate(*frames()), estimator.estimate(*frames()))


@pytest.mark.parametrize(
    ("settings", "kind", "words"),
    [
        ({"preset": "quick"}, ValueError, "fast, balanced, best"),
        ({"preset": 1}, TypeError, "fast, balanced, best"),
        ({"preset": "pgm-c", "tuning": "cars"}, ValueError, "sintel, kitti"),
        ({"tuning": "kitti"}, ValueError, "pgm-*"),
        ({"config": {"refinement.wraps": 1}}, ValueError, "unknown key `refinement.wraps`"),
        ({"config": {"refinement.warps": float("nan")}}, ValueError, "refinement.warps"),
        ({"config": {"refinement.warps": None}}, TypeError, "refinement.warps"),
        ({"config": "missing.toml"}, FileNotFoundError, "missing.toml"),
        ({"config": 3}, TypeError, "a dict or the path"),
        ({"threads": 0}, ValueError, "from 1 to 1024"),
        ({"threads": 1.5}, TypeError, "whole number"),
        ({"seed": -1}, ValueError, "`seed` is -1"),
    ],
)
def test_wrong_settings_are_explained(settings, kind, words):
    with pytest.raises(kind, match=re.escape(words)):
        Estimator(**settings)


def test_a_pickle_keeps_every_setting():
    original = Estimator("pgm-g", tuning="kitti", config={"refinement.warps": 1}, seed=2**64 - 1, threads=3)
    expected = original.estimate(*frames())
    restored = pickle.loads(pickle.dumps(original))
    assert (restored.config, restored.threads) == (original.config, 3)
    assert same(restored.estimate(*frames()), expected)


def test_a_pickle_of_the_first_release_opens():
    stored = pickle.loads((Path(__file__).parent / "estimator-v1.pickle").read_bytes())
    assert (stored.config["seed"], stored.threads) == (5, 2)
    assert error(stored.estimate(*frames())) < 0.2


def test_changing_sizes_and_any_thread_count_give_the_bytes_of_a_fresh_estimator(preset):
    pairs = [frames(2, *size) for size in [(112, 80), (31, 17), (150, 60), (112, 80)]]
    expected = [Estimator(preset).estimate(*pair) for pair in pairs]
    for threads in (1, 3):
        reused = Estimator(preset, threads=threads)
        assert all(map(same, [reused.estimate(*pair) for pair in pairs], expected))


def test_a_buffer_that_is_refilled_between_calls_is_read_again(estimator):
    first, second = frames()
    expected = estimator.estimate(first, second)
    first[...], second[...] = second.copy(), first.copy()
    assert error(estimator.estimate(first, second), np.negative(SHIFT)) < 0.2 and error(expected) < 0.2


def test_an_analysis_marks_what_leaves_the_frame(estimator):
    analysis = estimator.analyze(*frames())
    assert list(estimator.timings)[-1] == "occlusion" and min(estimator.timings.values()) > 0
    assert same(analysis.flow, estimator.estimate(*frames()))
    assert error(analysis.backward, np.negative(SHIFT)) < 0.2
    assert analysis.occlusion.dtype == bool and analysis.occlusion[:, -4:].all()
    assert analysis.occlusion[8:, :-8].mean() < 0.02
    assert 0 <= analysis.confidence[:, -4:].mean() < analysis.confidence[8:, :-8].mean() <= 1


def test_unrelated_frames_leave_no_match_and_no_confidence(preset):
    strict = Estimator(preset, config={"matching.finest.min_region": 200})
    noise = np.random.default_rng(3).integers(0, 256, (2, HEIGHT, WIDTH), np.uint8)
    assert strict.find_matches(*noise).shape == (0, 4)
    analysis = strict.analyze(*noise)
    assert np.isfinite(analysis.flow).all() and not analysis.confidence.any()


def test_our_matches_are_right_and_can_be_interpolated(estimator):
    matches = estimator.find_matches(*frames())
    assert (
        len(matches) > 50 and np.abs(np.median(matches[:, 2:] - matches[:, :2], axis=0) - SHIFT).max() < 0.2
    )
    assert error(estimator.interpolate(*frames(), matches)) < 0.2


@pytest.mark.parametrize(
    "points",
    [
        [[20, 20]],
        [[20, 20], [60, 50]],
        [[20, 20], [60, 50], [90, 10]],
        [[x, 30] for x in range(5, 100, 5)],
        [[40, 40]] * 50,
    ],
    ids=["one", "two", "three", "line", "duplicates"],
)
def test_few_matches_give_a_simpler_model(estimator, points):
    assert error(estimator.interpolate(*frames(), shifted(points).tolist(), refine=False)) < 0.01


def test_300_000_matches_of_one_affine_motion_give_that_motion(estimator):
    def motion(points):
        return points @ np.array([[0.02, -0.01], [0.015, 0.01]]) + (1, -0.5)

    points = np.random.default_rng(4).uniform((8, 8), (WIDTH - 8, HEIGHT - 8), (300_000, 2))
    with_scores = np.hstack([points, points + motion(points), points])
    flow = estimator.interpolate(*frames(), with_scores, refine=False)
    assert error(flow, motion(np.dstack(np.meshgrid(range(WIDTH), range(HEIGHT))))) < 0.05


def test_unusable_matches_are_dropped_and_counted(estimator):
    matches = shifted([[20, 20], [-30, 5], [np.nan, 5], [60, 50], [5, np.inf]])
    with pytest.warns(UserWarning, match="dropped 3 of 5 matches") as caught:
        assert error(estimator.interpolate(*frames(), matches)) < 0.2
    assert caught[0].filename == __file__
    for none in ([], matches[1:3]):
        with pytest.raises(ValueError, match="no match"):
            estimator.interpolate(*frames(), none)


def test_matches_of_a_wrong_shape_or_past_the_limit_are_refused():
    with pytest.raises(ValueError, match="N x 4"):
        Estimator().interpolate(*frames(), np.zeros((9, 2, 2)))
    with pytest.raises(ValueError, match=r"pass matches\.T"):
        Estimator().interpolate(*frames(), np.ones((4, 500)))
    with pytest.raises(ValueError, match="past the limit"):
        Estimator().interpolate(*frames(), np.broadcast_to(1.0, (10**10, 4)))


def test_own_edges_decide_where_two_motions_meet(estimator, tmp_path):
    points = [(x, y) for x in (*range(2, 30, 3), *range(80, 106, 3)) for y in range(2, HEIGHT, 3)]
    matches = [(x, y, x + (4 if x > 50 else 0), y) for x, y in points]
    before = estimator.estimate(*frames())
    for border in (40, 70):
        edges = np.zeros((HEIGHT, WIDTH), np.float32)
        edges[:, border - 1 : border + 2] = 1
        flow = estimator.interpolate(*frames(), matches, edges=edges, refine=False)
        assert error(flow[:, 55], (4 if border < 55 else 0, 0)) < 1
    edges.tofile(tmp_path / "edges.bin")
    for form in (edges > 0, (255 * edges).astype(np.uint8)[..., None], tmp_path / "edges.bin"):
        assert same(estimator.interpolate(*frames(), matches, edges=form, refine=False), flow)
    assert same(estimator.estimate(*frames()), before)


def test_wrong_edges_are_refused(estimator):
    matches, edges = shifted([[20, 20]]), cv2.Canny(grey(frames()[0]), 100, 200)
    with pytest.raises(ValueError, match="edge map is 80 x 112, but the frames are 112 x 80"):
        estimator.interpolate(*frames(), matches, edges=edges.T)
    with pytest.raises(ValueError, match="finite and not negative"):
        estimator.interpolate(*frames(), matches, edges=edges * np.nan)


def test_the_version_is_the_installed_one():
    assert pgmflow.__version__ == version("pgmflow")
