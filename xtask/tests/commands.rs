//! The built binary on tiny rendered copies of the benchmarks.

use std::fs::{self, File};
use std::path::PathBuf;
use std::process::Command;

use pgmflow::{Estimator, FrameView, Preset, io};
use pgmflow_benchmark::Report;
use pgmflow_scenes::Scene;
use tempfile::TempDir;

struct Folder(TempDir);

struct Ran {
    code: Option<i32>,
    out: String,
    err: String,
}

fn scene() -> Scene {
    Scene::translation(96, 64, [6.0, -3.0])
}

impl Folder {
    fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        let path = self.0.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        path
    }

    /// `#` in the name stands for the frame's number.
    fn pair(&self, frames: &str, first: usize, truth: Option<&str>) {
        for t in 0..2 {
            let name = frames.replace('#', &(first + t).to_string());
            io::write_picture(self.path(&name), scene().frame(t).view()).unwrap();
        }
        truth.map(|truth| io::write_flow(self.path(truth), &scene().flow(0)).unwrap());
    }

    /// With a list of data sets that is empty, so that no mistake in a test can start a download.
    fn run(&self, line: &str) -> Ran {
        fs::write(self.path("none.toml"), "version = 1\n[sets]").unwrap();
        let mut command = Command::new(env!("CARGO_BIN_EXE_xtask"));
        command.args(line.split(' ')).current_dir(self.0.path()).env("PGMFLOW_CACHE", self.path("cache"));
        if ["bench-sintel", "bench-kitti", "bench-middlebury", "submit"]
            .iter()
            .any(|name| line.starts_with(name))
        {
            command.args(["--datasets", "none.toml"]);
        }
        let output = command.output().unwrap();
        let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Ran { code: output.status.code(), out, err }
    }

    #[track_caller]
    fn succeeds(&self, line: &str) -> String {
        let ran = self.run(line);
        assert_eq!(ran.code, Some(0), "{}", ran.err);
        ran.out
    }

    #[track_caller]
    fn fails_with(&self, line: &str, cause: &str) {
        let ran = self.run(line);
        assert!(ran.code == Some(1) && ran.err.contains(cause) && ran.out.is_empty(), "{}", ran.err);
    }
}

/// The cells of the first table row that starts with these.
#[track_caller]
fn row<'a>(text: &'a str, start: &[&str]) -> Vec<&'a str> {
    let mut rows = text.lines().map(|line| Vec::from_iter(line.trim_matches('|').split('|').map(str::trim)));
    rows.find(|cells| cells.starts_with(start)).expect(text)
}

#[test]
fn a_partial_sintel_is_filtered_scored_and_labelled() {
    let folder = Folder::new();
    for (pass, scene) in [("clean", "a"), ("clean", "b"), ("final", "a")] {
        let truth = format!("data/training/flow/{scene}/frame_0001.flo");
        folder.pair(&format!("data/training/{pass}/{scene}/frame_000#.png"), 1, Some(&truth));
    }
    let table = folder.succeeds("bench-sintel --data data --preset pgm-g");
    assert!(table.contains("Partial: 3 of 2082") && !table.contains("AEE-occ"), "{table}");
    assert_eq!(row(&table, &["pairs"]), ["pairs", "2", "1"]);
    assert!(row(&table, &["AEE"])[1].parse::<f64>().unwrap() < 0.5, "{table}");

    let json = folder.succeeds("bench-sintel --data data --pass clean --scene b --json");
    let report = Report::from_json(&json).unwrap();
    assert_eq!(Vec::from_iter(report.pairs().iter().map(|pair| pair.name())), ["b/frame_0001"]);

    folder.fails_with("bench-sintel --data data --scene c", "no scene `c`; it has a, b");
    folder.fails_with("bench-sintel --data nowhere", "nowhere: ");
    folder.fails_with("bench-kitti2015 --data data", "expected training/{image_2");
    folder.fails_with("bench-sintel --data data --html no/page.html", "no/page.html");
    fs::write(folder.path("bad.toml"), "sead = 1").unwrap();
    folder.fails_with("bench-sintel --data data --config bad.toml", "bad.toml: ");
}

