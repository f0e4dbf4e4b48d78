//! The two sides of `.ci/arm`.
//!
//! - `crosscheck presets` lists the presets.
//! - `crosscheck render WIDTH HEIGHT` writes two RGB frames.
//! - `crosscheck estimate WIDTH HEIGHT PRESET SIMD` reads those, and writes their flow as floats.
//! - `crosscheck analyze WIDTH HEIGHT PRESET SIMD` adds the backward flow, confidence and occlusion.

use std::{
    env,
    error::Error,
    io::{self, Read, Write},
};

use pgmflow::{Estimator, Frame, Plane, Preset};
use pgmflow_scenes::Scene;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

fn read_frame(width: usize, height: usize) -> Result<Frame> {
    let mut picture = Plane::<u8>::new(width, height, 3);
    io::stdin().read_exact(picture.as_mut_slice())?;
    Ok(Frame::new(picture)?)
}

fn bytes_of(values: &[f32]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}

fn answer(arguments: &[&str]) -> Result<Vec<u8>> {
    Ok(match *arguments {
        ["presets"] => Preset::ALL.iter().map(|preset| format!("{preset}\n")).collect::<String>().into(),
        ["render", width, height] => {
            let scene = Scene::demo(width.parse()?, height.parse()?);
            [0, 1].map(|time| scene.frame(time).into_vec()).concat()
        }
        [work @ ("estimate" | "analyze"), width, height, preset, simd] => {
            let (width, height) = (width.parse()?, height.parse()?);
            let (first, second) = (read_frame(width, height)?, read_frame(width, height)?);
            let mut estimator = Estimator::new(preset.parse()?).with_simd(simd.parse()?);
            if work == "estimate" {
                return Ok(bytes_of(
                    estimator.estimate(first.view(), second.view())?.as_slice().as_flattened(),
                ));
            }
            let found = estimator.analyze(first.view(), second.view())?;
            let flows = [found.flow(), found.backward()].map(|flow| bytes_of(flow.as_slice().as_flattened()));
            let confidence = bytes_of(found.confidence().to_plane().as_slice());
            [flows.concat(), confidence, found.occlusion().to_plane().into_vec()].concat()
        }
        _ => return Err("the arguments are listed at the top of crosscheck.rs".into()),
    })
}

fn main() -> Result<()> {
    let arguments: Vec<_> = env::args().skip(1).collect();
    Ok(io::stdout().write_all(&answer(&Vec::from_iter(arguments.iter().map(String::as_str)))?)?)
}
