use std::{
    collections::BTreeMap,
    fs,
    io::Write,
    path::{Path, PathBuf},
    process::{Command, Output},
};

use pgmflow::{FlowField, Plane, Preset, io, metrics};
use pgmflow_scenes::Scene;
use serde_json::Value;
use tempfile::TempDir;

pub const BINARY: &str = env!("CARGO_BIN_EXE_pgmflow");
pub const SIZE: (usize, usize) = (96, 64);
pub const SHIFT: [f32; 2] = [3.0, -2.0];

/// A scene whose flow is [`SHIFT`] everywhere.
pub fn scene() -> Scene {
    Scene::translation(SIZE.0, SIZE.1, SHIFT)
}

pub fn presets() -> impl Iterator<Item = &'static str> {
    Preset::ALL.iter().map(|preset| preset.name())
}

pub fn uniform((width, height): (usize, usize), vector: [f32; 2]) -> FlowField {
    FlowField::from_fn(width, height, |_, _| vector)
}

pub fn aee(a: &FlowField, b: &FlowField) -> f64 {
    metrics::score(a, b).unwrap().aee()
}

/// Says that the calling test is skipped if there is no ffmpeg, past the harness's capture of `eprintln!`.
pub fn has_ffmpeg() -> bool {
    let found = Command::new("ffmpeg").arg("-version").output().is_ok();
    if !found {
        let thread = std::thread::current();
        let _ = writeln!(
            std::io::stderr(),
            "SKIPPED, ffmpeg is not installed: {}",
            thread.name().unwrap_or("a test")
        );
    }
    found
}

/// Splits at spaces outside single quotes.
fn words(line: &str) -> Vec<&str> {
    let parts = line.split('\'').enumerate();
    parts
        .flat_map(|(index, part)| if index % 2 == 1 { vec![part] } else { part.split_whitespace().collect() })
        .collect()
}

pub struct Ran {
    pub status: Option<i32>,
    pub out: String,
    pub err: String,
}

impl From<Output> for Ran {
    fn from(output: Output) -> Self {
        let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
        Self { status: output.status.code(), out: text(&output.stdout), err: text(&output.stderr) }
    }
}

impl Ran {
    #[track_caller]
    pub fn expect(self, status: i32, said: &[&str]) -> Self {
        assert!(self.status == Some(status), "status {:?}: {}", self.status, self.err);
        assert!(said.iter().all(|words| self.err.contains(words)), "{said:?} is not in: {}", self.err);
        self
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        self.out.parse().unwrap()
    }
}

/// A working folder for commands.
pub struct Desk(TempDir);

impl Desk {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// With `a.png` and `b.png` of [`scene`].
    pub fn with_pair() -> Self {
        let desk = Self::new();
        desk.put_picture("a.png", &scene().frame(0));
        desk.put_picture("b.png", &scene().frame(1));
        desk
    }

    /// With `clip/1.png` and on, of [`scene`].
    pub fn with_clip(frames: usize) -> Self {
        let (desk, scene) = (Self::new(), scene());
        (0..frames).for_each(|t| desk.put_picture(&format!("clip/{}.png", t + 1), &scene.frame(t)));
        desk
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn new_path(&self, name: &str) -> PathBuf {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        self.path(name)
    }

    pub fn put(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::write(self.new_path(name), bytes).unwrap();
    }

    pub fn put_picture(&self, name: &str, picture: &Plane<u8>) {
        io::write_picture(self.new_path(name), picture.view()).unwrap();
    }

    pub fn put_flow(&self, name: &str, flow: &FlowField) {
        io::write_flow(self.new_path(name), flow).unwrap();
    }

    #[track_caller]
    pub fn bytes(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    #[track_caller]
    pub fn flow(&self, name: &str) -> FlowField {
        io::read_flow(self.path(name)).unwrap()
    }

    #[track_caller]
    pub fn picture(&self, name: &str) -> Plane<u8> {
        match io::read_frame(self.path(name)).unwrap().view().samples() {
            pgmflow::Samples::U8(view) => view.to_plane(),
            other => panic!("{other:?}"),
        }
    }

    /// Every file under a folder, hidden ones too, by its path from there.
    pub fn tree(&self, folder: &str) -> BTreeMap<String, Vec<u8>> {
        let mut files = BTreeMap::new();
        for entry in fs::read_dir(self.path(folder)).unwrap().map(Result::unwrap) {
            let name = entry.file_name().into_string().unwrap();
            if entry.path().is_dir() {
                let inner = self.tree(Path::new(folder).join(&name).to_str().unwrap());
                files.extend(inner.into_iter().map(|(file, bytes)| (format!("{name}/{file}"), bytes)));
            } else {
                files.insert(name, fs::read(entry.path()).unwrap());
            }
        }
        files
    }

    /// The names in [`tree`](Self::tree) that are not hidden.
    pub fn names(&self, folder: &str) -> Vec<String> {
        self.tree(folder).into_keys().filter(|name| !name.starts_with('.')).collect()
    }

    pub fn program(&self, program: &str, arguments: &str) -> Command {
        let mut command = Command::new(program);
        command.args(words(arguments)).current_dir(self.0.path());
        command
    }

    pub fn run(&self, arguments: &str) -> Ran {
        self.program(BINARY, arguments).output().unwrap().into()
    }

    /// Runs a command that must succeed without a warning, and gives its JSON.
    #[track_caller]
    pub fn ok(&self, arguments: &str) -> Value {
        let ran = self.run(&format!("{arguments} --json")).expect(0, &[]);
        assert_eq!(ran.err, "", "{arguments}");
        ran.json()
    }

    /// Runs a command that must say one line, exit with 1, and leave every file as it was.
    #[track_caller]
    pub fn refuses(&self, arguments: &str, said: &[&str]) {
        let before = self.tree("");
        let ran = self.run(arguments).expect(1, said);
        assert!(ran.err.lines().count() == 1 && ran.out.is_empty(), "{}{}", ran.err, ran.out);
        assert!(before == self.tree(""), "{arguments} changed files");
    }

    #[track_caller]
    pub fn ffmpeg(&self, arguments: &str) {
        Ran::from(self.program("ffmpeg", &format!("-nostdin -v error -y {arguments}")).output().unwrap())
            .expect(0, &[]);
    }
}

/// A desk with 8 frames in `clip/`, and `name` made of them with these options, if there is an ffmpeg.
pub fn with_video(options: &str, name: &str) -> Option<Desk> {
    has_ffmpeg().then(|| {
        let desk = Desk::with_clip(8);
        desk.ffmpeg(&format!("-framerate 10 -i clip/%d.png {options} {name}"));
        desk
    })
}

/// A dropped frame would double the motion, and a repeated one would stop it.
#[track_caller]
pub fn every_pair_moves(desk: &Desk, folder: &str, pairs: usize, size: (usize, usize), shift: [f32; 2]) {
    let names: Vec<_> = (0..pairs).map(|index| format!("{index:06}.flo")).collect();
    assert_eq!(desk.names(folder), names);
    for name in names {
        let error = aee(&desk.flow(&format!("{folder}/{name}")), &uniform(size, shift));
        assert!(error < 0.5, "{name}: {error}");
    }
}
