"""Threads and forks."""

import multiprocessing
import os
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from support import frames, same, save_clip

import pgmflow

needs_fork = pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")


def in_a_fork(check):
    """Whether `check()` holds in a forked child. One that hangs is ended, and counts as a failure."""
    child = multiprocessing.get_context("fork").Process(target=lambda: sys.exit(0 if check() else 1))
    child.start()
    child.join(120)
    child.kill()
    child.join()
    return child.exitcode == 0


def test_other_threads_run_during_a_call():
    estimator, pair, go, ran = pgmflow.Estimator(), frames(2, 320, 240), threading.Event(), []
    estimator.estimate(*pair)
    thread = threading.Thread(target=lambda: go.wait() and ran.append(True))
    interval = sys.getswitchinterval()
    # The interpreter now never takes the GIL away: the thread runs only if the call gives it up.
    sys.setswitchinterval(1000)
    try:
        thread.start()
        go.set()
        assert not ran
        for _ in range(50):
            if not ran:
                estimator.estimate(*pair)
        assert ran
    finally:
        sys.setswitchinterval(interval)
        thread.join()


@pytest.mark.parametrize("threads", [None, 1])
def test_threads_may_share_an_estimator(preset, threads):
    shared = pgmflow.Estimator(preset, threads=threads)
    pairs = [frames(2, 60 + 7 * n, 50) for n in range(8)]
    expected = [shared.estimate(*pair) for pair in pairs]
    with ThreadPoolExecutor(4) as pool:
        assert all(map(same, pool.map(lambda pair: shared.estimate(*pair), pairs), expected))


@needs_fork
def test_everything_works_in_a_child_and_a_grandchild_after_the_parent_used_it(tmp_path):
    pair, own, clip = frames(), pgmflow.Estimator(threads=2), save_clip(tmp_path / "clip", 3)

    def everything():
        flow, output = pgmflow.estimate(*pair), tmp_path / str(os.getpid())
        pgmflow.Job(clip, output, max_side=24, color=output / "color").run(own)
        pgmflow.write_frame(output / "frame.exr", pair[0])
        return [
            flow,
            own.analyze(*pair).confidence,
            own.interpolate(*pair, own.find_matches(*pair), refine=False),
            pgmflow.warp(pair[1], flow),
            pgmflow.resize_flow(flow, width=300, height=200),
            pgmflow.color_flow(flow),
            pgmflow.error_map(flow, flow * 2),
            pgmflow.read_flow(output / "1.flo"),
            pgmflow.read_frame(output / "frame.exr"),
        ]

    def agrees():
        return all(map(same, everything(), expected))

    expected = everything()
    assert in_a_fork(lambda: agrees() and in_a_fork(agrees))
    assert agrees()


@needs_fork
def test_a_fork_while_another_thread_is_estimating():
    estimator, pair, done = pgmflow.Estimator("fast"), frames(), threading.Event()
    expected = estimator.estimate(*pair)

    def keep_busy():
        while not done.is_set():
            estimator.estimate(*pair)

    thread = threading.Thread(target=keep_busy)
    thread.start()
    try:
        assert all(in_a_fork(lambda: same(estimator.estimate(*pair), expected)) for _ in range(10))
    finally:
        done.set()
        thread.join()


def test_an_estimator_can_be_sent_to_a_spawned_worker():
    estimator = pgmflow.Estimator("pgm-g", seed=3)
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        assert same(pool.apply(estimator.estimate, frames()), estimator.estimate(*frames()))


@pytest.mark.skipif(sys.platform != "linux", reason="counts the threads in /proc")
def test_the_number_of_threads_is_the_one_asked_for():
    def starts_five():
        frame, before = np.zeros((8, 8)), len(list(Path("/proc/self/task").iterdir()))
        estimator = pgmflow.Estimator(threads=5)
        for _ in range(3):
            estimator.estimate(frame, frame)
        return len(list(Path("/proc/self/task").iterdir())) == before + 5

    assert in_a_fork(starts_five)
