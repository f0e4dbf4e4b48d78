//! `video` on video files, with the real ffmpeg.

mod damage;
#[cfg(unix)]
mod seek;

use std::{fs, process::Command};

use crate::support::*;

/// Sets the track's matrix as a phone held upright does: a quarter turn clockwise.
fn turn_a_quarter(desk: &Desk, name: &str) {
    let mut bytes = desk.bytes(name);
    let matrix = bytes.windows(4).rposition(|name| name == b"tkhd").unwrap() + 44;
    let turn = [0, 0x1_0000, 0, -0x1_0000, 0].map(i32::to_be_bytes);
    bytes[matrix..matrix + 20].copy_from_slice(turn.as_flattened());
    desk.put(name, bytes);
}

#[test]
fn a_lossless_video_gives_the_bytes_of_its_frames_in_shards_and_ranges_too() {
    let Some(desk) = with_video("-c:v ffv1", "v.mkv") else { return };
    desk.ok("video clip -o frames");
    desk.ok("video v.mkv -o video");
    for index in 0..7 {
        assert!(
            desk.bytes(&format!("video/{index:06}.flo")) == desk.bytes(&format!("frames/{}.flo", index + 1))
        );
    }
    for shard in [3, 1, 2] {
        assert!(
            desk.ok(&format!("video v.mkv -o shards --shard {shard}/3"))["written"].as_u64().unwrap() >= 2
        );
    }
    assert!(desk.tree("shards") == desk.tree("video"));

    desk.ok("video v.mkv -o part --frames 2:5");
    assert_eq!(desk.names("part"), ["000002.flo", "000003.flo"]);
    let rest = desk.ok("video v.mkv -o part");
    assert!(rest["written"] == 5 && rest["skipped"] == 2 && desk.tree("part") == desk.tree("video"));

    desk.ffmpeg("-i v.mkv -vf hflip -c:v ffv1 other.mkv");
    desk.refuses("video other.mkv -o video", &["other frames"]);
}

#[test]
fn a_variable_frame_rate_gives_every_frame_once() {
    // ffmpeg 5.1 brought the first name, and later releases dropped the second.
    let help =
        Command::new("ffmpeg").args(["-h", "long"]).output().map(|output| output.stdout).unwrap_or_default();
    let sync = if String::from_utf8_lossy(&help).contains("-fps_mode") { "-fps_mode" } else { "-vsync" };
    // Ever longer pauses; and a steady start, then frames closer together than its rate.
    for times in ["N*N*180", "if(lt(N\\,5)\\,N*60\\,300+N)"] {
        let options =
            format!("-vf settb=1/600,setpts={times} {sync} passthrough -enc_time_base 1/600 -c:v ffv1");
        let Some(desk) = with_video(&options, "v.mkv") else { return };
        desk.ok("video v.mkv -o out");
        every_pair_moves(&desk, "out", 7, SIZE, SHIFT);
    }
}

#[test]
fn the_empty_packets_of_an_avi_only_hold_the_frame_before_them() {
    // Each of the 8 frames lasts three of the container's ticks.
    let Some(desk) = with_video("-fps_mode passthrough -enc_time_base 1/30 -c:v mjpeg", "v.avi") else {
        return;
    };
    let frames = pgmflow_video::Frames::open(desk.path("v.avi")).unwrap();
    assert_eq!((frames.expected(), frames.frame_rate()), (8, 10.0));
    assert_eq!(frames.count(), 8);
}

#[test]
fn a_rotation_tag_gives_upright_flow() {
    let Some(desk) = with_video("-c:v mpeg4 -q:v 1", "v.mov") else { return };
    turn_a_quarter(&desk, "v.mov");
    desk.ok("video v.mov -o out");
    every_pair_moves(&desk, "out", 7, (SIZE.1, SIZE.0), [-SHIFT[1], SHIFT[0]]);
}

#[test]
fn dim_data_in_a_deep_video_is_not_rounded_away() {
    let Some(desk) = with_video("-vf format=gray16le,lut=c0=val/256 -c:v ffv1", "v.mkv") else { return };
    desk.ok("video v.mkv -o out");
    every_pair_moves(&desk, "out", 7, SIZE, SHIFT);
}

#[test]
fn frames_that_an_edit_list_hides_are_not_counted() {
    let Some(desk) = with_video("-c:v mpeg4 -q:v 1 -g 100", "v.mp4") else { return };
    desk.ffmpeg("-ss 0.3 -i v.mp4 -c copy cut.mp4");
    for shard in ["1/2", "2/2"] {
        assert_eq!(desk.ok(&format!("video cut.mp4 -o out --shard {shard}"))["written"], 2);
    }
    every_pair_moves(&desk, "out", 4, SIZE, SHIFT);
}

