//! The peers in `apps.py`.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use pgmflow::Plane;

#[derive(clap::Args)]
pub struct Python {
    /// A Python that has the peer: opencv-contrib-python-headless for tracks, openpiv for particles
    #[arg(long, value_name = "PROGRAM", default_value = "python3")]
    python: PathBuf,
}

impl Python {
    /// The peer's name with its version, and its answer as rows of `N` numbers. The frames are grey.
    pub fn run<const N: usize>(
        &self,
        peer: &str,
        frames: &[Plane<u8>],
        points: &[[f32; 2]],
    ) -> Result<(String, Vec<[f32; N]>)> {
        let (folder, (width, height)) = (tempfile::tempdir()?, frames[0].size());
        fs::write(
            folder.path().join("frames"),
            frames.iter().map(Plane::as_slice).collect::<Vec<_>>().concat(),
        )?;
        let points: Vec<u8> = points.as_flattened().iter().flat_map(|at| at.to_le_bytes()).collect();
        fs::write(folder.path().join("points"), points)?;

        let mut command = Command::new(&self.python);
        command.arg(Path::new(env!("CARGO_MANIFEST_DIR")).join("apps.py")).arg(peer);
        command
            .args([width, height].map(|side| side.to_string()))
            .arg(folder.path())
            .stderr(Stdio::inherit());
        let python = self.python.display();
        let output = command.output().with_context(|| format!("cannot run {python}"))?;
        ensure!(output.status.success(), "{python} cannot run {peer}; pass --python with one that has it");

        let bytes = fs::read(folder.path().join("answer"))?;
        let rows = bytes.as_chunks().0.as_chunks().0.iter().map(|row| row.map(f32::from_le_bytes));
        Ok((String::from_utf8_lossy(&output.stdout).trim().to_owned(), rows.collect()))
    }
}
