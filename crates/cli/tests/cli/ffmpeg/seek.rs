//! A range that starts late, with the real ffmpeg: it seeks where that is safe, and has the same bytes anyway.

use std::{fs, os::unix::fs::PermissionsExt};

use crate::support::*;

const H264: &str = "-c:v libx264 -pix_fmt yuv420p -x264-params keyint=8:min-keyint=8:scenecut=0:b-adapt=0";

/// With 36 frames in `v.mkv`, and an ffmpeg that notes its arguments.
fn desk() -> Option<Desk> {
    let desk = has_ffmpeg().then(|| Desk::with_clip(36))?;
    desk.ffmpeg("-framerate 30 -i clip/%d.png -c:v ffv1 v.mkv");
    desk.put("noting", "#!/bin/sh\necho \"$*\" >>calls\nexec ffmpeg \"$@\"\n");
    fs::set_permissions(desk.path("noting"), fs::Permissions::from_mode(0o755)).unwrap();
    Some(desk)
}

/// Checks that the range's files are those of a whole run. Gives what it said, and whether a seek did the work.
#[track_caller]
fn run_from(desk: &Desk, name: &str, first: usize) -> (Ran, bool) {
    run_with_damage(desk, name, first, &[])
}

/// The `damaged` files are not compared: what ffmpeg shows in place of a broken frame can differ from run to run.
#[track_caller]
fn run_with_damage(desk: &Desk, name: &str, first: usize, damaged: &[&str]) -> (Ran, bool) {
    let (whole, part) = (format!("{name}.whole"), format!("{name}.{first}"));
    if !desk.path(&whole).exists() {
        desk.run(&format!("video {name} -o {whole} --preset fast"));
    }
    desk.put("calls", "");
    let mut command =
        desk.program(BINARY, &format!("video {name} -o {part} --preset fast --frames {first}:"));
    let ran = Ran::from(command.env("PGMFLOW_FFMPEG", desk.path("noting")).output().unwrap());
    assert_eq!(desk.names(&part), desk.names(&whole)[first..], "{name}: {}", ran.err);
    for file in desk.names(&part).iter().filter(|file| !damaged.contains(&file.as_str())) {
        assert!(
            desk.bytes(&format!("{part}/{file}")) == desk.bytes(&format!("{whole}/{file}")),
            "{part}/{file}"
        );
    }
    // The listing, the seek and a look at the first frame. A fourth call starts again from the beginning.
    let calls = String::from_utf8(desk.bytes("calls")).unwrap();
    (ran, calls.contains(" -ss ") && calls.lines().count() == 3)
}

#[test]
fn a_late_range_seeks_and_has_the_bytes_of_a_whole_run() {
    let Some(desk) = desk() else { return };
    let uneven = "-vf settb=1/600,setpts=N*N*3+N -fps_mode passthrough -enc_time_base 1/600";
    for (name, options) in [
        ("closed.mp4", H264.to_owned()),
        ("closed.mkv", H264.to_owned()),
        ("open.mp4", format!("{H264}:open-gop=1:b-pyramid=none")),
        ("uneven.mp4", format!("{uneven} {H264}")),
        ("late.mkv", format!("-f lavfi -i sine=d=2 -output_ts_offset 7.3 {H264}")),
        ("hevc.mp4", "-c:v libx265 -pix_fmt yuv420p10le -x265-params keyint=8:log-level=0".to_owned()),
        ("vp9.webm", "-c:v libvpx-vp9 -g 8".to_owned()),
        ("prores.mov", "-c:v prores".to_owned()),
    ] {
        desk.ffmpeg(&format!("-i v.mkv {options} {name}"));
        // Just before a keyframe, and at it.
        for first in [31, 32] {
            let (ran, has_sought) = run_from(&desk, name, first);
            // ffmpeg 5.1 loses a frame if it enters the last open group, so the run has to start again.
            let may_restart = (name, first) == ("open.mp4", 32);
            assert!(ran.expect(0, &[]).out.is_empty() && (has_sought || may_restart), "{name} from {first}");
        }
    }
}

#[test]
fn what_cannot_be_entered_midway_is_decoded_from_the_start() {
    let Some(desk) = desk() else { return };
    for (name, options) in [
        ("stream.ts", H264.to_owned()),
        // Its keyframes only start a sweep that renews the picture.
        ("refresh.mp4", format!("{H264}:intra-refresh=1")),
        ("vp8.webm", "-c:v libvpx -g 8".to_owned()),
    ] {
        desk.ffmpeg(&format!("-i v.mkv {options} {name}"));
        let (ran, has_sought) = run_from(&desk, name, 30);
        assert!(ran.status == Some(0) && !has_sought, "{name}");
    }

    // Without its table of keyframes, every frame of an MP4 passes for one.
    desk.ffmpeg(&format!("-i v.mkv {H264} -bf 0 unmarked.mp4"));
    let mut bytes = desk.bytes("unmarked.mp4");
    let table = bytes.windows(4).rposition(|name| name == b"stss").unwrap();
    bytes[table..table + 4].copy_from_slice(b"free");
    desk.put("unmarked.mp4", bytes);
    run_from(&desk, "unmarked.mp4", 30).0.expect(0, &[]);
}

#[test]
fn a_seek_hides_neither_a_change_of_size_before_it_nor_damage_after_it() {
    let Some(desk) = desk() else { return };
    desk.ffmpeg(&format!("-i v.mkv -vf trim=start_frame=18,scale=192:128 {H264} -bf 0 b.h264"));
    desk.ffmpeg(&format!("-i v.mkv -frames:v 18 {H264} -bf 0 a.h264"));
    desk.put("grows.h264", [desk.bytes("a.h264"), desk.bytes("b.h264")].concat());
    desk.ffmpeg("-i grows.h264 -c copy grows.mp4");
    run_from(&desk, "grows.mp4", 30).0.expect(1, &["frame 30 is 192 x 128"]);

    desk.ffmpeg("-i v.mkv -c:v libx264 -crf 8 -g 1 garbled.mp4");
    let (mut bytes, starts) = (desk.bytes("garbled.mp4"), super::damage::packet_starts(&desk, "garbled.mp4"));
    bytes[starts[33] + 100..starts[34] - 100].fill(0xff);
    desk.put("garbled.mp4", bytes);
    run_with_damage(&desk, "garbled.mp4", 30, &["000032.flo", "000033.flo"])
        .0
        .expect(1, &["garbled.mp4", "damaged"]);
}