#[cfg(unix)]
#[test]
fn any_name_reaches_ffmpeg_as_a_name() {
    let Some(desk) = with_video("-c:v ffv1", "v.mkv") else { return };
    for name in ["-y.mkv", "-", "pipe:0", "concat:v.mkv|v.mkv", "12:30 клип %d*.mkv"] {
        desk.put(name, desk.bytes("v.mkv"));
        let ran =
            desk.run(&format!("video -o 'out{name}' '--color={name}.avi' --json -- '{name}'")).expect(0, &[]);
        assert!(ran.json()["written"] == 7 && desk.path(&format!("{name}.avi")).exists(), "{name}");
    }
}

#[test]
fn a_change_of_size_midway_is_named_by_the_runs_that_reach_it() {
    let Some(desk) = with_video("-frames:v 5 -c:v mjpeg -q:v 1", "start.mjpeg") else { return };
    desk.ffmpeg("-start_number 6 -i clip/%d.png -vf scale=iw*2:ih*2 -c:v mjpeg -q:v 1 end.mjpeg");
    desk.put("v.mjpeg", [desk.bytes("start.mjpeg"), desk.bytes("end.mjpeg")].concat());
    let sizes = ["is 192 x 128", "frame 0 is 96 x 64"];
    for _rerun in 0..2 {
        desk.run("video v.mjpeg -o out").expect(1, &sizes).expect(1, &["v.mjpeg: frame "]);
        every_pair_moves(&desk, "out", 7, SIZE, SHIFT);
    }
    desk.ok("video v.mjpeg -o before --frames :5");
    desk.run("video v.mjpeg -o across --frames :6").expect(1, &["frame 5 is 192 x 128"]);
    desk.run("video v.mjpeg -o after --frames 6:").expect(1, &["frame 6 is 192 x 128"]);
}

#[test]
fn a_slow_clips_color_video_is_as_slow() {
    let Some(desk) = with_video("-c:v ffv1", "v.mkv") else { return };
    desk.ffmpeg("-framerate 0.5 -i clip/%d.png -c:v ffv1 slow.mkv");
    desk.ok("video slow.mkv -o out --color c.mkv");
    fs::create_dir(desk.path("back")).unwrap();
    desk.ffmpeg("-i c.mkv -vf fps=0.5 back/%d.png");
    assert_eq!(desk.names("back").len(), 7);
}

#[test]
fn what_is_no_video_is_named() {
    let Some(desk) = with_video("-f lavfi -i sine=d=0.1 -map 1", "sound.wav") else { return };
    desk.put("page.mp4", "<html>");
    desk.refuses("video page.mp4 -o out", &["page.mp4: ffmpeg: "]);
    desk.put("list.txt", "frames/0001.png\n".repeat(200));
    desk.refuses("video list.txt -o out", &["list.txt: is text"]);
    desk.refuses("video sound.wav -o out", &["sound.wav: has no video stream"]);
    desk.refuses("video clip/1.png -o out", &["1.png: has 1 frame"]);
}

#[test]
fn the_color_video_has_a_frame_for_each_pair_at_the_clips_rate() {
    let Some(desk) = with_video("-vf crop=95:63:0:0 -c:v ffv1", "v.mkv") else { return };
    desk.run("video v.mkv -o out --color nowhere/c.mp4").expect(1, &["nowhere does not exist"]);
    desk.run("video v.mkv -o out --color v.mkv").expect(1, &["cannot go there"]);
    assert!(desk.names("out").is_empty());
    for name in ["c.mp4", "c.mov", "c.mkv", "c.webm", "c.avi", "c.gif"] {
        assert_eq!(desk.ok(&format!("video v.mkv -o out --color {name} --max 5"))["scale"], 5.0);
        fs::create_dir(desk.path("back")).unwrap();
        desk.ffmpeg(&format!("-i {name} -vf fps=10 -pix_fmt rgb24 back/%d.png"));
        assert_eq!(desk.names("back").len(), 7, "{name}");
        let expected = pgmflow::io::color_flow(&uniform((1, 1), SHIFT), 5.0).into_vec();
        // A GIF is dithered, so only the mean over a block has the colour.
        let picture = desk.picture("back/4.png");
        let found = [0, 1, 2].map(|channel| {
            let block = (0..64).map(|at| picture.view().pixel(36 + at % 8, 26 + at / 8)[channel]);
            (block.map(u32::from).sum::<u32>() / 64) as u8
        });
        assert!(
            expected.iter().zip(&found).all(|(a, b)| a.abs_diff(*b) < 16),
            "{name}: {found:?} for {expected:?}"
        );
        fs::remove_dir_all(desk.path("back")).unwrap();
    }
}

