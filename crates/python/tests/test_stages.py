"""Weights of matches, and functions as stages."""

import copy
import gc
import pickle
import weakref
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from support import HEIGHT, SHIFT, WIDTH, error, frames, grey, same, save_clip

import pgmflow
from pgmflow import Estimator


def two_motions():
    first, second = frames()
    second[20:50, 30:60] = first[24:54, 38:68]
    return first, second


def one_match(first, second):
    return [(20, 20, 20 + SHIFT[0], 20 + SHIFT[1])]


def doubled(first, second, flow):
    return 2 * flow


def test_matches_with_their_weights_give_the_bytes_of_estimate(estimator, tmp_path):
    pair, path = two_motions(), tmp_path / "matches.txt"
    matches, weights = estimator.find_matches(*pair, return_weights=True)
    assert same(matches, estimator.find_matches(*pair))
    assert same(estimator.interpolate(*pair, matches, weights=weights), estimator.estimate(*pair))
    pgmflow.write_matches(path, matches, weights=weights)
    assert all(map(same, pgmflow.read_matches(path, return_weights=True), (matches, weights)))
    assert same(np.loadtxt(path, np.float32), matches)


def test_weights_count_and_a_fifth_column_does_not():
    estimator, pair = Estimator(), two_motions()
    matches, weights = estimator.find_matches(*pair, return_weights=True)
    plain = estimator.interpolate(*pair, matches)
    assert same(estimator.interpolate(*pair, np.column_stack([matches, weights])), plain)
    assert not same(estimator.interpolate(*pair, matches, weights=weights), plain)


@pytest.mark.parametrize("weights", [[1, 1], [7.5], [-1], [np.nan], 0.5])
def test_wrong_weights_are_refused(weights):
    with pytest.raises(ValueError, match="the weights"):
        Estimator().interpolate(*frames(), one_match(*frames()), weights=weights)


@pytest.mark.parametrize("threads", [None, 1])
def test_a_function_can_wrap_the_matcher_and_keeps_the_rematches(threads):
    usual, pair = Estimator("best", config={"matching.rematches": 0, "vetting.enabled": False}), two_motions()
    wrapped = Estimator(
        "best", threads=threads, matching=lambda *pair: usual.find_matches(*pair, return_weights=True)
    )
    with ThreadPoolExecutor(3) as pool:
        flows = list(pool.map(lambda _: wrapped.estimate(*pair), range(3)))
    assert all(same(flow, Estimator("best").estimate(*pair)) for flow in flows)


def test_a_matcher_may_give_plain_rows_or_nothing():
    rows = ((20, 20, 25, 17), (60, 40, 65, 37))
    for given, count in [(rows, 2), ((rows, [1, 0.5]), 2), ([], 0), (([], []), 0)]:
        estimator = Estimator("pgm-g", matching=lambda *_, given=given: given)
        assert estimator.find_matches(*frames()).tolist() == [list(row) for row in rows[:count]]


def test_an_edge_function_equals_its_map_and_sees_rgb_or_grey_bytes():
    pair, seen, wall = two_motions(), [], np.zeros((HEIGHT, WIDTH), bool)
    wall[:, 50] = True
    estimator, matches = (
        Estimator(edges=lambda first: seen.append(first) or wall),
        Estimator().find_matches(*pair),
    )
    flow = estimator.interpolate(*(frame[..., ::-1] for frame in pair), matches, bgr=True)
    assert same(flow, Estimator().interpolate(*pair, matches, edges=wall))
    estimator.estimate(*map(grey, pair))
    assert same(seen[0], pair[0]) and same(seen[1], grey(pair[0]))


def test_functions_survive_pickling_and_serve_a_job(tmp_path):
    estimator = Estimator("pgm-g", matching=one_match, refinement=doubled)
    for twin in (estimator, copy.copy(estimator), pickle.loads(pickle.dumps(estimator))):
        assert error(twin.estimate(*frames()), np.multiply(SHIFT, 2)) < 0.01
    # The doubled flow explains nothing.
    with pytest.warns(UserWarning, match="scene cut"):
        assert pgmflow.Job(save_clip(tmp_path / "clip", 2), tmp_path / "out").run(estimator).written == 1
    assert error(pgmflow.read_flow(tmp_path / "out" / "1.flo"), np.multiply(SHIFT, 2)) < 0.01


@pytest.mark.parametrize("stage", ["matching", "edges", "refinement"])
def test_an_exception_comes_back_as_it_was_raised(stage):
    def fail(*_):
        raise KeyError("mine")

    with pytest.raises(KeyError, match="mine") as caught:
        Estimator(**{stage: fail}).estimate(*frames())
    assert caught.traceback[-1].name == "fail"
    with pytest.raises(TypeError, match="not NoneType"):
        Estimator(**{stage: lambda *_: None}).estimate(*frames())
    with pytest.raises(TypeError, match=f"`{stage}` must be a function"):
        Estimator(**{stage: np.zeros((4, 4))})


@pytest.mark.parametrize(
    ("stage", "result", "words"),
    [
        ("matching", np.zeros((3, 2)), "N x 4"),
        ("edges", np.zeros((3, 2)), "edge map is 2 x 3"),
        ("refinement", np.zeros((3, 2, 2)), "flow is 2 x 3"),
        ("refinement", np.full((HEIGHT, WIDTH, 2), np.nan), "finite"),
    ],
)
def test_a_wrong_result_is_named(stage, result, words):
    with pytest.raises(ValueError, match=words):
        Estimator(**{stage: lambda *_: result}).estimate(*frames())


def test_an_estimator_whose_function_refers_to_it_is_freed():
    class Owner:
        def refine(self, first, second, flow):
            return flow

    owner = Owner()
    owner.estimator = Estimator(refinement=owner.refine)
    owner.estimator.estimate(*frames())
    gone = weakref.ref(owner)
    del owner
    gc.collect()
    assert gone() is None