#[test]
fn the_page_shows_the_worst_pair_first_and_names_as_text() {
    let folder = Folder::new();
    let odd = if cfg!(windows) { "a&lt" } else { "<b id=\"x\">&lt" };
    for name in ["Good", odd, "Next"] {
        let truth = format!("other-gt-flow/{name}/flow10.flo");
        folder.pair(&format!("other-data/{name}/frame#.png"), 10, Some(&truth));
    }
    let wrong = Scene::translation(96, 64, [-20.0, 0.0]).flow(0);
    io::write_flow(folder.path(&format!("other-gt-flow/{odd}/flow10.flo")), &wrong).unwrap();
    folder.succeeds("bench-middlebury --data . --html page.html --pictures 2");
    let page = fs::read_to_string(folder.path("page.html")).unwrap();
    let first = page.lines().find(|line| line.starts_with("<h3>")).unwrap();
    assert!(first.ends_with("&amp;lt</h3>") && !page.contains(odd), "{first}");
    assert_eq!((page.matches("src=\"data:image/").count(), page.matches("<li>").count()), (8, 1));
}

#[test]
fn compare_tells_better_from_worse() {
    let folder = Folder::new();
    let line = "bench-scenes --width 160 --height 96 --count 6 --json";
    let good = folder.succeeds(line);
    fs::write(folder.path("good.json"), &good).unwrap();
    // As PowerShell's `>` saves it, and with every pair's AEE one pixel higher.
    let mut worse: serde_json::Value = serde_json::from_str(&good).unwrap();
    for pair in worse["pairs"].as_array_mut().unwrap() {
        let value = &mut pair["figures"]["AEE"]["value"];
        *value = (value.as_f64().unwrap() + 1.0).into();
    }
    let worse = Vec::from_iter(format!("\u{feff}{worse}").encode_utf16().flat_map(u16::to_le_bytes));
    fs::write(folder.path("worse.json"), worse).unwrap();

    let text = folder.succeeds("compare good.json worse.json");
    assert_eq!(row(&text, &["random", "AEE"])[4..], ["+1.000", "+1.000 to +1.000", "worse"]);
    assert_eq!(row(&text, &["random", "AEE-occ"])[6], "same");
    assert_eq!(row(&text, &["demo", "AEE"])[6], "one scene cannot tell");
    assert_eq!(row(&folder.succeeds("compare worse.json good.json"), &["random", "AEE"])[6], "better");

    fs::write(folder.path("other.json"), good.replace("\"scenes\"", "\"sintel\"")).unwrap();
    folder.fails_with("compare good.json other.json", "are of scenes and sintel");
    let small = folder.succeeds("bench-scenes --width 80 --height 48 --count 1 --json");
    fs::write(folder.path("small.json"), small).unwrap();
    folder.fails_with("compare good.json small.json", "scored different pixels of demo/demo");
    folder.fails_with("compare good.json none.toml", "none.toml: not a benchmark report");
}

#[test]
fn submissions_have_each_benchmarks_layout() {
    let folder = Folder::new();
    folder.pair("test/final/wall/frame_000#.png", 1, None);
    folder.pair("testing/image_0/000003_#.png", 10, None);
    folder.pair("testing/image_2/000004_#.png", 10, None);
    folder.pair("eval-data/Army/frame#.png", 10, None);
    for (benchmark, name) in [
        ("kitti2012", "000003_10.png"),
        ("kitti2015", "flow/000004_10.png"),
        ("middlebury", "Army/flow10.flo"),
    ] {
        folder.succeeds(&format!("submit {benchmark} --data . -o {benchmark}.zip"));
        let file = File::open(folder.path(&format!("{benchmark}.zip"))).unwrap();
        let mut archive = zip::ZipArchive::new(file).unwrap();
        archive.extract(folder.path(benchmark)).unwrap();
        let [u, v] = io::read_flow(folder.path(benchmark).join(name)).unwrap().at(48, 32);
        assert!(archive.len() == 1 && (u - 6.0).hypot(v + 3.0) < 0.5);
    }
    assert!(
        folder.run("submit sintel --data . -o out").err.contains("expects 1104 pairs, but the data has 1")
    );
    let frames = [0, 1].map(|t| scene().frame(t));
    let [first, second] = frames.each_ref().map(|frame| FrameView::from_view(frame.view()).unwrap());
    let expected = Estimator::new(Preset::default()).estimate(first, second).unwrap();
    assert_eq!(io::read_flow(folder.path("out/final/wall/frame_0001.flo")).unwrap(), expected);
    folder.fails_with("submit sintel --data . -o out", "out: already exists");

    fs::write(folder.path("test/final/wall/frame_0003.png"), "broken").unwrap();
    folder.fails_with("submit sintel --data . -o again", "frame_0003.png");
    assert!(!folder.path("again").exists());
}