#[test]
fn without_ffmpeg_the_message_says_how_to_get_it() {
    let desk = Desk::with_clip(2);
    desk.put("v.mp4", "anything");
    for arguments in ["video v.mp4 -o out", "video clip -o out --color c.mp4"] {
        let output = desk.program(BINARY, arguments).env("PATH", desk.path("clip")).output().unwrap();
        Ran::from(output).expect(1, &["apt install ffmpeg"]);
    }
    assert!(desk.names("out").is_empty());
}

#[test]
fn the_default_track_is_taken_over_a_preview_that_comes_first() {
    let Some(desk) = with_video("-c:v ffv1", "v.mkv") else { return };
    for name in ["two.mkv", "two.mp4"] {
        let tracks = "-map 0 -map 0 -filter:v:0 scale=32:24 -disposition:v:0 0 -disposition:v:1 default";
        desk.ffmpeg(&format!("-i v.mkv {tracks} -c:v mpeg4 -q:v 1 {name}"));
        desk.ok(&format!("video {name} -o out --overwrite"));
        every_pair_moves(&desk, "out", 7, SIZE, SHIFT);
    }
    // A record that names no stream is of the first, whose flows must not be mixed in.
    let record = String::from_utf8(desk.bytes("out/.pgmflow-video.json")).unwrap();
    desk.put("out/.pgmflow-video.json", record.replace(" stream 1", ""));
    desk.refuses("video two.mp4 -o out", &["other frames"]);
}

#[test]
fn no_colour_tag_keeps_a_video_from_being_read() {
    let Some(desk) = with_video("-c:v libx264 -crf 8 -pix_fmt yuv420p", "v.mp4") else { return };
    // Log and unassigned curves and primaries; YCgCo, BT.2020 of constant luminance, and ICtCp.
    let curves = ["transfer_characteristics=9", "transfer_characteristics=3:colour_primaries=3"];
    for tag in curves.into_iter().chain([
        "matrix_coefficients=8",
        "matrix_coefficients=10",
        "matrix_coefficients=14",
    ]) {
        desk.ffmpeg(&format!("-i v.mp4 -c copy -bsf:v h264_metadata={tag} tagged.mp4"));
        desk.ok("video tagged.mp4 -o out --overwrite");
        every_pair_moves(&desk, "out", 7, SIZE, SHIFT);
    }
}

#[test]
fn an_animated_picture_is_no_pattern_whatever_its_path() {
    let Some(desk) = with_video("-f apng", "v.png") else { return };
    for name in ["my%20docs/v.png", "50%d.png"] {
        desk.put(name, desk.bytes("v.png"));
        desk.ok(&format!("video {name} -o out"));
        every_pair_moves(&desk, "out", 7, SIZE, SHIFT);
    }
}

#[test]
fn the_color_video_has_the_shape_of_pixel_that_the_clip_has() {
    let Some(desk) = with_video("-vf setsar=32/27 -c:v mpeg4", "v.mov") else { return };
    let aspect = |name: &str| {
        desk.ok(&format!("video v.mov -o out --overwrite --color {name}"));
        let arguments = format!("-v error -show_entries stream=sample_aspect_ratio -of csv=p=0 {name}");
        Ran::from(desk.program("ffprobe", &arguments).output().unwrap()).out.trim().to_owned()
    };
    for name in ["c.mp4", "c.mkv", "c.avi"] {
        assert_eq!(aspect(name), "32:27", "{name}");
    }
    turn_a_quarter(&desk, "v.mov");
    assert_eq!(aspect("c.mp4"), "27:32");
}

#[test]
fn an_ffmpeg_that_is_not_on_the_path_can_be_named() {
    let Some(desk) = with_video("-c:v ffv1", "v.mkv") else { return };
    let program = format!("ffmpeg{}", std::env::consts::EXE_SUFFIX);
    let folders = std::env::var_os("PATH").unwrap();
    let program =
        std::env::split_paths(&folders).map(|folder| folder.join(&program)).find(|path| path.is_file());
    let run = |program| {
        let mut command = desk.program(BINARY, "video v.mkv -o out");
        Ran::from(command.env("PATH", "").env("PGMFLOW_FFMPEG", program).output().unwrap())
    };
    run(desk.path("absent")).expect(1, &["absent could not be started"]);
    run(program.unwrap()).expect(0, &["7 pairs written"]);
}

#[test]
fn the_videos_that_a_playlist_names_are_inputs() {
    let Some(desk) = with_video("-c:v ffv1", "v.mkv") else { return };
    desk.put("list.ffconcat", "ffconcat version 1.0\nfile 'v.mkv'\n");
    desk.refuses("video list.ffconcat -o out --color v.mkv", &["v.mkv: is an input"]);
    assert_eq!(desk.ok("video list.ffconcat -o out --color c.mkv")["written"], 7);
}
