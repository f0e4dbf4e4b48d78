//! OpenCV, in a Python process that runs `peers.py`.

use std::io::{BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};

use anyhow::{Context, Result, ensure};
use pgmflow::{FlowField, FrameView};

use crate::data::rgb_bytes;
use crate::download::Cache;
use crate::output::note;

const PACKAGE: &str = "opencv-contrib-python-headless";

pub struct OpenCv {
    pub version: String,
    child: Child,
    requests: ChildStdin,
    answers: BufReader<ChildStdout>,
}

impl OpenCv {
    pub fn start(python: &Path) -> Result<Self> {
        let mut command = Command::new(python);
        command.arg(Path::new(env!("CARGO_MANIFEST_DIR")).join("peers.py"));
        let child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn();
        let mut child = child.with_context(|| format!("cannot run {}", python.display()))?;
        let (requests, answers) = child.stdin.take().zip(child.stdout.take()).expect("both are piped");
        let mut opencv = Self { version: String::new(), child, requests, answers: BufReader::new(answers) };
        opencv.answers.read_line(&mut opencv.version)?;
        opencv.version.truncate(opencv.version.trim_end().len());
        ensure!(!opencv.version.is_empty(), "{} cannot load OpenCV; it needs {PACKAGE}", python.display());
        Ok(opencv)
    }

    /// The flow and the seconds that OpenCV took for it, on as many threads as the current pool has.
    pub fn estimate(
        &mut self,
        method: &str,
        first: FrameView,
        second: FrameView,
    ) -> Result<(FlowField, f64)> {
        let ((width, height), threads) = (first.size(), rayon::current_num_threads());
        ensure!(first.size() == second.size(), "the frames differ in size");
        let header = format!("{method} {width} {height} {threads}\n");
        let request =
            [header.as_bytes(), rgb_bytes(first)?.as_slice(), rgb_bytes(second)?.as_slice()].concat();
        let (mut seconds, mut bytes) = ([0; 8], vec![0; 8 * width * height]);
        (self.requests.write_all(&request))
            .and_then(|()| self.answers.read_exact(&mut seconds))
            .and_then(|()| self.answers.read_exact(&mut bytes))
            .with_context(|| format!("OpenCV stopped in {method}"))?;
        let vectors =
            bytes.as_chunks::<4>().0.as_chunks::<2>().0.iter().map(|vector| vector.map(f32::from_le_bytes));
        Ok((FlowField::from_vec(vectors.collect(), width, height)?, f64::from_le_bytes(seconds)))
    }
}

impl Drop for OpenCv {
    fn drop(&mut self) {
        // Either call fails only if the process is gone already.
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

/// The Python of an environment in the cache, into which OpenCV is installed on first use.
pub fn cached_python() -> Result<PathBuf> {
    let folder = Cache::usual_folder().context("no cache folder: pass --python")?.join("peers-venv");
    let (system, inside) =
        if cfg!(windows) { ("python", "Scripts/python.exe") } else { ("python3", "bin/python") };
    let (python, installed) = (folder.join(inside), folder.join("installed"));
    if !installed.exists() {
        note(format_args!("installing {PACKAGE} from PyPI into {}", folder.display()));
        let advice = || format!("cannot install {PACKAGE}; pass --python with a Python that has it");
        succeed(Command::new(system).args(["-m", "venv"]).arg(&folder)).with_context(advice)?;
        succeed(Command::new(&python).args(["-m", "pip", "install", "--quiet", PACKAGE]))
            .with_context(advice)?;
        pgmflow::io::support::write_file(installed, PACKAGE.as_bytes())?;
    }
    Ok(python)
}

fn succeed(command: &mut Command) -> Result<()> {
    let status = command.stdout(std::io::stderr()).status().with_context(|| format!("{command:?}"))?;
    ensure!(status.success(), "{command:?} ended with {status}");
    Ok(())
}
