//! Which videos are damaged, with the real ffmpeg: those with wrong or missing frames, whatever it says.

use crate::support::*;

const H264: &str = "-c:v libx264 -crf 8 -pix_fmt yuv420p";

fn place_of(bytes: &[u8], mark: &[u8]) -> usize {
    bytes.windows(mark.len()).position(|window| window == mark).unwrap()
}

/// Where each packet of the video starts in the file.
pub fn packet_starts(desk: &Desk, name: &str) -> Vec<usize> {
    let arguments = format!("-v error -select_streams v:0 -show_entries packet=pos -of csv=p=0 {name}");
    let listing = Ran::from(desk.program("ffprobe", &arguments).output().unwrap()).expect(0, &[]).out;
    listing.lines().filter_map(|line| line.split(',').next()?.parse().ok()).collect()
}

#[track_caller]
fn is_damaged(desk: &Desk, name: &str, bytes: &[u8]) {
    desk.put(name, bytes);
    desk.run(&format!("video {name} -o {name}.out --preset fast --overwrite")).expect(1, &[name, "damaged"]);
}

#[track_caller]
fn is_whole(desk: &Desk, name: &str, pairs: usize) {
    assert_eq!(
        desk.ok(&format!("video {name} -o {name}.out --preset fast --overwrite"))["pairs"],
        pairs,
        "{name}"
    );
}

#[test]
fn a_truncated_video_gives_its_first_pairs_and_exit_1() {
    let Some(desk) = with_video("-c:v ffv1", "v.mkv") else { return };
    let bytes = desk.bytes("v.mkv");
    desk.put("cut.mkv", &bytes[..bytes.len() * 7 / 10]);
    let written =
        desk.run("video cut.mkv -o out --json").expect(1, &["cut.mkv", "damaged"]).json()["written"].clone();
    assert!(written == 4, "{written}");
    every_pair_moves(&desk, "out", 4, SIZE, SHIFT);
}

#[test]
fn packets_lost_from_a_stream_are_reported() {
    let Some(desk) = with_video("-r 25 -c:v mpeg2video -q:v 1 -g 1", "v.ts") else { return };
    let bytes = desk.bytes("v.ts");
    // Whole frames go, so that the decoder meets no damage and only the packets' counter shows it.
    let starts_frame = |at: &usize| bytes[at + 1..at + 3] == [0x41, 0];
    let frames: Vec<_> = (0..bytes.len()).step_by(188).filter(starts_frame).collect();
    desk.put("lossy.ts", [&bytes[..frames[3]], &bytes[frames[4]..]].concat());
    desk.ok("video v.ts -o whole");
    desk.run("video lossy.ts -o out").expect(1, &["lossy.ts", "damaged"]);
}

#[test]
fn a_cut_is_found_in_every_container_that_shows_it() {
    let Some(desk) = with_video("-c:v ffv1", "v.mkv") else { return };
    // With the bytes by which a packet's own header comes before the place that ffmpeg gives, if a cut
    // between two packets can be known.
    for (name, options, header) in [
        ("v.mp4", "-c:v mpeg4 -movflags faststart", Some(0)),
        ("fragments.mp4", "-c:v mpeg4 -movflags frag_keyframe+empty_moov", Some(0)),
        ("v.avi", "-c:v mjpeg", Some(8)),
        ("v.flv", "", Some(0)),
        ("v.ogv", "-c:v libvpx -page_duration 1", Some(0)),
        ("v.wmv", "-q:v 1 -packet_size 500", Some(0)),
        ("v.ivf", "-c:v libvpx", Some(0)),
        ("v.webm", "-c:v libvpx", Some(3)),
        ("v.apng", "", Some(0)),
        ("v.ts", "-c:v mpeg4", None),
        ("v.y4m", "-pix_fmt yuv420p", None),
        ("v.gif", "", None),
    ] {
        desk.ffmpeg(&format!("-i v.mkv {options} {name}"));
        is_whole(&desk, name, 7);
        let bytes = desk.bytes(name);
        // An animated PNG's packets have no places.
        let start = packet_starts(&desk, name).get(6).copied().unwrap_or(bytes.len() * 3 / 4);
        is_damaged(&desk, name, &bytes[..header.map_or(start + 30, |header| start - header)]);
    }
}

