//! Little memory, a full disk, pipes as files, and an ffmpeg that misbehaves.

use std::{env, fs, os::unix::fs::PermissionsExt};

use crate::support::*;

/// Runs a shell script in which `$0` is the binary.
fn shell(desk: &Desk, script: &str) -> Ran {
    let path = format!("{}:{}", desk.path("bin").display(), env::var("PATH").unwrap());
    desk.program("sh", "-c").args([script, BINARY]).env("PATH", path).output().unwrap().into()
}

/// A stand-in that lists three packets, and runs `decode` when asked for frames.
fn with_fake_ffmpeg(before: &str, decode: &str) -> Desk {
    let desk = Desk::new();
    (0..3).for_each(|t| desk.put_picture(&format!("{t}.ppm"), &scene().frame(t)));
    desk.put("v.mp4", "anything");
    let listing = r#"case "$*" in *framecrc*) printf '0, 0\n0, 1\n0, 2\n'; exit;; esac"#;
    desk.put("script", format!("#!/bin/sh\n{before}\n{listing}\n{decode}\n"));
    fs::set_permissions(desk.path("script"), fs::Permissions::from_mode(0o755)).unwrap();
    // Copied by another process: a file that a forking test thread holds open cannot be executed.
    shell(&desk, "mkdir bin && cp script bin/ffmpeg").expect(0, &[]);
    desk
}

#[test]
fn huge_claims_are_refused_within_two_gibibytes() {
    let desk = Desk::with_pair();
    let flo = |side: i32| [*b"PIEH", side.to_le_bytes(), side.to_le_bytes()].concat();
    let npy = "\u{93}NUMPY\x01\0\x44\0{'descr': '<f8', 'fortran_order': False, 'shape': (8000, 8000, 2), }";
    let mut bmp = [&b"BM\0\0\0\0\0\0\0\0\x36\0\0\0\x28\0\0\0"[..], &[0; 36]].concat();
    bmp[18..30].copy_from_slice(b"\x30\x75\0\0\x30\x75\0\0\x01\0\x18\0");
    // Sparse files of 7 GB, which really hold what their headers say.
    for (name, header, length) in [
        ("lie.flo", flo(8000), 12),
        ("lie.npy", npy.as_bytes()[1..].to_vec(), 100),
        ("big.flo", flo(30_000), 7_200_000_012),
        ("big.pfm", b"PF\n30000 20000\n-1\n".to_vec(), 7_200_000_018),
        ("big.ppm", b"P6 30000 30000 65535\n".to_vec(), 7_200_000_000),
        ("big.bmp", bmp, 7_200_000_000),
        ("big.txt", b"1 1 2 2\n".to_vec(), 7_200_000_000),
    ] {
        desk.put(name, header);
        fs::File::options().write(true).open(desk.path(name)).unwrap().set_len(length).unwrap();
    }
    for (command, cause) in [
        ("show lie.flo -o o.png", "truncated"),
        ("show lie.npy -o o.png", "truncated"),
        ("convert big.flo o.npy", "limit"),
        ("eval big.pfm big.pfm", "limit"),
        ("flow big.ppm big.bmp -o o.flo", "limit"),
        ("flow big.bmp big.ppm -o o.flo", "limit"),
        ("flow big.txt big.txt -o o.flo", "not a picture"),
        ("interpolate a.png b.png big.txt -o o.flo", "limit"),
        ("interpolate a.png b.png big.txt --edges big.txt -o o.flo", "need 24576"),
        ("config --config big.txt", "limit"),
    ] {
        // Each thread reserves address space, so their number must not follow the machine's.
        shell(&desk, &format!("ulimit -v 2097152; RAYON_NUM_THREADS=2 \"$0\" {command}")).expect(1, &[cause]);
    }
}

#[test]
fn a_failed_write_leaves_no_part_of_a_file_and_a_rerun_does_the_rest() {
    let desk = Desk::with_clip(6);
    desk.ok("video clip -o out --frames :3");
    let before = desk.tree("");
    for (command, file) in
        [("video clip -o out", "3.flo"), ("flow clip/1.png clip/2.png -o out/1.flo", "1.flo")]
    {
        // Writes past 16 KiB fail, as on a disk that has filled up.
        shell(&desk, &format!("trap '' XFSZ; ulimit -f 32; \"$0\" {command}")).expect(1, &[file]);
        assert!(desk.tree("") == before);
    }
    assert_eq!(desk.ok("video clip -o out")["written"], 3);
    shell(&desk, "\"$0\" config > /dev/full").expect(1, &["standard output"]);
}

#[test]
fn pipes_serve_as_files() {
    let desk = Desk::with_pair();
    desk.ok("match a.png b.png -o m.txt");
    let piped = shell(&desk, "cat b.png | \"$0\" match a.png /dev/stdin -o /dev/stdout").expect(0, &[]);
    assert!(piped.out.as_bytes() == desk.bytes("m.txt"));
}

#[test]
fn an_ffmpeg_that_dies_midframe_is_reported_after_the_whole_pairs() {
    let desk = with_fake_ffmpeg("", "cat 0.ppm 1.ppm; head -c 999 2.ppm; exit 3");
    shell(&desk, "\"$0\" video v.mp4 -o out").expect(1, &["v.mp4: ffmpeg: ended with exit status: 3"]);
    assert_eq!(desk.names("out"), ["000000.flo"]);
}

#[test]
fn a_killed_ffmpeg_fails_the_run_and_is_not_blamed_on_the_video() {
    let desk = with_fake_ffmpeg("", "cat 0.ppm 1.ppm; kill -9 $$");
    let ran =
        shell(&desk, "\"$0\" video v.mp4 -o out --json").expect(1, &["v.mp4: ffmpeg ended with signal: 9"]);
    assert!(ran.out.is_empty() && desk.names("out") == ["000000.flo"]);
}

#[test]
fn an_ffmpeg_that_floods_standard_error_does_not_block() {
    let desk =
        with_fake_ffmpeg("", "yes '[h264 @ 0x1] bad block' | head -n 50000 >&2; cat 0.ppm 1.ppm 2.ppm");
    let ran = shell(&desk, "\"$0\" video v.mp4 -o out").expect(1, &["(bad block", "2 pairs written"]);
    assert!(ran.err.len() < 400);
}

#[test]
fn a_video_past_the_limit_is_refused_before_it_is_decoded() {
    let desk = with_fake_ffmpeg("echo '#dimensions 0: 8200x8200'", "touch decoded");
    shell(&desk, "\"$0\" video v.mp4 -o out").expect(1, &["v.mp4: 8200 x 8200 is past the limit"]);
    assert!(!desk.path("decoded").exists());
}

#[test]
fn an_ffmpeg_before_5_1_gets_the_option_that_it_knows() {
    let old = r#"case "$*" in *"-vsync passthrough"*) ;; *) echo "Unrecognized option 'fps_mode'." >&2; exit 1;; esac"#;
    let desk = with_fake_ffmpeg(old, "cat 0.ppm 1.ppm 2.ppm");
    shell(&desk, "\"$0\" video v.mp4 -o out").expect(0, &["2 pairs written"]);

    let desk = with_fake_ffmpeg(&format!("{old}\necho 'Stream map matches no streams.' >&2; exit 1"), "");
    shell(&desk, "\"$0\" video v.mp4 -o out").expect(1, &["v.mp4: has no video stream"]);
}
