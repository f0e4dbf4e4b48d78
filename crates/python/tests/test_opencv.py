"""`DenseOpticalFlow` behaves as OpenCV's DIS does, which runs through the same tests."""

import pickle

import cv2
import numpy as np
import pytest
from support import HEIGHT, WIDTH, error, frames, grey, same

import pgmflow

PAIR = [grey(frame) for frame in frames()]


@pytest.fixture(params=[cv2.DISOpticalFlow_create, pgmflow.DenseOpticalFlow], ids=["opencv", "ours"])
def method(request):
    return request.param(cv2.DISOPTICAL_FLOW_PRESET_MEDIUM)


def test_calc_gives_the_motion(method):
    flow = method.calc(*PAIR, None)
    assert (flow.shape, flow.dtype) == ((HEIGHT, WIDTH, 2), np.float32) and error(flow) < 0.5
    assert same(method.calc(I0=PAIR[0], I1=PAIR[1], flow=None), flow)


def test_a_flow_that_fits_is_filled(method):
    flow = np.zeros((HEIGHT, WIDTH, 2), np.float32)
    assert method.calc(*PAIR, flow) is flow and error(flow) < 0.5


@pytest.mark.parametrize("misfit", [np.zeros((4, 4, 2), np.float32), np.zeros((HEIGHT, WIDTH, 2))])
def test_any_other_is_left_alone(method, misfit):
    assert error(method.calc(*PAIR, misfit)) < 0.5 and not misfit.any()


def test_umats_give_a_umat(method):
    assert error(method.calc(*map(cv2.UMat, PAIR), None).get()) < 0.5
    flow = cv2.UMat(np.zeros((HEIGHT, WIDTH, 2), np.float32))
    method.calc(*map(cv2.UMat, PAIR), flow)
    assert error(flow.get()) < 0.5


def test_colour_is_bgr_and_the_settings_count():
    rgb = frames()
    bgr = [cv2.cvtColor(frame, cv2.COLOR_RGB2BGR) for frame in rgb]
    own = pgmflow.Estimator("fast", config={"refinement.warps": 7})
    cases = [((), pgmflow.Estimator()), ((own,), own), (("best",), pgmflow.Estimator("best"))]
    for arguments, estimator in [*cases, ((cv2.DISOPTICAL_FLOW_PRESET_FAST,), pgmflow.Estimator("fast"))]:
        method = pickle.loads(pickle.dumps(pgmflow.DenseOpticalFlow(*arguments)))
        method.collectGarbage()
        assert same(method.calc(*bgr), estimator.estimate(*rgb))


def test_wrong_arguments_are_named():
    with pytest.raises(ValueError, match="DISOPTICAL_FLOW_PRESET"):
        pgmflow.DenseOpticalFlow(3)
    with pytest.raises(TypeError, match="`flow` must be an array"):
        pgmflow.DenseOpticalFlow().calc(*PAIR, 0.5)
