//! ffmpeg's `minterpolate` filter.

use std::fs::{self, File};
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use pgmflow::Plane;

/// None of these wins on every video, so each video gets its best.
pub const SETTINGS: [&str; 3] = [
    "mc_mode=aobmc:me_mode=bidir:vsbmc=1",
    "mc_mode=aobmc:me_mode=bilat:vsbmc=1",
    "mc_mode=aobmc:me_mode=bidir:vsbmc=1:me=umh",
];

pub fn version() -> Result<Vec<u8>> {
    Ok(Command::new("ffmpeg").arg("-version").output().context("cannot run ffmpeg")?.stdout)
}

/// The RGB frame between each two of `frames`, and the seconds that ffmpeg ran.
pub fn halfway(frames: &[&Plane<u8>], settings: &str) -> Result<(Vec<Vec<u8>>, f64)> {
    let (folder, (width, height)) = (tempfile::tempdir()?, frames[0].size());
    let input = folder.path().join("frames");
    // The filter drops the last pair, so the last frame is given twice.
    let given: Vec<_> = frames.iter().chain(frames.last()).map(|frame| frame.as_slice()).collect();
    fs::write(&input, given.concat())?;

    let raw = ["-f", "rawvideo", "-pix_fmt", "rgb24"];
    let mut command = Command::new("ffmpeg");
    command.args(["-v", "error"]).args(raw).args([
        "-s",
        &format!("{width}x{height}"),
        "-r",
        "10",
        "-i",
        "pipe:0",
    ]);
    // Full chroma and exact rounding, so that it loses next to nothing on the way through YUV.
    command.args(["-sws_flags", "accurate_rnd+full_chroma_int", "-vf"]);
    command.arg(format!("format=yuv444p,minterpolate=fps=20:mi_mode=mci:scd=none:{settings}"));
    command.args(raw).arg("pipe:1").stdin(File::open(input)?).stderr(Stdio::inherit());
    let start = Instant::now();
    let output = command.output().context("cannot run ffmpeg")?;
    let seconds = start.elapsed().as_secs_f64();

    let made = output.stdout.chunks_exact(3 * width * height).skip(1).step_by(2).take(frames.len() - 1);
    let made: Vec<_> = made.map(<[u8]>::to_vec).collect();
    ensure!(output.status.success() && made.len() == frames.len() - 1, "minterpolate failed with {settings}");
    Ok((made, seconds))
}
