"""Files that Pillow, OpenCV and NumPy write, and ours as they read them."""

import re
import struct
import zlib

import cv2
import numpy as np
import pytest
import tifffile
from PIL import Image
from support import error, frames, grey, same, save_pair, wavy_flow

import pgmflow

FLOW_ENDS = ["flo", "png", "npy", "pfm", "exr", "tif"]


@pytest.mark.parametrize("end", ["png", "tif", "bmp", "ppm", "webp"])
def test_lossless_files_of_pillow_give_the_flow_of_their_pixels(estimator, tmp_path, end):
    paths = save_pair(tmp_path, end=end, lossless=True)
    assert same(pgmflow.read_frame(paths[0]), frames()[0])
    assert same(estimator.estimate(*paths, bgr=True), estimator.estimate(*frames()))


def test_jpegs_give_nearly_the_same_flow(estimator, tmp_path):
    first, second = frames()
    assert error(estimator.estimate(*save_pair(tmp_path, [grey(first), second], "jpg", quality=92))) < 0.3


@pytest.mark.parametrize(("end", "dtype"), [("png", "u1"), ("png", "u2"), ("tif", "u2"), ("tif", "f4")])
@pytest.mark.parametrize("prepare", [np.copy, grey], ids=["color", "grey"])
def test_deep_frames_pass_between_opencv_and_us(tmp_path, end, dtype, prepare):
    theirs = prepare(frames()[0]).astype(dtype) * (1 if dtype == "u1" else 16)
    path = str(tmp_path / f"frame.{end}")
    cv2.imwrite(path, theirs)
    ours = pgmflow.read_frame(path)
    assert (
        ours.dtype == dtype
        and (ours == (theirs[..., ::-1] if theirs.ndim == 3 else theirs[..., None]).squeeze()).all()
    )
    pgmflow.write_frame(path, theirs, bgr=True)
    back = cv2.imread(path, cv2.IMREAD_UNCHANGED)
    assert back.dtype == dtype and (np.atleast_3d(back) == np.atleast_3d(theirs)).all()


def test_a_logluv_tiff_is_refused_with_the_way_out(tmp_path):
    path = tmp_path / "frame.tif"
    tifffile.imwrite(path, frames()[0].astype("f4"), photometric="rgb")
    with tifffile.TiffFile(path, mode="r+b") as file:
        file.pages[0].tags["PhotometricInterpretation"].overwrite(tifffile.PHOTOMETRIC.LOGLUV)
    with pytest.raises(ValueError, match=r"frame\.tif: .*LogLuv.*IMWRITE_TIFF_COMPRESSION"):
        pgmflow.read_frame(path)


@pytest.mark.parametrize("end", ["png", "tif"])
def test_exif_rotation_is_undone_for_paths_and_for_pil_images(estimator, tmp_path, end):
    paths = [tmp_path / f"{n}.{end}" for n in range(2)]
    for path, frame, (orientation, turns) in zip(paths, frames(), [(6, 1), (3, 2)], strict=True):
        exif = Image.Exif()
        exif[0x0112] = orientation
        Image.fromarray(np.rot90(frame, turns)).save(path, exif=exif)
    expected = estimator.estimate(*frames())
    assert same(estimator.estimate(*paths), expected)
    with Image.open(paths[0]) as first, Image.open(paths[1]) as second:
        assert same(estimator.estimate(first, second), expected)


@pytest.mark.parametrize(
    "name", ["no extension", "wrong.jpg", "LOUD.PNG", "кадр 一 🎞.png", "latin\udce9.png"]
)
def test_frames_are_read_by_content_under_any_name(tmp_path, name):
    try:
        save_pair(tmp_path)[0].rename(tmp_path / name)
    except OSError:
        pytest.skip("the file system refuses this name")
    assert same(pgmflow.read_frame(tmp_path / name), frames()[0])


def test_errors_about_a_pair_name_both_files(tmp_path):
    first, second = frames()
    with pytest.raises(ValueError, match=r"112 x 80 and 112 x 70.*first\.png.*second\.png"):
        pgmflow.estimate(*save_pair(tmp_path, [first, second[:70]]))
    with pytest.raises(ValueError, match=r"second\.tif") as caught:
        pgmflow.estimate(*save_pair(tmp_path, [grey(first), np.full((80, 112), np.nan, "f4")], "tif"))
    assert "NaN" in str(caught.value)


def claiming_40_000_pixels_a_side(png):
    header = b"IHDR" + struct.pack(">II", 40_000, 40_000) + png[24:29]
    return png[:12] + header + struct.pack(">I", zlib.crc32(header)) + png[33:]


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda png: png[:4000], "truncated"),
        (lambda png: b"", "empty"),
        (lambda png: b"some words, no picture", "not a"),
        (claiming_40_000_pixels_a_side, "limit"),
    ],
)
def test_a_bad_frame_is_named_with_its_cause(tmp_path, spoil, cause):
    first, second = save_pair(tmp_path)
    second.write_bytes(spoil(second.read_bytes()))
    with pytest.raises(ValueError, match=rf"second\.png: .*{cause}"):
        pgmflow.estimate(first, second)


