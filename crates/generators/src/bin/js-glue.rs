//! Runs `wasm-bindgen` in the version of `Cargo.lock`: `js-glue INPUT.wasm FOLDER`.

use anyhow::{Result, bail};
use wasm_bindgen_cli_support::Bindgen;

fn main() -> Result<()> {
    let [_, input, folder] = &std::env::args_os().collect::<Vec<_>>()[..] else {
        bail!("usage: js-glue INPUT.wasm FOLDER");
    };
    Bindgen::new()
        .input_path(input)
        .out_name("pgmflow")
        .web(true)?
        .typescript(true)
        .omit_default_module_path(false)
        .remove_name_section(true)
        .remove_producers_section(true)
        .generate(folder)
}
