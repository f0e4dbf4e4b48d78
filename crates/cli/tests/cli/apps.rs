//! `between`, `retime` and `track`, and stacks as clips.

use pgmflow::Plane;
use pgmflow_scenes::Scene;

use crate::support::*;

fn mean_difference(a: &Plane<u8>, b: &Plane<u8>) -> f64 {
    let differences = a.as_slice().iter().zip(b.as_slice()).map(|(a, b)| f64::from(a.abs_diff(*b)));
    differences.sum::<f64>() / a.as_slice().len() as f64
}

/// The scene of the usual clip, at twice its rate.
fn finer(t: usize) -> Plane<u8> {
    Scene::translation(SIZE.0, SIZE.1, SHIFT.map(|part| part / 2.0)).frame(t)
}

fn rows(desk: &Desk, name: &str) -> Vec<Vec<f32>> {
    let text = String::from_utf8(desk.bytes(name)).unwrap();
    let table = text.strip_prefix("point,frame,x,y,visible\n").unwrap();
    table.lines().map(|line| line.split(',').map(|cell| cell.parse().unwrap()).collect()).collect()
}

/// The number of packets in one kind of stream, and when the last one ends.
fn packets(desk: &Desk, name: &str, kind: char) -> (usize, f64) {
    let arguments = format!("-v error -i {name} -map 0:{kind}? -map 0:v -c copy -f framecrc -");
    let listing = Ran::from(desk.program("ffmpeg", &arguments).output().unwrap()).expect(0, &[]).out;
    let base = listing.lines().find_map(|line| line.strip_prefix("#tb 0: ")?.split_once('/')).unwrap();
    let number = |text: &str| text.trim().parse::<f64>().unwrap();
    let rows = listing.lines().filter(|line| line.starts_with("0,") && listing.contains("#tb 1"));
    let ends: Vec<f64> = rows.map(|row| row.split(',').skip(2).take(2).map(number).sum()).collect();
    (ends.len(), ends.iter().fold(0.0_f64, |a, &b| a.max(b)) * number(base.0) / number(base.1))
}

#[test]
fn between_draws_the_frame_of_that_time() {
    let desk = Desk::with_pair();
    assert_eq!(desk.ok("between a.png b.png -o mid.png")["unrelated"], false);
    assert!(mean_difference(&desk.picture("mid.png"), &finer(1)) < 2.5);
    desk.ok("between a.png b.png -o end.png --at 1");
    assert!(desk.picture("end.png") == desk.picture("b.png"));
    desk.run("between a.png b.png -o c.png --at 1.5").expect(2, &["from 0 to 1"]);
    desk.refuses("between a.png b.png -o b.png", &["is an input"]);
}

#[test]
fn retime_multiplies_a_folder_and_never_mixes_two_runs() {
    let desk = Desk::with_clip(3);
    assert_eq!(desk.ok("retime clip -o out --fps 75")["written"], 9);
    desk.ok("retime clip -o out --factor 2");
    assert_eq!(desk.names("out"), Vec::from_iter((0..6).map(|index| format!("{index:06}.png"))));
    assert!(desk.picture("out/000002.png") == desk.picture("clip/2.png"));
    assert!(mean_difference(&desk.picture("out/000003.png"), &finer(3)) < 2.5);
}

#[test]
fn retime_harms_nothing_and_leaves_nothing_after_a_fault() {
    let desk = Desk::with_clip(5);
    desk.put("mine/000001.png", "not ours");
    desk.refuses("retime clip -o mine --factor 2", &["000001.png", "no record"]);
    desk.refuses("retime clip -o clip --factor 2", &["is the input"]);
    for options in ["", "--factor 0", "--factor 2 --fps 50", "--fps 1/0"] {
        desk.run(&format!("retime clip -o out {options}")).expect(2, &[]);
    }
    desk.put_picture("clip/5.png", &Plane::new(8, 8, 3));
    desk.run("retime clip -o out --factor 2").expect(1, &["5.png is 8 x 8"]);
    assert!(desk.names("out").is_empty());
}

#[test]
fn a_video_keeps_its_duration_and_sound_unless_it_is_slowed() {
    if !has_ffmpeg() {
        return;
    }
    let desk = Desk::with_clip(5);
    desk.ffmpeg("-r 10 -i clip/%d.png -f lavfi -i sine=d=0.5 -c:v ffv1 -c:a pcm_s16le in.mkv");
    // Matroska takes this sound as it is, and WebM does not.
    for name in ["out.mkv", "out.webm", "out.mp4"] {
        desk.ok(&format!("retime in.mkv -o {name} --factor 3"));
        let ((frames, seconds), (_, sound)) = (packets(&desk, name, 'v'), packets(&desk, name, 'a'));
        assert!(
            frames == 15 && (seconds - 0.5).abs() < 0.03 && (sound - 0.5).abs() < 0.06,
            "{name}: {seconds} {sound}"
        );
    }
    desk.ok("retime in.mkv -o slow.mp4 --factor 2 --slow");
    assert_eq!([packets(&desk, "slow.mp4", 'v'), packets(&desk, "slow.mp4", 'a')], [(10, 1.0), (0, 0.0)]);
    desk.refuses("retime in.mkv -o in.mkv --factor 2", &["is an input"]);
    desk.run("retime in.mkv -o fast.gif --fps 60").expect(2, &["at most 50"]);
}

