"""Real clusters of worker processes on this machine."""

import os
import signal
import sys
from dataclasses import replace
from pathlib import Path

import cloudpickle
import dask
import pytest
from distributed import Client, LocalCluster
from support import contents, save_clip

import pgmflow.dask
from pgmflow import Estimator, Job, Summary

# The workers cannot import the jobs below.
cloudpickle.register_pickle_by_value(sys.modules[__name__])


def is_first_to_mark(path):
    try:
        Path(path).touch(exist_ok=False)
    except FileExistsError:
        return False
    return True


class KilledMidway(Job):
    """The first worker to reach a task's third pair dies on the spot, as if in the middle of a write."""

    def run(self, estimator):
        def progress(done, total):
            if done == 3 and is_first_to_mark(f"{self.clip}.killed"):
                Path(self.output, ".pgmflow-unfinished.tmp").write_bytes(b"PIEH")
                os.kill(os.getpid(), signal.SIGTERM if os.name == "nt" else signal.SIGKILL)

        return super().run(estimator, progress=progress)


class Deadly(Job):
    def run(self, estimator):
        os._exit(1)


class FailingOnce(Job):
    def run(self, estimator):
        if is_first_to_mark(f"{self.clip}.failed"):
            raise OSError("stale file handle")
        return super().run(estimator)


class Panicking(Job):
    def run(self, estimator):
        raise type("PanicException", (BaseException,), {})("index out of bounds")


def start_cluster(workers):
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1, "processes": True}
    return LocalCluster(n_workers=workers, scheduler_kwargs={"dashboard_address": "127.0.0.1:0"}, **options)


@pytest.fixture(scope="module")
def cluster():
    with start_cluster(2) as cluster:
        yield cluster


@pytest.fixture
def client(cluster):
    with Client(cluster) as client:
        client.wait_for_workers(2, timeout=120)
        yield client


def test_a_killed_worker_changes_no_file(client, tmp_path):
    estimator, pids = Estimator("fast", seed=4), set(client.run(os.getpid).values())
    long, short = save_clip(tmp_path / "long", 25), save_clip(tmp_path / "short", 3)

    def jobs(kind, out):
        return [kind(long, out / "long", occlusion=True), Job(short, out / "short", color=out / "colors")]

    expected = [job.run(estimator) for job in jobs(Job, tmp_path / "single")]
    summaries = pgmflow.dask.run(jobs(KilledMidway, tmp_path / "cluster"), estimator, shards=3)

    assert len(pids) == 2 and len(pids - set(client.run(os.getpid).values())) == 1
    assert contents(tmp_path / "cluster") == contents(tmp_path / "single")
    assert [(s.written + s.skipped, s.problems, s.scale) for s in summaries] == [
        (s.written, [], s.scale) for s in expected
    ]


@pytest.mark.parametrize("shards", [1, 2])
def test_bad_clips_are_reported_once_while_the_rest_finish(client, tmp_path, shards):
    clips = [tmp_path / name for name in ("absent", "empty", "damaged", "good")]
    clips[1].mkdir()
    (save_clip(clips[2], 7) / "4.png").write_bytes(b"")
    save_clip(clips[3], 5)
    jobs = [Job(clip, tmp_path / "out" / clip.name) for clip in clips]
    summaries = pgmflow.dask.run(jobs, scheduler=client, shards=shards)
    assert [(s.written, s.failed, len(s.problems)) for s in summaries] == [
        (0, 0, 1),
        (0, 0, 1),
        (4, 2, 1),
        (4, 0, 0),
    ]
    assert all(str(clip) in summary.problems[0] for clip, summary in zip(clips[:3], summaries, strict=False))


def test_a_second_call_does_what_is_missing(cluster, client, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    job = Job(save_clip(Path("clip"), 6), "out")
    assert pgmflow.dask.run([job]) == [Summary(written=5)]
    Path("out/2.flo").unlink()
    assert pgmflow.dask.run([job], scheduler=cluster.scheduler_address) == [Summary(written=1, skipped=4)]
    assert client.status == "running"


def test_an_os_error_is_retried(client, tmp_path):
    job = FailingOnce(save_clip(tmp_path / "a", 3), tmp_path / "out")
    assert pgmflow.dask.run([job], shards=1) == [Summary(written=2)]
    job = replace(job, clip=save_clip(tmp_path / "b", 3))
    assert pgmflow.dask.run([job], shards=1, retries=0) == [
        Summary(problems=[f"{job.clip}: stale file handle"])
    ]


def test_a_panic_is_the_problem_of_its_clip_alone(client, tmp_path):
    clip = save_clip(tmp_path / "clip", 3)
    assert pgmflow.dask.run([Panicking(clip, tmp_path / "a"), Job(clip, tmp_path / "b")], shards=1) == [
        Summary(problems=[f"{clip}: pgmflow failed inside: index out of bounds"]),
        Summary(written=2),
    ]


def test_a_clip_that_kills_its_worker_takes_no_other_with_it(tmp_path):
    clip = save_clip(tmp_path / "clip", 3)
    jobs = [Deadly(clip, tmp_path / "deadly"), *(Job(clip, tmp_path / str(n)) for n in range(2))]
    with dask.config.set({"distributed.scheduler.allowed-failures": 0}), start_cluster(1) as cluster:
        deadly, *others = pgmflow.dask.run(jobs, scheduler=cluster.scheduler_address, shards=1)
    assert "died" in deadly.problems[0]
    assert [(summary.written + summary.skipped, summary.problems) for summary in others] == [(2, [])] * 2


def test_with_no_scheduler_a_local_cluster_is_started_and_closed(tmp_path):
    job = Job(save_clip(tmp_path / "clip", 5), tmp_path / "out")
    assert pgmflow.dask.run([job], shards=2) == [Summary(written=4)]
    with pytest.raises(ValueError, match="No clients"):
        Client.current()


def test_two_jobs_for_one_folder_are_refused_before_any_work():
    with pytest.raises(ValueError, match="would both be written"):
        pgmflow.dask.run([Job("a/clip.mp4", "out/clip"), Job("b/clip.mp4", "out/./clip")])
    with pytest.raises(ValueError, match=r"would both be written to .*colors"):
        pgmflow.dask.run([Job("a.mp4", "a", color="colors"), Job("b.mp4", "b", color="colors")])