def test_a_truncated_pil_image_is_named(tmp_path):
    first, second = save_pair(tmp_path)
    second.write_bytes(second.read_bytes()[:4000])
    with Image.open(second) as image, pytest.raises(ValueError, match=r"second\.png: .*truncated"):
        pgmflow.estimate(first, image)


def test_what_the_system_refuses_is_an_os_error(tmp_path):
    for read in (pgmflow.read_frame, pgmflow.read_flow, pgmflow.read_matches):
        with pytest.raises(FileNotFoundError, match="absent"):
            read(tmp_path / "absent")
    with pytest.raises(FileNotFoundError, match="nowhere"):
        pgmflow.write_flow(tmp_path / "nowhere" / "a.flo", wavy_flow())
    with pytest.raises(ValueError, match=re.escape(".npy, .pfm, .exr or .tif")):
        pgmflow.write_flow(tmp_path / "a.txt", wavy_flow())
    assert not list(tmp_path.iterdir())


def test_opencv_reads_our_flo_and_we_read_its(tmp_path):
    ours, theirs, flow = tmp_path / "ours.flo", tmp_path / "theirs.flo", wavy_flow()
    pgmflow.write_flow(ours, flow)
    cv2.writeOpticalFlow(str(theirs), flow)
    assert same(cv2.readOpticalFlow(str(ours)), flow) and same(pgmflow.read_flow(theirs), flow)
    assert ours.read_bytes() == theirs.read_bytes()


def test_kitti_and_pfm_files_pass_between_opencv_and_us(tmp_path):
    flow, png, pfm = np.round(wavy_flow() * 64) / 64 + 0, str(tmp_path / "a.png"), str(tmp_path / "a.pfm")
    u, v = flow.transpose(2, 0, 1)
    coded = np.dstack([np.ones_like(u), v * 64 + 32768, u * 64 + 32768]).astype(np.uint16)
    for path, picture in [(png, coded), (pfm, np.dstack([np.zeros_like(u), v, u]))]:
        cv2.imwrite(path, picture)
        assert same(pgmflow.read_flow(path), flow)
        pgmflow.write_flow(path, flow)
        assert same(cv2.imread(path, cv2.IMREAD_UNCHANGED), picture)


@pytest.mark.parametrize("dtype", ["<f2", ">f2", "<f4", ">f4", "<f8", ">f8"])
@pytest.mark.parametrize("layout", [np.copy, np.asfortranarray, lambda flow: flow.transpose(2, 0, 1)])
def test_every_npy_layout_is_read_exactly(tmp_path, dtype, layout):
    flow = wavy_flow().astype(dtype)
    np.save(tmp_path / "a.npy", layout(flow))
    assert same(pgmflow.read_flow(tmp_path / "a.npy"), flow.astype(np.float32))


def test_numpy_reads_our_npy_of_a_flipped_array(tmp_path):
    pgmflow.write_flow(tmp_path / "a.npy", wavy_flow().astype(np.float64)[::-1, :, ::-1])
    assert same(np.load(tmp_path / "a.npy"), wavy_flow()[::-1, :, ::-1])


@pytest.mark.parametrize("end", FLOW_ENDS)
def test_unknown_pixels_survive_every_format(tmp_path, end):
    flow = np.ma.MaskedArray(wavy_flow())
    flow[1, 2], flow[3, 4, 0], flow[5, 6], flow[7, 8] = np.nan, np.inf, 1e10, np.ma.masked
    pgmflow.write_flow(tmp_path / f"a.{end}", flow)
    unknown = np.isnan(pgmflow.read_flow(tmp_path / f"a.{end}")).all(axis=2)
    assert np.argwhere(unknown).tolist() == [[1, 2], [3, 4], [5, 6], [7, 8]]


def test_a_picture_is_not_taken_for_flow(tmp_path):
    with pytest.raises(ValueError, match=r"first\.png: .*picture"):
        pgmflow.read_flow(save_pair(tmp_path)[0])


def test_vectors_past_kittis_range_are_clamped_with_a_warning(tmp_path):
    with pytest.warns(UserWarning, match=r"a\.png: 2 vector"):
        pgmflow.write_flow(tmp_path / "a.png", [[[600, 0], [1, 2], [0, -900]]])
    assert np.allclose(pgmflow.read_flow(tmp_path / "a.png"), [[[512, 0], [1, 2], [0, -512]]], atol=0.02)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"delimiter": ",", "header": "x1,y1,x2,y2,score", "comments": "", "encoding": "utf-8-sig"},
        {"delimiter": "\t", "newline": "\r\n", "encoding": "utf-16"},
        {"delimiter": ";", "header": "from another matcher"},
    ],
)
def test_match_lists_pass_between_numpy_and_us(tmp_path, options):
    path, matches = tmp_path / "matches.txt", np.random.default_rng(5).random((20, 5), np.float32) * 100
    np.savetxt(path, matches, **options)
    assert same(pgmflow.read_matches(path), matches[:, :4])
    pgmflow.write_matches(path, matches)
    assert same(np.loadtxt(path, np.float32), matches[:, :4])


def test_a_bad_match_list_names_the_line(tmp_path):
    (tmp_path / "matches.txt").write_text("1 2 3 4\n1 2 3\n")
    with pytest.raises(ValueError, match=r"matches\.txt: line 2"):
        pgmflow.read_matches(tmp_path / "matches.txt")
