"""Whole clips on one machine."""

import shutil
import signal
import subprocess

import pytest
from PIL import Image
from support import error, same, save_clip

import pgmflow
from pgmflow import Estimator, Job, Summary


def test_frames_are_taken_in_numeric_order_among_other_files(estimator, tmp_path):
    clip, out = save_clip(tmp_path / "clip", 12), tmp_path / "out"
    for stray in ("notes.txt", ".5.png", "cover.png"):
        (clip / stray).write_text("no frame")
    seen = []
    summary = Job(clip, out).run(estimator, progress=lambda *state: seen.append(state))
    assert summary == Summary(written=11, ignored=[clip / "cover.png"])
    assert seen == [(done, 11) for done in range(1, 12)]
    assert same(pgmflow.read_flow(out / "9.flo"), estimator.estimate(clip / "9.png", clip / "10.png"))


def test_a_bad_frame_costs_only_its_own_pairs(tmp_path):
    clip = save_clip(tmp_path / "clip", 9)
    (clip / "3.png").write_bytes(b"")
    Image.new("RGB", (9, 9)).save(clip / "7.png")
    summary = Job(clip, tmp_path / "out").run()
    assert (summary.written, summary.failed) == (4, 4)
    assert "3.png" in summary.problems[0] and "7.png is 9 x 9" in summary.problems[1]


def test_ctrl_c_stops_a_job_and_a_rerun_does_the_rest(tmp_path):
    job = Job(save_clip(tmp_path / "clip", 12), tmp_path / "out")
    with pytest.raises(KeyboardInterrupt):
        job.run(progress=lambda done, _: done == 3 and signal.raise_signal(signal.SIGINT))
    summary = job.run()
    assert 3 <= summary.skipped < 11 and summary.written == 11 - summary.skipped


def test_other_settings_are_never_mixed_in(tmp_path):
    clip, out = save_clip(tmp_path / "clip", 4), tmp_path / "out"
    assert Job(clip, out, shard=(1, 3)).run().written == 1
    with pytest.raises(ValueError, match=r"holds other results.*overwrite=True"):
        Job(clip, out).run(Estimator(seed=99))
    assert Job(clip, out, overwrite=True).run(Estimator(seed=99)).written == 3


def test_a_missing_clip_and_an_output_on_the_input_are_refused(tmp_path):
    with pytest.raises(FileNotFoundError, match="absent"):
        Job(tmp_path / "absent", tmp_path / "out").run()
    with pytest.raises(ValueError, match="is the input"):
        Job(save_clip(tmp_path / "clip", 2), tmp_path / "clip", format="png").run()


@pytest.mark.parametrize(
    "option",
    [
        {"format": "jpg"},
        {"step": 0},
        {"start": -1},
        {"stop": 1},
        {"shard": (3, 2)},
        {"scale": 0},
        {"scale": 3},
    ],
)
def test_a_wrong_option_is_refused_when_the_job_is_made(option):
    with pytest.raises(ValueError, match=next(iter(option))):
        Job("clip", "out", **option)


def test_a_wrong_type_is_named():
    with pytest.raises(TypeError, match=r"`clip` has a wrong type: .*PathLike"):
        Job(3, "out")
    with pytest.raises(TypeError, match=r"expected pgmflow\.Estimator"):
        Job("clip", "out").run("fast")


@pytest.mark.skipif(not shutil.which("ffmpeg"), reason="needs ffmpeg")
def test_a_video_file_gives_a_flow_for_each_pair(tmp_path):
    clip, video = save_clip(tmp_path / "clip", 6), tmp_path / "clip.mkv"
    subprocess.run(["ffmpeg", "-v", "error", "-i", clip / "%d.png", "-c:v", "ffv1", video], check=True)
    assert Job(video, tmp_path / "out").run() == Summary(written=5)
    assert error(pgmflow.read_flow(tmp_path / "out" / "000004.flo"), (1, 0)) < 0.2


def test_two_series_are_refused_unless_one_is_picked_or_they_are_pairs(tmp_path):
    clip = save_clip(tmp_path / "clip", 6)
    for index, name in enumerate(["1_a", "1_b", "2_a", "2_b", "5_a", "5_b"], 1):
        (clip / f"{index}.png").rename(clip / f"{name}.png")
    with pytest.raises(ValueError, match="2 series"):
        Job(clip, tmp_path / "out").run()
    assert Job(clip, tmp_path / "pairs", pairs=True).run() == Summary(written=3)
    with pytest.warns(UserWarning, match="gap between 2_a.png and 5_a.png"):
        summary = Job(clip / "*_a.png", tmp_path / "firsts").run()
    assert (summary.written, len(summary.warnings)) == (2, 1)