#[test]
fn losing_what_follows_the_frames_is_no_damage() {
    let Some(desk) = with_video("-f lavfi -i sine=d=3 -c:v mpeg4 -movflags faststart", "sound.mp4") else {
        return;
    };
    desk.ffmpeg("-i sound.mp4 -an -c copy index.avi -an -c copy index.mkv");
    for (name, lost) in [("sound.mp4", 900), ("index.avi", 40), ("index.mkv", 9)] {
        let bytes = desk.bytes(name);
        desk.put(name, &bytes[..bytes.len() - lost]);
        is_whole(&desk, name, 7);
    }
}

#[test]
fn errors_about_chapters_and_covers_are_no_damage() {
    let Some(desk) = with_video("-c:v mpeg4", "v.mp4") else { return };
    desk.put("chapters.txt", ";FFMETADATA1\n[CHAPTER]\nTIMEBASE=1/10\nSTART=0\nEND=8\ntitle=a\n");
    desk.ffmpeg("-i v.mp4 -i chapters.txt -c copy chapters.mp4");
    let mut bytes = desk.bytes("chapters.mp4");
    let track = place_of(&bytes, b"\x0cchap") + 8;
    bytes[track] = 9;
    desk.put("chapters.mp4", bytes);
    is_whole(&desk, "chapters.mp4", 7);

    desk.put_picture("cover.jpg", &scene().frame(0));
    desk.ffmpeg("-i v.mp4 -c copy -attach cover.jpg -metadata:s:t mimetype=image/png cover.mkv");
    is_whole(&desk, "cover.mkv", 7);
}

#[test]
fn a_trim_at_an_open_group_of_pictures_is_no_damage() {
    let Some(desk) = has_ffmpeg().then(|| Desk::with_clip(24)) else { return };
    let groups = "-x264-params open-gop=1:keyint=8:min-keyint=8:scenecut=0:bframes=3:b-adapt=0";
    desk.ffmpeg(&format!("-framerate 10 -i clip/%d.png {H264} {groups} v.mp4"));
    desk.ffmpeg("-ss 0.8 -i v.mp4 -c copy trim.mp4");
    is_whole(&desk, "trim.mp4", 15);
    every_pair_moves(&desk, "trim.mp4.out", 15, SIZE, SHIFT);
}

#[test]
fn frames_before_the_first_keyframe_are_counted_and_named() {
    let Some(desk) = with_video("-c:v mpeg4 -g 100", "v.avi") else { return };
    desk.ffmpeg("-i v.avi -ss 0.2 -c copy -copyinkf late.avi");
    desk.run("video late.avi -o out").expect(0, &["5 pairs written", "6 frames come before any keyframe"]);
}

#[test]
fn a_transport_stream_that_was_cut_between_frames_shows_it_by_its_b_frames() {
    let Some(desk) = with_video(&format!("{H264} -x264-params bframes=2:b-adapt=0:scenecut=0"), "v.ts")
    else {
        return;
    };
    is_whole(&desk, "v.ts", 7);
    is_damaged(&desk, "v.ts", &desk.bytes("v.ts")[..packet_starts(&desk, "v.ts")[5]]);
}

#[test]
fn transport_streams_may_be_joined() {
    let Some(desk) = with_video(&format!("{H264} -bf 0 -g 4 -f segment -segment_time 0.3"), "%d.ts") else {
        return;
    };
    desk.put("joined.ts", [desk.bytes("0.ts"), desk.bytes("1.ts")].concat());
    is_whole(&desk, "joined.ts", 7);
}

#[test]
fn garbled_pictures_are_damage() {
    let Some(desk) = with_video("-c:v ffv1", "v.mkv") else { return };
    for (name, codec) in [("h264.mp4", H264), ("mpeg4.avi", "-q:v 1"), ("ffv1.mkv", "-c:v ffv1 -level 3")] {
        desk.ffmpeg(&format!("-i v.mkv {codec} -g 1 {name}"));
        let (mut bytes, starts) = (desk.bytes(name), packet_starts(&desk, name));
        bytes[starts[4] + 100..starts[5] - 100].fill(0xff);
        is_damaged(&desk, name, &bytes);
    }
}