#[test]
fn track_follows_given_points_and_draws_them() {
    let desk = Desk::with_clip(4);
    desk.put("points.csv", "name;Y;X\r\nnose;40,5;20,25\r\nedge;30;91\r\n");
    assert_eq!(desk.ok("track clip -o t.csv --points points.csv --trails drawn")["frames"], 4);
    let rows = rows(&desk, "t.csv");
    assert_eq!((rows.len(), &rows[0][..]), (8, &[0.0, 0.0, 20.25, 40.5, 1.0][..]));
    assert!(
        rows[6].iter().zip([0.0, 3.0, 29.25, 34.5, 1.0]).all(|(a, b)| (a - b).abs() < 0.1),
        "{:?}",
        rows[6]
    );
    assert_eq!([rows[7][0], rows[7][4]], [1.0, 0.0]);
    assert!(desk.names("drawn").len() == 4 && desk.picture("drawn/000003.png") != desk.picture("clip/4.png"));
}

#[test]
fn track_picks_a_grid_or_corners() {
    let desk = Desk::with_clip(2);
    assert_eq!(desk.ok("track clip -o t.csv --grid 32")["points"], 6);
    assert_eq!(rows(&desk, "t.csv")[4][2..4], [48.0, 48.0]);
    assert_eq!(desk.ok("track clip -o t.csv --corners 7")["points"], 7);
}

#[test]
fn track_refuses_what_it_cannot_follow() {
    let desk = Desk::with_clip(3);
    desk.put("far.txt", "5 5\n200 5\n");
    desk.refuses("track clip -o t.csv --points far.txt", &["far.txt", "point 1", "96 x 64"]);
    desk.refuses("track clip -o far.txt --points far.txt", &["is an input"]);
    desk.refuses("track clip -o clip/2.png", &["is an input"]);
    desk.refuses("track clip -o t.csv --channel 1", &["no TIFF stack"]);
    desk.put("clip/3.png", "broken");
    desk.refuses("track clip -o t.csv", &["3.png"]);
}

/// An ImageJ stack whose channel 1 is the usual clip, and whose channel 0 stands still.
fn two_channels(frames: u32) -> Vec<u8> {
    let description = format!("ImageJ=1.54\nimages={}\nchannels=2\nframes={frames}\n\0", 2 * frames);
    let (width, height) = (SIZE.0 as u32, SIZE.1 as u32);
    let numbers =
        [(256, width), (257, height), (258, 8), (262, 1), (270, 128), (273, 256), (279, width * height)];
    let mut file = b"II*\0\x08\0\0\0\x07\0".to_vec();
    for (tag, value) in numbers {
        let (kind, count) = if tag == 270 { (2, description.len() as u32) } else { (4, 1) };
        file.extend([tag | kind << 16, count, value].map(u32::to_le_bytes).as_flattened());
    }
    file.resize(128, 0);
    file.extend(description.as_bytes());
    file.resize(256, 0);
    for t in (0..frames as usize).flat_map(|t| [0, t]) {
        file.extend(scene().frame(t).as_slice().iter().skip(1).step_by(3));
    }
    file
}

#[test]
fn a_stack_is_a_clip_once_its_channel_is_chosen() {
    let desk = Desk::new();
    desk.put("cells.tif", two_channels(3));
    desk.refuses("video cells.tif -o flows", &["3 time point(s)", "2 channel(s)", "--channel"]);
    assert_eq!(desk.ok("video cells.tif -o flows --channel 1 --format tif")["written"], 2);
    assert!(aee(&desk.flow("flows/000001.tif"), &uniform(SIZE, SHIFT)) < 0.2);
    desk.refuses("video cells.tif -o flows --channel 0 --format tif", &["`channel` was 1"]);
    assert_eq!(desk.ok("track cells.tif -o t.csv --channel 1")["frames"], 3);
}

#[test]
fn small_motion_gets_longer_arrows() {
    let desk = Desk::with_pair();
    desk.put_flow("f.flo", &uniform(SIZE, [0.0, 2.0]));
    assert_eq!(desk.ok("show f.flo -o f.png --arrows a.png --spacing 20")["gain"], 8.0);
    assert_eq!(desk.picture("f.png").view().pixel(10, 22), [255, 255, 0]);
    desk.ok("show f.flo -o f.png --arrows a.png --spacing 20 --gain 1");
    assert_ne!(desk.picture("f.png").view().pixel(10, 22), [255, 255, 0]);
}
