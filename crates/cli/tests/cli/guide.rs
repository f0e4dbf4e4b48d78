//! `demo`, and the commands of the guide in their order.

use std::{env, fs, path::Path};

use crate::support::*;

#[test]
fn the_demo_reports_the_true_error_of_the_flow_that_it_writes() {
    let desk = Desk::new();
    let json = desk.ok("demo");
    let (flow, truth) = (desk.flow("demo/flow.flo"), desk.flow("demo/truth.flo"));
    let (error, standing_still) = (aee(&flow, &truth), aee(&uniform(flow.size(), [0.0; 2]), &truth));
    assert!((json["aee"].as_f64().unwrap() - error).abs() < 1e-9 && error < standing_still / 4.0);
    for name in ["first", "second", "flow", "truth", "error"] {
        assert_eq!(desk.picture(&format!("demo/{name}.png")).size(), flow.size());
    }
}

#[cfg(unix)]
#[test]
fn every_command_of_the_guide_runs() {
    let package = Path::new(env!("CARGO_MANIFEST_DIR"));
    // Cargo leaves this file in a published package, which has no guide.
    if package.join("Cargo.toml.orig").exists() || !has_ffmpeg() {
        return;
    }
    let guide = fs::read_to_string(package.join("../../docs/guide.md")).unwrap();
    let blocks = guide.split("```sh\n").skip(1).map(|block| block.split_once("```").unwrap().0);
    let script: String = blocks.collect();
    assert!(script.matches("pgmflow ").count() > 20);
    let path = format!("{}:{}", Path::new(BINARY).parent().unwrap().display(), env::var("PATH").unwrap());
    let desk = Desk::new();
    Ran::from(desk.program("sh", "-exc").arg(script).env("PATH", path).output().unwrap()).expect(0, &[]);
}
