//! A rendered H.264 file.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Result;
use pgmflow::io;
use pgmflow_scenes::Scene;

use super::command::run;

const SIZE: (usize, usize) = (1920, 1080);
const FRAMES: usize = 150;

/// The clip swings to and fro between the rendered frames, which takes this many steps each way.
const SWING: usize = 5;

pub fn render(folder: &Path) -> Result<PathBuf> {
    let (scene, clip) = (Scene::demo(SIZE.0, SIZE.1), folder.join("clip.mp4"));
    let path = |index: usize| folder.join(format!("{index}.bmp"));
    for index in 0..=SWING {
        io::write_picture(path(index), scene.frame(index).view())?;
    }
    for index in 1..SWING {
        fs::copy(path(SWING - index), path(SWING + index))?;
    }
    let mut ffmpeg = Command::new("ffmpeg");
    ffmpeg.current_dir(folder).args(["-v", "error", "-loop", "1", "-i", "%d.bmp"]);
    // With grain at a phone's bit rate, or frames that come again would cost the decoder nothing.
    ffmpeg.args(["-vf", "format=yuv420p,noise=c0s=3:c0f=t", "-c:v", "libx264", "-b:v", "12M", "-g", "25"]);
    run(ffmpeg.args(["-preset", "veryfast", "-frames:v", &FRAMES.to_string()]).arg(&clip))?;
    Ok(clip)
}