#[test]
fn ablate_and_scale_take_a_folder_of_sets() {
    let folder = Folder::new();
    for number in ["000000", "000001"] {
        let truth = format!("sets/kitti2015/training/flow_occ/{number}_10.png");
        folder.pair(&format!("sets/kitti2015/training/image_2/{number}_#.png"), 10, Some(&truth));
    }
    let table = folder.succeeds("ablate --data sets --only features --try seed=0");
    assert_eq!(row(&table, &["`seed=0`"])[1..4], ["1.000", "1.000 to 1.000", "same"]);
    for name in ["dense SIFT", "CIELab colour"] {
        assert!(row(&table, &[name])[5].trim_end_matches(" %").parse::<f64>().unwrap() > 90.0, "{table}");
    }
    folder.fails_with("ablate --data cache", "does not hold, a folder named sintel");

    let table = folder.succeeds("bench-scale --data sets/kitti2015 --width 256 --repeat 1 --frames 3");
    assert!(row(&table, &["2 threads against one"])[1].ends_with("same bytes"));
    // The flow alone takes 8 bytes a pixel.
    let memory = row(&table, &["peak memory at 256 x 144"])[1].trim_end_matches(" bytes a pixel");
    assert!(memory.parse::<f64>().unwrap() > 8.0, "{table}");
    assert!(row(&table, &["ten times the frames into `video`"])[2].contains("for 30, "), "{table}");
}

#[test]
fn stages_and_confidence_are_tabled() {
    let folder = Folder::new();
    folder.pair("middlebury/other-data/A/frame#.png", 10, Some("middlebury/other-gt-flow/A/flow10.flo"));
    let table = folder.succeeds("bench-stages --data . --repeat 1");
    let [repair, all] = ["repair", "all"].map(|stage| row(&table, &[stage])[1].parse::<f64>().unwrap());
    assert!(0.0 < repair && repair < all, "{table}");

    let table = folder.succeeds("bench-confidence --data .");
    let (right, _) = row(&table, &["all"])[5].split_once(' ').unwrap();
    assert!(right.parse::<f64>().unwrap() > 0.95, "{table}");
}

#[test]
fn training_without_python_says_so_and_leaves_nothing() {
    let folder = Folder::new();
    folder.fails_with("train --folder run --python ./no-python", "cannot run ./no-python");
    assert!(!folder.path("run").exists());
    assert_eq!(folder.run("train --effort 0").code, Some(2));
}

#[test]
#[ignore = "installs OpenCV from PyPI"]
fn every_peer_finds_a_plain_shift() {
    // DeepFlow has no matcher in OpenCV, so the motion must be small for the frame.
    let (folder, scene) = (Folder::new(), Scene::translation(256, 192, [3.0, -2.0]));
    for t in 0..2 {
        let path = folder.path(&format!("middlebury/other-data/A/frame1{t}.png"));
        io::write_picture(path, scene.frame(t).view()).unwrap();
    }
    io::write_flow(folder.path("middlebury/other-gt-flow/A/flow10.flo"), &scene.flow(0)).unwrap();
    let table = folder.succeeds("bench-peers --data . --presets fast --unseen 4 --plot plot.svg");
    assert_eq!(row(&table, &["error"])[2], "1.00");
    assert!(row(&table, &["error"])[1].parse::<f64>().unwrap() < 1.0, "{table}");
    assert_eq!(row(&table, &["DIS medium"])[1..3], ["1.00", "1.00"]);
    let plot = fs::read_to_string(folder.path("plot.svg")).unwrap();
    for name in ["pgmflow fast", "DIS medium", "DIS fast", "DIS ultrafast", "Farneback", "DeepFlow", "RLOF"] {
        assert!(row(&table, &[name])[4].parse::<f64>().unwrap() < 0.5 && plot.contains(name), "{table}");
    }
}
